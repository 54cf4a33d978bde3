"""`semibci inspect`: what a recording holds, and a config entry for it."""

import json
from argparse import Namespace
from collections import Counter
from textwrap import fill

import numpy as np

from semibci.data.discovery import beside
from semibci.data.names import marker_key, natural_order
from semibci.data.recording import Recording
from semibci.data.sources.files import open_recording
from semibci.errors import InputError, listing
from semibci.settings.dataset import File, Reading

# Markers whose meaning the GDF format fixes.
CONVENTIONS = {"769": "left_hand", "770": "right_hand", "771": "feet", "772": "tongue"}
UNKNOWN_CUE = "783"


def main(arguments: Namespace) -> None:
    path = arguments.recording
    if path.endswith(".npz"):
        lines, entry = _describe_arrays(path), ["source: arrays"]
    else:
        recording = open_recording(beside(File(path)), Reading(source="files"))
        lines, entry = _describe(recording), ["source: files", *_events_entry(recording)]
    entry.insert(
        1, f"path: {json.dumps(path, ensure_ascii=False)} # put {{subject}} in it to take in others"
    )
    print("\n".join([*lines, "", "datasets:", "  lab:", *(f"    {line}" for line in entry)]))


def _describe(recording: Recording) -> list[str]:
    names, (n_segments, _, n_samples) = np.array(recording.channels), recording.data.shape
    eeg = np.array(recording.is_eeg)
    spread = np.nanstd(recording.data, axis=(0, 2))
    live = spread[eeg & (spread > 0)]
    facts = {
        "File": recording.path,
        "Channels": f"{eeg.sum()} EEG: {listing(names[eeg], 300)}",
        "Not EEG": ", ".join(names[~eeg]),
        "Flat": ", ".join(names[eeg & ~(spread > 0)]),
        "Bad": ", ".join(recording.bad_channels),
        "Rate": f"{recording.sfreq:g} Hz",
        "Units": f"µV; the median channel has an SD of {np.median(live) if len(live) else 0:.1f}",
        "Duration": f"{n_samples / recording.sfreq:.1f} s"
        + f" in each of {n_segments} epochs" * (n_segments > 1),
        "Remarks": " ".join(recording.notes),
    }
    lines = [
        fill(f"{key + ':':10} {text}", 100, subsequent_indent=" " * 11)
        for key, text in facts.items()
        if text
    ]
    for source, counts in _marker_counts(recording).items():
        lines += [
            f"Events in {source}:",
            *(f"  {name}: {n}" for name, n in list(counts.items())[:50]),
        ]
    return (
        lines
        if _marker_counts(recording)
        else [*lines, "No events: put an events table beside the file."]
    )


def _marker_counts(recording: Recording) -> dict[str, dict[str, int]]:
    def tidy(name: str) -> str:
        return marker_key(name) if name[:1].isdigit() and marker_key(name).isdigit() else name

    counts = {
        source: Counter(tidy(marker.names[0]) for marker in markers if marker.names)
        for source, markers in recording.marker_sources.items()
    }
    return {
        s: {name: own[name] for name in sorted(own, key=natural_order)}
        for s, own in counts.items()
        if own
    }


def _events_entry(recording: Recording) -> list[str]:
    counts = max(_marker_counts(recording).values(), key=len, default={})
    events = {CONVENTIONS[name]: name for name in counts if name in CONVENTIONS}
    comment = ""
    if len(events) < 2:
        # Classes tend to be about equally frequent, and rarer than the markers of every trial.
        repeated = {name: n for name, n in counts.items() if n > 1} or counts
        alike = [
            [m for m, k in repeated.items() if n <= k <= 1.25 * n]
            for n in sorted(set(repeated.values()))
        ]
        guess = next((names for names in alike if len(names) > 1), list(counts))[:8]
        events = {f"class_{number}": name for number, name in enumerate(guess, 1)}
        comment = " # a guess: keep the cues, and name their classes"
    lines = [
        f"events:{comment}",
        *(f"  {label}: {json.dumps(m, ensure_ascii=False)}" for label, m in events.items()),
    ]
    return lines + [f'unlabelled_events: ["{UNKNOWN_CUE}"]'] * (UNKNOWN_CUE in counts)


def _describe_arrays(path: str) -> list[str]:
    try:
        with np.load(path) as archive:
            arrays = dict(archive)
    except Exception as error:
        raise InputError(f"Cannot read {path}: {error}. Save it with numpy.savez.") from error
    lines = [f"File: {path}"]
    for key, array in arrays.items():
        counts = Counter(array.ravel().tolist()) if array.ndim < 2 else {}
        values = [f"{value} ({n})" if n > 1 else value for value, n in counts.items()]
        lines.append(f"{key}: {listing(values, 70) if values else array.shape}")
    return lines
