"""Choose a grid point for every split."""

import numpy as np

from semibci.evaluation.fitting import Problem
from semibci.evaluation.tuning import choose
from semibci.stages.problems import Place, over_problems
from semibci.stages.subject import Inputs, Record


def tune(settings: Record, inputs: Inputs) -> Record:
    def search(problem: Problem, _: Place) -> Record:
        choice = choose(problem, settings["tuning"])
        return choice._asdict() | {"set_aside": np.flatnonzero(choice.set_aside).tolist()}

    return over_problems(settings, inputs, search, raw=True)
