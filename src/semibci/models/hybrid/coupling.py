"""Reconstructions of three EEG-EMG baselines that Wei et al. (2022) name in their table II."""

import numpy as np
from scipy import signal

from semibci.models.base import estimator
from semibci.models.discriminant import DiscriminantClassifier
from semibci.models.parameters import choice, positive

BETA_BAND = (15, 35)  # where cortex and muscle oscillate together
LONGEST_LAG = 0.05  # seconds, comfortably above the conduction time


def _standardised(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean(axis=-1, keepdims=True)
    return centred / np.linalg.norm(centred, axis=-1, keepdims=True).clip(1e-30)


def _segment_spectra(signals: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and spectra (..., frequencies, segments) of overlapping quarter seconds."""
    length = round(sfreq / 4)
    if signals.shape[-1] < 2 * length:
        raise ValueError("The window is too short for a coupling measure: it needs 0.5 s.")
    frequencies, _, spectra = signal.spectrogram(
        signals, sfreq, "hann", length, length // 2, mode="complex"
    )
    return frequencies, spectra


def spectrum_correlation(eeg: np.ndarray, emg: np.ndarray, rates: tuple[float, ...]) -> np.ndarray:
    """Pearson's r between the power spectra of each pair of channels, over 4-40 Hz."""
    grid, powers = np.arange(4, 41, 4), []
    for signals, sfreq in zip((eeg, emg), rates, strict=True):
        frequencies, spectra = _segment_spectra(signals, sfreq)
        nearest = np.abs(frequencies[:, None] - grid).argmin(axis=0)
        powers.append(_standardised(np.square(np.abs(spectra[:, :, nearest])).mean(axis=-1)))
    return powers[0] @ powers[1].mT


def cross_association(eeg: np.ndarray, emg: np.ndarray, sfreq: float) -> np.ndarray:
    """The peak of each pair's absolute cross-correlation within the longest lag."""
    eeg, emg, length = _standardised(eeg), _standardised(emg), eeg.shape[-1]
    peaks = np.abs(eeg @ emg.mT)
    for lag in range(1, min(round(LONGEST_LAG * sfreq), length - 1) + 1):
        peaks = np.maximum(peaks, np.abs(eeg[..., :-lag] @ emg[..., lag:].mT))
        peaks = np.maximum(peaks, np.abs(eeg[..., lag:] @ emg[..., :-lag].mT))
    return peaks


def coherence(eeg: np.ndarray, emg: np.ndarray, sfreq: float) -> np.ndarray:
    """Each pair's magnitude-squared coherence, averaged over the beta band."""
    units = []
    for signals in (eeg, emg):
        frequencies, spectra = _segment_spectra(signals, sfreq)
        spectra = spectra[:, :, (frequencies >= BETA_BAND[0]) & (frequencies <= BETA_BAND[1])]
        units.append(spectra / np.linalg.norm(spectra, axis=-1, keepdims=True).clip(1e-30))
    return np.square(np.abs(np.einsum("nafs,nbfs->nabf", units[0], units[1].conj()))).mean(axis=-1)


@estimator
class CouplingClassifier(DiscriminantClassifier):
    """LDA on one coupling value per EEG-EMG channel pair. Takes `pair_trials` arrays.

    Parameters
    ----------
    measure : "spectrum_correlation", or one of "cross_association" and "coherence", which need
        signals that were sampled together.
    """

    takes = "pairs"

    measure: str = choice("spectrum_correlation", "cross_association", "coherence")
    sfreq: float = positive(250.0)
    emg_sfreq: float = positive(250.0)

    def _features(self, X: np.ndarray) -> np.ndarray:
        eeg, emg = X["eeg"].astype(float), X["emg"].astype(float)
        if self.measure == "spectrum_correlation":
            return spectrum_correlation(eeg, emg, (self.sfreq, self.emg_sfreq)).reshape(len(X), -1)
        if self.sfreq != self.emg_sfreq or eeg.shape[-1] != emg.shape[-1]:
            raise ValueError(
                f"{self.measure} needs EEG and EMG that are aligned sample by sample, but they "
                "differ in rate or length. Use spectrum_correlation for signals paired by trial."
            )
        measure = coherence if self.measure == "coherence" else cross_association
        return measure(eeg, emg, self.sfreq).reshape(len(X), -1)
