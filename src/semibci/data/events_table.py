"""A table of events beside a recording."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from semibci.data.companions import small_neighbours
from semibci.data.markers import Marker
from semibci.data.names import CLOCK, TRIGGER, as_word, channel_role
from semibci.data.recording import Recording
from semibci.data.timeline import Timeline, time_of_day
from semibci.errors import InputError, listing
from semibci.textfiles import MISSING, TextTable, heading

SECONDS = ("onset", "time", "onset_(s)", "onset_s", "time_(s)", "time_s", "start_time", "timestamp")
FIRST_SAMPLE = {"sample": 0, "latency": 1}
TIME_COLUMNS = (*SECONDS[:2], *FIRST_SAMPLE, *SECONDS[2:])
START = r"onset|(^|_)start($|_)"
NO_ONSET = r"(end|stop|off(set)?)_?time|(^|_)(end|stop|rt)($|_)|react|respon|dur|sample(?!_?time)"
NAME_COLUMNS = (
    *("trial_type", "value", "description", "label", "event", "marker", "code", "type"),
    *("class", "condition", "direction", "trigger", "stimulus", "identifier", "event_id"),
    "marker_value",
)


def read_events_table(path: str, recording: Recording, label_column: str = "") -> list[Marker]:
    table = TextTable(path)
    time_columns = _time_headings(table)
    name_columns = [heading(label_column)] if label_column else _name_headings(table, time_columns)
    rows = table.records([time_columns, name_columns])
    if not rows:
        return []
    column = next(name for name in time_columns if name in rows[0][1])

    def numbers(name: str) -> np.ndarray:
        cells = [(line, row.get(name, "")) for line, row in rows]
        return np.array(table.numbers([(n, "nan" if _missing(t) else t) for n, t in cells]))

    times = time_of_day(np.array([row[column] for _, row in rows]))
    if not (are_dates := bool(np.isfinite(times).any())):
        times = numbers(column)
    if column == "latency" and are_seconds(times, recording):
        column = "onset"
        recording.notes.append(f"{path}: its latencies are taken for seconds.")
    if column not in TIME_COLUMNS and "start_time" in rows[0][1]:
        recording.notes.append(f"{path}: the cues are at its {column}, not at its start_time.")
    timed = np.abs(times) < 1e19
    falls = np.count_nonzero(np.diff(times[timed]) < 0)
    if column not in TIME_COLUMNS and falls > max(2, len(rows) / 4):
        raise InputError(f"{path}: its {column} does not rise. Name the cues' times 'onset'.")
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
    on_clock = _by_wall_clock(times[timed], are_dates, recording, path)
    samples = _samples(times[timed], column, recording, path) if on_clock is None else on_clock
    gaps = np.diff(np.unique(samples))
    if len(gaps) > 3 and np.median(durations) > 20 * np.median(gaps):
        durations = np.zeros(len(rows))
        recording.notes.append(f"{path}: its durations are far too long, and are not used.")
    return [
        Marker(round(sample), names[at], duration=round(durations[at]), line=rows[at][0])
        for at, sample in zip(np.flatnonzero(timed), samples, strict=True)
    ]


def tables_beside(recording: Recording) -> list[str]:
    """Tables that may hold its events, for they share its name or its clock."""
    path, found = Path(recording.path), []
    has_clock = bool(recording.timeline and recording.timeline.times[0] > 1000)
    for other in small_neighbours(recording.path, (".csv", ".tsv", ".txt")):
        try:
            markers = read_events_table(str(other), replace(recording, notes=[]))
            is_named = re.match(as_word(path.name.partition(".")[0]), other.name)
            # Times from the start fit any recording, and so still fit without this one's clock.
            if len(markers) > 1 and (is_named or (has_clock and not _fits_any(other, recording))):
                found.append(str(other))
        except InputError:
            continue
    return found


def _fits_any(table: Path, recording: Recording) -> bool:
    try:
        return bool(read_events_table(str(table), replace(recording, notes=[], timeline=None)))
    except InputError:
        return False


def are_seconds(positions: np.ndarray, recording: Recording) -> bool:
    """As samples, they would all lie in the recording's first hundredth or so."""
    last = np.fmax.reduce(positions, initial=0)
    return bool(len(positions) > 1 and last * recording.sfreq <= 1.5 * recording.data.shape[2])


