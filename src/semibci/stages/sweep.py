"""Predict the test trials at every point of a grid. It shows sensitivity and chooses nothing."""

from semibci.evaluation.tuning import grid_points, predict_grid
from semibci.stages.problems import over_problems
from semibci.stages.subject import Inputs, Record


def sweep(settings: Record, inputs: Inputs) -> Record:
    points = grid_points(settings["method"]["grid"])
    found = over_problems(
        settings,
        inputs,
        lambda problem, _: predict_grid(problem, points, online=settings["online"]),
    )
    return {"points": points, "predictions": found}
