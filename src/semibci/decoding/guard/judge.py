"""Turn a window's departures from the usual into a reason to abstain."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from semibci.decoding.fitted import Fitted
from semibci.decoding.guard.profile import (
    LEAST_LIMITS,
    MEMORY,
    Profile,
    oddness,
    precision,
    residual_levels,
)
from semibci.decoding.guard.spectrum import BAND, HIGH, LOW, Analyser, Spectrum

NOISE = "noise that is unlike EEG"
MUSCLE = "a burst of muscle"
AVERAGED = "an average reference that the calibration did not have"
RIVALS_NEEDED, REPAIRED_NEEDED = 10, 3  # windows in a row
REPAIR = 1.5  # by which the oddest channel has come nearer to the rest
NOTABLE_GAIN, FEWEST_GAINS = 1.3, 8


class Verdict(NamedTuple):
    reason: str  # "" for a familiar window
    gain: float  # its amplitude over the usual
    levels: np.ndarray
    residuals: np.ndarray
    challenge: int = 0  # so many such windows in a row would show that the usual is a poor one


class Guard:
    def __init__(
        self, profile: Profile, guess: Profile, analyser: Analyser, channels: Sequence[str]
    ) -> None:
        self.guess, self.origin = guess, profile
        self._rivals = 0  # in a row
        self._gains: deque[float] = deque(maxlen=MEMORY)  # logarithms, against the calibration
        self.profile, self.analyser, self.channels = profile, analyser, channels
        known = profile.covariance
        self.unmixing = None if known is None else precision(known)
        self.usual_correlation = 1.0 if known is None else _mean_squared_correlation(known)
        self.had_common_mode = known is not None and known.sum() > 1e-2 * np.trace(known)

    def judge(self, window: np.ndarray) -> Verdict:
        """Of finite, re-referenced EEG (channels, samples)."""
        spectrum = self.analyser(window)
        levels, residuals = spectrum.levels, residual_levels(spectrum, self.unmixing)
        gain = float(np.exp(np.median(levels[BAND] - self.profile.levels[BAND]) / 2))
        reason = self._reason(self.profile, spectrum, residuals, gain)
        if self.origin.is_calibrated:
            is_known = not reason or not self._reason(self.origin, spectrum, residuals, gain)
            return Verdict("" if is_known else reason, gain, levels, residuals)
        if reason and self._reason(self.guess, spectrum, residuals, gain):
            return Verdict(reason, gain, levels, residuals)
        challenge = self._challenge(spectrum, is_unusual=bool(reason))
        # The first windows may have been poor ones, and a signal must be free to calm down.
        is_calmer = (levels - self.profile.levels).max() < LEAST_LIMITS.muscle
        is_calmer &= oddness(levels) < oddness(self.profile.levels) + REPAIR / 2
        return Verdict("" if is_calmer else reason, gain, levels, residuals, challenge)

    def get_used_to(self, verdict: Verdict) -> None:
        if self._rivals:
            return
        self.profile = self.profile.moved_toward(verdict.levels, verdict.residuals)
        if self.origin.is_calibrated:
            self.profile = self.profile.near(self.origin)
            self._gains.append(
                float(np.median(verdict.levels[BAND] - self.origin.levels[BAND]) / 2)
            )

    def starts_afresh(self, verdict: Verdict) -> bool:
        """Without calibration, forget the usual once later windows show it was a poor start."""
        self._rivals = self._rivals + 1 if verdict.challenge else 0
        if not 0 < verdict.challenge <= self._rivals:
            return False
        self.profile, self._rivals = self.guess, 0
        return True

    def remarks_for_fixed_methods(self) -> list[str]:
        if len(self._gains) < FEWEST_GAINS or abs(np.median(self._gains)) < np.log(NOTABLE_GAIN):
            return []
        change = "louder" if np.median(self._gains) > 0 else "quieter"
        return [
            f"the signal is over {NOTABLE_GAIN:g} times {change} than in the calibration. This "
            "method does not adapt, and may keep to one class: refit it, or use guided_tangent"
        ]

    def _challenge(self, spectrum: Spectrum, is_unusual: bool) -> int:
        """Only a window that looks at least as much like EEG as the usual does can replace it."""
        if not self.profile.weight:
            return 0
        odder = oddness(spectrum.levels) - oddness(self.profile.levels)
        if odder < -REPAIR:
            return REPAIRED_NEEDED
        change = spectrum.levels - self.profile.levels
        has_muscle = (change - np.median(change[LOW])).max() >= LEAST_LIMITS.muscle
        is_rival = is_unusual and odder < REPAIR and not has_muscle and _is_shared(spectrum, 1.0)
        return RIVALS_NEEDED if is_rival else 0

    def _reason(
        self, usual: Profile, spectrum: Spectrum, residuals: np.ndarray, gain: float
    ) -> str:
        excess, change = usual.excess(spectrum.levels, residuals), spectrum.levels - usual.levels
        if self._has_lost_common_mode(spectrum):
            return AVERAGED
        if self._is_white(spectrum):
            return NOISE
        if excess.gain > 0 and not excess.tilt > 0:
            return f"an amplitude {gain:.2g} times the usual"
        # One electrode's noise reaches its neighbours' residuals, but not their own levels.
        rises = np.sort(change[BAND])[::-1]
        stands_alone = len(rises) < 2 or rises[0] - rises[1] > 1.5
        if not (excess.loud > 0 and stands_alone):
            if excess.muscle > 0 and np.median(change[LOW]) < np.max(change[HIGH]) - 1:
                return MUSCLE
            if excess.whiteness > 0 or excess.tilt > 0 or excess.muscle > 0:
                return NOISE
        for broken, suspicion in (
            (excess.loud, change[BAND]),
            (excess.quiet, -change[BAND]),
            (excess.detached, residuals - usual.residuals),
        ):
            if broken > 0:
                return f"a lost or noisy electrode: {self.channels[int(suspicion.argmax())]}"
        return ""

    def _is_white(self, spectrum: Spectrum) -> bool:
        """Needs no calibration: EEG falls with frequency, and neighbours share most of it."""
        if np.median(spectrum.levels[HIGH] - spectrum.levels[LOW]) < -0.7:
            return False
        return not _is_shared(spectrum, self.usual_correlation)

    def _has_lost_common_mode(self, spectrum: Spectrum) -> bool:
        common, total = np.sum(spectrum.in_band.sum(axis=0) ** 2), np.sum(spectrum.in_band**2)
        return self.had_common_mode and common < 1e-3 * total


def guard_for(fitted: Fitted, length: int, sfreq: float) -> Guard | None:
    """For windows of that many samples, unless the decoder takes no EEG or recalls none."""
    if fitted.view.form == "emg" or (not fitted.profile and fitted.covariance is None):
        return None
    reading, band = fitted.reading, fitted.view.band
    guess = Profile.guessed(len(reading.channels), band, fitted.covariance)
    analyser = Analyser(length, sfreq, band, reading.notch, reading.resample or sfreq)
    return Guard(fitted.profile or guess, guess, analyser, reading.channels)


def _is_shared(spectrum: Spectrum, usual_correlation: float) -> bool:
    by_chance = 1 / spectrum.in_band.shape[1]
    least = min(5 * by_chance, usual_correlation / 5)
    return _mean_squared_correlation(spectrum.in_band @ spectrum.in_band.T) >= least


def _mean_squared_correlation(covariance: np.ndarray) -> float:
    if len(covariance) < 2:
        return 0.0
    scales = np.sqrt(np.diag(covariance)) + 1e-100
    correlations = (covariance / scales / scales[:, None])[np.triu_indices(len(scales), 1)]
    return float(np.mean(correlations**2))
