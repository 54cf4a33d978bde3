"""All trials, labelled or not, in the coordinates in which they vote."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from semibci.features.nuisance import Detrending, without_overall_power
from semibci.models.tangent import first_look
from semibci.models.tangent.linear import Linear
from semibci.models.tangent.prior import TangentPrior
from semibci.models.tangent.span import Span

TRIALS_FOR_WHITENING = 250


class Cleaning(NamedTuple):
    remove_power: bool
    drift_width: float
    shrinkage: float


class Pool:
    """Cleaned ``rows`` (n, r), whitened by their covariance after it is shrunk toward its mean.

    Directions of large variance, where rhythms live, are equalised; the many directions that
    hold only sampling noise are damped. With a prior, the axes are those of its whitened K, which
    has the variances ``departures`` along them, and ``prior`` is the one that fits these trials.
    """

    def __init__(
        self,
        vectors: np.ndarray,
        sessions: np.ndarray,
        cleaning: Cleaning,
        prior: TangentPrior | None,
    ) -> None:
        self.cleaning, self.vector_shape = cleaning, vectors.shape[1:]
        self.detrend = Detrending(sessions, cleaning.drift_width)
        Z = self._without_power(vectors)
        # An artefact makes a long vector, which would outvote many trials.
        lengths = np.sqrt(np.einsum("ij,ij->i", Z, Z)).clip(1e-100)
        Z *= np.minimum(1, (1.5 if prior else 1) * np.median(lengths) / lengths)[:, None]
        Z = self.detrend(Z)
        self.gains = np.tile(prior.gains, vectors.shape[1]) if prior else 1.0
        self.prior = prior
        self.prominence: float | None = None  # of the variance along its means
        self.whiten = first_look.BlockWhitening(vectors, share=0)
        if prior:
            Z = self._fit_prior(prior, Z.reshape(vectors.shape))
        span = Span(Z)
        del Z

        self.axes, self.variances = span.axes, span.variances
        self.typical = span.variances.mean() if span.variances.size else 1.0
        shrinkage = cleaning.shrinkage
        if prior:  # whitening by few trials bends the prior's means more than it helps
            shrinkage = 1 - (1 - shrinkage) * min(1, len(vectors) / TRIALS_FOR_WHITENING)
        self.spreads = np.sqrt((1 - shrinkage) * span.variances + shrinkage * self.typical)
        self.rows, self.rotation = span.rows / self.spreads, np.eye(len(self.spreads))
        del span
        self.departures, self.overlaps = np.zeros_like(self.spreads), self.rows
        self.unaided: dict[object, Linear] = {}  # what the prior has found without labels
        self.mirror: np.ndarray | None = None
        if self.prior and self.spreads.size:
            self._turn_to(self.prior)

    def likely_part(self, means: np.ndarray) -> np.ndarray:
        """The coordinates (r, m) of expected means (d, m), turned toward where the trials vary.

        A difference between classes would show as variance. Whitening damps just those directions,
        and would leave little but the errors of the expectation.
        """
        along = self.axes.T @ means
        likely = along * (self.variances / (self.variances + 3 * self.typical))[:, None]
        likely *= np.linalg.norm(along) / (np.linalg.norm(likely) or 1.0)
        return self.rotation.T @ (likely / self.spreads[:, None])

    def mirrored(self, weights: np.ndarray) -> np.ndarray:
        """The weights (d, m) that score a cleaned vector as these score its mirror image."""
        assert self.prior
        return self.whiten(self.prior.mirror(self.whiten(weights.T).T).T, power=-1).T

    def functionals(self, weights: np.ndarray) -> np.ndarray:
        """The weights (d, m) that score cleaned vectors as these (r, m) score `rows`."""
        return self.axes @ (self.rotation @ weights / self.spreads[:, None])

    def beyond_span(self, vectors: np.ndarray) -> np.ndarray:
        """Weights for the part of these (d, m) that no trial has shown yet."""
        return (vectors - self.axes @ (self.axes.T @ vectors)) / self.typical

    def for_new_trials(self, weights: np.ndarray) -> np.ndarray:
        """New trials come uncleaned, so the weights take over the gains and the loss of power."""
        weights = self.whiten(weights.T) * self.gains
        return self._without_power(weights.reshape(-1, *self.vector_shape)).T

    def _without_power(self, vectors: np.ndarray) -> np.ndarray:
        cleaned = without_overall_power(vectors) if self.cleaning.remove_power else vectors.copy()
        return cleaned.reshape(len(vectors), -1)

    def _fit_prior(self, prior: TangentPrior, Z: np.ndarray) -> np.ndarray:
        """Bring the vectors and the prior to each other. Returns the former, flat."""
        first_look.damp_noisy_channels(Z)
        Z *= prior.gains
        flat = Z.reshape(len(Z), -1)
        self.prominence = first_look.prominence(flat, prior.means)
        prior = first_look.in_own_rhythm(prior, Z)
        few = max(0, 1 - len(Z) / TRIALS_FOR_WHITENING)
        self.whiten = whiten = first_look.BlockWhitening(Z, first_look.BLOCK_WHITENING * few)
        self.prior = replace(prior, means=whiten(prior.means.T).T, patches=whiten(prior.patches))
        return whiten(flat)

    def _turn_to(self, prior: TangentPrior) -> None:
        patterns = prior.patterns(self.axes) / self.spreads
        values, self.rotation = np.linalg.eigh(
            patterns.T @ patterns + np.diag(prior.elsewhere / self.spreads**2)
        )
        self.departures, self.rows = values.clip(0), self.rows @ self.rotation
        # Each trial's overlap with itself along each axis, in half the memory.
        self.overlaps = np.square(self.rows, dtype=np.float32)
        if prior.mirrored_pairs is not None:
            # Takes whitened weights to those that score the mirrored trial.
            in_span = self.axes.T @ self.mirrored(self.axes)
            whitened = self.spreads[:, None] * in_span / self.spreads
            self.mirror = mirror = self.rotation.T @ whitened @ self.rotation
            self.mirror_overlaps = np.multiply(self.rows, self.rows @ mirror, dtype=np.float32)
