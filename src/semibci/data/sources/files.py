"""The `files` and `bids` sources: recordings on disk, with an event map."""

from collections.abc import Iterator
from itertools import count

from semibci.data.epoching import cut_trials
from semibci.data.events import (
    NoCuesError,
    absent_markers,
    apply_true_labels,
    describe_markers,
    find_cues,
    read_events_table,
    wanted_markers,
)
from semibci.data.readers import read_recording
from semibci.data.recording import Recording
from semibci.data.trials import Trials
from semibci.errors import InputError, listing
from semibci.settings.dataset import File, Reading


def load(settings: Reading, subject: str, files: list[File]) -> Trials:
    return cut_trials(_recordings(settings, files), settings)


def open_recording(file: File, settings: Reading) -> Recording:
    """With its events table, if it has one, in place of its own markers."""
    is_bids = settings.source == "bids"
    recording = read_recording(file.path, settings.stim_channel, is_bids)
    if file.events_table and not settings.stim_channel and len(recording.data) == 1:
        markers = read_events_table(file.events_table, recording.sfreq)
        recording.marker_sources = {file.events_table: markers}
    return recording


def _recordings(settings: Reading, files: list[File]) -> Iterator[Recording]:
    index, without_cues = count(), []
    unseen = [] if settings.any_markers else wanted_markers(settings)
    for number, file in enumerate(files):
        recording = open_recording(file, settings)
        recording.cues = find_cues(recording, settings)
        cues = [cue for _, cue in recording.cues]
        if not cues:
            without_cues.append(
                f"{recording.path} has none of the markers for the events "
                f"({listing(wanted_markers(settings))}). It has: {describe_markers(recording)}."
            )
            recording.notes.append(without_cues[-1])
            if len(without_cues) == len(files):
                raise NoCuesError(without_cues[0])
        if (unseen := absent_markers(recording, unseen)) and number == len(files) - 1:
            recording.notes.append(
                f"No recording has the marker {listing(unseen)}; the last has "
                f"{describe_markers(recording)}."
            )
        if file.true_labels:
            apply_true_labels(cues, file.true_labels, settings)
        elif settings.true_labels and any(not cue.label for cue in cues):
            raise InputError(
                f"true_labels: no file at {settings.true_labels} for the unlabelled cues of "
                f"{recording.path}. Check the pattern."
            )
        wanted = [*(settings.classes or settings.events), ""]
        recording.cues = [(marker, cue) for marker, cue in recording.cues if cue.label in wanted]
        for _, cue in recording.cues:
            cue.session, cue.run = file.session, file.run or str(number + 1)
            cue.index = -1 if cue.dropped == "repeated marker" else next(index)
        if cues and not recording.cues:
            recording.notes.append(f"{recording.path} has no cue of {listing(wanted[:-1])}.")
        yield recording
