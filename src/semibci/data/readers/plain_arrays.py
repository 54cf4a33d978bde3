"""Plain arrays in a NumPy or MATLAB file: a stack of trials, one trial, or a whole recording."""

from pathlib import Path

import numpy as np

from semibci.data.ambiguity import AmbiguityError
from semibci.data.events_table import read_label_list
from semibci.data.markers import Marker, label_markers
from semibci.data.names import marker_key
from semibci.data.readers import array_roles as roles
from semibci.data.readers.variables import Variables, flatten, numbers, read_variables, texts
from semibci.data.recording import Recording, from_signals
from semibci.errors import InputError
from semibci.settings.dataset import File, Reading

SUFFIXES = (".mat", ".npy", ".npz")
CLASS_VARIABLES = "names of the variables"


def read(file: File, settings: Reading) -> Recording:
    return from_variables(read_with_companion(file), file, settings)


def read_with_companion(file: File) -> Variables:
    if file.events_table.lower().endswith(SUFFIXES):
        return read_variables(file.events_table) | read_variables(file.path)
    return read_variables(file.path)


def from_variables(nested: Variables, file: File, settings: Reading) -> Recording:
    variables, path = flatten(nested), file.path
    if "covariances" in variables and "X" not in variables and not settings.variable:
        raise InputError(f"{path} holds covariances. Read it with `source: arrays`.")
    first = 0 if path.lower().endswith((".npy", ".npz")) else 1  # what the language counts from
    if by_class := _class_variables(variables, settings):
        return _from_class_variables(by_class, variables, path, settings)
    name, signals = roles.find_signals(variables, settings, path)
    if signals.ndim == 3 and file.events_table and not file.events_table.lower().endswith(SUFFIXES):
        variables["labels"] = read_label_list(file.events_table)
    names = roles.find_channel_names(variables, name, signals.shape)
    labels = roles.find_labels(variables, name, signals.shape, settings, first)
    labels = {key: vector for key, vector in labels.items() if texts(vector[:1025]) != names}
    if signals.ndim == 3 and not labels and not (file.label or settings.any_markers):
        _offer_label_files(file, signals.shape)
    lengths = {len(vector) for vector in labels.values()}
    n_names = len(names or settings.channel_names)
    data = roles.arrange(signals, lengths, n_names, settings, f"{path}: {name}")
    recording = _recording(path, data, names, variables, settings)
    cue = _cue(variables, name, recording, settings)
    if data.ndim == 3:
        recording.marker_sources["epochs"] = [Marker(cue, (), row) for row in range(len(data))]
        for key, vector in labels.items():
            if len(vector) != len(data):
                raise InputError(f"{path}: {key} has {len(vector)} labels for {len(data)} trials.")
            recording.marker_sources[f"variable {key}"] = [
                Marker(cue, (text,), row) for row, text in enumerate(texts(vector))
            ]
    else:
        _add_events(recording, variables, name, cue, settings, first)
    if file.events_table.lower().endswith(SUFFIXES):
        recording.note(f"it is read together with {Path(file.events_table).name}.")
    return recording


def _recording(
    path: str,
    data: np.ndarray,
    names: list[str],
    variables: Variables,
    settings: Reading,
) -> Recording:
    sfreq = roles.find_rate(variables, data.shape[-1], settings, path)
    stim_channel = settings.stim_channel or settings.label_column
    return from_signals(
        path, data.astype(float), sfreq, names, (), stim_channel, settings.channel_names
    )


def _cue(variables: Variables, near: str, recording: Recording, settings: Reading) -> int:
    """The sample of a stored trial at which its cue came."""
    tmin = roles.find_number(variables, "tmin|xmin", near)
    for name in roles.named(variables, "times?|t", near) if tmin is None else ():
        times = variables[name]
        fits = isinstance(times, np.ndarray) and times.shape == recording.data.shape[2:]
        if fits and times.dtype.kind in "fi" and times[0] < 0 < times[-1]:  # in any unit
            return int(np.argmin(np.abs(times)))
    return round(-(settings.tmin if tmin is None else tmin) * recording.sfreq)


