"""Text with a row per sample: OpenBCI, BrainFlow, OpenViBE, Unicorn, Muse, Emotiv and others."""

import re

import numpy as np

from semibci.data.markers import Marker, label_markers
from semibci.data.names import COUNTER, TRIGGER, channel_key, channel_role, numbered_channels
from semibci.data.readers.sample_table import SampleTable, read_sample_table
from semibci.data.readers.text_clock import Clock, find_clock
from semibci.data.recording import Recording, from_signals
from semibci.data.screening import default_names
from semibci.errors import InputError
from semibci.settings.dataset import File, Reading
from semibci.textfiles import heading

Columns = dict[str, np.ndarray]
OPENVIBE_EVENTS = ("event_id", "event_date", "event_duration")


def read(file: File, settings: Reading) -> Recording:
    table = read_sample_table(file.path)
    columns = _named_columns(table, settings, file.path)
    openvibe = _take_openvibe_events(columns)
    columns, restarts = _without_event_rows(columns, table.restarts)
    numeric = {name: column for name, column in columns.items() if column.dtype.kind == "f"}
    clock = find_clock(columns, table.preamble, settings, file.path)
    data = np.array(list(numeric.values()))
    recording = from_signals(
        file.path,
        clock.timeline.spread(data) if clock.timeline else data,
        clock.sfreq,
        list(numeric),
        (),
        settings.label_column or settings.stim_channel,
        settings.channel_names if len(settings.channel_names) != len(columns) else (),
    )
    if clock.timeline:
        recording.follow(clock.timeline)
    places = clock.timeline.places if clock.timeline else np.arange(data.shape[1])
    recording.cuts += places[restarts].tolist()
    for remark in table.remarks + clock.remarks:
        recording.note(remark)
    _add_labels(recording, columns, places, clock, settings)
    if openvibe:
        recording.annotate(_openvibe_markers(openvibe, clock))
    return recording


def _named_columns(table: SampleTable, settings: Reading, path: str) -> Columns:
    names, columns = table.headings, table.columns
    numeric = [at for at, column in enumerate(columns) if column.dtype.kind == "f"]
    if len(numeric) > max(2 * len(columns[0]), 64):  # a row per channel
        names = [str(name) for name in columns[0]] if numeric[0] == 1 else []
        columns = list(np.array([columns[at] for at in numeric]).T)
        numeric = list(range(len(columns)))
    if not numeric:
        raise InputError(f"{path} has no column of numbers, so it is no recording.")
    if not names or all(name.isdecimal() for name in filter(None, names)):
        index = 1 if names and not names[0] else 0
        names = ["index"] * index + _customary_names(table.preamble, columns[index:])
    if len(settings.channel_names) == len(columns) and not table.headings:
        names = list(settings.channel_names)
    named: Columns = {}
    for at, (name, column) in enumerate(zip(names, columns, strict=True)):
        name = name or f"Unnamed {at + 1}"
        if name in named and not channel_role(name):
            raise InputError(f"{path} has two columns named '{name}'. Keep one.")
        named[f"{name} {at + 1}" if name in named else name] = column
    return named


def _customary_names(preamble: str, columns: list[np.ndarray]) -> list[str]:
    """For a file without headings."""
    numeric = [at for at, column in enumerate(columns) if column.dtype.kind == "f"]
    names = [f"Column {at + 1}" for at in range(len(columns))]
    if (listed := re.search(r"labels:([^,]+)", preamble)) and len(listed[1].split()) == len(names):
        return listed[1].split()  # Emotiv's TestBench
    if re.search(r"(?i)%(OpenBCI|OBCI)", preamble):
        # An index, the EEG, the accelerometer or other inputs, and up to two kinds of time.
        stated = re.search(r"(?i)number of channels\s*=\s*(\d+)", preamble)
        count = int(stated[1]) if stated else max(n for n in (0, 4, 8, 16) if n < len(numeric))
        rest = [f"Aux {at + 1}" for at in range(len(columns) - count - 1)]
        names = ["Sample Index", *numbered_channels(count), *rest][: len(columns)]
    else:
        defaults = default_names(np.array([columns[at] for at in numeric])[None])
        for at, name in zip(numeric, defaults, strict=True):
            names[at] = name
    for at, column in enumerate(columns):
        first = column[0]
        is_text = column.dtype.kind != "f"
        if (
            re.search(r"\d:\d\d:\d\d", first)
            if is_text
            else (column > 1e9).all() and np.ptp(column)
        ):
            names[at] = "Time of day" if is_text else "Timestamp"
    return names


