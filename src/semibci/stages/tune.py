"""Choose a grid point for every split."""

import numpy as np

from semibci.evaluation.fitting import Problem
from semibci.evaluation.tuning import choose
from semibci.jobs.cached import TuneJob
from semibci.stages.broken import Broken
from semibci.stages.problems import Earlier, over_problems
from semibci.stages.products import Tuned


def tune(job: TuneJob) -> dict[str, list[Tuned] | Broken]:
    def search(problem: Problem, _: Earlier) -> Tuned:
        choice = choose(problem, job.tuning, exact_shares=job.exact_shares)
        return Tuned(choice.params, choice.accuracy, np.flatnonzero(choice.set_aside).tolist())

    return over_problems(job, Tuned, search)
