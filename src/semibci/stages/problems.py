"""Walk over the subjects and splits of one method, dataset and ratio."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from semibci.errors import InputError
from semibci.evaluation.fitting import Problem, features_for
from semibci.evaluation.splits import unpack
from semibci.stages.subject import Inputs, Record
from semibci.storage import load

Place = tuple[str, int]  # a subject, and the position of a split


def over_problems(
    settings: Record, inputs: Inputs, work: Callable[[Problem, Place], Any], raw: bool = False
) -> dict[str, list[Any]]:
    """``work`` on each split, by subject. Tuned values are already among the method's parameters.

    With ``raw``, features are left for ``work`` to fit, unless CSP was shown every label.
    """
    method, results = settings["method"], dict[str, list[Any]]()
    tuned = load(inputs["tuned"][0]) if "tuned" in inputs else None
    inherited = load(inputs["inherited"][0]) if "inherited" in inputs else {}
    for position, subject in enumerate(settings["subjects"]):
        view, splits = load(inputs["views"][position]), load(inputs["splits"][position])
        cached = load(inputs["features"][position]) if "features" in inputs else {}
        if any("broken" in record for record in (view, splits, cached)):
            continue
        view["classes"], results[subject] = splits["classes"], []
        for index, split in enumerate(unpack(splits)):
            try:
                if cached:
                    problem = Problem(
                        method | {"features": None}, cached["features"][index], split, view
                    )
                else:
                    X = view["X"] if raw else features_for(method, view["X"], split)
                    problem = Problem(method, X, split, view)
                if subject in inherited:
                    problem.inherited = inherited[subject][0]["value"]
                if tuned:
                    problem = _with_choice(problem, tuned[subject][index])
                results[subject].append(work(problem, (subject, index)))
            except ValueError as error:
                raise InputError(f"{settings['who']}, subject {subject}: {error}") from error
    return results


def _with_choice(problem: Problem, choice: Record) -> Problem:
    split, aside = problem.split, np.isin(np.arange(len(problem.X)), choice["set_aside"])
    split = split._replace(labels=np.where(aside, -1, split.labels), visible=split.visible & ~aside)
    method = problem.method | {"params": problem.method["params"] | choice["params"]}
    return replace(problem, method=method, split=split)
