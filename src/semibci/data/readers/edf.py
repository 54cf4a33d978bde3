"""EDF and BDF. MNE reads the signals, but takes a paused recording (EDF+D) for a continuous one."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from semibci.data.markers import Marker
from semibci.data.readers.mne_formats import OUTSIDE, through_mne, truncated
from semibci.data.recording import Recording
from semibci.settings.dataset import File, Reading

# A time, perhaps a duration, and texts. Each record's first one has no text and gives its time.
ANNOTATION = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")


@dataclass(frozen=True)
class Header:
    size: int
    is_discontinuous: bool
    n_records: int  # that the file holds
    labels: list[bytes]
    widths: list[int]  # bytes of each signal in a record


def read(file: File, settings: Reading) -> Recording:
    header = read_header(file.path)
    recording = through_mne(lambda: _open(file.path), file.path, settings)
    place_pauses(recording, header)
    return recording


def _open(path: str) -> Any:
    import mne

    read_raw = mne.io.read_raw_bdf if path.lower().endswith(".bdf") else mne.io.read_raw_edf
    try:
        return read_raw(path)
    except Exception:  # annotations in a Windows code page raise a bare Exception
        return read_raw(path, encoding="latin1")


def read_header(path: str) -> Header:
    """Checks the sizes that it states against the file."""

    def number(field: bytes) -> int:
        return int(field.split(b"\0")[0])

    with Path(path).open("rb") as file:
        fixed = file.read(256)
        count = number(fixed[252:256])
        signals = file.read(256 * max(count, 0))
    if fixed.startswith(b"\xffBIOSEMI") and not path.lower().endswith(".bdf"):
        raise ValueError("it is a BDF file, so its name must end in .bdf")
    sample_bytes = 3 if path.lower().endswith(".bdf") else 2
    widths = [sample_bytes * number(signals[216 * count + 8 * at :][:8]) for at in range(count)]
    if min(widths, default=-1) < 0 or not sum(widths):
        raise ValueError("its header gives no sizes for its signals")
    size, stated = 256 * (count + 1), number(fixed[236:244])
    held = (Path(path).stat().st_size - size) // sum(widths)
    if held < max(stated, 1):  # -1 leaves the number open, as the format allows
        raise truncated(path, f"its header states {stated} records, and it holds {held}")
    labels = [signals[16 * at :][:16].strip() for at in range(count)]
    return Header(size, fixed[195:197] == b"+D", held, labels, widths)


def place_pauses(recording: Recording, header: Header) -> None:
    """Count the annotations of a paused file in stored samples, and mark each pause as a cut."""
    if not header.is_discontinuous:
        return
    starts, events = _annotations(recording.path, header)
    sfreq, per_record = recording.sfreq, recording.data.shape[2] // header.n_records
    pauses = np.flatnonzero(np.abs(np.diff(starts) * sfreq - per_record) > 1) + 1
    if not len(pauses):
        return
    markers, in_pause = [], 0
    for onset, duration, text in events:
        record = max(int(np.searchsorted(starts, onset + 0.5 / sfreq)) - 1, 0)
        offset = round((onset - starts[record]) * sfreq)
        if offset >= per_record and record + 1 in pauses:
            # On the last sample before the pause, its window lies across the cut.
            offset, in_pause = per_record - 1, in_pause + 1
        markers.append(Marker(record * per_record + offset, (text,), 0, round(duration * sfreq)))
    recording.annotate(markers)
    recording.notes = [note for note in recording.notes if OUTSIDE not in note]
    recording.cuts += (pauses * per_record).tolist()
    paused = starts[-1] - starts[0] - (len(starts) - 1) * per_record / sfreq
    recording.note(
        f"it has {len(pauses)} pause(s) of {paused:g} s in all, with {in_pause} markers in them. "
        "Onsets count the stored samples alone."
    )


def _annotations(path: str, header: Header) -> tuple[np.ndarray, list[tuple[float, float, str]]]:
    """When each record starts, and each event's onset, duration and text."""
    ends = np.cumsum(header.widths)
    records = np.memmap(path, np.uint8, "r", header.size, (header.n_records, int(ends[-1])))
    places = [
        slice(end - width, end)
        for label, width, end in zip(header.labels, header.widths, ends, strict=True)
        if label.endswith(b"DF Annotations")
    ]
    starts: list[float] = []
    events = []
    for record in records:
        found = ANNOTATION.findall(b"\0".join(record[place].tobytes() for place in places))
        if not found:
            raise ValueError(f"it is discontinuous, but record {len(starts) + 1} has no time")
        starts.append(float(found[0][0]))
        for onset, duration, texts in found:
            events += [
                (float(onset), float(duration or 0), _decoded(text))
                for text in texts.split(b"\x14")
                if text
            ]
    if (np.diff(starts) <= 0).any():
        raise ValueError("the times of its records do not rise")
    return np.array(starts), events


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin1")
