"""Self-training: soft class means that never score a trial with its own vote.

Arrays hold all folds at once: labels, votes and scores are (n, folds, classes).
"""

import numpy as np

from semibci.models.maths.ridge import solve_positive
from semibci.models.tangent.linear import Linear, softmax, times, weighted_sum
from semibci.models.tangent.pool import Pool

SHARPNESS = 2.0  # logits per standard deviation of the scores
WHITENED_SHARE = 0.3  # of the model without votes
MIDPOINT_LABELS = 4  # a class, at which their midpoint counts as much as balancing
RIDGE = 0.2  # its penalty, as a share of a trial's squared length
FIRST_VOTE = 0.1  # of a label's weight; it doubles in each round


def balanced_rows(codes: np.ndarray, n_classes: int) -> np.ndarray:
    """The rows to balance: the unlabelled ones, or all where those are too few to have shares."""
    return codes < 0 if (codes < 0).sum() >= 5 * n_classes else np.ones(len(codes), dtype=bool)


def balancing_biases(logits: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """What to add to logits (n, folds, classes) for mean probabilities of ``shares`` (Sinkhorn)."""
    unbalanced = np.ascontiguousarray(softmax(logits).clip(1e-30).transpose(1, 2, 0))
    factors = np.ones((logits.shape[1], 1, len(shares)))
    for _ in range(15):
        factors = shares * len(logits) / ((1 / (factors @ unbalanced)) @ unbalanced.mT)
    return np.log(factors[:, 0])


def sharpening(scores: np.ndarray) -> np.ndarray:
    """The gain (folds, 1) that turns scores into logits."""
    spreads = np.sqrt(np.square(scores).mean(axis=0).mean(axis=1, keepdims=True))
    return SHARPNESS / np.where(spreads > 1e-12, spreads, np.inf)


def balanced(
    weights: np.ndarray, scores: np.ndarray, rows: np.ndarray, shares: np.ndarray
) -> Linear:
    gain = sharpening(scores[rows])
    biases = balancing_biases(gain * scores[rows], shares)
    return Linear(gain * weights, biases, gain * scores + biases)


def votes(known: np.ndarray, logits: np.ndarray, weight: float) -> np.ndarray:
    return np.where(known.any(axis=2, keepdims=True), known, weight * softmax(logits))


def contrasts(votes: np.ndarray) -> np.ndarray:
    """Weights that average a class's trials and subtract the average of all; 0 without a vote."""
    totals, per_trial = votes.sum(axis=0), votes @ np.ones((votes.shape[2], 1))
    differences = votes / totals.clip(1e-12) - per_trial / per_trial.sum(axis=0).clip(1e-12)
    return differences * (totals > 0)


def own_votes(pool: Pool, overlaps: np.ndarray, contrasts: np.ndarray) -> np.ndarray:
    """What each trial's own noise adds to the scores, given its overlap (n, folds) with itself.

    Centring puts a little of each trial's noise into all its neighbours, with the sign reversed.
    Where features outnumber trials that outweighs the signal: left in, it makes a session vote
    against itself, until all of it takes one class.
    """
    before_centring = overlaps / pool.detrend.kept_noise[:, None].clip(1e-6)
    return pool.detrend(before_centring[..., None] * pool.detrend(contrasts))


def self_train(
    pool: Pool, known: np.ndarray, rows: np.ndarray, shares: np.ndarray, rounds: int
) -> tuple[Linear, Linear]:
    """The models before and after the unlabelled trials have voted, more each round.

    Each has logits for all folds, and the last fold's weights (d, 1, classes) for cleaned vectors.
    """
    Z, overlaps = pool.rows, np.einsum("ij,ij->i", pool.rows, pool.rows)[:, None]

    def class_means(cast: np.ndarray) -> Linear:
        means = times(Z.T, cast := contrasts(cast))
        return balanced(means, times(Z, means) - own_votes(pool, overlaps, cast), rows, shares)

    weights = np.stack([_ridge(pool, fold) for fold in known.transpose(1, 0, 2)], axis=1)
    model = balanced(weights, times(Z, weights), rows, shares)
    # Whitening alone is noisy with few labels, and a ridge alone is open to a loud nuisance.
    unvoted = weighted_sum(
        [model, class_means(known)], np.array([1 - WHITENED_SHARE, WHITENED_SHARE])
    )
    unvoted = _toward_midpoint(unvoted, known, shares)
    for round_ in range(rounds):
        model = class_means(votes(known, model.logits, min(1.0, FIRST_VOTE * 2**round_)))
    first, second = (
        m._replace(weights=pool.functionals(m.weights[:, -1])[:, None]) for m in (unvoted, model)
    )
    return first, second


def _toward_midpoint(model: Linear, known: np.ndarray, shares: np.ndarray) -> Linear:
    """Balancing errs if the pool has other shares. The labels' midpoint does not, but is noisy."""
    sizes = known.sum(axis=0).clip(1)
    midpoints = np.einsum("nf,nfk->fk", (known / sizes).mean(axis=2), model.logits)
    fewest = sizes.min(axis=1, keepdims=True)
    shift = (np.log(shares * len(shares)) - midpoints) * fewest / (fewest + MIDPOINT_LABELS)
    return model.shifted(shift)


def _ridge(pool: Pool, known: np.ndarray) -> np.ndarray:
    """Fitted before whitening, and given as weights on the whitened rows."""
    labelled = known.any(axis=1)
    Z, targets = pool.rows[labelled] * pool.spreads, known[labelled]
    if not Z.size:
        return np.zeros((Z.shape[1], known.shape[1]))
    penalty, targets = (
        np.square(Z).sum(axis=1).mean() * RIDGE or 1.0,
        targets - targets.mean(axis=0),
    )
    if len(Z) < Z.shape[1]:
        weights = Z.T @ solve_positive(Z @ Z.T + penalty * np.eye(len(Z)), targets)
    else:
        weights = solve_positive(Z.T @ Z + penalty * np.eye(Z.shape[1]), Z.T @ targets)
    return pool.spreads[:, None] * weights
