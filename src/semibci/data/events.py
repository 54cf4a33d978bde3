"""From a recording's markers to cues with classes."""

from collections import Counter
from pathlib import Path

import numpy as np

from semibci.data.names import marker_aliases, marker_key
from semibci.data.recording import Marker, Recording
from semibci.data.trials import Cue
from semibci.errors import InputError, listing
from semibci.settings.dataset import Reading
from semibci.textfiles import MISSING, TextTable

TIME_COLUMNS = ("onset", "time", "sample", "latency")  # seconds, seconds, from 0, from 1
NAME_COLUMNS = ("trial_type", "value", "description", "label", "event", "marker", "code", "type")


class NoCuesError(InputError):
    """No recording has any of the wanted markers."""


def read_events_table(path: str, sfreq: float) -> list[Marker]:
    table = TextTable(path)
    rows = table.records([TIME_COLUMNS, NAME_COLUMNS])
    if not rows:
        return []
    column = next(name for name in TIME_COLUMNS if name in rows[0][1])
    times = np.array(table.numbers([(line, row[column]) for line, row in rows]))
    if not np.isfinite(times).all():
        line = rows[int(np.argmin(np.isfinite(times)))][0]
        raise InputError(f"{path}, line {line}: the event has no {column}. Fill it in.")
    samples = {"sample": times, "latency": times - 1}.get(column, times * sfreq)
    return [
        Marker(round(sample), tuple(row[c] for c in NAME_COLUMNS if row.get(c, "") not in MISSING))
        for sample, (_, row) in zip(samples, rows, strict=True)
    ]


def find_cues(recording: Recording, settings: Reading) -> list[tuple[Marker, Cue]]:
    """The cues of the first source of markers that has any, in time order."""
    classes = _classes_by_marker(settings)
    wanted = settings.stim_channel
    sources = recording.marker_sources
    if wanted:
        sources = {
            k: v for k, v in sources.items() if k.casefold() == f"channel {wanted}".casefold()
        }
        if not sources:
            raise InputError(f"stim_channel: {recording.path} has no channel '{wanted}'.")
    for markers in sources.values():
        cues = []
        for marker in sorted(markers, key=lambda marker: (marker.segment, marker.sample)):
            keys = {alias for name in marker.names for alias in marker_aliases(name)}
            for label in sorted({classes[key] for key in keys if key in classes}):
                cues.append((marker, Cue(label, onset=marker.sample / recording.sfreq)))
        if cues:
            _mark_repeats(cues, settings.min_cue_gap)
            return cues
    return []


def describe_markers(recording: Recording) -> str:
    counts = Counter(
        name for source in recording.marker_sources.values() for m in source for name in m.names
    )
    return listing((f"'{name}' ({n})" for name, n in counts.most_common()), most=15)


def wanted_markers(settings: Reading) -> list[str]:
    lists = [*settings.events.values(), settings.unlabelled_events]
    return [marker for markers in lists for marker in markers]


def absent_markers(recording: Recording, wanted: list[str]) -> list[str]:
    names = {n for source in recording.marker_sources.values() for m in source for n in m.names}
    present = {alias for name in names for alias in marker_aliases(name)}
    return [marker for marker in wanted if marker_key(marker) not in present]


def _classes_by_marker(settings: Reading) -> dict[str, str]:
    classes: dict[str, str] = {}
    for label, markers in [*settings.events.items(), ("", settings.unlabelled_events)]:
        for marker in markers:
            if classes.setdefault(marker_key(marker), label) != label:
                raise InputError(f"events: the marker '{marker}' is given two meanings. Keep one.")
    return classes


def _mark_repeats(cues: list[tuple[Marker, Cue]], gap: float) -> None:
    """Within the gap, a second marker of the same class is a repeat; at one instant, a conflict."""
    last_marker, last = cues[0]
    for marker, cue in cues[1:]:
        together = marker.segment == last_marker.segment
        if together and cue.label == last.label and cue.onset - last.onset < max(gap, 1e-9):
            cue.dropped = "repeated marker"
            continue
        if together and marker.sample == last_marker.sample:
            cue.dropped = last.dropped = "markers of two classes at once"
        last_marker, last = marker, cue


def apply_true_labels(cues: list[Cue], path: str, settings: Reading) -> None:
    """Fill in the unlabelled cues from a list of their classes, or of every cue's."""
    cues = [cue for cue in cues if cue.dropped != "repeated marker"]
    unknown = [cue for cue in cues if not cue.label]
    if not unknown:
        return
    values = read_label_list(path)
    if len(values) not in (len(unknown), len(cues)):
        raise InputError(
            f"{path} lists {len(values)} labels, but the recording has {len(unknown)} unlabelled "
            f"cues among {len(cues)}. Give one label for each of either."
        )
    names = list(settings.events)
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = _classes_by_marker(settings) | {marker_key(name): name for name in names}
    keys = [marker_key(value) for value in values]
    meanings = by_name if set(keys) <= by_name.keys() else by_number
    for cue, key in zip(cues if len(values) == len(cues) else unknown, keys, strict=True):
        if not meanings.get(key) or cue.label not in ("", meanings[key]):
            raise InputError(
                f"{path}: '{key}' does not fit the cue at {cue.onset:.1f} s. Use class names, "
                f"markers, or numbers from 1 in the order of events ({listing(names)})."
            )
        if not cue.label:
            cue.label, cue.withheld, cue.test = meanings[key], True, True


def read_label_list(path: str) -> list[str]:
    if Path(path).suffix.lower() == ".mat":
        from semibci.data.readers.matfile import read_mat

        contents = read_mat(path)
        usual = [name for name in ("classlabel", "true_y", "y", "labels") if name in contents]
        if not usual and len(contents) != 1:
            raise InputError(f"{path} must hold one list of labels, and has: {listing(contents)}.")
        return [str(value) for value in np.ravel(contents[[*usual, *contents][0]])]
    cells = [row.cells[-1] for row in TextTable(path).rows]
    headings = ("label", "labels", "class", "y", "classlabel", *NAME_COLUMNS)
    start = next((i + 1 for i, cell in enumerate(cells[:3]) if cell.casefold() in headings), 0)
    return cells[start:]
