"""The sampling rate of a text recording, from its header, its time stamps or the settings."""

import re
from dataclasses import dataclass, field

import numpy as np

from semibci.data.ambiguity import unknown_rate
from semibci.data.names import CLOCK, channel_role
from semibci.data.timeline import (
    Timeline,
    build_timeline,
    rates_agree,
    round_rate,
    sampling_interval,
)
from semibci.errors import InputError
from semibci.settings.dataset import Reading

STATED_RATE = re.compile(
    r"(?i)(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|\bsampling|\b(?:srate|sfreq|fs))"
    r"(?:\W*hz)?\W*(?:eeg_)?(\d+(?:[.,]\d+)?)|time: ?(\d+(?:\.\d+)?) ?hz"
)
RATE_COLUMN = re.compile(r"(?i)sampl(e|ing)[ _]?(rate|freq\w*)")
SLOWEST, FASTEST = 40, 20_000  # Hz; less than a thousandfold apart, so that one unit fits
MUSE_CHANNELS, MUSE_RATE = ("tp9", "af7", "af8", "tp10"), 256


@dataclass
class Clock:
    sfreq: float
    seconds: np.ndarray | None = None  # as the file gives them
    timeline: Timeline | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def is_epoched(self) -> bool:
        return bool(self.timeline and len(self.timeline.restarts))


def find_clock(
    columns: dict[str, np.ndarray], preamble: str, settings: Reading, path: str
) -> Clock:
    stated = _stated_rate(columns, preamble)
    claimed = stated or settings.sfreq
    clocks = [name for name in columns if channel_role(name) == CLOCK]
    # Numbers come first, for a table of events may share their origin.
    clocks.sort(key=lambda name: (columns[name].dtype.kind != "f", name))
    stamps = [s for name in clocks if (s := _seconds(name, columns[name])) is not None]
    if not stamps:
        if not claimed:
            names = " ".join(columns).casefold()
            known = MUSE_RATE if all(name in names for name in MUSE_CHANNELS) else 0
            raise unknown_rate(path, len(next(iter(columns.values()))), known)
        return _counted(columns, claimed)

    ticks = [np.count_nonzero(np.diff(times)) for times in stamps]
    seconds = next(times for times, n in zip(stamps, ticks, strict=True) if 2 * n > max(ticks))
    measured, remarks = 1 / sampling_interval(seconds), []
    if measured < SLOWEST and not stated:
        raise InputError(
            f"{path} has a row every {1 / measured:.2g} s by its time stamps, too few for EEG. "
            "Record every raw sample (in Mind Monitor, set the interval to Constant)."
        )
    if claimed and rates_agree(claimed, measured):
        sfreq = claimed
    elif settings.sfreq and not settings.any_markers and not stated:
        remark = f"its time stamps show {measured:.1f} Hz, and are not used, for sfreq is given."
        return Clock(settings.sfreq, remarks=[remark])
    elif stated and (np.ptp(seconds) < 20 or not rates_agree(stated / 2, measured)):
        # Stamps may tell when a file was converted. But a Daisy board does halve the stated rate.
        remark = f"its time stamps show {measured:.1f} Hz, but it says {stated:g}, which is used."
        return Clock(stated, remarks=[remark])
    else:
        sfreq = round_rate(measured)
        contrast = f", though it says {stated:g} Hz" if stated else ""
        remarks.append(f"its rate of {sfreq:g} Hz is taken from its time stamps{contrast}.")
    return Clock(sfreq, seconds, build_timeline(seconds, sfreq), remarks)


def _stated_rate(columns: dict[str, np.ndarray], preamble: str) -> float:
    for name, column in columns.items():
        if RATE_COLUMN.fullmatch(name) and column.dtype.kind == "f" and column[0] > 0:
            return float(column[0])
    found = STATED_RATE.search("\n".join([preamble, *columns]))
    return float((found[1] or found[2]).replace(",", ".")) if found else 0.0


def _seconds(name: str, column: np.ndarray) -> np.ndarray | None:
    """None for a column that only counts the rows, or cannot be times."""
    if is_date := column.dtype.kind != "f":
        column = _from_dates(column)
    known = np.flatnonzero(np.isfinite(column))
    if len(known) < max(0.9 * len(column), 10):
        return None
    column = np.interp(np.arange(len(column)), known, column[known])
    interval = sampling_interval(column)
    is_unix_time = 1e9 < np.median(column) < 3e9 and interval < 5
    if interval and (is_date or is_unix_time):  # these leave no doubt about the unit
        return column
    is_in_ms = column[0] > 1e11 or re.search(r"(?i)(\b|_)ms\b|milli", name)
    if not interval or (np.median(np.diff(column)) == 1 == round(interval, 3) and not is_in_ms):
        return None
    units = [unit for unit in (1, 1e-3, 1e-6, 1e-9) if SLOWEST <= 1 / (interval * unit) <= FASTEST]
    return column * units[0] if units else None


def _from_dates(cells: np.ndarray) -> np.ndarray:
    """Only the time of day is read, for the order of day and month is anyone's guess."""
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


def _counted(columns: dict[str, np.ndarray], sfreq: float) -> Clock:
    """A counter that never starts again shows exactly which samples were lost."""
    for name, column in columns.items():
        if re.fullmatch(r"(?i)sample|counter", name) and column.dtype.kind == "f":
            steps = np.diff(column)
            if len(steps) and np.median(steps) == 1 and 1 <= steps.min() <= steps.max() < 1e5:
                places = np.rint(column - column[0]).astype(int)
                if places[-1] < 10 * len(places):
                    return Clock(sfreq, None, Timeline(sfreq, places / sfreq, places, places[:0]))
    return Clock(sfreq)
