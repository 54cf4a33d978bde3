"""A recording as the file readers hand it on."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from semibci.data.trials import Cue

NOT_EEG = re.compile(r"(?i)^([hv]?eog|e[ck]g|emg|trig|sti(m|\W|\d|$)|status|mark|acc|gyr|resp)")


class Marker(NamedTuple):
    sample: int
    names: tuple[str, ...]  # an events table may name one event in several columns
    segment: int = 0


@dataclass
class Recording:
    """Signals in µV, as segments (segments, channels, samples); a continuous file has one."""

    path: str
    data: np.ndarray
    sfreq: float
    channels: list[str]
    is_eeg: list[bool]
    marker_sources: dict[str, list[Marker]] = field(default_factory=dict)  # the preferred first
    bad_channels: list[str] = field(default_factory=list)
    bad_spans: list[tuple[int, int]] = field(default_factory=list)
    cues: list[tuple[Marker, Cue]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    emg: "Recording | None" = None  # the same trials from another device

    def correct_units(self) -> None:
        """Rescale by a million when the amplitudes can only mean a wrong unit in the header."""
        eeg = np.flatnonzero(self.is_eeg)
        sample = self.data[:50, :, : 60 * round(self.sfreq)][:, eeg]
        steps = np.abs(np.diff(sample, axis=-1))
        moving = steps[steps > 0]
        typical = np.median(moving) if moving.size else 1.0
        if not 1e-3 < typical < 1e5:
            self.data *= 1e-6 if typical > 1 else 1e6
            mistake = "µV stored as V" if typical > 1 else "V stored as µV"
            self.notes.append(f"{self.path}: amplitudes show {mistake}, and were rescaled.")


def from_mne(raw: Any, path: str, stim_channel: str | None = None) -> Recording:
    """From an MNE Raw or Epochs object."""
    types = raw.get_channel_types()
    data = raw.get_data(picks=np.arange(len(types)))
    continuous = data.ndim == 2
    recording = Recording(
        path,
        (data[None] if continuous else data) * 1e6,
        float(raw.info["sfreq"]),
        list(raw.ch_names),
        [k == "eeg" and not NOT_EEG.match(n) for k, n in zip(types, raw.ch_names, strict=True)],
        bad_channels=list(raw.info["bads"]),
    )
    if not continuous:
        names = {code: name for name, code in raw.event_id.items()}
        cue = round(-raw.tmin * recording.sfreq)
        recording.marker_sources["epochs"] = [
            Marker(cue, (names[code], str(code)), row) for row, code in enumerate(raw.events[:, 2])
        ]
        if n_dropped := sum(bool(why) and why != ("IGNORED",) for why in raw.drop_log):
            recording.notes.append(f"{path}: {n_dropped} epochs were dropped before it was saved.")
        return recording

    annotations = []
    for note in raw.annotations:
        start = round((note["onset"] - raw.first_time) * recording.sfreq)
        if note["description"].upper().startswith("BAD"):
            recording.bad_spans.append((start, start + round(note["duration"] * recording.sfreq)))
        else:
            annotations.append(Marker(start, (note["description"],)))
    recording.marker_sources["annotations"] = annotations
    for name, kind, values in zip(raw.ch_names, types, data, strict=True):
        if name.casefold() == stim_channel.casefold() if stim_channel else kind == "stim":
            recording.marker_sources[f"channel {name}"] = _trigger_markers(values, name)
            recording.is_eeg[recording.channels.index(name)] = False
    return recording


def _trigger_markers(values: np.ndarray, channel: str) -> list[Marker]:
    values = np.nan_to_num(values)
    if 0 < np.abs(values).max() < 0.5:  # a trigger that the reader took for µV
        values = values * 1e6
    codes = np.rint(values).astype(np.int64)
    if channel.casefold() == "status":  # BioSemi keeps system flags in the upper bits
        codes &= 0xFFFF
    onsets = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
    return [Marker(int(sample), (str(codes[sample]),)) for sample in onsets]
