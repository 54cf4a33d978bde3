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
LEAST_VOTES = 1e-3  # with fewer, a class is absent
VOTE_SHARPNESS = 1.5  # votes are firmer than the logits
MIRROR_SHARE = 0.2  # of a class's weights that come from its mirror image; half that at the end


def unaided(prior: TangentPrior, pool: Pool, shares: np.ndarray, rounds: int) -> Linear:
    """What the prior finds without any label. The pool keeps it for other splits."""
    key = shares.tobytes(), rounds
    if key not in pool.unaided:
        trusted, n = Agreement.taken_on_trust(len(shares)), len(pool.rows)
        nothing, everyone = np.zeros((n, 1, len(shares))), np.ones(n, dtype=bool)
        pool.unaided = {
            key: self_train_from(prior, trusted, pool, nothing, everyone, shares, rounds)
        }
    return pool.unaided[key]


def self_train_from(
    prior: TangentPrior,
    agreed: Agreement,
    pool: Pool,
    known: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    rounds: int,
    looseness: float = 1.0,
) -> Linear:
    """Logits for each fold, and the last fold's weights (d, 1, classes) for cleaned vectors.

    Along an axis on which people depart from the prior mean T with variance λ, a class with n
    votes has the mean T + λ / (λ + 1/n) · (its trials' mean - T).
    """
    Z, departures = pool.rows, looseness * pool.departures[:, None]
    expected = times(pool.likely_part(prior.means), agreed.mixing)
    may_mirror = (agreed.usual + agreed.reversed)[:, None]

    def class_means(cast: np.ndarray, mirror_share: np.ndarray, with_weights: bool) -> Linear:
        # A difference between classes is known only as well as the rarer one is.
        totals, cast = cast.sum(axis=0), contrasts(cast)
        inverses = np.where(totals >= LEAST_VOTES, 1 / totals.clip(LEAST_VOTES), 0)
        counts = (inverses > 0).sum(axis=1) / inverses.sum(axis=1).clip(1e-12)
        precisions = counts / (1 + counts * departures)
        pulls = precisions[..., None] * (times(Z.T, cast) - expected * cast.any(axis=0))
        means = expected + departures[..., None] * pulls
        followed = (departures * precisions).astype(np.float32)
        scores = times(Z, means) - own_votes(pool, pool.overlaps @ followed, cast)
        if pool.mirror is not None:
            overlaps = pool.mirror_overlaps @ followed
            mirrored = times(Z, times(pool.mirror, means)) - own_votes(pool, overlaps, cast)
            scores += mirror_share * (mirrored[..., prior.opposites] - scores)
        model = balanced(means, scores, rows, shares)
        if not with_weights:
            return model
        unseen = prior.means @ agreed.mixing[:, -1]
        unseen += looseness * prior.covariance_times(pool.functionals(pulls[:, -1]))
        weights = pool.functionals(means[:, -1]) + pool.beyond_span(unseen)
        if pool.mirror is not None:
            weights += mirror_share[-1] * (pool.mirrored(weights)[:, prior.opposites] - weights)
        return model._replace(weights=sharpening(scores[rows])[-1] * weights[:, None])

    model = class_means(known, MIRROR_SHARE * may_mirror, rounds == 0)
    for round_ in range(rounds):
        cast = votes(known, VOTE_SHARPNESS * model.logits, min(FULL_VOTE, FIRST_VOTE * 2**round_))
        is_last = round_ == rounds - 1
        model = class_means(cast, MIRROR_SHARE * may_mirror / (2 if is_last else 1), is_last)
    return model
