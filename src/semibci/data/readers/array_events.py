"""The events among plain variables, for a matrix of continuous signals."""

from collections.abc import Iterator

import numpy as np

from semibci.data.event_times import are_seconds
from semibci.data.markers import Marker, label_markers
from semibci.data.readers import array_roles as roles
from semibci.data.readers.variables import Variables, texts
from semibci.data.recording import Recording
from semibci.settings.dataset import Reading

POSITIONS = (
    r"e?pos|positions?|onsets?|latenc(y|ies)|t|trials?|\w*(start|onset)s?"
    r"|(cue|marker|event|stim|trig)\w*(pos|sample|time|stamp|ind|idx)\w*"
)

Events = tuple[str, np.ndarray, np.ndarray]  # a variable's name, positions and codes


def add_events(
    recording: Recording,
    variables: Variables,
    signals: str,
    cue: int,
    settings: Reading,
    first: int,
) -> None:
    """A label per sample, one for all of it, or events with their positions."""
    length = recording.data.shape[2]
    for name, vector in roles.find_labels(variables, signals, [length, 1], settings, first).items():
        if len(vector) == length:
            recording.add_labels(f"variable {name}", label_markers(vector, recording.sfreq))
        elif len(vector) == 1:
            whole = Marker(cue, (texts(vector)[0],), 0, length - cue)
            recording.marker_sources[f"variable {name}"] = [whole]
    clocks = [
        times
        for name in roles.named(variables, r"t|\w*(time|stamp)\w*", signals)
        if isinstance(times := variables[name], np.ndarray)
        and (times.shape, times.dtype.kind) == ((length,), "f")
    ]
    events = [
        *_in_rows(variables, signals, length),
        *_in_vectors(variables, signals, length, settings, first),
    ]
    for own in events:
        _place(recording, own, clocks, first)


def _in_rows(variables: Variables, signals: str, length: int) -> Iterator[Events]:
    for name in roles.named(variables, r"events?|markers?|stims?|triggers?", signals):
        rows = variables[name]
        if not isinstance(rows, np.ndarray) or rows.ndim != 2 or rows.dtype.kind not in "fiu":
            continue
        rows = rows.T if len(rows) in (2, 3) and rows.shape[1] > 3 else rows
        if rows.shape[1] not in (2, 3) or not 0 < len(rows) < length:
            continue
        if (at := _position_column(rows)) is None:
            continue
        others = [column for column in range(rows.shape[1]) if column != at]
        if at == 0 and len(others) == 2 and (rows[1:, 1] == rows[:-1, 2]).all():
            others = [2]  # MNE puts the line's previous value ahead of the code
        # Trial numbers and ends rise, and a duration may never change.
        columns = [c for c in others if 1 < len(set(rows[:, c])) <= max(len(rows) / 2, 2)]
        columns = columns or [c for c in others if len(set(rows[:, c])) > 1][-1:] or others[:1]
        for column in columns:
            yield f"{name}{column + 1}" if len(columns) > 1 else name, rows[:, at], rows[:, column]


def _position_column(rows: np.ndarray) -> int | None:
    """The first that rises nearly throughout, unless it only numbers the events."""
    rising = [at for at in range(rows.shape[1]) if _rises(rows[:, at])]
    most = max((len(set(rows[:, at])) for at in rising), default=0)
    rising = [at for at in rising if 2 * len(set(rows[:, at])) > most]
    return min(rising, key=lambda at: (np.diff(rows[:, at]) <= 1).all(), default=None)


def _in_vectors(
    variables: Variables, signals: str, length: int, settings: Reading, first: int
) -> Iterator[Events]:
    for name in roles.named(variables, POSITIONS, signals):
        positions = roles.as_labels(variables[name], first)
        if positions is None or positions.dtype.kind != "f" or not 1 < len(positions) < length / 4:
            continue
        if _rises(positions):
            found = roles.find_labels(variables, name, [len(positions)], settings, first)
            yield from ((key, positions, codes) for key, codes in found.items())
            return


def _rises(values: np.ndarray) -> bool:
    return bool((values[1:] >= values[:-1]).all() and values[-1] > values[0])


def _place(recording: Recording, events: Events, clocks: list[np.ndarray], first: int) -> None:
    name, positions, codes = events
    positions, length = positions.astype(float), recording.data.shape[2]
    # Whole numbers within a clock that counts milliseconds could as well be samples.
    may_be_samples = not (positions % 1).any() and positions.max() <= length
    covering = [
        times for times in clocks if times[0] <= positions[0] and positions[-1] <= times[-1]
    ]
    if covering and (are_seconds(positions, recording) or not may_be_samples):
        unit = "times by its own clock"
        samples = np.interp(positions, np.maximum.accumulate(covering[0]), np.arange(length))
    elif are_seconds(positions, recording):
        unit, samples = "seconds", positions * recording.sfreq
    elif positions.max() <= 1.5 * length:
        unit, samples = f"samples from {first}", positions - first
    else:
        recording.why_no_markers = (
            f"{recording.path}: the events of {name} run to {positions.max():g}, and it has "
            f"{length} samples. Save their positions as samples or seconds from its start."
        )
        return
    recording.caveats[f"variable {name}"] = f"its events' positions are taken for {unit}."
    recording.marker_sources[f"variable {name}"] = [
        Marker(round(at), (code,)) for at, code in zip(samples, texts(codes), strict=True)
    ]