def _add_events(
    recording: Recording,
    variables: Variables,
    signals: str,
    cue: int,
    settings: Reading,
    first: int,
) -> None:
    """Of a matrix: a label per sample, one for all of it, or events with their positions."""
    sources, length = recording.marker_sources, recording.data.shape[2]
    for name, vector in roles.find_labels(variables, signals, [length, 1], settings, first).items():
        if len(vector) == length:
            sources[f"variable {name}"] = label_markers(vector, recording.sfreq)
        elif len(vector) == 1:
            sources[f"variable {name}"] = [Marker(cue, (texts(vector)[0],), 0, length - cue)]
    for name in roles.named(variables, r"events?|markers?|stims?|triggers?", signals):
        rows = variables[name]
        if not isinstance(rows, np.ndarray) or rows.ndim != 2 or rows.dtype.kind not in "fiu":
            continue
        if rows.shape[1] in (2, 3) and 0 < len(rows) < length and _rises(rows[:, 0]):
            # MNE puts the code last, after the line's previous value; OpenViBE, a duration.
            is_last = rows[:, -1].any() and (len(set(rows[:, -1])) > 1 or not rows[:, 1].any())
            _place(recording, name, rows[:, 0], rows[:, -1 if is_last else 1], first)
    for name in roles.named(variables, roles.POSITIONS, signals):
        positions = roles.as_labels(variables[name], first)
        if positions is None or positions.dtype.kind != "f" or not 1 < len(positions) < length / 4:
            continue
        if _rises(positions):
            found = roles.find_labels(variables, signals, [len(positions)], settings, first)
            for key, vector in found.items():
                _place(recording, key, positions, vector, first)
            return


def _rises(values: np.ndarray) -> bool:
    return bool((values[1:] >= values[:-1]).all() and values[-1] > values[0])


def _place(
    recording: Recording, name: str, positions: np.ndarray, codes: np.ndarray, first: int
) -> None:
    """Positions are seconds if as samples they would all lie in the first few seconds."""
    positions, length = numbers(positions), recording.data.shape[2]
    if positions.max() > 1.5 * length:
        recording.why_no_markers = (
            f"{recording.path}: the events of {name} run to {positions.max():g}, and it has "
            f"{length} samples. Save their positions as samples or seconds from its start."
        )
        return
    in_seconds = positions.max() * recording.sfreq <= 1.5 * length
    samples = positions * recording.sfreq if in_seconds else positions - first
    unit, source = "seconds" if in_seconds else f"samples from {first}", f"variable {name}"
    recording.caveats[source] = f"its events' positions are taken for {unit}."
    recording.marker_sources[source] = [
        Marker(round(at), (code,)) for at, code in zip(samples, texts(codes), strict=True)
    ]


def _class_variables(variables: Variables, settings: Reading) -> dict[str, np.ndarray]:
    """The arrays that `events` names, where each class has a variable of its own."""
    wanted = {marker_key(marker) for markers in settings.events.values() for marker in markers}
    found = {
        name: signals
        for name, value in variables.items()
        if {marker_key(name), roles.short_name(name)} & wanted
        and (signals := roles.as_signals(value)) is not None
        and signals.ndim == 3
    }
    return found if len(found) > 1 else {}


def _from_class_variables(
    by_class: dict[str, np.ndarray], variables: Variables, path: str, settings: Reading
) -> Recording:
    near, shapes = next(iter(by_class)), np.array([array.shape for array in by_class.values()])
    names = roles.find_channel_names(variables, near, shapes[0].tolist())
    uneven = set(shapes[:, np.ptp(shapes, axis=0) > 0].ravel().tolist())
    parts = [
        roles.arrange(array, uneven, len(names), settings, f"{path}: {name}")
        for name, array in by_class.items()
    ]
    recording = _recording(path, np.concatenate(parts), names, variables, settings)
    cue = _cue(variables, near, recording, settings)
    labels = [name for name, part in zip(by_class, parts, strict=True) for _ in part]
    recording.marker_sources[CLASS_VARIABLES] = [
        Marker(cue, (name, roles.short_name(name)), row) for row, name in enumerate(labels)
    ]
    recording.note("its trials are sorted by class, so their order in time is unknown.")
    return recording


def _offer_label_files(file: File, shape: tuple[int, ...]) -> None:
    """Refuse trials without labels if a small file beside them has a list of the right length."""
    path, candidates = Path(file.path), []
    for other in sorted(path.parent.iterdir())[:200]:
        is_small = other.is_file() and other.stat().st_size < min(path.stat().st_size / 10, 1e6)
        if is_small and other.suffix.lower() in (".mat", ".npy", ".txt", ".csv"):
            try:
                if len(read_label_list(str(other))) in shape:
                    candidates.append(str(other))
            except (InputError, ValueError):
                continue
    if candidates and not file.events_table and not file.true_labels:
        problem = f"{file.path} holds trials but no labels, which may be in a file beside it"
        raise AmbiguityError(problem, "events_table", candidates)
