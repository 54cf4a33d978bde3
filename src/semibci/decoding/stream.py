"""Decode an endless signal.

Every step is tied to a sample's number, so the decisions do not depend on the size of the chunks.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from semibci.decoding.archive import require_new, write_decoder
from semibci.decoding.decisions import (
    TOO_EARLY,
    Caution,
    Decision,
    LearntTrial,
    ScoredTrial,
)
from semibci.decoding.fitted import Fitted
from semibci.decoding.guard.guard import Assessment, Guard, Window
from semibci.decoding.guard.units import UnitCheck
from semibci.decoding.history import History
from semibci.decoding.interpolation import Interpolation
from semibci.decoding.running_view import RunningView
from semibci.decoding.trial_queue import CuedTrial, Learn, TrialQueue
from semibci.decoding.wiring import Wiring
from semibci.features.views import MARGIN, Signal
from semibci.utils.errors import InputError, suggest
from semibci.utils.notes import Note

# All of these are in seconds.
ADAPT_EVERY = 1.0  # between the windows by which the guard and the decoder follow drift
CUED_FOR = 30.0  # after a cue, the decoder learns from cued trials alone for this long
LATEST_CUE = 30.0  # a cue may be given this long after its time
LONGEST_WAIT = 10.0  # a trial that is ready to be learnt waits this long for the next decision

NEVER = -(2**62)  # the sample at which something last happened that has not happened yet
CANNOT_LEARN = Note(
    "cannot_learn", "this method does not learn on a stream and stays as calibrated"
)

StreamEvent = Decision | ScoredTrial | LearntTrial


class Stream:
    """A decoder at work on a signal that arrives in chunks.

    `Decoder.stream` makes one, and describes the options.

    Examples
    --------
    >>> import numpy as np
    >>> from semibci import new_decoder
    >>> decoder = new_decoder(["C3", "Cz", "C4"], 250, ["left_hand", "right_hand"])
    >>> stream = decoder.stream(every=0.5)
    >>> stream.cue("left_hand")
    >>> [decision.time for decision in stream.push(np.zeros((3, 750)))]
    [2.0, 2.5, 3.0]
    """

    def __init__(
        self,
        fitted: Fitted,
        every: float,
        caution: Caution,
        channels: Sequence[str] | None = None,
        sfreq: float | None = None,
        resample: bool = False,
    ) -> None:
        sfreq = _usable_rate(fitted, sfreq, resample)
        if not isinstance(every, int | float | np.number) or not 1 / sfreq <= every < math.inf:
            raise InputError(f"every must be one sample ({1 / sfreq:g} s) or more, got {every!r}.")
        self._fitted = fitted
        self._sfreq = sfreq
        self._every = float(every)
        self._caution = caution
        self._wiring = Wiring(fitted.reading, channels)
        self._interpolation = None
        if caution.ignore_channels:
            self._interpolation = Interpolation(fitted, caution.ignore_channels, sfreq)
        self._view = RunningView(fitted, self._wiring, sfreq)
        self._length = self._view.length
        self._guard = Guard(fitted, sfreq)
        self._unit_check = UnitCheck()
        self._learner = fitted.learner()
        self._learner.new_session()

        seconds_kept = MARGIN + LATEST_CUE + abs(fitted.view.window[1])
        n_kept = 2 * self._length + round(seconds_kept * sfreq)
        self._history = History(len(self._wiring.channels), n_kept)
        self._next_decision = math.ceil((self._length - 0.5) / sfreq / every)
        self._trials = TrialQueue()
        # The features of the last clean windows, from which to start again after a reset.
        self._recent: deque[np.ndarray] = deque(maxlen=2)
        self._saved_paths: set[Path] = set()
        self._last_filtered = NEVER
        self._last_refused = NEVER
        self._last_adapted = NEVER
        self._last_learnt = NEVER

    @property
    def time(self) -> float:
        """The seconds of signal so far."""
        return self._history.end / self._sfreq

    @property
    def fitted(self) -> Fitted:
        """The decoder as it was when the stream started.

        :meta private:
        """
        return self._fitted

    @property
    def remarks(self) -> list[str]:
        """What the stream has found out, such as that the labels contradict the anatomy."""
        return [note.text for note in self.notes]

    @property
    def notes(self) -> list[Note]:
        """The `remarks` with their codes.

        :meta private:
        """
        notes = [self._interpolation.note] if self._interpolation else []
        if self._learner.state is not None:
            known = [note.code for note in getattr(self._fitted.estimator, "notes_", ())]
            return notes + [note for note in self._learner.notes if note.code not in known]
        if self._trials.has_trials_to_learn or self._last_learnt != NEVER:
            notes.append(CANNOT_LEARN)
        return notes + self._guard.gain_notes()

    def push(self, samples: ArrayLike) -> list[Decision]:
        """Take the next samples, and return the decisions that fall due in them.

        Parameters
        ----------
        samples : array-like of shape (n_channels, n_times)
            The signal in µV. ``n_times`` may be any number. NaN marks a lost sample.

        Returns
        -------
        list of Decision
            The decisions in order of time. The list is empty if none is due yet.
        """
        return list(self.pushing(samples))

    def pushing(self, samples: ArrayLike) -> Iterator[Decision]:
        """Do as `push` does, but yield each decision as soon as it is made.

        :meta private:
        """
        return (event for event in self.events(samples) if isinstance(event, Decision))

    def events(self, samples: ArrayLike) -> Iterator[StreamEvent]:
        """Take the next samples, and yield the decisions and what becomes of the cued trials.

        :meta private:
        """
        history = self._history
        remaining = self._wiring.pick(samples)
        if self._interpolation:
            self._interpolation.apply(remaining, history.end)
        while True:
            n_missing = max(0, self._next_step() - history.end)
            history.append(remaining[:, :n_missing])
            if n_missing > remaining.shape[1]:
                return
            remaining = remaining[:, n_missing:]

            is_decision_due = history.end >= self._decision_sample()
            if is_decision_due:
                self._next_decision += 1
                yield from self._decide_and_adapt()
            yield from self._score_finished_trials()
            if is_decision_due or history.end >= self._learning_deadline():
                # A trial waits until it has left the window, so no decision knows its own label.
                yield from self._learn_trials(until=history.end - self._length)

    def skip_to(self, time: float) -> None:
        """Leave out the decisions before this time. Cued trials are still scored and learnt.

        :meta private:
        """
        self._next_decision = max(self._next_decision, math.ceil(time / self._every))

    def finish(self) -> Iterator[StreamEvent]:
        """Score and learn every trial that is complete, because no more decisions follow.

        :meta private:
        """
        yield from self._score_finished_trials()
        yield from self._learn_trials(until=self._history.end)

    def cue(self, label: str | None = None, time: float | None = None) -> None:
        """Mark the start of a trial, so that the decoder learns from it.

        The trial is learnt once it has left the window, so no decision has seen its own label.

        Parameters
        ----------
        label : str or None, default=None
            The trial's class, one of `Decoder.classes`. None means that it is unknown.
        time : float or None, default=None
            The time of the cue in seconds from the first sample. None means now. It may lie in
            the future, or up to 30 s in the past.
        """
        self.add_trial(label, self.time if time is None else time, learn="labels")

    def add_trial(self, label: str | None, time: float, learn: Learn | None) -> None:
        """Do as `cue` does, but say what is learnt. Without ``learn`` the trial is only scored.

        :meta private:
        """
        classes = self._fitted.classes
        if label not in (None, "", *classes):
            raise InputError(f"The decoder has no class '{label}'. {suggest(label, classes)}")
        if not self.time - LATEST_CUE <= time < math.inf:
            raise InputError(
                f"A cue at {time:g} s comes too late: the stream is at {self.time:g} s and keeps "
                f"the last {LATEST_CUE:g}."
            )
        start = round(time * self._sfreq) + round(self._fitted.view.window[0] * self._sfreq)
        if start >= 0:
            self._trials.add(CuedTrial(start + self._length, label or "", time, learn))

    def cancel_cue(self, time: float) -> None:
        """Forget the trial that was cued at this time, unless it is already learnt.

        :meta private:
        """
        self._trials.cancel(time)

    def save(self, path: str | Path) -> None:
        """Write the decoder with all that it has learnt.

        Parameters
        ----------
        path : str or Path
            A new file, or one that this stream has saved before.
        """
        if Path(path).resolve() not in self._saved_paths:
            require_new(path)
        # A copy learns the waiting trials, because this stream may go on deciding.
        finished = copy(self)
        finished._learner = self._learner.fork()
        finished._trials = self._trials.copy()
        list(finished.finish())
        write_decoder(path, finished.snapshot())
        self._saved_paths.add(Path(path).resolve())

    def snapshot(self) -> Fitted:
        """Return an independent copy of the decoder with what it has learnt so far.

        :meta private:
        """
        learnt = self._learner.fork().state
        return replace(self._fitted, learnt=learnt, profile=self._guard.profile)

    def _decision_sample(self) -> int:
        return max(round(self._next_decision * self._every * self._sfreq), self._length)

    def _learning_deadline(self) -> float:
        return self._trials.first_unlearnt_stop + self._length + round(LONGEST_WAIT * self._sfreq)

    def _next_step(self) -> int:
        """Return the number of samples at which there is next something to do."""
        trial_end = self._trials.first_unscored_stop
        return int(min(self._decision_sample(), trial_end, self._learning_deadline()))

    def _decide_and_adapt(self) -> Iterator[Decision]:
        now = self._history.end
        assessment = self._check(now)
        features = None
        if self._caution.refuses(assessment.artefact):
            self._last_refused = now
        else:
            features = self._latest_features()
        yield self._decision(self.time, features, assessment.artefact)
        if now - self._last_adapted >= ADAPT_EVERY * self._sfreq:
            self._last_adapted = now
            self._adapt(assessment, features)

    def _check(self, stop: int) -> Assessment:
        """Let the guard check the window that ends at this sample."""
        wiring = self._wiring
        start = stop - self._length
        samples = self._history.between(start, stop)
        recorded = Signal(wiring.recorded(samples), self._sfreq, wiring.channels)
        with np.errstate(invalid="ignore"):  # the guard reports infinite samples as a gap
            window = Window(recorded, wiring.eeg(samples), wiring.emg(samples))
        assessment = self._guard.check(window)
        self._unit_check.check(assessment.gain, start, stop)
        return assessment

    def _latest_features(self) -> np.ndarray:
        now = self._history.end
        # The filters would ring with an artefact, also with one that fell between two windows.
        if self._last_refused > self._last_filtered or now - self._last_filtered > self._length:
            self._view.restart(self._history.between(now - self._length, now))
        elif now > self._last_filtered:
            self._view.advance(self._history.between(self._last_filtered, now))
        self._last_filtered = now
        return self._fitted.features(self._view.latest())

    def _decision(
        self, time: float, features: np.ndarray | None, artefact: Note | None
    ) -> Decision:
        """Decode a window's features. A window that was refused has none."""
        classes = self._fitted.classes
        if features is None:
            assert artefact
            return Decision.undecoded(time, artefact, len(classes))
        class_indices, confidences, probabilities = self._learner.decide(features)
        if self._learner.has_no_opinion(probabilities[0]):
            return Decision.undecoded(time, TOO_EARLY, len(classes))
        by_class = tuple(self._learner.by_class(probabilities[0], len(classes)).tolist())
        confidence = float(confidences[0])
        low_confidence = self._caution.low_confidence(confidence)
        predicted = "" if low_confidence else classes[class_indices[0]]
        reason = low_confidence or artefact or Note("", "")
        return Decision(time, predicted, confidence, reason.text, by_class, reason.code)

    def _adapt(self, assessment: Assessment, features: np.ndarray | None) -> None:
        """Let the guard and the decoder follow the window that was just decided on."""
        now = self._history.end
        is_clean = now - self._last_refused >= self._length
        if self._guard.adapt(assessment, is_accepted=is_clean):
            self._forget_poor_start()
        if features is None:
            self._recent.clear()
            return
        self._recent.append(features[0])
        if is_clean and now - self._last_learnt > CUED_FOR * self._sfreq:
            self._learner.follow(features[0])

    def _forget_poor_start(self) -> None:
        """Drop what the first windows have taught, unless that would lose cued trials too."""
        if self._last_learnt == NEVER:
            self._learner = self._fitted.learner()
        self._learner.new_session()
        for features in self._recent:
            self._learner.follow(features)

    def _score_finished_trials(self) -> Iterator[ScoredTrial]:
        """Decode each trial whose window is complete, and keep its features for learning."""
        for trial in self._trials.take_unscored(until=self._history.end):
            artefact = self._check(trial.stop).artefact
            features = None
            if not self._caution.refuses(artefact):
                features = self._trial_features(trial.stop)
            self._trials.keep_for_learning(trial, features)
            decision = self._decision(trial.stop / self._sfreq, features, artefact)
            yield ScoredTrial(trial.cue_time, trial.label, decision)

    def _trial_features(self, stop: int) -> np.ndarray:
        """Filter a trial anew, with a lead-in if the signal before it is clean."""
        lead_in = round(MARGIN * self._sfreq)
        first = max(stop - self._length - lead_in, self._history.start)
        samples = self._history.between(first, stop)
        if self._last_refused > first or not np.isfinite(samples).all():
            samples = samples[:, -self._length :]
        view = RunningView(self._fitted, self._wiring, self._sfreq)
        view.restart(samples)
        return self._fitted.features(view.latest())

    def _learn_trials(self, until: int) -> Iterator[LearntTrial]:
        """Learn the scored trials that have ended by this sample."""
        for trial in self._trials.take_unlearnt(until):
            self._last_learnt = self._history.end
            if trial.features is not None and self._learner.state is not None:
                self._learner.learn(trial.features[0], self._class_index(trial))
                yield LearntTrial(trial.cue_time, trial.label)

    def _class_index(self, trial: CuedTrial) -> int:
        if trial.label and trial.learn == "labels":
            return self._fitted.classes.index(trial.label)
        return -1


def _usable_rate(fitted: Fitted, given: float | None, resample: bool) -> float:
    fitted_rate = fitted.reading.resample
    if fitted.kind != "epochs" or not fitted_rate:
        raise InputError(
            f"This decoder was fitted on stored {fitted.kind.replace('table', 'features')}, so "
            "it cannot know how to filter a signal. Fit one on recordings or epochs."
        )
    if given is None:
        return fitted_rate
    if not 0 < given < math.inf:
        raise InputError(f"sfreq must be a rate in Hz, got {given}.")
    if not resample and not math.isclose(given, fitted_rate, rel_tol=1e-3):
        raise InputError(
            f"The signal's rate is {given:g} Hz, and the decoder was fitted at {fitted_rate:g} Hz. "
            "If both are right, allow it with `resample`."
        )
    return given
