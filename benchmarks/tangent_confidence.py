"""Fit the two priors of the tangent methods' confidence. Each set has the same weight."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from benchmarks.measuring import Rows
from benchmarks.real_trials import Subject, some_labels
from semibci import GuidedTangent, SafeTangent
from semibci.models.tangent import calibration, safe_tangent

SHORT_SESSION = 24  # trials
LABELS_PER_CLASS = (2, 4, 9, 30)
LARGEST_LABELLED_SHARE = 0.7
DRAWS = 2


class Fit(NamedTuple):
    """What `calibration.calibrate` was given in one fit, and the trials that can judge it."""

    features: np.ndarray
    evidence: tuple[np.ndarray, ...]  # the held-out logits, their labels and the concentrations
    logits: np.ndarray  # (n_models, n_unlabelled, n_classes)
    truth: np.ndarray  # (n_unlabelled,)

    def log_likelihoods(self, weights: np.ndarray, gain: float) -> np.ndarray:
        logits = gain * np.tensordot(weights, self.logits, axes=1)
        return log_softmax(logits, axis=1)[np.arange(len(self.truth)), self.truth]


def fit_with_prior(sets: dict[str, list[Subject]]) -> Rows:
    """The prior must give a confidence on its own, so it is fitted without labels."""

    def fits(subject: Subject) -> Iterator[Fit]:
        for part in (subject, subject[:SHORT_SESSION]):
            yield _record(GuidedTangent(**part.names), part, np.full(len(part.y), -1))

    def log_likelihoods(slopes: np.ndarray, fit: Fit) -> np.ndarray:
        self_trained_alone = np.array([0, 0, 1])
        return fit.log_likelihoods(self_trained_alone, np.exp(min(0, fit.features @ slopes)))

    slopes = _most_likely(sets, fits, log_likelihoods, start=[-2, 0, 0, 0])
    yield "CONFIDENCE_WITH_PRIOR", str(slopes), str(calibration.CONFIDENCE_WITH_PRIOR.slopes)


def fit_without_prior(sets: dict[str, list[Subject]]) -> Rows:
    """There are always labels then, so the prior is judged after they have corrected it."""

    def fits(subject: Subject) -> Iterator[Fit]:
        geometry = SafeTangent().geometry(subject.X, subject.sessions)
        for per_class in LABELS_PER_CLASS:
            for seed in range(DRAWS):
                y = some_labels(subject.y, subject.y >= 0, per_class, seed)
                if (y >= 0).mean() <= LARGEST_LABELLED_SHARE:
                    yield _record(SafeTangent(), subject, y, geometry)

    def log_likelihoods(values: np.ndarray, fit: Fit) -> np.ndarray:
        intercept, slope, spread = values
        gains = calibration.Confidence((intercept, slope, 0, 0), spread).log_density(fit.features)
        return fit.log_likelihoods(*calibration.calibrate(*fit.evidence, gain_prior=gains))

    values = _most_likely(sets, fits, log_likelihoods, start=[-2, 5, 1])
    slopes, spread = calibration.CONFIDENCE_WITHOUT_PRIOR
    yield "CONFIDENCE_WITHOUT_PRIOR", str(values), str([*slopes[:2], spread])


def _record(model: SafeTangent, subject: Subject, y: np.ndarray, geometry: Any = None) -> Fit:
    with (
        patch.object(calibration, "prior_of_gain", wraps=calibration.prior_of_gain) as prior,
        patch.object(calibration, "calibrate", wraps=calibration.calibrate) as calibrate,
        patch.object(safe_tangent, "_ensemble", wraps=safe_tangent._ensemble) as ensemble,
    ):
        model.fit(subject.X, y, subject.sessions, geometry)
    logits = np.stack([part.final().logits[y < 0] for part in ensemble.call_args.args[0]])
    features = calibration.confidence_features(*prior.call_args.args)
    return Fit(features, calibrate.call_args.args[:3], logits, subject.y[y < 0])


def _most_likely(
    sets: dict[str, list[Subject]],
    fits_of: Callable[[Subject], Iterator[Fit]],
    log_likelihoods: Callable[[np.ndarray, Fit], np.ndarray],
    start: list[float],
) -> np.ndarray:
    by_set = [[fit for one in members for fit in fits_of(one)] for members in sets.values()]

    def loss(values: np.ndarray) -> float:
        scored = ([log_likelihoods(values, fit) for fit in fits] for fits in by_set)
        return -sum(np.concatenate(by_fit).mean() for by_fit in scored)

    return minimize(loss, start, tol=1e-3).x.round(2)