def _take_openvibe_events(columns: Columns) -> list[np.ndarray]:
    names = {heading(name): name for name in columns}
    if not names.keys() >= set(OPENVIBE_EVENTS):
        return []
    return [columns.pop(names[name]) for name in OPENVIBE_EVENTS]


def _without_event_rows(columns: Columns, restarts: list[int]) -> tuple[Columns, list[int]]:
    """Some programs give an event a row without signals. Its text moves to the next sample."""
    signals = [c for name, c in columns.items() if c.dtype.kind == "f" and not channel_role(name)]
    texts = [
        c for name, c in columns.items() if c.dtype.kind != "f" and channel_role(name) == TRIGGER
    ]
    if not signals or not texts:
        return columns, restarts
    is_event = np.isnan(signals).all(axis=0)
    sparse = [column for column in texts if (column[~is_event] == "").all()]
    is_event &= np.any([column != "" for column in sparse], axis=0)
    kept = np.flatnonzero(~is_event)
    for column in sparse:
        # An event in a row of its own takes the next sample that has none yet.
        free = 0
        for row in np.flatnonzero(is_event & (column != "")):
            free = max(free, int(np.searchsorted(kept, row)))
            if free < len(kept):
                column[kept[free]], free = column[row], free + 1
    moved = np.searchsorted(kept, restarts).clip(max=len(kept) - 1).tolist()
    return {name: column[kept] for name, column in columns.items()}, moved


def _add_labels(
    recording: Recording, columns: Columns, places: np.ndarray, clock: Clock, settings: Reading
) -> None:
    """Make a source of markers of each column that may hold labels, with their durations."""
    breaks = np.searchsorted(places, recording.cuts)
    for name, column in columns.items():
        if re.match(r"trial", channel_key(name)) and channel_role(name) == COUNTER:
            breaks = np.union1d(breaks, np.flatnonzero(column[1:] != column[:-1]) + 1)
    numeric = [name for name, column in columns.items() if column.dtype.kind == "f"]
    renamed = dict(zip(numeric, recording.channels, strict=True))
    wanted = channel_key(settings.label_column or settings.stim_channel)
    for own_name, column in columns.items():
        name = renamed.get(own_name, own_name)
        is_named = channel_role(name) == TRIGGER or channel_key(name) == wanted
        if own_name in renamed:
            if recording.marker_sources.pop(f"channel {name}", None) is None:
                continue
        else:
            recording.set_aside[name] = channel_role(name) or "text"
            if channel_role(name) and not is_named:
                continue
        markers = label_markers(column, recording.sfreq, breaks)
        recording.marker_sources[f"column {name}"] = [_placed(m, places, clock) for m in markers]
        if not is_named:
            recording.doubtful_sources.add(f"column {name}")


def _placed(marker: Marker, places: np.ndarray, clock: Clock) -> Marker:
    first, last = marker.sample, marker.sample + marker.duration - 1
    # A table of epochs counts each one's time from its cue.
    if clock.seconds is not None and clock.is_epoched and clock.seconds[first] < 0:
        first += int(np.argmin(np.abs(clock.seconds[first : last + 1])))
    return marker._replace(
        sample=int(places[first]), duration=int(places[last] - places[first]) + 1
    )


def _openvibe_markers(events: list[np.ndarray], clock: Clock) -> list[Marker]:
    """Events of one row are joined by colons, and each has a date of its own."""
    if not clock.timeline:
        raise ValueError("it dates its events, but has no column of times")
    markers = []
    for cells in zip(*events, strict=True):
        if str(cells[0]) in ("", "nan"):
            continue
        parts = [str(cell).replace(",", ".").split(":") for cell in cells]
        if parts[2] in ([""], ["nan"]):
            parts[2] = ["0"] * len(parts[0])
        for code, date, duration in zip(*parts, strict=True):
            sample = int(clock.timeline.locate(np.array([float(date)]))[0])
            length = round(float(duration) * clock.sfreq)
            markers.append(Marker(sample, (code.removesuffix(".0"),), duration=length))
    return markers
