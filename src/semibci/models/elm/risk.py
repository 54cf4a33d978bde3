"""How far two sets of class probabilities (n, classes) disagree, row by row."""

from collections.abc import Callable

import numpy as np
from scipy.special import rel_entr, softmax


def _mean_absolute(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    return np.abs(p - q).mean(axis=1)


def _wasserstein(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Classes have no order, so moving mass between any two costs 1."""
    return np.abs(p - q).sum(axis=1) / 2


def _kullback_leibler(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    return rel_entr(p, q.clip(1e-6)).sum(axis=1).clip(0)


def _jensen_shannon(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    middle = (p + q) / 2
    return np.sqrt(((rel_entr(p, middle) + rel_entr(q, middle)).sum(axis=1) / 2).clip(0))


MEASURES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "mean_absolute": _mean_absolute,
    "wasserstein": _wasserstein,
    "kullback_leibler": _kullback_leibler,
    "jensen_shannon": _jensen_shannon,
}


def disagreement_risk(supervised: np.ndarray, smoothed: np.ndarray, measure: str) -> np.ndarray:
    """She et al. (2018), eq. 11, from two models' outputs: e^d where labels differ, or 1 - e^-d."""
    distance = MEASURES[measure](softmax(supervised, axis=1), softmax(smoothed, axis=1))
    agree = supervised.argmax(axis=1) == smoothed.argmax(axis=1)
    return np.where(agree, -np.expm1(-distance), np.exp(distance))
