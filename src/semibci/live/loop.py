"""The loop from a source's samples to decisions, scored trials and a decoder that learns."""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import Self

import numpy as np

from semibci.decoding.decisions import Decision, LearntTrial, ScoredTrial
from semibci.decoding.stream import LATEST_CUE, Stream, StreamEvent
from semibci.decoding.trial_queue import Learn
from semibci.live.accuracy import RunningAccuracy
from semibci.live.cues import Cues
from semibci.live.events import (
    CuePlaced,
    Decided,
    Ended,
    Event,
    Lagged,
    Listener,
    MarkerPlaced,
    Noted,
    SignalReceived,
    Stopping,
    StreamBack,
    StreamLost,
    Trial,
    TrialScored,
    TrialsLearnt,
    TrialVoided,
)
from semibci.live.source import Chunk, Marker, SignalSource
from semibci.live.stamps import RecentStamps
from semibci.utils.errors import InputError, suggest
from semibci.utils.notes import Note

# All of these are in seconds.
OLDEST_DECISION = 0.9  # so that no class is a second old when it reaches a listener
NEWEST = 0.25  # after a lag, only so much of the end of each chunk is decided on
LOST_AFTER = 1.0  # of silence
# A step that takes longer means that this program was held up, and not that the source was silent.
LONGEST_STEP = 0.25

LOST = Note("lost", "the stream is lost")
ENDED = Note("ended", "the decoder has stopped")
SAME_TIME = Note("same_time", "another cue has the same time stamp")
GAP_AFTER_CUE = Note("gap", "samples were lost between the cue and its window")
NO_SIGNAL = Note(
    "no_signal_at_cue",
    "there is no signal at its time stamp. It lies before the start, in a gap, or over "
    f"{LATEST_CUE:g} s ago. Check that the markers are stamped with LSL's clock",
)


