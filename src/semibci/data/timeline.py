"""From time stamps to a rate, the gaps, and the sample at which something happened.

Samples arrive late and in bursts, but never early. So a delay lifts the stamps above the regular
grid for a moment, and a loss lifts them for good. The lowest of the coming offsets tells which.
"""

import re
from dataclasses import dataclass

import numpy as np

COMMON_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 600, 1000, 1024, 2048)
SHORTEST_GAP = 0.1  # seconds; a smaller loss moves the markers but spoils no trial
LONGEST_GAP = 60.0  # seconds of a pause that are kept as NaN
LONGEST_DELAY = 10.0  # seconds


@dataclass(frozen=True)
class Timeline:
    """For each stored sample, its time without jitter and its place once gaps are filled."""

    sfreq: float
    times: np.ndarray
    places: np.ndarray
    restarts: np.ndarray  # stored samples at which the clock jumps back

    def spread(self, data: np.ndarray) -> np.ndarray:
        """(channels, samples) with NaN for what was lost."""
        if self.places[-1] == len(self.places) - 1:
            return data
        filled = np.full((len(data), self.places[-1] + 1), np.nan)
        filled[:, self.places] = data
        return filled

    def covers(self, times: np.ndarray) -> np.ndarray:
        return (times >= self.times[0] - 1 / self.sfreq) & (times <= self.times[-1])

    def locate(self, times: np.ndarray) -> np.ndarray:
        after = np.clip(np.searchsorted(self.times, times), 1, len(self.times) - 1)
        nearest = after - (times - self.times[after - 1] < self.times[after] - times)
        offsets = np.clip(times - self.times[nearest], -LONGEST_GAP / 2, LONGEST_GAP / 2)
        return self.places[nearest] + np.rint(offsets * self.sfreq).astype(int)

    def remarks(self) -> list[str]:
        lost = np.diff(self.places) - 1
        if not lost.any():
            return []
        first = self.places[np.argmax(lost > 0)] / self.sfreq
        return [
            f"its clock or counter shows {np.count_nonzero(lost)} gap(s), from {first:.1f} s on, "
            f"in which at least {lost.sum() / self.sfreq:.1f} s of samples were lost."
        ]


def sampling_interval(stamps: np.ndarray) -> float:
    """The time per sample in the stamps' own unit, whatever gaps and bursts they have; or 0."""
    steps = np.diff(stamps)
    if len(steps) < 8 or not np.isfinite(steps).all():
        return 0.0
    # A program that saves the trials alone pauses after each. Bursts come more often than that.
    is_short = steps <= 5 * _usual_peak(steps, 100)
    if is_short.mean() > 1 - 1 / 200 and steps[is_short].sum() > 0.1 * steps.clip(0).sum():
        steps = steps[is_short]
    if (burst := _usual_peak(steps, 512)) <= 0:
        return 0.0
    elapsed = np.cumsum(steps[np.abs(steps) <= 3 * burst])
    lag = min(2048, max(len(elapsed) // 4, 1))
    slopes = (elapsed[lag:] - elapsed[:-lag]) / lag
    low, middle, high = np.percentile(slopes, [25, 50, 75], method="nearest")
    usual = slopes[np.abs(slopes - middle) <= max(3 * (high - low), 1.1 * burst / lag)]
    return max(float(usual.mean()), 0.0)


def _usual_peak(steps: np.ndarray, size: int) -> float:
    """The longest step that most stretches of this size have."""
    size = min(size, len(steps) // 4)
    return float(np.median(steps[: len(steps) // size * size].reshape(-1, size).max(axis=1)))


def round_rate(measured: float) -> float:
    nearest = min(COMMON_RATES, key=lambda rate: abs(rate - measured))
    return float(nearest if abs(measured / nearest - 1) < 0.01 else max(round(measured), 1))


def rates_agree(stated: float, measured: float) -> bool:
    return abs(stated / measured - 1) < 0.02


def build_timeline(stamps: np.ndarray, sfreq: float) -> Timeline:
    """``stamps`` are in seconds, and have a `sampling_interval`."""
    from scipy.ndimage import median_filter, minimum_filter1d, uniform_filter1d

    usual = median_filter(stamps, 5, mode="mirror")
    stamps = np.where(np.abs(stamps - usual) > 0.5, usual, stamps)  # a stray stamp
    interval = sampling_interval(stamps) or 1 / sfreq
    steps = np.diff(stamps, prepend=stamps[0])
    set_back = np.cumsum(np.where(steps < -0.5, interval - steps, 0))
    grid = stamps[0] + interval * np.arange(len(stamps))
    offsets = stamps + set_back - grid

    ahead = min(round(LONGEST_DELAY * sfreq), len(stamps))
    floor = minimum_filter1d(offsets, ahead, mode="nearest", origin=-(ahead // 2))
    delay, jitter = np.percentile(offsets - floor, [50, 75])
    lifts = np.diff(floor, prepend=floor[0]).clip(0, LONGEST_GAP)
    second = max(round(sfreq), 1)
    nearby = uniform_filter1d(lifts, second, mode="constant") * second
    is_gap = (nearby > max(SHORTEST_GAP, 1.5 * jitter)) & (lifts > interval)
    lost = np.rint(np.where(is_gap, lifts, 0) * sfreq).astype(int)
    if lost.sum() > 10 * len(stamps) + LONGEST_GAP * sfreq * 2:
        raise ValueError("its time stamps are too erratic to place its samples")
    return Timeline(
        sfreq,
        np.maximum.accumulate(grid + floor + delay - set_back),
        np.arange(len(stamps)) + np.cumsum(lost),
        np.flatnonzero(steps < -0.5),
    )


def time_of_day(cells: np.ndarray) -> np.ndarray:
    """In seconds, or NaN. The date is left, for the order of day and month is anyone's guess."""
    found = [re.search(r"(\d\d?):(\d\d):(\d\d(?:[.,:]\d+)?)", cell) for cell in cells]
    seconds = np.array(
        [
            3600 * int(time[1]) + 60 * int(time[2]) + float(re.sub("[,:]", ".", time[3]))
            if time
            else np.nan
            for time in found
        ]
    )
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=12 * 3600)
    return seconds
