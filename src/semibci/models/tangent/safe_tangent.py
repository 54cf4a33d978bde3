"""SafeTangent: self-training in the tangent space that falls back on the supervised model."""

from typing import Any

import numpy as np

from semibci.features.nuisance import (
    classes_may_come_in_blocks,
    evening_gains,
    moving_mean,
    without_overall_power,
)
from semibci.models.base import estimator
from semibci.models.parameters import count, non_negative, share
from semibci.models.tangent import held_out
from semibci.models.tangent.recentred import RecentredClassifier, logistic_weights
from semibci.models.tangent.voting import SHARPNESS, Linear, Whitening, pool_rows, self_train


def _supervised(Z: np.ndarray, codes: np.ndarray) -> Linear:
    """The twin's model, with its logits on the scale of the self-trained one."""
    weights, biases = logistic_weights(Z, codes, C=1.0)
    scores = Z @ weights
    gain = SHARPNESS / (scores[pool_rows(codes)].std() or 1.0)
    return Linear(gain * weights, gain * biases, gain * (scores + biases))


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

    class_prior: Any = None
    shrinkage: float = share(0.75)
    drift_width: float = non_negative(20.0)
    n_rounds: int = count(8, least=0)
    remove_power: bool = True
    fallback: bool = True

    def _fit_vectors(
        self, vectors: np.ndarray, codes: np.ndarray, sessions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        plain = vectors.reshape(len(vectors), -1)
        cleaned = self._clean(vectors, codes, sessions)
        cleaned *= (gains := evening_gains(cleaned))
        whitening, prior = Whitening(cleaned, self.shrinkage), self._stated_prior(codes)

        def both_models(visible: np.ndarray) -> tuple[Linear, Linear]:
            supervised = _supervised(plain, visible)
            return supervised, self_train(cleaned, whitening, visible, prior, self.n_rounds)

        trust, temperature = held_out.TRUST_WITHOUT_EVIDENCE, 1.0
        if folds := held_out.folds(codes):
            # Each fold reruns the whole of self-training, so a held-out label never comes back
            # by way of the pseudo-labels that it shaped.
            results = []
            for fold in folds:
                visible = codes.copy()
                visible[fold] = -1
                first, second = (model.logits for model in both_models(visible))
                pool_mean = second[pool_rows(codes)].mean(axis=0)
                results.append([first[fold], second[fold], second[fold] - pool_mean])
            supervised, self_trained, gaps = np.concatenate(results, axis=1)
            truth = codes[np.concatenate(folds)]
            trust = held_out.trust(supervised, self_trained, truth) if self.fallback else 1.0
            blend = supervised + trust * (self_trained - supervised)
            temperature = held_out.temperature(blend, truth)
            if self.class_prior is None:
                prior = held_out.pool_prior(gaps, truth, prior, pool_rows(codes).sum())

        self.trust_, self.class_prior_ = trust if self.fallback else 1.0, prior
        plain_model, model = both_models(codes)
        # New trials come uncleaned, so the weights take over the gains and the removal of power.
        by_class = (model.weights.T * gains).reshape(-1, *vectors.shape[1:])
        model = model._replace(weights=self._flat_without_power(by_class).T)
        weights, biases, logits = (
            (first + self.trust_ * (second - first)) / temperature
            for first, second in zip(plain_model, model, strict=True)
        )
        return weights, biases, logits

    def _flat_without_power(self, vectors: np.ndarray) -> np.ndarray:
        cleaned = without_overall_power(vectors) if self.remove_power else vectors.copy()
        return cleaned.reshape(len(vectors), -1)

    def _clean(self, vectors: np.ndarray, codes: np.ndarray, sessions: np.ndarray) -> np.ndarray:
        cleaned = self._flat_without_power(vectors)
        self.drift_removed_ = self.drift_width > 0 and not classes_may_come_in_blocks(
            codes, sessions
        )
        if self.drift_removed_:
            cleaned -= moving_mean(cleaned, sessions, self.drift_width)
        return cleaned

    def _stated_prior(self, codes: np.ndarray) -> np.ndarray:
        given = self.class_prior
        if given is None:
            given = np.bincount(codes[codes >= 0])
        elif isinstance(given, dict):
            given = [given.get(name, 0) for name in self.classes_.tolist()]
        shares = np.asarray(given, dtype=float)
        if shares.shape != self.classes_.shape or not (shares > 0).all():
            raise ValueError(
                f"class_prior needs a share above 0 for each of {self.classes_.tolist()}, "
                f"got {self.class_prior!r}."
            )
        return shares / shares.sum()
