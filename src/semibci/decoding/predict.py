"""Apply a saved decoder to a new recording, through the preprocessing that it was fitted with."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from semibci.data.discovery import beside
from semibci.data.events import NoCuesError
from semibci.data.sources import load_trials
from semibci.data.trials import Trials
from semibci.decoding.fitted import Fitted
from semibci.decoding.resemblance import require_resemblance
from semibci.errors import InputError, listing, require_file
from semibci.evaluation.answers import decode
from semibci.features.views import build_view
from semibci.settings.dataset import File

COLUMNS = ("trial", "onset", "predicted", "confidence", "label", "dropped", "note")


def predict_recording(
    decoder: Fitted, path: str, cues: Sequence[str] = (), remark: Callable[[str], Any] = print
) -> list[tuple[Any, ...]]:
    """One row per cue. Trials are decoded in order, each from those before it."""
    trials = _read(decoder, path, cues)
    for note in trials.notes:
        remark(note)
    signals = trials.signals()
    try:
        X = build_view(signals, decoder.view).X
        if decoder.covariance is not None:
            require_resemblance(decoder.covariance, X)
        X = decoder.transformer.transform(X) if decoder.transformer else X
        codes, confidences, _ = decode(decoder.estimator, X, signals.sessions, online=True)
    except ValueError as error:
        raise InputError(f"{path} does not fit the decoder: {error}") from error
    answers = zip(
        [decoder.classes[code] for code in codes], np.round(confidences, 6).tolist(), strict=True
    )
    return [
        (
            cue.index,
            cue.onset,
            *(("", None) if cue.dropped else next(answers)),
            cue.label,
            cue.dropped,
            decoder.origin.note,
        )
        for cue in trials.cues
        if cue.index >= 0
    ]


def _read(decoder: Fitted, path: str, cues: Sequence[str]) -> Trials:
    require_file(path)
    source: Any = (
        "table" if decoder.kind == "table" else "arrays" if path.endswith(".npz") else "files"
    )
    settings = replace(decoder.reading, source=source, any_markers=True)
    if cues:
        settings = replace(settings, events={}, unlabelled_events=tuple(cues), any_markers=False)
    if source == "files" and decoder.kind == "covariances":
        raise InputError(
            f"This decoder was fitted on stored covariances, and {path} is a recording. Give it "
            "an .npz."
        )
    if source == "files" and not (settings.events or cues):
        raise InputError(f"This decoder knows no markers. Name the cues of {path} with --cue.")
    if source == "arrays":
        settings = replace(settings, emg_channels=())
    try:
        trials = load_trials(settings, "", [beside(File(path))])
    except InputError as error:
        hint = " Name its cues with --cue." if isinstance(error, NoCuesError) else ""
        raise InputError(f"The recording does not fit the decoder. {error}{hint}") from error
    if trials.kind != decoder.kind:
        raise InputError(
            f"This decoder was fitted on {decoder.kind}, and {path} holds {trials.kind}."
        )
    if len(trials.channels) < len(settings.channels):
        needed = listing(settings.channels, 70)
        raise InputError(
            f"The channels of {path} do not fit the decoder. {' '.join(trials.notes)} It needs: "
            f"{needed}. Refit it with the missing ones under exclude_channels."
        )
    return trials
