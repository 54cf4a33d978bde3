"""Candidates for a sampling rate that a file does not state. A run never picks one itself."""

from collections.abc import Iterable

import numpy as np

from semibci.data.ambiguity import AmbiguityError
from semibci.data.timeline import COMMON_RATES, round_rate, sampling_interval

USUAL_RATES = (250, 256, 128, 125, 500, 512, 200, 160, 100, 1000)  # the likeliest first
MAINS = (50, 60)


def unknown_rate(path: str, data: np.ndarray, hints: Iterable[float] = ()) -> AmbiguityError:
    """``data`` ends in the axis of samples. ``hints`` may be a device's rate, or any number."""
    problem, n_samples = f"{path} does not say its sampling rate", data.shape[-1]
    rows = data.reshape(-1, n_samples)[:64, :20_000].astype(float)
    likely = [*(rate for rate in hints if rate in USUAL_RATES), *_by_clock(rows), *_by_hum(rows)]
    remedy = "`sfreq: RATE`, with the rate in Hz"
    if likely:
        return AmbiguityError(problem, "sfreq", likely, f"{remedy} (it looks like {likely[0]:g})")
    # Trials tend to last some half seconds.
    fitting = [rate for rate in USUAL_RATES if 2 * n_samples % rate == 0 and n_samples >= 2 * rate]
    choices = fitting or [rate for rate in USUAL_RATES if n_samples % rate == 0] or USUAL_RATES
    return AmbiguityError(problem, "sfreq", choices, remedy)


def _by_clock(rows: np.ndarray) -> list[float]:
    """By a row that rises as time does, in seconds or in Unix milliseconds."""
    rates = [
        round_rate((1000 if row[0] > 1e11 else 1) / interval)
        for row in rows
        if np.isfinite(row).all() and ((row % 1).any() or row[0] > 1e9)  # but no counter
        if (row[1:] >= row[:-1]).sum() > 0.99 * len(row) and (interval := sampling_interval(row))
    ]
    return [rate for rate in rates if rate in COMMON_RATES]


def _by_hum(rows: np.ndarray) -> list[float]:
    """The rate at which the sharpest line of the spectrum is the mains'."""
    size = min(rows.shape[1] - 1, 2048)
    steps = np.diff(rows[:, : size + 1])
    steps = steps[
        np.isfinite(steps).all(axis=1) & (np.abs(steps) < 1e15).all(axis=1) & steps.any(axis=1)
    ]
    if size < 200 or not len(steps):
        return []
    power = np.median(np.abs(np.fft.rfft(steps * np.hanning(size), 8192)) ** 2, axis=0)
    peak = int(power.argmax())
    if power[peak] < 30 * np.median(power[max(peak - 300, 0) : peak + 300]):
        return []
    misses = {rate: min(abs(peak / 8192 * rate - hz) for hz in MAINS) for rate in USUAL_RATES}
    return [rate for rate in USUAL_RATES if misses[rate] < 0.3]