class Loop:
    """Decodes a source's signal, and tells its listeners all that happens.

    Call `step` again and again, and `close` at the end. All methods belong to one thread.

    Parameters
    ----------
    source : SignalSource
        Where the samples come from.
    stream : Stream
        The decoder, set up for the source's channels and rate.
    listeners : iterable of callable
        Each is called with every event, in this order. Put the most urgent first.
    learn : {"labels", "trials"} or None
        Whether to learn from the cued trials with their classes, without them, or not at all.
    cues : Cues or None
        The cues from marker streams. `cue` gives others.

    Attributes
    ----------
    accuracy : RunningAccuracy
        Of the trials so far.
    n_learnt : int
        The trials that the decoder has really learnt from.
    """

    def __init__(
        self,
        source: SignalSource,
        stream: Stream,
        listeners: Iterable[Listener] = (),
        learn: Learn | None = None,
        cues: Cues | None = None,
    ) -> None:
        self._source = source
        self._stream = stream
        self._listeners = list(listeners)
        self._learn = learn
        self._cues = cues
        self._classes = stream.fitted.classes
        self.accuracy = RunningAccuracy(len(self._classes))
        self.n_learnt = 0

        self._stamps = RecentStamps(source.sfreq)
        self._unplaced_markers: list[Marker] = []
        self._unplaced_trials: list[Trial] = []
        self._open_trials: dict[float, Trial] = {}  # placed but not scored, by their cue's time
        self._fault: Note | None = None
        self._noted: set[Note] = set()
        self._silence = 0.0
        self._is_lost = False
        self._is_behind = False
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add_listener(self, listener: Listener) -> None:
        """Tell one more listener of the events from now on."""
        self._listeners.append(listener)

    def step(self) -> None:
        """Wait a moment for samples, and deal with those that have come."""
        began = self._source.now()
        items = self._source.pull()
        self._silence += min(self._source.now() - began, LONGEST_STEP)
        for item in items:
            if isinstance(item, Note):
                self.report(item)
            else:
                self._take_chunk(item)
        if not items:
            self._place_markers_and_cues()
        if self._silence > LOST_AFTER and not self._is_lost:
            self._is_lost = True
            self.abstain(LOST)
            self._emit(StreamLost())
        for note in self._stream.notes:
            self.report(note)

    def cue(self, label: str = "", stamp: float | None = None) -> Trial:
        """Start a trial now, or at a stamp in the future or in the last 30 s.

        It is scored by the first step that brings samples, once its window is complete.
        """
        if label and label not in self._classes:
            hint = suggest(label, self._classes)
            raise InputError(f"The decoder has no class '{label}'. {hint}")
        trial = Trial(label, self._source.now() if stamp is None else stamp)
        self._unplaced_markers.append(_marker_of(trial))
        self._unplaced_trials.append(trial)
        return trial

    def mark(self, text: str, stamp: float | None = None, duration: float = 0.0) -> None:
        """Add a marker that is no cue, such as the start of a break, for the recorder."""
        stamp = self._source.now() if stamp is None else stamp
        self._unplaced_markers.append(Marker((text,), stamp, duration=duration))

    def void(self, trial: Trial, reason: Note) -> bool:
        """Keep a trial from being scored and learnt. Return False if it is scored already.

        If the signal has not reached its cue yet, the cue is not recorded either.
        """
        times = [time for time, other in self._open_trials.items() if other is trial]
        if times:
            self._stream.cancel_cue(times[0])
            del self._open_trials[times[0]]
        elif trial in self._unplaced_trials:
            self._unplaced_trials.remove(trial)
            self._unplaced_markers = [
                marker for marker in self._unplaced_markers if marker != _marker_of(trial)
            ]
        else:
            return False
        self._emit(TrialVoided(trial, reason))
        return True

    def abstain(self, reason: Note) -> None:
        """Abstain now. Otherwise a program that listens goes on acting on the last class."""
        abstention = Decision.undecoded(self._stream.time, reason, len(self._classes))
        self._emit(Decided(abstention, self._source.now()))

    def report(self, note: Note) -> None:
        """Tell the listeners of a note, unless they know it."""
        if note not in self._noted:
            self._noted.add(note)
            self._emit(Noted(note))

    def close(self) -> None:
        """Abstain, learn the complete trials that still wait, and let the listeners finish."""
        if self._is_closed:
            return
        self._is_closed = True
        with ExitStack() as stack:
            # Each listener gets to close its files, whatever fails before it.
            for listener in reversed(self._listeners):
                stack.callback(listener, Ended())
            abstention = Decision.undecoded(self._stream.time, ENDED, len(self._classes))
            self._emit(Stopping(abstention, self._source.now()))
            self._place_markers_and_cues()
            for event in self._stream.finish():
                self._take_trial_event(event)

    def _take_chunk(self, chunk: Chunk) -> None:
        self._silence = 0.0
        if self._is_lost:
            self._is_lost = False
            self._emit(StreamBack())
        self._fault = chunk.fault
        gap_seconds = 0.0
        follows_gap = chunk.follows_gap and self._stream.time > 0
        if follows_gap:
            expected = self._stamps.latest + 1 / self._source.sfreq
            gap_seconds = max(float(chunk.stamps[0]) - expected, 0.0)
            # One NaN is enough to make the decoder abstain on each window that spans the gap.
            self._decode(np.full((len(chunk.samples), 1), np.nan), chunk.stamps[:1])
        self._stamps.add(self._stream.time, chunk.stamps, follows_gap)
        self._emit(SignalReceived(chunk.samples, self._stream.time, follows_gap, gap_seconds))
        self._place_markers_and_cues()
        self._decode(chunk.samples, chunk.stamps)

    def _decode(self, samples: np.ndarray, stamps: np.ndarray) -> None:
        start = self._stream.time
        if self._is_behind:
            self._skip_old(start, stamps)
        for event in self._stream.events(samples):
            if not isinstance(event, Decision):
                self._take_trial_event(event)
                continue
            last_sample = round((event.time - start) * self._source.sfreq) - 1
            self._announce(event, float(stamps[max(last_sample, 0)]))
            if self._is_behind:
                self._skip_old(start, stamps)

    def _announce(self, decision: Decision, stamp: float) -> None:
        age = self._source.now() - stamp
        if age <= OLDEST_DECISION:
            self._is_behind = False
            self._emit(Decided(self._in_view_of_fault(decision), stamp))
        elif not self._is_behind:
            self._is_behind = True
            self.abstain(Note("lag", f"{age:.1f} s behind the signal"))
            self._emit(Lagged(age))

    def _skip_old(self, start: float, stamps: np.ndarray) -> None:
        """Skip to the newest of the samples from ``start`` on, or past all if all are too old."""
        oldest_kept = max(stamps[-1] - NEWEST, self._source.now() - OLDEST_DECISION)
        n_old = np.count_nonzero(stamps < oldest_kept)
        self._stream.skip_to(start + (n_old + 0.5) / self._source.sfreq)

    def _in_view_of_fault(self, decision: Decision) -> Decision:
        if not self._fault:
            return decision
        return Decision.undecoded(decision.time, self._fault, len(self._classes))

    def _place_markers_and_cues(self) -> None:
        """Give a time to each marker and cue that the signal has reached."""
        latest = self._stamps.latest
        if self._cues:
            self._cues.receive(max(latest, self._source.now()), self.report)
            markers = self._cues.markers_until(latest)
            self._unplaced_markers += markers
            self._unplaced_trials += self._cues.parse(markers, latest, self.report)

        reached = [marker for marker in self._unplaced_markers if marker.stamp <= latest]
        self._unplaced_markers = [
            marker for marker in self._unplaced_markers if marker.stamp > latest
        ]
        for marker in reached:
            time = self._stamps.time_of(marker.stamp)
            if time is not None:
                self._emit(MarkerPlaced(marker, time))
        for trial in list(self._unplaced_trials):
            if trial.stamp <= latest and trial in self._unplaced_trials:  # a listener may void it
                self._place_trial(trial)

    def _place_trial(self, trial: Trial) -> None:
        time = self._stamps.time_of(trial.stamp)
        earliest = max(self._stream.time - LATEST_CUE, -self._stream.fitted.view.window[0])
        if time is None or time < earliest:
            self.void(trial, NO_SIGNAL)
            return
        if time in self._open_trials:
            self.void(trial, SAME_TIME)
            return
        self._unplaced_trials.remove(trial)
        self._open_trials[time] = trial
        self._stream.add_trial(trial.label, time, self._learn)
        self._emit(CuePlaced(trial, time))

    def _take_trial_event(self, event: StreamEvent) -> None:
        if isinstance(event, LearntTrial):
            self.n_learnt += 1
            self._emit(TrialsLearnt(self.n_learnt))
        elif isinstance(event, ScoredTrial):
            self._take_score(event)

    def _take_score(self, scored: ScoredTrial) -> None:
        trial = self._open_trials[scored.cue_time]
        # Time stands still in a gap, so a window after one holds signal from a later moment.
        window_start = scored.cue_time + self._stream.fitted.view.window[0]
        if self._stamps.has_gap_between(trial.stamp, window_start):
            self.void(trial, GAP_AFTER_CUE)
            return
        del self._open_trials[scored.cue_time]
        if self._fault:
            self._stream.cancel_cue(scored.cue_time)
        decision = self._in_view_of_fault(scored.decision)
        if trial.label:
            self.accuracy.add(trial.label, decision.predicted)
        self._emit(TrialScored(trial, decision))

    def _emit(self, event: Event) -> None:
        for listener in self._listeners:
            listener(event)


def _marker_of(trial: Trial) -> Marker:
    return Marker((trial.label or "cue",), trial.stamp, label=trial.label)
