"""The record that every source returns."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from semibci import limits
from semibci.errors import InputError, listing, suggest

Settings = dict[str, Any]
MARGIN = 1.0  # seconds kept around the window, in which filters settle


@dataclass
class Cue:
    """One trial's place in the subject's recordings, and what is known of its class."""

    label: str  # "" where nobody knows it
    session: str = ""
    run: str = ""
    test: bool = False  # in the dataset's own test part
    withheld: bool = False  # the label may score a prediction but never train one
    onset: float = np.nan  # seconds from the start of its recording
    index: int = 0  # in recording order, before any rejection
    dropped: str = ""  # why it is not used


@dataclass
class Signal:
    """Epochs (n, channels, samples) that begin MARGIN seconds ahead of the window."""

    X: np.ndarray
    sfreq: float
    channels: list[str]


@dataclass
class Trials:
    """One subject. ``cues`` lists dropped trials too; the arrays hold a row per kept one."""

    kind: str  # epochs, covariances or table
    X: np.ndarray
    cues: list[Cue]
    channels: list[str] = field(default_factory=list)
    sfreq: float | None = None
    emg: Signal | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def kept(self) -> list[Cue]:
        return [cue for cue in self.cues if not cue.dropped]

    def drop(self, rows: np.ndarray, reason: str) -> None:
        """Drop the kept trials where ``rows`` is true."""
        if not rows.any():
            return
        for cue, unwanted in zip(self.kept, rows, strict=True):
            cue.dropped = reason if unwanted else ""
        self.X = self.X[~rows]
        if self.emg:
            self.emg.X = self.emg.X[~rows]

    def require_some(self) -> None:
        if not self.kept:
            raise InputError(f"No trial is left: {self.losses()}.")

    def losses(self) -> str:
        reasons = Counter(cue.dropped for cue in self.cues if cue.dropped)
        return listing(f"{n} dropped as '{reason}'" for reason, n in reasons.items())


def check_size(n_trials: int, n_channels: int, where: object) -> None:
    limits.require_at_most(n_trials, limits.TRIALS, f"trials in {where}")
    limits.require_at_most(n_channels, limits.CHANNELS, f"channels in {where}")


def select(cues: list[Cue], settings: Settings, where: object) -> np.ndarray:
    """Which cues belong to the configured sessions, runs and classes."""
    wanted = np.ones(len(cues), dtype=bool)
    for key, attribute in (("sessions", "session"), ("runs", "run"), ("classes", "label")):
        if key in settings:
            values = [getattr(cue, attribute) for cue in cues]
            present = set(values) - {""}
            if present and not present & set(settings[key]):
                first = settings[key][0]
                raise InputError(f"{key}: {where} has no '{first}'. {suggest(first, present)}")
            wanted &= np.isin(values, settings[key] + [""] * (key == "classes"))
    return wanted
