"""Everything about an experiment but its scores. With scoring, the only reader of hidden labels."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from semibci.csvfiles import write_csv
from semibci.stages.score import Outcome, merged, outcomes
from semibci.stages.subject import Record
from semibci.storage import load

RUN = ("dataset", "subject", "method", "ratio")
SPLIT = (*RUN, "repeat", "fold")
LOSSES = ("supervised", "metric", "soft_label", "fusion", "n_pseudo_labels", "validation_accuracy")
COLUMNS = {
    "data": ("dataset", "subject", "kind", "dimension", "sfreq", "n_classes", "split", "remarks"),
    "trials": ("dataset", "subject", "session", "run", "onset", "trial", "label", "dropped"),
    "timings": (*SPLIT, "fit_seconds"),
    "tuning": (*SPLIT, "chosen", "validation_accuracy", "fell_back"),
    "history": (*SPLIT, "epoch", "stage", *LOSSES),
    "pseudo_labels": (*SPLIT, "n_pseudo_labels", "accuracy"),
    "risk": (*RUN, "quintile", "risk", "error"),
    "confusion": (*RUN, "label", "predicted", "count"),
    "patterns": ("dataset", "subject", "ratio", "pattern", "contrast", "channel", "weight"),
    "embeddings": (*RUN, "label", "embedding"),
}
Rows = dict[str, list[tuple[Any, ...]]]


def diagnose(settings: Record, folder: Path) -> None:
    rows: Rows = defaultdict(list)
    described, with_patterns = set(), set()
    for run in sorted(settings["runs"], key=lambda run: -run["ratio"]):
        found: Rows = defaultdict(list)
        if run["dataset"] not in described:
            described.add(run["dataset"])
            _describe_data(run, found)
        if "features" in run["inputs"] and run["dataset"] not in with_patterns:
            with_patterns.add(run["dataset"])
            _patterns(run, found)
        _diagnose_run(run, found)
        for name, own in found.items():
            rows[name] += [(*row, run["note"]) for row in own]
    for name, columns in COLUMNS.items():
        write_csv(folder / f"{name}.csv", (*columns, "note"), rows[name])


def _describe_data(run: Record, rows: Rows) -> None:
    inputs = run["inputs"]
    for position, subject in enumerate(run["subjects"]):
        who, truth = (run["dataset"], subject), load(inputs["truths"][position])
        later = [
            load(inputs[stage][position])
            for stage in ("splits", "views", "features")
            if stage in inputs
        ]
        if broken := next((record["broken"] for record in later if "broken" in record), None):
            rows["data"].append((*who, "broken", None, None, None, "", f"Left out: {broken}"))
            continue
        shape = (truth["kind"], truth["dimension"], truth["sfreq"], len(truth["classes"]))
        rows["data"].append((*who, *shape, later[0]["kind"], " ".join(truth["notes"])))
        fields = ("session", "run", "onset", "index", "label", "dropped")
        for session, part, onset, index, *rest in zip(
            *(truth["cues"][f].tolist() for f in fields), strict=True
        ):
            rows["trials"].append(
                (*who, session, part, onset, index if index >= 0 else None, *rest)
            )


def _patterns(run: Record, rows: Rows) -> None:
    """The pattern of the filter with the least variance for each class: its desynchronisation."""
    for subject, path in zip(run["subjects"], run["inputs"]["features"], strict=True):
        if "broken" in (csp := load(path)):
            continue
        classes, patterns = csp["classes"], csp["patterns"]
        places = (
            [0, len(patterns) - 1]
            if len(classes) == 2
            else range(0, len(patterns), len(patterns) // len(classes))
        )
        for name, place in zip(classes, places, strict=False):
            rows["patterns"] += [
                (run["dataset"], subject, run["ratio"], place, name, channel, round(weight, 4))
                for channel, weight in zip(csp["channels"], patterns[place].tolist(), strict=True)
            ]


def _diagnose_run(run: Record, rows: Rows) -> None:
    inputs, by_subject = run["inputs"], defaultdict(list)
    tuned = merged(inputs.get("tuned", []))
    for outcome in outcomes(run["subjects"], inputs, merged(inputs["trained"])):
        by_subject[outcome.subject].append(outcome)
    for subject, own in by_subject.items():
        who, classes = (
            (run["dataset"], subject, run["method"], run["ratio"]),
            own[0].truth["classes"],
        )
        for outcome in own:
            _diagnose_split(who, outcome, rows)
            if tuned:
                choice = tuned[subject][outcome.position]
                accuracy = choice["accuracy"]
                rows["tuning"].append(
                    (
                        *who,
                        *outcome.split[:2],
                        json.dumps(choice["params"]),
                        accuracy,
                        accuracy is None,
                    )
                )
        counts = sum(outcome.confusion(outcome.result["predicted"]) for outcome in own)
        rows["confusion"] += [
            (*who, classes[i], classes[j], int(n)) for (i, j), n in np.ndenumerate(counts)
        ]
        rows["risk"] += [(*who, *quintile) for quintile in _risk_against_error(own)]


def _diagnose_split(who: tuple[Any, ...], outcome: Outcome, rows: Rows) -> None:
    result, y, where = outcome.result, outcome.truth["y"], (*who, *outcome.split[:2])
    rows["timings"].append((*where, round(result["seconds"], 5)))
    for epoch, record in enumerate(result.get("history", [])):
        rows["history"].append((*where, epoch, record["stage"], *map(record.get, LOSSES)))
    if "pool" in result:
        checkable = (y[result["pool"]] >= 0) & (result["pseudo_labels"] >= 0)
        if checkable.any():
            right = (result["pseudo_labels"] == y[result["pool"]])[checkable]
            rows["pseudo_labels"].append((*where, len(right), float(right.mean())))
    for code, vector in zip(y[outcome.split.test], result.get("embedding", []), strict=False):
        rows["embeddings"].append(
            (*who, outcome.truth["classes"][code], " ".join(f"{v:.4f}" for v in vector))
        )


def _risk_against_error(own: list[Outcome]) -> list[tuple[int, float, float]]:
    """Mean risk and error rate in each fifth of the unlabelled trials, from safest to riskiest."""
    risky = [outcome for outcome in own if "risk" in outcome.result]
    if not risky:
        return []
    truth = np.concatenate([outcome.truth["y"][outcome.result["pool"]] for outcome in risky])
    risk, given = (
        np.concatenate([o.result[key] for o in risky])[truth >= 0]
        for key in ("risk", "pool_labels")
    )
    wrong = given != truth[truth >= 0]
    fifths = np.array_split(np.argsort(risk, kind="stable"), 5)
    return [
        (n, float(risk[rows].mean()), float(wrong[rows].mean()))
        for n, rows in enumerate(fifths, 1)
        if len(rows)
    ]
