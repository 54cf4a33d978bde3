"""SafeTangent: self-training in the tangent space that falls back on the supervised model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from semibci.features.nuisance import classes_may_come_in_blocks
from semibci.models.base import estimator, one_hot
from semibci.models.parameters import count, non_negative, share
from semibci.models.tangent import held_out
from semibci.models.tangent.geometry import Tangents
from semibci.models.tangent.linear import Linear, logistic
from semibci.models.tangent.pool import Cleaning, Pool
from semibci.models.tangent.prior import TangentPrior
from semibci.models.tangent.recentred import RecentredClassifier
from semibci.models.tangent.voting import balanced_rows, self_train, sharpening

MOST_TRUST = 0.8  # the supervised model always keeps a say

# From one-hot labels (n, folds, classes), the rows to balance and their class shares.
SelfTraining = Callable[[np.ndarray, np.ndarray, np.ndarray], Linear]


def _supervised(tangents: Tangents, known: np.ndarray, rows: np.ndarray) -> Linear:
    """The twin's model, with its logits on the scale of the self-trained one."""
    model = logistic(tangents.span.rows, known, C=1.0)
    return model.scaled(sharpening(model.logits[rows] - model.biases))


@estimator
class SafeTangent(RecentredClassifier):
    """Two linear models on recentred tangent vectors, blended by how they do on held-out labels.

    One is `RecentredTangentLR`. The other drops overall power and slow drift, whitens with all
    trials and trains on its own soft labels. ``trust_`` is the share given to the second.

    Parameters
    ----------
    class_prior : the class shares among unlabelled trials, in the order of ``classes_`` or as a
        mapping. By default those of the labelled trials, unless the pool clearly differs.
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
    n_rounds: int = count(8, least=0)
    remove_power: bool = True
    fallback: bool = True

    def solve(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> Linear:
        pool, n_classes = self._pool(tangents, codes, prior), len(self.classes_)
        train = self._self_training(pool, prior)
        rows, shares = balanced_rows(codes, n_classes), self._stated_shares(codes, n_classes)
        # Each fold reruns the whole of self-training, so a held-out label never comes back by way
        # of the pseudo-labels that it shaped. The last column hides nothing.
        folds = held_out.folds(codes)
        known = np.repeat(one_hot(codes, n_classes)[:, None], len(folds) + 1, axis=1)
        columns = np.repeat(np.arange(len(folds)), [len(fold) for fold in folds]).astype(int)
        hidden = np.concatenate([*folds, columns[:0]]), columns
        known[hidden], truth = 0, codes[hidden[0]]

        self_trained = train(known, rows, shares)
        has_twin = known[:, -1].any(axis=0).all()
        supervised = _supervised(tangents, known, rows) if has_twin else self_trained
        first, second = supervised.logits[hidden], self_trained.logits[hidden]
        evidence = held_out.evidence(first, second, truth) if folds else 0.0
        self.trust_ = self._trust(evidence, codes, prior) if self.fallback and has_twin else 1.0
        self.class_prior_ = shares
        if folds and self.class_prior is None:
            gaps = second - self_trained.logits[rows].mean(axis=0)[columns]
            self.class_prior_ = held_out.pool_prior(gaps, truth, shares, rows.sum())
        if not np.allclose(self.class_prior_, shares):
            self_trained = train(known[:, -1:], rows, self.class_prior_)

        model = self_trained.last()
        model = model._replace(weights=pool.for_new_trials(model.weights))
        if has_twin:
            twin = supervised.last()
            twin = twin._replace(weights=tangents.span.axes @ twin.weights)
            model = twin.toward(model, self.trust_)
        held_out_logits = first + self.trust_ * (second - first)
        return model.scaled(held_out.calibration(held_out_logits, truth, model.logits))

    def _pool(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> Pool:
        self.drift_removed_ = self.drift_width > 0 and not self._blocked(tangents, codes, prior)
        width = self.drift_width if self.drift_removed_ else 0.0
        return tangents.pool(Cleaning(self.remove_power, width, self.shrinkage), prior)

    def _blocked(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> bool:
        return classes_may_come_in_blocks(codes, tangents.sessions)

    def _self_training(self, pool: Pool, prior: TangentPrior | None) -> SelfTraining:
        return partial(self_train, pool, rounds=self.n_rounds)

    def _trust(self, evidence: float, codes: np.ndarray, prior: TangentPrior | None) -> float:
        """Two thirds without evidence, and near 0 at three standard errors against."""
        return float(MOST_TRUST * ndtr(evidence + 1))

    def _stated_shares(self, codes: np.ndarray, n_classes: int) -> np.ndarray:
        given = self.class_prior
        if given is None:
            return held_out.labelled_shares(codes, n_classes)
        if isinstance(given, dict):
            given = [given.get(name, 0) for name in self.classes_.tolist()]
        shares = np.asarray(given, dtype=float)
        if shares.shape != self.classes_.shape or not (shares > 0).all():
            raise ValueError(
                f"class_prior needs a share above 0 for each of {self.classes_.tolist()}, "
                f"got {self.class_prior!r}."
            )
        return shares / shares.sum()
