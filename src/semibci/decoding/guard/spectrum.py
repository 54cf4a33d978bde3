"""The few numbers by which windows of EEG are compared."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MAINS = (50.0, 60.0)
RHYTHMS = (4.0, 13.0)  # Hz; where EEG is strong and muscle weak
MUSCLE = (30.0, 95.0)  # the other way round
LOW, BAND, HIGH = range(3)


class Spectrum(NamedTuple):
    levels: np.ndarray  # (LOW, BAND or HIGH; channels): logarithms of µV² per Hz
    in_band: np.ndarray  # (channels, k), whose outer product is the decoder's band's covariance


class Analyser:
    """For windows of one length. Drift and mains hum are removed, as they would leak everywhere."""

    def __init__(
        self, length: int, sfreq: float, band: Sequence[float], notch: Sequence[float], top: float
    ) -> None:
        """``top`` is the rate of training, which limits what can be compared."""
        hum = [frequency for frequency in {*MAINS, *notch} if frequency < sfreq / 2]
        ramp, seconds = np.linspace(-1, 1, length), np.arange(length) / sfreq
        waves = [wave(2 * np.pi * f * seconds) for f in hum for wave in (np.sin, np.cos)]
        shapes = [ramp**power * wave for wave in [np.ones(length), *waves] for power in range(3)]
        self.nuisance = np.linalg.qr(np.array(shapes[: length // 4]).T)[0]
        # Nearly flat, so that a burst at either end of the window still counts.
        self.taper = np.sin(np.pi / 2 * np.minimum(1, (1 - np.abs(ramp)) / 0.1)) ** 2
        self.taper /= np.sqrt(sfreq / 2 * np.sum(self.taper**2))

        frequencies = np.fft.rfftfreq(length, 1 / sfreq)
        is_clear = np.abs(frequencies[:, None] - [*hum, np.inf]).min(axis=1) > 3
        rate = min(sfreq, top)
        high = min(MUSCLE[0], 0.3 * rate), min(MUSCLE[1], 0.45 * rate)
        self.bins = [_bins(frequencies, is_clear, edges) for edges in (RHYTHMS, band, high)]
        self.step = sfreq / length

    def __call__(self, window: np.ndarray) -> Spectrum:
        cleaned = window - window @ self.nuisance @ self.nuisance.T
        coefficients = np.fft.rfft(cleaned * self.taper)
        power = coefficients.real**2 + coefficients.imag**2
        levels = np.log([power[:, bins].mean(axis=1) + 1e-100 for bins in self.bins])
        in_band = coefficients[:, self.bins[BAND]] * np.sqrt(self.step)
        return Spectrum(levels, np.hstack([in_band.real, in_band.imag]))


def _bins(frequencies: np.ndarray, is_clear: np.ndarray, edges: Sequence[float]) -> np.ndarray:
    inside = np.flatnonzero(is_clear & (frequencies >= edges[0]) & (frequencies <= edges[1]))
    return inside if len(inside) else np.abs(frequencies - np.mean(edges)).argsort()[:1]
