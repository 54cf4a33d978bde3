"""A subject's class means as a loan to other subjects, and the prior that the loans make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from semibci.features.nuisance import without_overall_power
from semibci.models.tangent.anatomy import MEAN_LENGTH, TRACE_ELSEWHERE, pair_indices
from semibci.models.tangent.prior import TangentPrior

Loan = Mapping[str, np.ndarray]

ANATOMY_WORTH = 2.0  # in lenders whose means are free of noise
LEAST_WEIGHT = 0.02  # below it, a lender cannot be told from one at chance


def loan(
    vectors: np.ndarray, codes: np.ndarray, classes: Sequence[str], channels: Sequence[str]
) -> dict[str, np.ndarray]:
    """The means (classes, bands, d) of the classes with two labels or more, and their noise."""
    Z = without_overall_power(vectors)
    lengths = np.sqrt(np.einsum("nbd,nbd->n", Z, Z)).clip(1e-100)
    Z *= np.minimum(1, np.median(lengths) / lengths)[:, None, None]
    lent = np.flatnonzero(np.bincount(codes[codes >= 0], minlength=len(classes)) > 1)
    members = [Z[codes == code] for code in lent]
    shape = (len(lent), *Z.shape[1:])
    return {
        "classes": np.array(classes, dtype=str)[lent],
        "channels": np.array(channels, dtype=str),
        "means": np.reshape([own.mean(axis=0) for own in members], shape),
        "noise": np.reshape([own.var(axis=0, ddof=1) / len(own) for own in members], shape),
    }


def borrowed_means(
    lender: Loan, classes: Sequence[str], channels: Sequence[str], prior: TangentPrior
) -> tuple[np.ndarray, float] | None:
    """A lender's means in the prior's layout, and the share of their square that is no noise."""
    own_classes, own_channels = lender["classes"].tolist(), lender["channels"].tolist()
    shared = np.isin(channels, own_channels)
    if not set(classes) <= set(own_classes) or lender["means"].shape[1] != prior.bands.shape[1]:
        return None
    if shared.mean() < 0.75:  # whitening makes each channel depend on those around it
        return None
    rows = [own_classes.index(name) for name in classes]
    places = np.array([own_channels.index(c) if c in own_channels else 0 for c in channels])
    pairs = pair_indices(len(own_channels), places)
    gains = prior.gains * np.outer(shared, shared)[np.triu_indices(len(shared))]
    means = lender["means"][rows][..., pairs] * gains
    means = (means - means.mean(axis=0)).reshape(len(rows), -1).T
    chance = (lender["noise"][rows][..., pairs] @ gains**2).sum() * (1 - 1 / len(rows))
    return means, 1 - chance / max(np.square(means).sum(), chance, 1e-100)


def blank_prior(channels: np.ndarray, n_bands: int, n_classes: int) -> TangentPrior:
    """Where anatomy says nothing, and only lenders can."""
    d = len(channels) * (len(channels) + 1) // 2
    return TangentPrior(
        channels=channels,
        means=np.zeros((n_bands * d, n_classes)),
        bands=np.zeros((1, n_bands)),
        patches=np.zeros((1, d)),
        elsewhere=float((1 + TRACE_ELSEWHERE) / np.sqrt(n_bands) / d),
        gains=np.ones(d),
        mirrored_pairs=None,
        opposites=np.arange(n_classes),
    )


def with_lenders(
    prior: TangentPrior, borrowed: Sequence[tuple[np.ndarray, float]]
) -> tuple[TangentPrior, np.ndarray]:
    """The prior with its means moved toward the lenders', and each one's weight.

    A lender counts by its signal, and by its likeness to anatomy and the other lenders together.
    One at chance has neither. One that is more like the reversed anatomy counts for nothing.
    """
    lent = np.array([_unit(means) for means, _ in borrowed])
    signals = np.array([signal for _, signal in borrowed])
    anatomy, weighted = ANATOMY_WORTH * _unit(prior.means), signals[:, None, None] * lent
    rest = anatomy + weighted.sum(axis=0) - weighted
    likeness = np.array([np.vdot(own, _unit(all_)) for own, all_ in zip(lent, rest, strict=True)])
    weights = signals**2 * (likeness / 0.3).clip(0, 1) if rest.any() else signals
    if anatomy.any():  # however many agree with each other
        reverse = anatomy[:, prior.opposites] if (np.diff(prior.opposites) < 0).any() else -anatomy
        weights *= np.tensordot(lent, anatomy - reverse) > 0
    weights = np.where(weights < LEAST_WEIGHT, 0, weights)
    means = _unit(anatomy + np.tensordot(weights, lent, axes=1))
    n_classes, n_bands = means.shape[1], prior.bands.shape[1]
    length = np.linalg.norm(prior.means) or MEAN_LENGTH * np.sqrt(n_classes * np.sqrt(n_bands))
    return replace(prior, means=length * means), weights


def _unit(array: np.ndarray) -> np.ndarray:
    return array / (np.linalg.norm(array) or 1.0)
