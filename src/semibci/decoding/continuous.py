"""A whole recording as a stream would have decoded it."""

from collections.abc import Callable, Sequence
from typing import Any

from semibci.data.events.cues import find_cues
from semibci.data.events.sources import describe_markers
from semibci.data.file_notes import about
from semibci.data.inference.recording import Recording
from semibci.decoding.decisions import Caution, decision_columns
from semibci.decoding.fitted import Fitted
from semibci.decoding.recordings import read_whole, reading_for
from semibci.decoding.stream import Stream
from semibci.decoding.trial_queue import Learn
from semibci.settings.dataset import Reading
from semibci.utils.csvfiles import Csv
from semibci.utils.errors import InputError, listing
from semibci.utils.notes import Note


def predict_every(
    fitted: Fitted,
    source: Any,
    every: float,
    cues: Sequence[str] = (),
    learn: Learn | None = None,
    caution: Caution = Caution(),
    remark: Callable[[str], Any] = print,
) -> Csv:
    """Return a table of the decisions that a stream would have made on a recording."""
    if learn not in (None, "labels", "trials"):
        raise InputError(f"learn must be 'labels' or 'trials', got {learn!r}.")
    if cues and not learn:
        raise InputError("Cues count for `every` only if it is to `learn` from them.")
    reading = reading_for(fitted, cues, source)
    recording = read_whole(source, reading)
    if len(recording.data) > 1:
        raise InputError(f"{recording.path} holds separate trials. Decode it without `every`.")
    try:
        stream = Stream(fitted, every, caution, recording.channels, recording.sfreq, resample=True)
    except InputError as error:
        raise InputError(f"{recording.path} cannot be streamed. {error}") from error
    notes = list(recording.notes)
    bad = tuple(name for name in recording.bad_channels if name in fitted.reading.channels)
    if bad:
        text = f"The decoder needs channels that are marked bad: {listing(bad)}."
        notes.append(Note("bad_channels_used", text, channels=bad))
    if learn:
        notes += _add_trials(stream, recording, reading, learn)
    decisions = stream.push(recording.data[0])
    if not decisions:
        raise InputError(
            f"{recording.path} ends after {stream.time:g} s, before a decision is due."
        )
    for note in [*(about(recording.path, note) for note in notes), *stream.remarks]:
        remark(str(note))
    rows: list[Sequence[Any]] = [decision.row(fitted.origin.note) for decision in decisions]
    return Csv(decision_columns(fitted.classes), rows)


def _add_trials(stream: Stream, recording: Recording, reading: Reading, learn: Learn) -> list[Note]:
    """Give the stream the recording's cues, and return the notes on how they were found."""
    cued = find_cues(recording, reading)
    cues = [cue for _, cue in cued.kept]
    if not cues:
        raise InputError(
            f"learn: {recording.path} has none of the decoder's markers. It has: "
            f"{describe_markers(recording)}."
        )
    for cue in cues:
        label = cue.label if cue.label in stream.fitted.classes else None
        stream.add_trial(label, max(cue.onset, 0), learn)
    return cued.notes
