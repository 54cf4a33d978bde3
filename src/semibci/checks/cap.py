"""The regions of a cap, as channel indices. A channel without a 10-05 name is in none."""

from collections.abc import Sequence

import numpy as np

from semibci.features.electrodes import HEAD_RADIUS, position, positions

RIM_DEGREES = 60  # from Cz; C5 lies at 68 and C3 at 45
MOTOR_DEPTH = 45.0  # mm in front of or behind the line from ear to ear: the rows FC, C and CP
ABOVE_EARS = 20.0  # mm above the equator, which parts C5 from T7
FC_FROM, FRONTAL_FROM = 20.0, 50.0  # mm forward: the row FC and beyond, and the row F and beyond
BESIDE_EYES = 35.0  # mm at most above the equator: Fp, AF7, F7 and their like
HAND_REACH = 40.0  # mm from C3 or C4 within which a channel may stand in for it
NEIGHBOUR_REACH = 75.0
PATCH = 12  # channels at most over the temples, the brow or the occiput


class Cap:
    def __init__(self, channels: Sequence[str]) -> None:
        self.names = np.array([name.rstrip(".") or name for name in channels])  # EDF pads with dots
        self.places = positions(channels)
        _, forward, up = self.places.T
        is_rim = up < HEAD_RADIUS * np.cos(np.radians(RIM_DEGREES))
        self.rim = np.flatnonzero(is_rim)
        self.reaches_eyes = bool(((forward > FRONTAL_FROM) & (up < BESIDE_EYES)).any())
        # A cap that ends short of the eyes still picks up their larger movements at its front.
        self.frontal = np.flatnonzero(forward > (FRONTAL_FROM if self.reaches_eyes else FC_FROM))
        self.temples = self._nearest(self.rim, "T7", "T8")
        self.brow = self._nearest(self.frontal, "Fp1", "Fp2")
        self.over_motor_cortex = np.flatnonzero((np.abs(forward) < MOTOR_DEPTH) & (up > ABOVE_EARS))
        central = np.setdiff1d(self.over_motor_cortex, self.rim)
        self.far_rim = np.setdiff1d(self.rim, self.over_motor_cortex)
        self.occiput = self._nearest(self.far_rim, "O1", "O2")
        self.has_centre = len(central) >= 2
        self.motor = central if self.has_centre else np.arange(len(channels))

    def _nearest(self, among: np.ndarray, *names: str) -> np.ndarray:
        distances = [np.linalg.norm(self.places[among] - position(n), axis=1) for n in names]
        return among[np.argsort(np.min(distances, axis=0), kind="stable")[:PATCH]]

    def hand_areas(self) -> list[int]:
        """The channels at or next to C3 and C4; none unless there are both."""
        found = []
        for name in ("C3", "C4"):
            distances = np.linalg.norm(self.places - position(name), axis=1)
            if not (distances < HAND_REACH).any():
                return []
            found.append(int(np.nanargmin(distances)))
        return found

    def local_reference(self) -> np.ndarray:
        """Filters (channels, channels) that take from each the mean of its neighbours.

        A channel with fewer than three is left as it is.
        """
        distances = np.linalg.norm(self.places[:, None] - self.places, axis=2)
        near = (distances > 0) & (distances < NEIGHBOUR_REACH)
        near &= near.sum(axis=1, keepdims=True) >= 3
        return np.eye(len(near)) - near / np.maximum(near.sum(axis=1, keepdims=True), 1)
