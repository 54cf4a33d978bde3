"""Read one subject, and put the signals and the labels in separate files."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from semibci.data.sources import load_trials
from semibci.data.trials import MARGIN, Trials
from semibci.errors import InputError, listing, suggest
from semibci.stages.subject import Record, for_subject


def epoch(settings: Record) -> tuple[Record, Record]:
    """The signals, which hold no label, and the truth."""
    both = for_subject(settings, lambda: _read(settings))
    return both.get("signals", both), both.get("truth", both)


def signals_of(trials: Trials) -> Record:
    return {
        "kind": trials.kind,
        "X": trials.X,
        "sfreq": trials.sfreq,
        "lead": MARGIN,
        "channels": trials.channels,
        "emg": vars(trials.emg) if trials.emg else None,
        "session": np.array([cue.session for cue in trials.kept]),
    }


def _n_distinct(X: np.ndarray) -> int:
    return len({hash(trial.tobytes()) for trial in X})


def _read(settings: Record) -> Record:
    dataset = settings["dataset"]
    if dataset["source"] in ("arrays", "files", "bids") and not settings["files"]:
        raise InputError("No file was found for this subject.")
    for file in settings["files"]:
        if ("url" in file or "description_url" in file) and not Path(file["path"]).exists():
            raise InputError(f"{file['path']} is gone. Delete results/cache/download to fetch it.")
    trials = load_trials(dataset, settings["subject"], settings["files"])
    signals, kept = signals_of(trials), trials.kept
    classes = sorted({cue.label for cue in kept} - {""})
    if len({name.casefold() for name in classes}) < len(classes):
        raise InputError(f"Some classes differ only in letter case: {listing(classes)}. Pick one.")
    wanted = dataset.get("classes", dataset.get("events", []))
    missing = [name for name in wanted if name not in classes]
    if len(classes) < 2:
        hint = f" No trial has the class {listing(missing)}." if missing else ""
        lost = f" Lost: {trials.losses()}." if len(kept) < len(trials.cues) else ""
        files = listing((file["path"] for file in settings["files"]), most=3)
        raise InputError(
            f"Two classes are needed, but there is only: {listing(classes)}.{hint}{lost} Files: "
            f"{files}. {' '.join(dict.fromkeys(trials.notes))}"
        )
    if missing:
        trials.notes.append(f"No trial has the class {listing(missing)}.")

    test = np.array([cue.test for cue in kept])
    if "test_sessions" in dataset:
        test, sessions = (
            np.isin(signals["session"], dataset["test_sessions"]),
            set(signals["session"]),
        )
        if not test.any():
            first = dataset["test_sessions"][0]
            raise InputError(
                f"test_sessions: there is no session '{first}'. {suggest(first, sessions)}"
            )
        if absent := [name for name in dataset["test_sessions"] if name not in sessions]:
            trials.notes.append(f"There is no test session {listing(absent)}.")
    if trials.kind != "table" and (copies := len(kept) - _n_distinct(trials.X)):
        trials.notes.append(
            f"{copies} trials are exact copies of others, which inflates the scores. Look for a "
            "recording that is there twice."
        )
    codes = {name: code for code, name in enumerate(classes)}
    truth = {
        "classes": classes,
        "y": np.array([codes.get(cue.label, -1) for cue in kept]),
        "test": test,
        "withheld": np.array([cue.withheld for cue in kept]),
        "session": signals["session"],
        "run": np.array([cue.run for cue in kept]),
        "trial": np.array([cue.index for cue in kept]),
        "cues": {
            name: np.array([getattr(cue, name) for cue in trials.cues]) for name in asdict(kept[0])
        },
        "notes": list(dict.fromkeys(trials.notes)),
        "kind": trials.kind,
        "dimension": trials.X.shape[1],
        "sfreq": trials.sfreq,
    }
    return {"signals": signals, "truth": truth}
