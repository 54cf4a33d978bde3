"""The prior that follows from where the hand and foot areas lie."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from semibci.features.electrodes import positions
from semibci.features.geometry import vectorise
from semibci.features.nuisance import without_overall_power
from semibci.models.tangent.prior import TangentPrior
from semibci.settings.fields import Band

# The hand areas lie a third of the way from C3 and C4 to CP3 and CP4; feet show best near CPz.
AREAS = np.array([[-60.0, -12.0, 68.7], [60.0, -12.0, 68.7], [0.0, -33.0, 85.9]])
MOTOR_ELECTRODES = positions(["C3", "CP3", "C4", "CP4", "Cz", "CPz"])
# How each kind of imagery changes the rhythms' power in the left, right and middle areas.
CHANGES = {
    "left_hand": (-0.1, -1.0, 0.0),
    "right_hand": (-1.0, -0.1, 0.0),
    "hands": (-0.9, -0.9, 0.0),
    "feet": (0.35, 0.35, -0.4),
    "tongue": (0.65, 0.65, 0.4),
    "rest": (0.3, 0.3, 0.1),
}
OTHER_SIDE = {"left_hand": "right_hand", "right_hand": "left_hand"}
# The places at which a person's own sources may lie.
SOURCES = positions(
    [
        row + column
        for row in ("FC", "FCC", "C", "CCP", "CP", "CPP")
        for column in ("z", *"123456", "1h", "2h", "3h", "4h", "5h", "6h")
    ]
)

# In mm.
NEAR = 45.0  # an electrode further from every area sees too little of any
PATCH_WIDTH, NARROW_PATCH_WIDTH, SOURCE_SCATTER = 20.0, 12.0, 18.0
NEIGHBOURHOOD = 110.0  # a source seldom reaches two electrodes that are further apart

# Of dipoles that point out of the head, across the central sulcus, and along it.
DIPOLE_POWERS = np.array([1.0, 0.6, 0.33])
MEAN_LENGTH = 0.6
TRACE_OF_PATCHES, TRACE_ELSEWHERE = 1.5, 3.0
MOST_PATCHES = 30


class NoPriorError(ValueError):
    """Says why anatomy has nothing to offer, in words that fit into a remark."""


def motor_channels(names: Sequence[str], most: int) -> np.ndarray:
    """The indices of the channels that are nearest to the motor areas, in their own order."""
    distances = _distances(positions(names), MOTOR_ELECTRODES).min(axis=1)
    if np.isnan(distances).all():
        raise NoPriorError("the channels have no 10-05 names such as C3")
    if np.nanmin(distances) > NEAR:
        raise NoPriorError("none of the channels is near the motor areas")
    # Sorting by name as well makes the choice independent of the channels' order.
    distances = np.nan_to_num(distances.round(3), nan=np.inf)
    order = np.lexsort([np.array(names, dtype=str), distances])
    if len(order) > most:  # both of a symmetric pair, or neither
        order = order[:most][distances[order[:most]] < distances[order[most]]]
    return np.sort(order)


@lru_cache(maxsize=8)
def anatomical_prior(
    names: tuple[str, ...],
    imagery: tuple[str, ...],
    band_weights: tuple[float, ...],
    most_channels: int,
) -> TangentPrior:
    channels = motor_channels(names, most_channels)
    places = positions(names)[channels]
    areas = np.tensordot(DIPOLE_POWERS, _patches(places, AREAS, PATCH_WIDTH), axes=1)
    means = np.array([CHANGES[what] for what in imagery]) @ areas
    if _distances(means, means)[np.triu_indices(len(means), 1)].min() < 0.02:
        raise NoPriorError("at these channels the imagery of two classes looks the same")
    means -= means.mean(axis=0)
    means *= MEAN_LENGTH / np.sqrt(np.square(means).sum(axis=1).mean())

    # Bands repeat each other in part, so n of them hold about √n times the signal of one.
    n_bands = len(band_weights)
    signal, weights = np.sqrt(n_bands), np.array(band_weights) / np.linalg.norm(band_weights)
    pairs = np.triu_indices(len(places))
    apart = np.nan_to_num(_distances(places, places)[pairs], nan=NEIGHBOURHOOD)
    gains = (1 + np.square(apart / NEIGHBOURHOOD)) ** -0.5
    gains /= np.sqrt(np.square(gains).mean())
    other_sides = [OTHER_SIDE.get(what, what) for what in imagery]
    symmetric = set(other_sides) == set(imagery)
    return TangentPrior(
        channels=channels,
        means=np.kron(np.sqrt(signal) * weights, means * gains).T,
        bands=np.sqrt(TRACE_OF_PATCHES * signal / 2) * np.vstack([weights, np.diag(weights)]),
        patches=_personal_patches(places) * gains,
        elsewhere=float(TRACE_ELSEWHERE * signal / (n_bands * len(gains))),
        gains=gains,
        mirrored_pairs=_mirrored_pairs(places) if symmetric else None,
        opposites=np.array([imagery.index(w) for w in (other_sides if symmetric else imagery)]),
    )


def rhythm_weights(bands: Sequence[Band]) -> np.ndarray:
    """How much of the mu and beta rhythms' response each band holds, per Hz."""
    lows, highs = np.transpose(bands)
    hertz = np.linspace(lows, highs, 32)
    mu, beta = (np.exp(-np.square((hertz - at) / width) / 2) for at, width in ((11.5, 2), (20, 9)))
    return (mu + beta).mean(axis=0) + 1e-3


