"""A method's view of the latest window, from causal filters that keep their state."""

import numpy as np

from semibci.decoding.fitted import Fitted
from semibci.decoding.wiring import Wiring
from semibci.features.filters import RunningFilter, resample
from semibci.features.pairs import pair_trials
from semibci.features.views import MARGIN, covariance_blocks, emg_band, passbands

RESAMPLING_LEAD = 0.1  # seconds kept ahead of the window, so that rounding cannot shorten it


class RunningView:
    def __init__(self, fitted: Fitted, wiring: Wiring, sfreq: float) -> None:
        self.view, self.reading = view, reading = fitted.view, fitted.reading
        self.wiring, self.sfreq = wiring, sfreq
        self.seconds = view.window[1] - view.window[0]
        self.length = round(self.seconds * sfreq)
        kept = self.length + round(RESAMPLING_LEAD * sfreq)
        bands = [band for band, _ in passbands(view)] if view.form == "covariances" else [view.band]
        self.eeg = [RunningFilter(band, reading.notch, sfreq, kept) for band in bands]
        self.emg: list[RunningFilter] = []
        if "emg" in view.form:
            band = emg_band(view, reading.emg_resample or sfreq)
            self.emg = [RunningFilter(band, reading.notch, sfreq, kept)]

    def restart(self, samples: np.ndarray) -> None:
        """Forget all before ``samples``. What they lack of a margin is mirrored in."""
        lacking = self.length + round(MARGIN * self.sfreq) - samples.shape[1]
        for running in self.eeg + self.emg:
            running.reset()
        self.advance(np.pad(samples, ((0, 0), (lacking, 0)), "reflect", reflect_type="odd"))

    def advance(self, samples: np.ndarray) -> None:
        eeg = self.wiring.eeg(samples)
        for running in self.eeg:
            running.feed(eeg)
        for running in self.emg:
            running.feed(self.wiring.emg(samples))

    def latest(self) -> np.ndarray:
        """As `build_view` gives one trial: with a first axis of length 1."""
        if self.view.form == "covariances":
            windows = [running.output[None, :, -self.length :] for running in self.eeg]
            return covariance_blocks(windows, self.view)
        eeg = self._epoch(self.eeg[0], self.view.resample or self.reading.resample)
        if self.view.form == "epochs":
            return eeg
        emg = self._epoch(self.emg[0], self.reading.emg_resample)
        return emg if self.view.form == "emg" else pair_trials(eeg, emg)

    def _epoch(self, running: RunningFilter, rate: float | None) -> np.ndarray:
        rate = rate or self.sfreq
        resampled = resample(running.output, self.sfreq, rate)
        return resampled[None, :, -round(self.seconds * rate) :].astype(np.float32)
