"""Grid search that stays inside the labelled budget."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from semibci.evaluation.fitting import Problem, Record, features_for
from semibci.evaluation.splits import Split, stratified_folds, stratified_part
from semibci.seeds import generator

FEWEST_PER_CLASS = 3  # so that every fold still trains on two trials of each class


class Choice(NamedTuple):
    params: Record
    accuracy: float | None  # None where there were too few labels, and the defaults stand
    set_aside: np.ndarray  # labelled rows that the final fit must not use


def grid_points(grid: dict[str, list[Any]]) -> list[Record]:
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def predict_grid(
    problem: Problem, points: list[Record], share_work: bool = True, online: bool = False
) -> np.ndarray:
    """The test rows' predictions at every point: (points, rows)."""
    path = getattr(problem.estimator(), "path_parameters", ()) if share_work else ()
    batches = defaultdict(list)
    for index, point in enumerate(points):
        fixed = repr([value for name, value in point.items() if name not in path])
        batches[fixed if path else index].append(index)
    X_test = problem.X[problem.split.test]
    predictions = np.empty((len(points), len(X_test)), dtype=np.int16)
    for indices in batches.values():
        estimator = problem.estimator(points[indices[0]])
        if len(indices) > 1:
            batch = [points[index] for index in indices]
            predictions[indices] = estimator.predict_path(*problem.training_data(), X_test, batch)
        else:
            predictions[indices] = problem.predict(problem.fit(estimator), online)[0]
    return predictions


def choose(problem: Problem, tuning: Record, share_work: bool = True) -> Choice:
    """The point with the best accuracy on held-out labelled trials.

    ``problem.X`` is the view before any features, which are fitted anew in each fold. Ties go to
    the point nearest the estimator's own values.
    """
    split, points = problem.split, grid_points(problem.method["grid"])
    hits, held_out = np.zeros(len(points)), np.zeros_like(split.test)
    for inner in _inner_splits(split, tuning):
        X = features_for(problem.method, problem.X, inner)
        predictions = predict_grid(replace(problem, X=X, split=inner), points, share_work)
        hits += (predictions == split.labels[inner.test]).sum(axis=1)
        held_out |= inner.test
    set_aside = held_out & ("validation" in tuning and not tuning["refit"])
    if not held_out.any():
        return Choice({}, None, set_aside)
    defaults = problem.estimator().get_params()
    tied = [points[index] for index in np.flatnonzero(hits == hits.max())]
    best = min(tied, key=lambda point: sum(_distance(v, defaults[k]) for k, v in point.items()))
    return Choice(best, float(hits.max() / held_out.sum()), set_aside)


def _inner_splits(split: Split, tuning: Record) -> Iterator[Split]:
    """Held-out trials lose their label, and stay in the pool only if test trials do."""
    labelled, rng = np.flatnonzero(split.labels >= 0), generator(split.seed, "tuning")
    smallest = np.unique(split.labels[labelled], return_counts=True)[1].min()
    parts = []
    if "validation" in tuning:
        size = tuning["validation"]
        size *= (split.visible & ~split.test).sum() if size < 1 else 1
        if size < len(labelled) and smallest > 1:
            parts = [stratified_part(split.labels, labelled, float(size / len(labelled)), rng)]
    elif smallest >= FEWEST_PER_CLASS:
        parts = stratified_folds(split.labels, labelled, min(tuning["folds"], smallest), rng)
    transductive = (split.visible & split.test).any()
    for rows in parts:
        held_out = np.isin(np.arange(len(split.labels)), rows)
        visible = split.visible if transductive else split.visible & ~held_out
        yield split._replace(
            labels=np.where(held_out, -1, split.labels), visible=visible, test=held_out
        )


def _distance(value: Any, default: Any) -> float:
    if all(isinstance(number, Real) and float(number) > 0 for number in (value, default)):
        return abs(float(np.log10(value / default)))
    return float(value != default)
