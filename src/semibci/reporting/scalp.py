"""Scalp maps seen from above, nose up, in units of the head's radius."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semibci.features.electrodes import HEAD_RADIUS, positions

FEWEST_CHANNELS = 3
EQUATOR = 0.88  # where Fpz, T7, Oz and T8 are drawn
SMOOTHING = 0.22
REACH = 0.3  # further from any electrode the map fades, since nothing was measured there


@dataclass(frozen=True)
class Scalp:
    known: np.ndarray  # which of the channels have a place
    places: np.ndarray  # theirs, (channels, 2)
    weights: np.ndarray  # (rows from the nose down, columns, channels)
    opacity: np.ndarray

    def image(self, values: np.ndarray) -> np.ndarray:
        """By inverse distance, which never leaves the range of the values."""
        return self.weights @ values[self.known]


def scalp(channels: Sequence[str], pixels: int) -> Scalp | None:
    """None if too few of the channels have 10-05 names."""
    places = positions(channels)
    if (known := ~np.isnan(places[:, 0])).sum() < FEWEST_CHANNELS:
        return None
    x, y, z = places[known].T
    radius = np.minimum(np.arccos(np.clip(z / HEAD_RADIUS, -1, 1)) / (np.pi / 2) * EQUATOR, 0.98)
    flat = radius[:, None] * np.c_[np.cos(np.arctan2(y, x)), np.sin(np.arctan2(y, x))]
    steps = (np.arange(pixels) + 0.5) / pixels * 2 - 1
    grid = np.stack(np.meshgrid(steps, -steps), axis=2)
    distances = np.linalg.norm(grid[:, :, None] - flat, axis=3)
    weights = (distances**2 + SMOOTHING**2) ** -4
    opacity = np.clip(3 - 2 * distances.min(axis=2) / REACH, 0, 1)
    return Scalp(known, flat, weights / weights.sum(axis=2, keepdims=True), opacity)
