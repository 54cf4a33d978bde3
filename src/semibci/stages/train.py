"""Fit on each split and predict its test trials. The truth is not among the inputs."""

from time import perf_counter
from typing import Any

import numpy as np

from semibci.evaluation.fitting import Problem
from semibci.stages.problems import Place, over_problems
from semibci.stages.subject import Inputs, Record
from semibci.storage import load


def train(settings: Record, inputs: Inputs) -> Record:
    prepared = load(inputs["prepared"][0]) if "prepared" in inputs else None

    def fit_and_predict(problem: Problem, place: Place) -> Record:
        subject, index = place
        ahead: Record = {"value": None, "seconds": 0.0}
        if prepared:  # meta-training gives one result for all of a subject's splits
            ahead = prepared[subject][min(index, len(prepared[subject]) - 1)]
        estimator = problem.estimator()
        start = perf_counter()
        problem.fit(estimator, ahead["value"])
        seconds = perf_counter() - start
        if settings["method"].get("stage") != "risk":  # that stage repeats part of the fit
            seconds += ahead["seconds"]
        predicted, confidence = problem.predict(estimator, settings["online"])
        if not np.isin(predicted, problem.split.labels[problem.split.labels >= 0]).all():
            raise ValueError(
                "the estimator predicted a class that it was not trained on. Is it a classifier, "
                "and does it take y = -1 for unlabelled?"
            )
        result = {
            "predicted": predicted.astype(int).tolist(),
            "confidence": confidence.round(6).tolist(),
        }
        return result | {"seconds": seconds} | _insights(problem, estimator, first=index == 0)

    return over_problems(settings, inputs, fit_and_predict)


def _insights(problem: Problem, estimator: Any, first: bool) -> Record:
    """What the diagnostics draw on, as far as this estimator has it."""
    rows, found = np.flatnonzero(problem.rows), Record()
    unlabelled = problem.split.labels[rows] < 0
    if unlabelled.any() and hasattr(estimator, "transduction_"):
        found["pool"] = rows[unlabelled].astype(np.int32)
        found["pool_labels"] = found["pseudo_labels"] = estimator.transduction_[unlabelled].astype(
            np.int16
        )
        if hasattr(estimator, "pseudo_labels_"):
            found["pseudo_labels"] = estimator.classes_[
                estimator.pseudo_labels_[unlabelled].argmax(axis=1)
            ]
        if hasattr(estimator, "risk_"):
            found["risk"] = estimator.risk_[unlabelled].astype(np.float32)
    if hasattr(estimator, "embed"):
        found["history"] = getattr(estimator, "history_", [])
        if first:
            found["embedding"] = estimator.embed(problem.X[problem.split.test])
    return found
