"""Stratified draws of rows."""

from fractions import Fraction
from math import floor

import numpy as np


def share_of(ratio: float, count: int) -> int:
    """Rounded half up and at least one. As fractions, because 0.35 * 90 is 31.499... in floats."""
    return max(1, floor(Fraction(repr(ratio)) * count + Fraction(1, 2)))


def leading_share(y: np.ndarray, order: np.ndarray, share: float, exact: bool) -> np.ndarray:
    """The first rows of each class in ``order``: at least one, and more for a larger share."""
    members = _by_class(y, order)
    if not exact:
        return np.concatenate([own[: share_of(share, len(own))] for own in members])
    firsts, ranked = [own[0] for own in members], _in_turn(members, order)
    wanted = max(0, share_of(share, len(order)) - len(firsts))
    return np.concatenate([firsts, ranked[~np.isin(ranked, firsts)][:wanted]])


def stratified_part(
    y: np.ndarray, rows: np.ndarray, share: float, rng: np.random.Generator, exact: bool = False
) -> np.ndarray:
    """This share of each class, always leaving one trial of it behind."""
    shuffled = rng.permutation(rows)
    members = _by_class(y, shuffled)
    if not exact:
        return np.concatenate([own[:-1][: share_of(share, len(own))] for own in members])
    ranked = _in_turn(members, shuffled)
    return ranked[~np.isin(ranked, [own[-1] for own in members])][: share_of(share, len(rows))]


def stratified_folds(
    y: np.ndarray, rows: np.ndarray, n_folds: int, rng: np.random.Generator
) -> list[np.ndarray]:
    by_class = np.concatenate(_by_class(y, rng.permutation(rows)))
    return [by_class[fold::n_folds] for fold in range(n_folds)]


def _by_class(y: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    return [rows[y[rows] == code] for code in np.unique(y[rows])]


def _in_turn(members: list[np.ndarray], order: np.ndarray) -> np.ndarray:
    """The rows so that every leading stretch holds the classes in proportion (Sainte-Laguë)."""
    turns = np.zeros(order.max() + 1)
    for own in members:
        turns[own] = (np.arange(len(own)) + 0.5) / len(own)
    return order[np.argsort(turns[order], kind="stable")]
