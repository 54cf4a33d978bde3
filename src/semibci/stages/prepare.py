"""Pseudo-labels, risks and pre-trained weights: computed by the estimator, read back by `train`."""

from time import perf_counter

from semibci.evaluation.fitting import Problem
from semibci.jobs.cached import PrepareJob
from semibci.stages.broken import Broken
from semibci.stages.problems import over_problems
from semibci.stages.products import Prepared


def prepare(job: PrepareJob) -> dict[str, list[Prepared] | Broken]:
    return over_problems(job, Prepared, lambda problem, _: timed_stage(problem))


def timed_stage(problem: Problem) -> Prepared:
    problem = problem.with_features()
    problem.estimator()  # so that importing it is not timed
    start = perf_counter()
    return Prepared(problem.run_stage(), perf_counter() - start)
