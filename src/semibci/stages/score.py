"""Set predictions against the truth."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from semibci.csvfiles import write_csv
from semibci.errors import InputError
from semibci.evaluation.metrics import accuracy_and_kappa, confusion
from semibci.evaluation.splits import Split, unpack
from semibci.stages.subject import Inputs, Record
from semibci.storage import load

PREDICTION_COLUMNS = ("subject", "repeat", "fold", "trial", "predicted", "confidence", "note")
MEASURES = ("accuracy", "kappa", "pooled_accuracy", "pooled_kappa")
SCORE_COLUMNS = (
    *("dataset", "subject", "method", "ratio", "repeat", "fold"),
    *("n_labelled", "n_unlabelled", "n_test", *MEASURES, "note"),
)


class Outcome(NamedTuple):
    subject: str
    truth: Record
    position: int
    split: Split
    result: Any

    def confusion(self, predicted: Any) -> np.ndarray:
        y = self.truth["y"][self.split.test]
        return confusion(y, np.asarray(predicted), len(self.truth["classes"]))


def outcomes(subjects: list[str], inputs: Inputs, results: Record) -> Iterator[Outcome]:
    """Each split's result beside its truth. Broken subjects have none."""
    for subject, truth_path, split_path in zip(
        subjects, inputs["truths"], inputs["splits"], strict=True
    ):
        if subject in results:
            truth, splits = load(truth_path), unpack(load(split_path))
            for position, (split, result) in enumerate(zip(splits, results[subject], strict=True)):
                yield Outcome(subject, truth, position, split, result)


def merged(paths: list[str]) -> Record:
    """Results by subject, whether one job made them all or each subject had its own."""
    return {subject: found for path in paths for subject, found in load(path).items()}


def measured(
    found: Iterator[Outcome], predictions_of: Callable[[Any], list[Any]]
) -> Iterator[tuple[Outcome, list[tuple[float, ...]]]]:
    """Each outcome with the MEASURES of each set of predictions in its result.

    Kappa means nothing in a fold that lacks a class, so such a repeat is also scored as a whole.
    """
    for _, group in groupby(found, lambda outcome: (outcome.subject, outcome.split.repeat)):
        folds = list(group)
        counts = np.array([[o.confusion(p) for p in predictions_of(o.result)] for o in folds])
        has_class = counts[:, 0].sum(axis=-1) > 0
        pooled = [(np.nan, np.nan)] * counts.shape[1]
        if (has_class != has_class.any(axis=0)).any():
            pooled = list(map(accuracy_and_kappa, counts.sum(axis=0)))
        for outcome, own in zip(folds, counts, strict=True):
            yield outcome, [accuracy_and_kappa(m) + p for m, p in zip(own, pooled, strict=True)]


def score(settings: Record, inputs: Inputs, predictions_path: str, scores_path: str) -> None:
    predictions, scores, note = [], [], settings["note"]
    found = outcomes(settings["subjects"], inputs, merged(inputs["trained"]))
    for outcome, [measures] in measured(found, lambda result: [result["predicted"]]):
        subject, truth, _, split, result = outcome
        trials = zip(
            truth["trial"][split.test].tolist(),
            result["predicted"],
            result["confidence"],
            strict=True,
        )
        predictions += [
            (subject, split.repeat, split.fold, trial, truth["classes"][code], confidence, note)
            for trial, code, confidence in trials
        ]
        labelled = split.labels >= 0
        counts = [int(rows.sum()) for rows in (labelled, split.visible & ~labelled, split.test)]
        run = (settings["dataset"], subject, settings["method"], settings["ratio"])
        scores.append((*run, split.repeat, split.fold, *counts, *measures, note))
    if not scores:
        reason = load(inputs["splits"][0]).get("broken", "its signals cannot be filtered as asked")
        raise InputError(f"Every subject of {settings['dataset']} is broken. The first: {reason}")
    write_csv(predictions_path, PREDICTION_COLUMNS, predictions)
    write_csv(scores_path, SCORE_COLUMNS, scores)


def score_sweep(settings: Record, path: str) -> None:
    rows = []
    for run in settings["runs"]:
        swept = [load(path) for path in run["inputs"]["swept"]]
        results = {
            subject: found for part in swept for subject, found in part["predictions"].items()
        }
        found = outcomes(run["subjects"], run["inputs"], results)
        for outcome, by_point in measured(found, list):
            where = (
                run["experiment"],
                run["dataset"],
                outcome.subject,
                run["method"],
                run["ratio"],
            )
            for point, measures in zip(swept[0]["points"], by_point, strict=True):
                values = [point[name] for name in settings["parameters"]]
                rows.append((*where, *outcome.split[:2], *values, *measures, run["note"]))
    columns = ("experiment", *SCORE_COLUMNS[:6], *settings["parameters"], *MEASURES, "note")
    write_csv(path, columns, rows)
