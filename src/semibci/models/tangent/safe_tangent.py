"""SafeTangent, whose `solve` runs steps 2 to 5 for all the self-training estimators."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from semibci.features.imagery import ANATOMY_CONTRADICTED
from semibci.features.nuisance import Detrending, classes_may_come_in_blocks
from semibci.models.base import FEWEST_UNLABELLED_PER_CLASS, estimator
from semibci.models.docstrings import fill_doc
from semibci.models.parameters import count, non_negative, share
from semibci.models.tangent import calibration, self_training
from semibci.models.tangent.alignment import Tangents
from semibci.models.tangent.linear import Folds, Linear, logistic, ridge_weights, times
from semibci.models.tangent.nuisance import Pool, remove_nuisance
from semibci.models.tangent.prior import (
    TangentPrior,
    check_against_labels,
    scores_change_slowly,
)
from semibci.models.tangent.recentred import RecentredClassifier
from semibci.models.tangent.self_training import Balance, Guide, balanced, class_means, self_train

NOTABLE_CHANGE = 0.02  # a smaller change of the class priors is not worth training again
# The ensemble weights to expect without a prior. The ridge takes the rest.
LOGISTIC_WEIGHT = 0.25  # tuned
SELF_TRAINED_WEIGHT = 0.6  # where pseudo-labels have their full weight; tuned
# With a prior, the supervised models gain weight as labels come in.
GUIDED_SUPERVISED_WEIGHT = 0.15  # of each of the two, with very many labels; tuned
GUIDED_LABELS = 10.0  # per class, which give them half of that; tuned
GUIDED_CONCENTRATION = 5.0  # of the Dirichlet prior, which is 1 without a prior; tuned


@fill_doc
@estimator
class SafeTangent(RecentredClassifier):
    """Self-training in the tangent space, with a supervised fallback.

    It is an ensemble of three linear models, weighted by their fit to held-out labels. The first
    is `RecentredTangentLR`. The second is a ridge on vectors without overall power and drift. The
    third starts from the ridge, and learns class means from soft pseudo-labels, much as in [1]_.

    Parameters
    ----------
    %(self_training)s

    Attributes
    ----------
    %(tangent_attributes)s
    %(ensemble_attributes)s
    %(classes_)s
    %(transduction_)s

    References
    ----------
    .. [1] Hu, Pateux and Gripon (2022). Squeezing backbone feature distributions to the max for
       efficient few-shot learning. Algorithms 15(5), 147. doi:10.3390/a15050147

    Examples
    --------
    >>> from semibci import SafeTangent
    %(tangent_example)s
    >>> few_labels = np.where(np.arange(60) < 8, y, -1)
    >>> SafeTangent().fit(X, few_labels).score(X, y) > 0.9
    True
    """

    learns_from_unlabelled = True

    class_prior: Sequence[float] | np.ndarray | Mapping[Any, float] | None = None
    shrinkage: float = share(0.75)
    drift_width: float = non_negative(20.0)
    n_rounds: int = count(6, least=0)
    remove_power: bool = True
    fallback: bool = True

    def solve(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> Linear:
        folds = Folds(codes, len(self.classes_))
        balance = self._first_balance(codes)

        # Step 2: remove nuisance.
        pool = self._pool(tangents, codes, prior)
        # Step 3: check the prior against the labels.
        guide = self._guide(pool, folds, prior, balance) if prior else None

        # Step 4: self-train, and do so again if the classes turn out not to be equally common.
        ridge, self_trained = self._train(pool, folds, guide, balance)
        if self.class_prior is None:
            priors = calibration.estimate_class_priors(self_trained.logits, folds, balance.rows)
            if np.abs(priors - balance.priors).max() > NOTABLE_CHANGE:
                balance = Balance(balance.rows, priors)
                ridge, self_trained = self._train(pool, folds, guide, balance)
        self.class_prior_ = balance.priors

        # Step 5: weight the models and calibrate their sum.
        concentrations = self._expected_weights(pool, folds)
        baseline = _baseline(tangents, folds, balance) if concentrations[0] else ridge
        models = (baseline, ridge, self_trained)
        held_out = np.stack([model.logits[folds.held_out] for model in models])
        gains = calibration.prior_of_gain(self_trained.logits[:, -1], pool)
        self.shares_, gain = calibration.calibrate(held_out, folds.truth, concentrations, gains)
        self.trust_ = float(1 - self.shares_[0])
        return _ensemble(models, gain * self.shares_, tangents, pool)

    def _first_balance(self, codes: np.ndarray) -> Balance:
        """Balance the unlabelled trials, or all if those are few, to the given or equal priors."""
        given = np.ones(len(self.classes_)) if self.class_prior is None else self.class_prior
        if isinstance(given, Mapping):
            given = [given.get(name, 0) for name in self.classes_.tolist()]
        priors = np.asarray(given, dtype=float)
        if priors.shape != self.classes_.shape or not (priors > 0).all():
            raise ValueError(
                f"class_prior needs a share above 0 for each of {self.classes_.tolist()}, "
                f"got {self.class_prior!r}."
            )
        too_few = (codes < 0).sum() < FEWEST_UNLABELLED_PER_CLASS * len(priors)
        return Balance((codes < 0) | too_few, priors / priors.sum())

    def _pool(self, tangents: Tangents, codes: np.ndarray, prior: TangentPrior | None) -> Pool:
        vectors = tangents.vectors
        # The order of a few labels cannot show whether the classes come in blocks.
        if prior and (codes >= 0).sum() <= 2 * len(self.classes_):
            in_blocks = scores_change_slowly(prior, vectors, tangents.sessions, self.drift_width)
        else:
            in_blocks = classes_may_come_in_blocks(codes, tangents.sessions)
        self.drift_removed_ = self.drift_width > 0 and not in_blocks
        width = self.drift_width if self.drift_removed_ else 0.0
        kept_power = 1.0
        if self.remove_power:
            kept_power = prior.kept_power if prior else 0.0

        key = (width, kept_power, self.shrinkage, prior and prior.means.tobytes())
        if key not in tangents.cache:
            detrend = Detrending(tangents.sessions, width)
            pool = remove_nuisance(vectors, detrend, kept_power, self.shrinkage, prior)
            tangents.cache[key] = pool
        return tangents.cache[key]

    def _guide(self, pool: Pool, folds: Folds, prior: TangentPrior, balance: Balance) -> Guide:
        assert pool.prior_means is not None
        means = pool.prior_means[:, None]
        alone = balanced(means, times(pool.rows, means), balance).final()
        agreement = check_against_labels(alone.logits, folds.labels, prior.opposites)
        self.notes_ = [note for note in self.notes_ if note.code != ANATOMY_CONTRADICTED.code]
        if agreement.contradicted:
            self.notes_.append(ANATOMY_CONTRADICTED)
        n_bands = prior.banded_means.shape[1]
        total_variance = np.einsum("nr,nr->r", pool.rows, pool.rows) @ pool.spreads**2
        total_variance /= len(pool.rows)
        return Guide(
            means=times(pool.prior_means, agreement.mixing),
            n_trials=self_training.PRIOR_TRIALS * total_variance / np.sqrt(n_bands),
            symmetric=agreement.symmetric * (prior.mirrored_pairs is not None),
            opposites=prior.opposites,
        )

    def _train(
        self, pool: Pool, folds: Folds, guide: Guide | None, balance: Balance
    ) -> tuple[Linear, Linear]:
        """Return the ridge, which is fitted before whitening, and the self-trained model."""
        weights = ridge_weights(pool.rows, pool.spreads, folds.labels)
        ridge = balanced(weights, times(pool.rows, weights), balance)
        start = class_means(pool, folds.labels, guide, balance) if guide else ridge
        return ridge, self_train(pool, folds.labels, start, guide, balance, self.n_rounds)

    def _expected_weights(self, pool: Pool, folds: Folds) -> np.ndarray:
        """Return the Dirichlet concentrations of the baseline, the ridge and the third model."""
        if not self.fallback or not folds.counts.all():
            return np.array([0.0, 0.0, 1.0])
        if pool.prior_means is None:
            third = SELF_TRAINED_WEIGHT * self_training.pseudo_label_weight(pool)
            return np.array([LOGISTIC_WEIGHT, 1 - LOGISTIC_WEIGHT - third, third])
        per_class = folds.counts.mean()
        supervised = GUIDED_SUPERVISED_WEIGHT * per_class / (per_class + GUIDED_LABELS)
        return GUIDED_CONCENTRATION * np.array([supervised, supervised, 1 - 2 * supervised])


def _baseline(tangents: Tangents, folds: Folds, balance: Balance) -> Linear:
    """Return the model of `RecentredTangentLR`, on the same scale as the other models."""
    model = logistic(tangents.span.rows, folds.labels, C=1.0)
    gain = self_training.gain_to_logit_scale(model.logits[balance.rows] - model.biases)
    return Linear(*(gain * part for part in model))


def _ensemble(
    models: Sequence[Linear], weights: np.ndarray, tangents: Tangents, pool: Pool
) -> Linear:
    """Add up the models that saw all labels, with weights for aligned vectors."""
    baseline, ridge, self_trained = (model.final() for model in models)
    coef = pool.axes @ (weights[1] * ridge.weights + weights[2] * self_trained.weights)
    if weights[0]:
        coef += weights[0] * tangents.span.axes @ baseline.weights
    biases = weights @ np.stack([baseline.biases, ridge.biases, self_trained.biases])
    logits = times(weights[None], np.stack([baseline.logits, ridge.logits, self_trained.logits]))
    return Linear(coef, biases, logits[0])
