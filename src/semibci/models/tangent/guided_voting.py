"""Self-training in which the class means start at a prior and move as far as the votes allow."""

import numpy as np

from semibci.models.tangent.linear import Linear, times
from semibci.models.tangent.pool import Pool
from semibci.models.tangent.prior import Agreement, TangentPrior
from semibci.models.tangent.voting import (
    FIRST_VOTE,
    balanced,
    contrasts,
    own_votes,
    sharpening,
    votes,
)

FULL_VOTE = 0.6  # of a label's weight
VOTE_SHARPNESS = 1.5  # votes are firmer than the logits
MIRROR_SHARE = 0.2  # of a class's weights that come from its mirror image; half that at the end


def self_train_from(
    prior: TangentPrior,
    agreed: Agreement,
    pool: Pool,
    known: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    rounds: int,
) -> Linear:
    """Logits for each fold, and the last fold's weights (d, 1, classes) for cleaned vectors.

    Along an axis on which people depart from the prior mean T with variance λ, a class with n
    votes has the mean T + λ / (λ + 1/n) · (its trials' mean - T).
    """
    Z, departures, squares = pool.rows, pool.departures[:, None], np.square(pool.rows)
    expected = times(pool.coordinates(prior.means), agreed.mixing)
    logits = np.zeros_like(known)
    for round_ in range(rounds + 1):
        weight = min(FULL_VOTE, FIRST_VOTE * 2**round_) if round_ else 0.0
        cast = votes(known, VOTE_SHARPNESS * logits, weight)
        counts, cast = cast.sum(axis=0).mean(axis=1), contrasts(cast)
        precisions = counts / (1 + counts * departures)
        pulls = precisions[..., None] * (times(Z.T, cast) - expected * cast.any(axis=0))
        means = expected + departures[..., None] * pulls
        scores = times(Z, means) - own_votes(pool, squares @ (departures * precisions), cast)
        mirror_share = np.zeros((known.shape[1], 1))
        if pool.mirror is not None:
            mirror_share += MIRROR_SHARE * (agreed.usual + agreed.reversed)[:, None]
            mirror_share /= 2 if round_ == rounds else 1
            overlaps = pool.mirror_overlaps @ (departures * precisions)
            mirrored = times(Z, times(pool.mirror, means)) - own_votes(pool, overlaps, cast)
            scores += mirror_share * (mirrored[..., prior.opposites] - scores)
        _, biases, logits = balanced(means, scores, rows, shares)

    weights = pool.functionals(means[:, -1]) + pool.beyond_span(
        prior.means @ agreed.mixing[:, -1] + prior.covariance_times(pool.functionals(pulls[:, -1]))
    )
    if pool.mirror is not None:
        weights += mirror_share[-1] * (prior.mirror(weights)[:, prior.opposites] - weights)
    return Linear(sharpening(scores[rows])[-1] * weights[:, None], biases, logits)
