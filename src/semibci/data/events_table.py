"""A table of events beside a recording, and a list of labels."""

from pathlib import Path

import numpy as np

from semibci.data.markers import Marker
from semibci.data.recording import Recording
from semibci.errors import InputError, listing
from semibci.textfiles import MISSING, TextTable, heading

SECONDS = ("onset", "time", "onset_(s)", "onset_s", "time_(s)", "time_s", "start_time", "timestamp")
FIRST_SAMPLE = {"sample": 0, "latency": 1}
TIME_COLUMNS = (*SECONDS[:2], *FIRST_SAMPLE, *SECONDS[2:])
NAME_COLUMNS = (
    *("trial_type", "value", "description", "label", "event", "marker", "code", "type"),
    *("class", "condition", "direction", "trigger", "stimulus", "identifier", "event_id"),
)
LABEL_HEADINGS = ("label", "labels", "class", "y", "classlabel", *NAME_COLUMNS)


def read_events_table(path: str, recording: Recording, label_column: str = "") -> list[Marker]:
    table, name_columns = TextTable(path), [heading(label_column)] if label_column else NAME_COLUMNS
    rows = table.records([TIME_COLUMNS, name_columns])
    if not rows:
        return []
    column = next(name for name in TIME_COLUMNS if name in rows[0][1])

    def numbers(name: str) -> np.ndarray:
        cells = [(line, row.get(name, "")) for line, row in rows]
        return np.array(table.numbers([(n, "nan" if _missing(t) else t) for n, t in cells]))

    times = numbers(column)
    timed = np.abs(times) < 1e19
    try:
        durations = np.nan_to_num(numbers("duration"), posinf=0).clip(0, 1e6)
    except InputError as error:
        durations = np.zeros(len(rows))
        recording.notes.append(f"The durations are not used. {error}")
    if column not in FIRST_SAMPLE:
        durations = durations * recording.sfreq
    names = [tuple(r[c] for c in name_columns if not _missing(r.get(c, ""))) for _, r in rows]
    if not timed.all():
        lines = [f"{rows[at][0]} ({', '.join(names[at])})" for at in np.flatnonzero(~timed)]
        recording.notes.append(f"{path}: not used for lack of {column}: line {listing(lines)}.")
    samples = _samples(times[timed], column, recording, path)
    return [
        Marker(round(sample), names[at], duration=round(durations[at]), line=rows[at][0])
        for at, sample in zip(np.flatnonzero(timed), samples, strict=True)
    ]


def _missing(cell: str) -> bool:
    return cell in MISSING or cell.casefold() in ("n/a", "nan", "#n/a")


def _samples(times: np.ndarray, column: str, recording: Recording, path: str) -> np.ndarray:
    timeline, length = recording.timeline, recording.data.shape[2]
    if not len(times):
        return times
    if path.lower().endswith(".csve") and "Sample" in recording.channels:
        return _by_counter(times, recording)
    if column in FIRST_SAMPLE:
        samples = times - FIRST_SAMPLE[column]
        if timeline:
            stored = samples.clip(0, len(timeline.places) - 1).astype(int)
            return samples + timeline.places[stored] - stored
        return samples
    samples = times * recording.sfreq
    # A recording may stop early, but not before a tenth of its events.
    fits = np.median(np.abs(samples)) < 5 * length and (np.abs(samples) < length).any()
    if fits and (column in ("onset", "time") or not timeline):
        return samples
    for unit in (1, 1e-3, 1e-6) if timeline else ():  # the recording's own clock
        if timeline and (inside := timeline.covers(times * unit)).mean() > (0.9 if fits else 0):
            outside = (times * unit - timeline.times[0]) * recording.sfreq
            return np.where(inside, timeline.locate(times * unit), outside)
        if fits:
            return samples
    raise InputError(
        f"{path}: its {column} runs from {times.min():g} to {times.max():g}, but {recording.path} "
        f"lasts {length / recording.sfreq:g} s. Give seconds from its start, or name the column "
        "'sample' if it counts samples."
    )


def _by_counter(counts: np.ndarray, recording: Recording) -> np.ndarray:
    """The Unicorn's events name values of its counter, which need not start at 0."""
    counter = recording.data[0, recording.channels.index("Sample")]
    known = np.flatnonzero(np.isfinite(counter))
    if not len(known) or (np.diff(counter[known]) < 0).any():
        raise InputError(
            f"{recording.path}: its column Sample does not rise throughout, so its events cannot "
            "be placed. Save each run in a file of its own."
        )
    beyond = counts - counts.clip(counter[known[0]], counter[known[-1]])
    return np.interp(counts, counter[known], known) + beyond


def read_label_list(path: str) -> list[str]:
    if Path(path).suffix.lower() in (".mat", ".npy", ".npz"):
        from semibci.data.readers.variables import read_variables

        contents = read_variables(path)
        usual = [name for name in ("classlabel", "true_y", "y", "labels") if name in contents]
        if not usual and len(contents) != 1:
            raise InputError(f"{path} must hold one list of labels, and has: {listing(contents)}.")
        return [str(value) for value in np.ravel(contents[[*usual, *contents][0]])]
    rows = [row.cells for row in TextTable(path).rows]
    for start, cells in enumerate(rows[:3]):
        headings = [heading(cell) for cell in cells]
        if name := next((name for name in LABEL_HEADINGS if name in headings), ""):
            return [row[headings.index(name)] for row in rows[start + 1 :] if row != cells]
    columns = [list(column) for column in zip(*rows, strict=True) if any(column)]
    if len(rows) == 1:
        return [cell for cell in rows[0] if cell]
    # Beside the labels there may be trial numbers or times, which never repeat.
    repeating = [column for column in columns if len(set(column)) < len(column)] or columns[-1:]
    if len(repeating) > 1:
        raise InputError(f"{path} has several columns. Head the one with the classes 'label'.")
    return repeating[0]
