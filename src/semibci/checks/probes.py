"""How well some features tell the class: a cross-validated ridge decoder, and a permutation test.

Held-out ridge predictions are a fixed matrix times the targets, so a thousand permutations of the
labels cost one matrix product.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from semibci.evaluation.metrics import accuracy_and_kappa, confusion
from semibci.features import geometry

ALPHA = 0.02
LEAST_KAPPA = 0.15  # with many trials, less is significant but explains no result
FOLDS, PERMUTATIONS = 10, 499
RIDGE = 0.1  # times the features' total scatter, over the root of their number
MOST_COMPONENTS = 16
SHRINKAGE = 0.1  # a short trial in a narrow band has fewer samples than channels
CLIP = 4.0  # robust standard deviations, so that one wild trial decides nothing


@dataclass(frozen=True)
class Probe:
    name: str  # of the features that told the class best
    kappa: float
    p: float  # allows for the choice among the features

    @property
    def tells(self) -> bool:
        return self.p <= ALPHA and self.kappa >= LEAST_KAPPA


@dataclass(frozen=True)
class Design:
    """The classes of some trials, and which of them are not exchangeable."""

    y: np.ndarray
    blocks: np.ndarray  # trials with one number stay in one fold, and are relabelled together
    sessions: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Design":
        return Design(self.y[rows], self.blocks[rows], self.sessions[rows])

    @cached_property
    def codes(self) -> np.ndarray:
        return np.unique(self.y, return_inverse=True)[1]

    @cached_property
    def leaders(self) -> np.ndarray:
        """The first row of each block."""
        return np.unique(self.blocks, return_index=True)[1]

    @cached_property
    def strata(self) -> list[np.ndarray]:
        """The rows of each session, or of all as one if some session has a single class."""
        rows = [np.flatnonzero(self.sessions == name) for name in np.unique(self.sessions)]
        is_mixed = all(len(set(self.y[own])) > 1 and len(own) >= FOLDS for own in rows)
        return rows if is_mixed else [np.arange(len(self.y))]

    @cached_property
    def targets(self) -> np.ndarray:
        """Centred one-hot classes (trials, 1 + PERMUTATIONS, classes), the true ones first."""
        rng, block = np.random.default_rng(0), np.unique(self.blocks, return_inverse=True)[1]
        drawn = np.tile(self.codes[self.leaders], (1 + PERMUTATIONS, 1))
        for rows in self.strata:
            own = np.unique(block[rows])
            drawn[1:, own] = rng.permuted(drawn[1:, own], axis=1)
        one_hot = np.eye(self.codes.max() + 1, dtype=np.float32)[drawn[:, block].T]
        for rows in self.strata:
            one_hot[rows] -= one_hot[rows].mean(axis=0)
        return one_hot

    @cached_property
    def folds(self) -> np.ndarray:
        return np.unique(self.blocks, return_inverse=True)[1] % FOLDS


def probe(design: Design, features: Mapping[str, np.ndarray]) -> Probe:
    """The best of some sets of features, each (trials, d)."""
    return judge(design, {name: smoother(design, own) for name, own in features.items()})


def judge(design: Design, smoothers: Mapping[str, np.ndarray]) -> Probe:
    """The best of some matrices (trials, trials) that predict a trial's class from the others'."""
    targets, fits, kappas = design.targets, [], []
    free = targets[..., 1:].copy()  # the first class's column is minus the sum of the rest
    for matrix in smoothers.values():
        rest = np.tensordot(matrix.astype(np.float32), free, 1)
        scores = np.concatenate([-rest.sum(axis=2, keepdims=True), rest], axis=2)
        size = np.sqrt(np.einsum("npk,npk->p", scores, scores)) + 1e-30
        fit = np.einsum("npk,npk->p", scores, targets) / size
        fits.append((fit - fit[1:].mean()) / (fit[1:].std() + 1e-30))
        kappas.append(_kappa(design, scores[:, 0]))
    best, highest = int(np.argmax(np.array(fits)[:, 0])), np.max(fits, axis=0)
    return Probe(list(smoothers)[best], kappas[best], float(np.mean(highest >= highest[0])))


def held_out_kappa(design: Design, features: np.ndarray) -> float:
    return _kappa(design, smoother(design, features) @ design.targets[:, 0])


def tangent_features(
    design: Design, covariances: np.ndarray, like: np.ndarray | None = None
) -> np.ndarray:
    """Log-covariances of the strongest components (of ``like``), whitened in each session."""
    typical = _unit_trace(covariances)
    guide = typical if like is None else _unit_trace(like)
    if not guide.any():
        return np.zeros((len(covariances), 1))
    basis = geometry.signal_subspace(guide.mean(axis=0))[1][:, -MOST_COMPONENTS:]
    reduced, size = basis.T @ covariances @ basis, basis.shape[1]
    for rows in design.strata:
        whitener = geometry.power((basis.T @ typical[rows] @ basis).mean(axis=0), -0.5)
        white = whitener @ reduced[rows] @ whitener
        reduced[rows] = white / max(np.median(np.einsum("ncc->n", white)) / size, 1e-300)
    return geometry.vectorise(geometry.log(reduced + SHRINKAGE * np.eye(size)))


def levelled(design: Design, features: np.ndarray) -> np.ndarray:
    """Without each session's own level, and without outliers."""
    centred = features.astype(np.float64)
    for rows in design.strata:
        centred[rows] -= np.median(centred[rows], axis=0)
    # The upper quartile, so that an effect in a quarter of the trials is no outlier.
    limit = CLIP * np.quantile(np.abs(centred), 0.8, axis=0) / 1.28
    return np.clip(centred, -limit, limit)


def explained_share(design: Design, features: np.ndarray) -> np.ndarray:
    """How much of each feature's variance lies between the classes, (d,)."""
    centred = levelled(design, features)
    centred -= centred.mean(axis=0)
    members = np.eye(design.codes.max() + 1)[design.codes]
    between = (np.square(members.T @ centred) / members.sum(axis=0)[:, None]).sum(axis=0)
    return between / np.maximum(np.square(centred).sum(axis=0), 1e-300)


def smoother(design: Design, features: np.ndarray, tested: np.ndarray | None = None) -> np.ndarray:
    """Ridge regression on the other folds' features, applied to a fold's own or to ``tested``."""
    trained = levelled(design, features)
    applied = trained if tested is None else levelled(design, tested)
    penalty = RIDGE * np.square(trained).sum() / np.sqrt(trained.shape[1]) + 1e-300
    if trained.shape[1] > len(trained):  # the same inner products from fewer columns
        span = np.linalg.qr(trained.T).Q
        trained, applied = trained @ span, applied @ span
    matrix, ridge = np.zeros((len(trained),) * 2), penalty * np.eye(trained.shape[1])
    for fold in np.unique(design.folds):
        held = design.folds == fold
        Z, new = (own - own[~held].mean(axis=0) for own in (trained, applied))
        weights = np.linalg.solve(Z[~held].T @ Z[~held] + ridge, new[held].T)
        matrix[np.ix_(held, ~held)] = (Z[~held] @ weights).T
    return matrix


def _unit_trace(covariances: np.ndarray) -> np.ndarray:
    return covariances / np.maximum(np.einsum("ncc->n", covariances), 1e-300)[:, None, None]


def _kappa(design: Design, scores: np.ndarray) -> float:
    return accuracy_and_kappa(confusion(design.codes, scores.argmax(axis=1), scores.shape[1]))[1]
