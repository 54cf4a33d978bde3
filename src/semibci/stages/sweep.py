"""Predict the test trials at every point of a grid. It shows sensitivity and chooses nothing."""

import numpy as np

from semibci.evaluation.fitting import Problem
from semibci.evaluation.tuning import predict_grid
from semibci.jobs.cached import SweepJob
from semibci.settings.fields import grid_points
from semibci.stages.broken import Broken
from semibci.stages.problems import Earlier, over_problems


def sweep(job: SweepJob) -> dict[str, list[np.ndarray] | Broken]:
    """Class indices (points, test trials) for each split."""

    def predict(problem: Problem, _: Earlier) -> np.ndarray:
        points = grid_points(job.recipe.grid)
        return predict_grid(problem.with_features(), points, online=job.online)

    return over_problems(job, np.ndarray, predict)
