"""Band power and band covariances from one Fourier transform of the trials."""

from dataclasses import dataclass

import numpy as np

from semibci.settings.fields import Band

DECIBELS = 10 / np.log(10)  # per unit of natural logarithm
MAINS = (50.0, 60.0)
MAINS_WIDTH = 3.0  # Hz on either side, which covers the taper's leakage
TAPERED_SHARE = 0.4  # of the window; a full Hann taper would waste half of a short trial


@dataclass(frozen=True)
class Spectra:
    frequencies: np.ndarray
    coefficients: np.ndarray  # (trials, channels, frequencies); squared, a density in unit²/Hz

    @classmethod
    def of(cls, X: np.ndarray, sfreq: float) -> "Spectra":
        """Of signals (..., samples), detrended and under a Tukey taper."""
        n = X.shape[-1]
        ramp = np.linspace(-1, 1, n, dtype=np.float32)
        level = X - X.mean(axis=-1, keepdims=True)
        level -= (level @ ramp / (ramp @ ramp))[..., None] * ramp
        taper = np.sin(np.pi / 2 * np.minimum((1 - np.abs(ramp)) / TAPERED_SHARE, 1)) ** 2
        level *= taper * np.sqrt(2 / (sfreq * (taper @ taper)))
        return cls(np.fft.rfftfreq(n, 1 / sfreq), np.fft.rfft(level))

    def bins(self, band: Band) -> np.ndarray:
        """Those in the band, but for the mains."""
        hum = np.abs(self.frequencies[:, None] - MAINS).min(axis=1) < MAINS_WIDTH
        return (self.frequencies >= band[0]) & (self.frequencies < band[1]) & ~hum

    def density(self, band: Band) -> np.ndarray:
        """The mean power per Hz, (trials, channels)."""
        return np.square(np.abs(self.coefficients[..., self.bins(band)])).mean(axis=-1)

    def covariances(self, band: Band, channels: np.ndarray) -> np.ndarray:
        chosen = self.coefficients[..., self.bins(band)][:, channels]
        parts = np.concatenate([chosen.real, chosen.imag], axis=-1).astype(np.float64)
        return parts @ parts.mT / chosen.shape[-1]

    def within(self, band: Band) -> "Spectra":
        bins = self.bins(band)
        return Spectra(self.frequencies[bins], np.ascontiguousarray(self.coefficients[..., bins]))

    def filtered(self, filters: np.ndarray) -> "Spectra":
        """Through spatial filters (outputs, channels)."""
        return Spectra(self.frequencies, filters.astype(np.float32) @ self.coefficients)


def safe_log(power: np.ndarray) -> np.ndarray:
    """A channel that is flat in some trials gives a low number rather than minus infinity."""
    return np.log(np.maximum(power, 1e-12 * float(power.mean()) + 1e-300, dtype=np.float64))