def _distances(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    return np.linalg.norm(these[:, None] - those, axis=-1)


def _patches(places: np.ndarray, sources: np.ndarray, width: float) -> np.ndarray:
    """The tangent vectors (3, sources, d) along which three dipoles' powers move a trial."""
    outward = sources / np.linalg.norm(sources, axis=1, keepdims=True)
    forward = np.array([0, 1, 0]) - outward * outward[:, [1]]
    offsets = np.nan_to_num((places - sources[:, None]) / width, nan=100.0)
    squares = np.square(offsets).sum(axis=2)
    radial = np.exp(-squares / 2)
    radial -= radial.mean(axis=1, keepdims=True) / 2  # whitening gives it a negative surround
    tangential = [
        np.einsum("scx,sx->sc", offsets, direction) * np.exp(-squares / 2 / 1.3**2)
        for direction in (forward, np.cross(forward, outward))
    ]
    fields = np.stack([radial, *tangential])
    fields /= np.linalg.norm(fields, axis=2, keepdims=True).clip([[[0.05]], [[0.3]], [[0.3]]])
    return without_overall_power(vectorise(fields[..., None] * fields[..., None, :]))


def _personal_patches(places: np.ndarray) -> np.ndarray:
    """A factor of the scatter of patches around the areas, with a trace of 1."""
    chances = np.exp(-np.square(_distances(SOURCES, MOTOR_ELECTRODES) / SOURCE_SCATTER) / 2)
    scales = np.outer(DIPOLE_POWERS, np.sqrt(chances.sum(axis=1)))[..., None]
    wide = scales * _patches(places, SOURCES, PATCH_WIDTH)
    narrow = scales[0] * _patches(places, SOURCES, NARROW_PATCH_WIDTH)[0]
    patches = np.concatenate([*wide, narrow])
    factor = np.linalg.eigh(patches @ patches.T)[1][:, -MOST_PATCHES:].T @ patches
    return factor / np.linalg.norm(factor)


def _mirrored_pairs(places: np.ndarray) -> np.ndarray | None:
    """A channel without a counterpart stands for itself, unless it lies over a motor area."""
    n = len(places)
    matches = _distances(places * [-1, 1, 1], places) < 1
    paired = matches.sum(axis=1) == 1
    if (_distances(places[~paired], MOTOR_ELECTRODES) < PATCH_WIDTH).any():
        return None
    counterparts = np.where(paired, matches.argmax(axis=1), np.arange(n))
    return pair_indices(n, counterparts)


def pair_indices(n: int, channels: np.ndarray) -> np.ndarray:
    """Where each pair of these channels lies in a tangent vector of n channels."""
    index, upper = np.empty((n, n), dtype=int), np.triu_indices(n)
    index[upper] = index.T[upper] = np.arange(len(upper[0]))
    return index[np.ix_(channels, channels)][np.triu_indices(len(channels))]