def _own_headings(table: TextTable) -> list[str]:
    """Of the first row that names a time, for a title may stand above it."""
    rows = [sorted(map(heading, row.cells)) for row in table.rows[:10]]
    with_times = (row for row in rows if any(n in TIME_COLUMNS or _is_time(n) for n in row))
    return max(with_times, key=lambda row: sum(map(bool, row)), default=rows[0])


def _is_time(name: str) -> bool:
    return channel_role(name) == CLOCK or bool(re.search(START, name))


def _time_headings(table: TextTable) -> list[str]:
    """In the order of preference. Where none is a usual one, a table may have one of its own."""
    own = _own_headings(table)
    usual = [name for name in TIME_COLUMNS if name in own]
    times = [name for name in own if _is_time(name) and name not in usual]
    likely = [name for name in times if not re.search(NO_ONSET, name)]
    of_cues = [name for name in likely if re.search("cue|stim", name)]
    if len(of_cues) == 1 and usual in ([], ["start_time"]):
        return [*of_cues, *TIME_COLUMNS]
    if usual:
        return list(TIME_COLUMNS)
    likely = [name for name in likely if channel_role(name) == CLOCK] or likely
    if len(likely) > 1:
        raise InputError(
            f"{table.path} has several columns of times: {listing(likely)}. Name the cues' 'onset'."
        )
    return [*TIME_COLUMNS, *likely]


def _name_headings(table: TextTable, time_columns: Sequence[str]) -> list[str]:
    """The usual ones, or else the table's only one of that kind, such as cue_code."""
    own = set(_own_headings(table))
    others = [name for name in own if channel_role(name) == TRIGGER and name not in time_columns]
    is_only = len(others) == 1 and own.isdisjoint(NAME_COLUMNS)
    return [*NAME_COLUMNS, *others] if is_only else list(NAME_COLUMNS)


def _missing(cell: str) -> bool:
    return cell in MISSING or cell.casefold() in ("n/a", "nan", "#n/a")


def _samples(times: np.ndarray, column: str, recording: Recording, path: str) -> np.ndarray:
    timeline, length = recording.timeline, recording.data.shape[2]
    if not len(times):
        return times
    if path.lower().endswith(".csve") and "Sample" in recording.channels:
        return _by_counter(times, recording, "Sample")
    if column == "sample" and (counter := _own_counter(recording)):
        recording.notes.append(f"{path}: its samples are those of the recording's {counter}.")
        return _by_counter(times, recording, counter)
    if column in FIRST_SAMPLE:
        samples = times - FIRST_SAMPLE[column]
        if column == "sample" and recording.first_sample:
            samples = _from_first_sample(samples, recording, path)
        if timeline:
            stored = samples.clip(0, len(timeline.places) - 1).astype(int)
            return samples + timeline.places[stored] - stored
        return samples
    samples = times * recording.sfreq
    # A recording may stop early, but not before a tenth of its events.
    fits = np.median(np.abs(samples)) < 5 * length and (np.abs(samples) < length).any()
    if timeline and not (fits and column == "onset"):
        shares = {unit: timeline.covers(times * unit).mean() for unit in (1, 1e-3, 1e-6)}
        unit = 1 if fits else max(shares, key=lambda unit: shares[unit])
        is_own = shares[unit] >= np.mean(samples < length) if fits else shares[unit] > 0
        if fits and shares[1] > 0.5 and abs(timeline.times[0]) > 0.1:
            recording.notes.append(
                f"{path}: its {column} is counted {'by' if is_own else 'from the start, not by'} "
                f"the recording's clock, which starts at {timeline.times[0]:g} s. A column 'onset' "
                "always counts from the start."
            )
        if is_own and unit != 1:
            _check_unit(times, column, unit, recording, path)
        if is_own:
            return _on_clock(times * unit, timeline)
    elif timeline and timeline.covers(times).mean() > np.mean(samples < length):
        recording.notes.append(
            f"{path}: its onset counts from the recording's start, but fits its clock better, "
            f"which starts at {timeline.times[0]:g} s. To count by that, name the column 'time'."
        )
    if fits:
        return samples
    raise InputError(
        f"{path}: its {column} runs from {times.min():g} to {times.max():g}, but {recording.path} "
        f"lasts {length / recording.sfreq:g} s. Give seconds from its start, or name the column "
        "'sample' if it counts samples."
    )


