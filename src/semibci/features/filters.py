"""Filters along the last axis. scipy.signal is slow to import, so each loads it on use."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from semibci.errors import InputError

ORDER = 5  # of the Butterworth band-pass, as in the GSS-BLS paper


def window_slice(window: Sequence[float], sfreq: float, lead: float) -> slice:
    """Where the window lies in an epoch that starts ``lead`` seconds ahead of it."""
    start = round(lead * sfreq)
    return slice(start, start + round((window[1] - window[0]) * sfreq))


def bandpass(
    X: np.ndarray, sfreq: float, band: Sequence[float], causal: bool, setting: str = "band"
) -> np.ndarray:
    require_below_nyquist(band, sfreq, setting)
    return _apply(_butterworth(band[0], band[1], sfreq), X, causal)


@cache
def _butterworth(low: float, high: float, sfreq: float) -> np.ndarray:
    """Kept, because designing the filter takes longer than running it over one trial."""
    from scipy import signal

    return signal.butter(ORDER, [low, high], "bandpass", fs=sfreq, output="sos")


def notch(X: np.ndarray, sfreq: float, frequency: float, causal: bool) -> np.ndarray:
    from scipy import signal

    _require_reachable(f"notch {frequency:g}", frequency, sfreq)
    return _apply(signal.tf2sos(*signal.iirnotch(frequency, Q=20, fs=sfreq)), X, causal)


def resample(X: np.ndarray, sfreq: float, target: float) -> np.ndarray:
    if sfreq == target:
        return X
    from scipy import signal

    ratio = Fraction(target / sfreq).limit_denominator(1000)
    return signal.resample_poly(X, ratio.numerator, ratio.denominator, axis=-1, padtype="edge")


def require_below_nyquist(band: Sequence[float], sfreq: float, setting: str) -> None:
    _require_reachable(f"{setting} [{band[0]:g}, {band[1]:g}]", band[1], sfreq)


def _require_reachable(what: str, frequency: float, sfreq: float) -> None:
    if frequency >= sfreq / 2:
        raise InputError(
            f"{what} reaches the Nyquist frequency of data at {sfreq:g} Hz. Keep it below "
            f"{sfreq / 2:g} Hz."
        )


def _apply(sections: np.ndarray, X: np.ndarray, causal: bool) -> np.ndarray:
    from scipy import signal

    filtered = np.empty(X.shape, dtype=np.float32)
    for start in range(0, len(X), 64):  # in pieces, because scipy works in double precision
        piece = X[start : start + 64]
        filtered[start : start + 64] = (
            signal.sosfilt(sections, piece - piece[..., :1])
            if causal
            else signal.sosfiltfilt(sections, piece)
        )
    return filtered
