"""What a person's EEG usually looks like, and how far a window departs from that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from semibci.decoding.guard.spectrum import BAND, HIGH, LOW, Spectrum
from semibci.settings.fields import Band


class Departures(NamedTuple):
    """Logarithms of power ratios to the usual. NaN where the usual is not known yet."""

    gain: float  # of the median channel, up or down
    whiteness: float  # power in the directions that used to be weak
    tilt: float  # high frequencies against low, on the median channel
    muscle: float  # high frequencies on the worst eighth of the channels
    loud: float  # one channel against the rest
    quiet: float
    detached: float  # what the other channels cannot explain of one


# Set so that real EEG of a later run or day seldom reaches them; docs/decoders.md has the rates.
LEAST_LIMITS = Departures(
    gain=3.2, whiteness=1.3, tilt=1.8, muscle=2.2, loud=2.5, quiet=3.0, detached=3.3
)
MARGIN = 1.0  # beyond what a twentieth of a person's own calibration reaches
SLACK = 2.0  # the most that a limit gives way: to a wild calibration, or while the usual is a guess
MOST_DRIFT = 1.0  # of the usual from the calibration
CALIBRATION_WEIGHT, MEMORY = 20, 60  # in windows
TYPICAL_MICROVOLTS = 8.0


@dataclass(frozen=True)
class Profile:
    levels: np.ndarray  # as in a Spectrum
    residuals: np.ndarray  # log power per channel that the others do not explain
    covariance: np.ndarray | None  # of the calibration, in the decoder's band
    limits: np.ndarray  # as in Departures
    weight: int  # how many windows the levels stand for
    is_calibrated: bool = False  # or else learnt on a stream, from whatever came first

    @classmethod
    def guessed(cls, n_channels: int, band: Band, covariance: np.ndarray | None = None) -> Self:
        """Without calibration signals."""
        width = band[1] - band[0]
        levels, residuals = np.full((3, n_channels), np.nan), np.full(n_channels, np.nan)
        levels[BAND] = np.log(TYPICAL_MICROVOLTS**2 / width)
        if covariance is not None:
            levels[BAND] = np.log(np.diag(covariance) / width + 1e-100)
            unmixing = precision(covariance)
            residuals = np.log(np.diag(unmixing @ covariance @ unmixing) + 1e-100)
        return cls(levels, residuals, covariance, np.array(LEAST_LIMITS), 0)

    @classmethod
    def of(cls, spectra: Sequence[Spectrum]) -> Self:
        # Windows count equally whatever their power, so that no artefact dominates.
        shapes = (s.in_band @ s.in_band.T / (np.sum(s.in_band**2) + 1e-100) for s in spectra)
        covariance = sum(shapes, np.zeros(1)) / len(spectra)
        unmixing = precision(covariance)
        residuals = [residual_levels(spectrum, unmixing) for spectrum in spectra]
        levels = np.median([spectrum.levels for spectrum in spectra], axis=0)
        least = np.array(LEAST_LIMITS)
        usual = cls(levels, np.median(residuals, axis=0), covariance, least, CALIBRATION_WEIGHT)
        seen = [usual.departures(s.levels, r) for s, r in zip(spectra, residuals, strict=True)]
        limits = np.clip(np.quantile(seen, 0.95, axis=0) + MARGIN, least, least + SLACK)
        return replace(usual, limits=limits, is_calibrated=True)

    def departures(self, levels: np.ndarray, residuals: np.ndarray) -> Departures:
        change, unexplained = levels - self.levels, residuals - self.residuals
        gain, typical_residual = np.median(change[BAND]), np.median(unexplained)
        worst = np.sort(change[HIGH])[-max(2, levels.shape[1] // 8) :]
        return Departures(
            gain=abs(gain),
            whiteness=typical_residual - gain,
            tilt=np.median(change[HIGH] - change[LOW]),
            muscle=worst.mean() - min(max(np.median(change[LOW]), 0), 1),  # a day may be louder
            loud=change[BAND].max() - gain,
            quiet=gain - change[BAND].min(),
            detached=unexplained.max() - typical_residual,
        )

    def excess(self, levels: np.ndarray, residuals: np.ndarray) -> Departures:
        """Above 0 where a limit is broken."""
        limits = self.limits if self.weight else self.limits + SLACK
        return Departures(*(np.array(self.departures(levels, residuals)) - limits))

    def near(self, origin: Self) -> Self:
        """A fault that grows slowly must not become the usual."""
        levels = np.clip(self.levels, origin.levels - MOST_DRIFT, origin.levels + MOST_DRIFT)
        change = np.clip(self.residuals - origin.residuals, -MOST_DRIFT, MOST_DRIFT)
        return replace(self, levels=levels, residuals=origin.residuals + change)

    def moved_toward(self, levels: np.ndarray, residuals: np.ndarray) -> Self:
        if not self.weight:
            return replace(self, levels=levels, residuals=residuals, weight=1)
        weight = min(self.weight + 1, MEMORY)
        return replace(
            self,
            levels=self.levels + (levels - self.levels) / weight,
            residuals=self.residuals + (residuals - self.residuals) / weight,
            weight=weight,
        )


def oddness(levels: np.ndarray) -> float:
    """How far one channel stands out from the others, which takes no calibration to see."""
    return float(np.abs(levels[BAND] - np.median(levels[BAND])).max())


def precision(covariance: np.ndarray) -> np.ndarray:
    ridge = 1e-3 * np.trace(covariance) / len(covariance) + 1e-100
    return np.linalg.inv(covariance + ridge * np.eye(len(covariance)))


def residual_levels(spectrum: Spectrum, unmixing: np.ndarray | None) -> np.ndarray:
    if unmixing is None:
        return np.full(len(spectrum.in_band), np.nan)
    return np.log(np.sum((unmixing @ spectrum.in_band) ** 2, axis=1) + 1e-100)