def _check_unit(
    times: np.ndarray, column: str, unit: float, recording: Recording, path: str
) -> None:
    """Milliseconds must not be a guess where the numbers could as well count samples."""
    could_count = times.max() < recording.data.shape[2] and not (times % 1).any()
    is_stated = re.search(r"(^|[_(\[])(ms|us|milli|micro)", column)
    if could_count and not is_stated and abs(unit * recording.sfreq - 1) > 1e-3:
        raise InputError(
            f"{path}: its {column} runs to {times.max():g}, which may be samples or milliseconds. "
            "Name the column 'sample' or 'time_ms', or give seconds."
        )


def _own_counter(recording: Recording) -> str:
    """The column by which a text recording numbers its samples, if that never starts again."""
    for name, values in zip(recording.channels, recording.data[0], strict=True):
        if heading(name) == "sample":
            steps = np.diff(values[np.isfinite(values)])
            return name if len(steps) and steps.min() > 0 and np.median(steps) == 1 else ""
    return ""


def _from_first_sample(samples: np.ndarray, recording: Recording, path: str) -> np.ndarray:
    """MNE's events count from when the amplifier started, and BIDS's from the file's start."""
    first, length = recording.first_sample, recording.data.shape[2]
    as_mne = np.mean((samples >= first) & (samples < first + length)) > np.mean(samples < length)
    recording.notes.append(
        f"{path}: its samples are counted from {first if as_mne else 0} at the recording's start, "
        f"whose first_samp is {first}. If that is wrong, give seconds in a column 'onset'."
    )
    return samples - first if as_mne else samples


def _on_clock(seconds: np.ndarray, timeline: Timeline) -> np.ndarray:
    outside = (seconds - timeline.times[0]) * timeline.sfreq
    return np.where(timeline.covers(seconds), timeline.locate(seconds), outside)


def _by_wall_clock(
    times: np.ndarray, are_dates: bool, recording: Recording, path: str
) -> np.ndarray | None:
    """Where either side gives the time of day, the two may differ by a time zone."""
    timeline = recording.timeline
    is_dated = any(
        why == CLOCK and n not in recording.channels for n, why in recording.set_aside.items()
    )
    is_unix = len(times) and np.median(times) > 1e9
    if not are_dates and not (is_unix and is_dated and timeline and timeline.times[0] < 1e9):
        return None
    if timeline and (is_dated or timeline.times[0] > 1e9):
        seconds = times / 1000 if np.median(times) > 1e11 else times
        zone = round((np.median(timeline.times) - np.median(seconds)) / 1800) * 1800
        zone *= timeline.covers(seconds).mean() <= 0.9
        if timeline.covers(seconds + zone).mean() > 0.9:
            if hours := (zone / 3600 + 12) % 24 - 12:
                recording.notes.append(f"{path}: its times are moved by a time zone, {hours:+g} h.")
            return _on_clock(seconds + zone, timeline)
    raise InputError(
        f"{path}: its times of day do not lie within those of {recording.path}, if that has any. "
        "Give seconds from its start, in a column 'onset'."
    )


def _by_counter(counts: np.ndarray, recording: Recording, name: str) -> np.ndarray:
    """The events name values of the recording's counter, which need not start at 0."""
    counter = recording.data[0, recording.channels.index(name)]
    known = np.flatnonzero(np.isfinite(counter))
    if not len(known) or (np.diff(counter[known]) < 0).any():
        raise InputError(
            f"{recording.path}: its column {name} does not rise throughout, so its events cannot "
            "be placed. Save each run in a file of its own."
        )
    beyond = counts - counts.clip(counter[known[0]], counter[known[-1]])
    return np.interp(counts, counter[known], known) + beyond
