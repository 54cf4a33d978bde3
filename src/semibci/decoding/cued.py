"""One answer per cue of a recording, through the preprocessing that the decoder was fitted with."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from semibci.csvfiles import Csv
from semibci.data.epoching import clean
from semibci.data.trials import Trials
from semibci.decoding.decisions import (
    TOO_EARLY,
    check_min_confidence,
    lack_of_confidence,
    note_for,
)
from semibci.decoding.fitted import Fitted
from semibci.decoding.guard.faults import plain_fault
from semibci.decoding.guard.judge import guard_for
from semibci.decoding.recordings import name_of, read_trials, reading_for
from semibci.decoding.resemblance import require_resemblance
from semibci.decoding.wiring import is_averaged
from semibci.errors import InputError
from semibci.evaluation.answers import decode
from semibci.features.filters import window_slice
from semibci.features.views import MARGIN, build_view

COLUMNS = ("trial", "onset", "predicted", "confidence", "label", "dropped", "note")


def predict_cues(
    fitted: Fitted,
    recording: Any,
    cues: Sequence[str] = (),
    min_confidence: float = 0.0,
    remark: Callable[[str], Any] = print,
) -> Csv:
    """Trials are decoded in order, each from those before it. Their labels are only copied."""
    check_min_confidence(min_confidence)
    trials, doubts = _trials_and_doubts(fitted, recording, cues)
    for note in dict.fromkeys(trials.notes):
        remark(note)
    try:
        answers = iter(_answers(fitted, trials, doubts, min_confidence))
    except ValueError as error:
        raise InputError(f"{name_of(recording)} does not fit the decoder: {error}") from error
    table = Csv(COLUMNS)
    for cue in trials.cues:
        predicted, confidence, note = (
            ("", None, fitted.origin.note) if cue.dropped else next(answers)
        )
        if cue.index >= 0:
            table.add(cue.index, cue.onset, predicted, confidence, cue.label, cue.dropped, note)
    return table


def _trials_and_doubts(
    fitted: Fitted, recording: Any, cues: Sequence[str]
) -> tuple[Trials, list[str]]:
    """With a reason for each kept trial that is unlike the decoder's own, and '' for the rest."""
    reading = reading_for(fitted, cues)
    if fitted.kind != "epochs":
        trials = read_trials(recording, fitted, reading)
        return trials, [""] * len(trials.X)
    # An average reference would fill a flat channel with the others' signal, so it has to wait.
    reference = () if is_averaged(reading) else reading.reference
    trials = read_trials(recording, fitted, replace(reading, reference=reference, reject_uv=None))
    assert trials.sfreq
    window = window_slice(reading.window, trials.sfreq, MARGIN)
    faults = {
        id(cue): plain_fault(epoch[:, window], trials.sfreq, trials.channels)
        for cue, epoch in zip(trials.kept, trials.X, strict=True)
    }
    clean(trials, reading)
    windows, doubts = trials.X[..., window], [faults[id(cue)] for cue in trials.kept]
    if guard := guard_for(fitted, windows.shape[2], trials.sfreq):
        for row in (row for row, fault in enumerate(doubts) if not fault):
            verdict = guard.judge(windows[row].astype(np.float64))
            doubts[row] = verdict.reason
            if not verdict.reason:
                guard.get_used_to(verdict)
    return trials, doubts


def _answers(
    fitted: Fitted, trials: Trials, doubts: list[str], min_confidence: float
) -> list[tuple[str, float | None, str]]:
    signals, own_note = trials.signals(), fitted.origin.note
    X = build_view(signals, fitted.view).X
    if fitted.covariance is not None:
        require_resemblance(fitted.covariance, X)
    answers: list[tuple[str, float | None, str]] = [
        ("", None, note_for(doubt, own_note)) for doubt in doubts
    ]
    learner = fitted.learner()
    if fitted.format_version == 1:  # promised to answer as it always has, so doubts only warn
        rows = np.arange(len(X))
        decoded = decode(fitted.estimator, fitted.features(X), signals.sessions, online=True)
    elif len(rows := np.flatnonzero([not doubt for doubt in doubts])):
        decoded = learner.decode_in_order(fitted.features(X[rows]), signals.sessions[rows], None)
    else:
        return answers
    for row, code, confidence, shares in zip(rows, *decoded, strict=True):
        reason = lack_of_confidence(confidence, min_confidence)
        if learner.has_no_opinion(shares):
            reason = TOO_EARLY
        note = note_for(reason, own_note) if reason else note_for(doubts[row], own_note, "doubtful")
        answers[row] = "" if reason else fitted.classes[code], round(float(confidence), 6), note
    return answers
