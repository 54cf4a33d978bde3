"""SafeTangent: self-training in the tangent space that falls back on the supervised model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from semibci.features.nuisance import classes_may_come_in_blocks
from semibci.models.base import estimator
from semibci.models.parameters import count, non_negative, share
from semibci.models.tangent import blending, class_shares
from semibci.models.tangent.folds import Folds
from semibci.models.tangent.geometry import Tangents
from semibci.models.tangent.linear import Linear, logistic, weighted_sum
from semibci.models.tangent.pool import Cleaning, Pool
from semibci.models.tangent.prior import TangentPrior
from semibci.models.tangent.recentred import RecentredClassifier
from semibci.models.tangent.voting import balanced_rows, balancing_biases, self_train, sharpening

MOST_VOTED_SHARE = 0.8  # of the say that the twin leaves
NOTABLE_SHARE = 0.02  # a smaller change of the class shares is not worth training again
FEATURES_PER_TRIAL = 10  # at which the votes get half of that

# From one-hot labels (n, folds, classes), the rows to balance and their class shares.
SelfTraining = Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[Linear, Linear]]


def _supervised(
    tangents: Tangents, known: np.ndarray, rows: np.ndarray, shares: np.ndarray
) -> Linear:
    """The twin's model, with its logits on the scale of the self-trained one.

    Its threshold errs toward the class with more labels, so it is balanced as far as they differ.
    """
    model = logistic(tangents.span.rows, known, C=1.0)
    model = model.scaled(sharpening(model.logits[rows] - model.biases))
    sizes, mean = known[:, -1].sum(axis=0), model.logits[rows].mean(axis=0)
    shift = balancing_biases(model.logits[rows] - mean, shares) - mean
    return model.shifted(shift * min(1, sizes.max() / sizes.min() - 1))


@estimator
class SafeTangent(RecentredClassifier):
    """Three linear models on recentred tangent vectors, blended by how they do on held-out labels.

    The first is `RecentredTangentLR`. The second also drops overall power and slow drift, and
    whitens with all trials. The third then trains on its own soft labels. ``shares_`` holds the
    say of each, and ``trust_`` that of the last two together.

    Parameters
    ----------
    class_prior : the class shares among unlabelled trials, in the order of ``classes_`` or as a
        mapping. By default they are estimated from the labels and the pool.
    shrinkage : how far the whitening covariance is shrunk toward a multiple of the identity.
    drift_width : σ of the moving mean in trials; 0 keeps the drift. It is also kept when the
        labels suggest that classes come in blocks.
    n_rounds : rounds of self-training; with 0, unlabelled trials cast no votes.
    remove_power : drop each band's overall power.
    fallback : False trusts the self-trained model whatever the held-out labels say.
    """

    learns_from_unlabelled = True

    class_prior: Any = None
    shrinkage: float = share(0.75)
    drift_width: float = non_negative(20.0)
    n_rounds: int = count(6, least=0)
    remove_power: bool = True
    fallback: bool = True

    def solve(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> Linear:
        pool, n_classes = self._pool(tangents, codes, prior), len(self.classes_)
        train, rows = self._self_training(pool), balanced_rows(codes, n_classes)
        # Each fold reruns the whole of self-training, so a held-out label never comes back by way
        # of the pseudo-labels that it shaped.
        folds, shares = Folds(codes, n_classes), self._stated_shares()
        models = train(folds.known, rows, shares)
        if self.class_prior is None:
            stated, shares = shares, class_shares.labelled_shares(models[1].logits, folds, rows)
            if np.abs(shares - stated).max() > NOTABLE_SHARE:
                models = train(folds.known, rows, shares)
            else:
                shares = stated
        has_twin = self.fallback and folds.known[:, -1].any(axis=0).all()
        twin = _supervised(tangents, folds.known, rows, shares) if has_twin else None

        expected = self._expected_shares(tangents, codes, prior) * [has_twin, self.fallback, 1]
        logits = np.stack([model.logits[folds.hidden] for model in (twin or models[0], *models)])
        gain_prior = blending.gain_prior(models[1].logits[:, -1], pool.prominence)
        self.shares_, gain = blending.blend(logits, folds.truth, expected, gain_prior)
        self.trust_, self.class_prior_ = float(1 - self.shares_[0]), shares
        if self.class_prior is None:
            gaps = logits[2] - models[1].logits[rows].mean(axis=0)[folds.hidden[1]]
            self.class_prior_ = class_shares.pool_prior(gaps, folds.truth, shares, rows.sum())
        if not np.allclose(self.class_prior_, shares):
            models = train(folds.known[:, -1:], rows, self.class_prior_)

        model = weighted_sum([model.last() for model in models], gain * self.shares_[1:])
        model = model._replace(weights=pool.for_new_trials(model.weights))
        if twin is None:
            return model
        twin = twin.last()._replace(weights=tangents.span.axes @ twin.weights[:, -1])
        return weighted_sum([twin, model], np.array([gain * self.shares_[0], 1]))

    def _pool(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> Pool:
        self.drift_removed_ = self.drift_width > 0 and not self._blocked(tangents, codes, prior)
        width = self.drift_width if self.drift_removed_ else 0.0
        return tangents.pool(Cleaning(self.remove_power, width, self.shrinkage), prior)

    def _blocked(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> bool:
        return classes_may_come_in_blocks(codes, tangents.sessions)

    def _self_training(self, pool: Pool) -> SelfTraining:
        return partial(self_train, pool, rounds=self.n_rounds)

    def _expected_shares(
        self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None
    ) -> np.ndarray:
        """The twin gains with labels. Among many features, votes mostly find a nuisance."""
        per_class = (codes >= 0).sum() / len(self.classes_)
        twin = 0.15 + 0.25 * per_class / (per_class + 4)
        crowding = tangents.vectors[0].size / len(codes) / FEATURES_PER_TRIAL
        voted = MOST_VOTED_SHARE / (1 + crowding)
        return np.array([twin, (1 - twin) * (1 - voted), (1 - twin) * voted])

    def _stated_shares(self) -> np.ndarray:
        given = np.ones(len(self.classes_)) if self.class_prior is None else self.class_prior
        if isinstance(given, dict):
            given = [given.get(name, 0) for name in self.classes_.tolist()]
        shares = np.asarray(given, dtype=float)
        if shares.shape != self.classes_.shape or not (shares > 0).all():
            raise ValueError(
                f"class_prior needs a share above 0 for each of {self.classes_.tolist()}, "
                f"got {self.class_prior!r}."
            )
        return shares / shares.sum()
