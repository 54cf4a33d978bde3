"""Pseudo-labels, risks and pre-trained weights: computed by the estimator, read back by `train`."""

from time import perf_counter

from semibci.errors import InputError
from semibci.evaluation.fitting import STAGES, Problem
from semibci.evaluation.splits import unpack
from semibci.stages.problems import Place, over_problems
from semibci.stages.subject import Inputs, Record
from semibci.storage import load


def prepare(settings: Record, inputs: Inputs) -> Record:
    def compute(problem: Problem, _: Place) -> Record:
        step = getattr(problem.estimator(), STAGES[settings["method"]["stage"]][0])
        start = perf_counter()
        return {"value": step(*problem.training_data()), "seconds": perf_counter() - start}

    return over_problems(settings, inputs, compute)


def meta_train(settings: Record, inputs: Inputs) -> Record:
    """One set of weights for the first subject, from the training parts of the others."""
    pairs = zip(inputs["views"], inputs["splits"], strict=True)
    (view, splits), *others = [(load(view), load(splits)) for view, splits in pairs]
    if "broken" in view or "broken" in splits:
        return {}
    donors = [
        (own["X"], masks["labels"][0])
        for own, masks in others
        if (own.get("channels"), masks.get("classes")) == (view["channels"], splits["classes"])
    ]
    problem = Problem(
        settings["method"], view["X"], unpack(splits)[0], view | {"classes": splits["classes"]}
    )
    start = perf_counter()
    try:
        if not donors:
            raise ValueError(
                "meta-training needs another subject with the same channels and classes."
            )
        weights = problem.estimator().meta_train(donors)
    except ValueError as error:
        raise InputError(
            f"{settings['who']}, subject {settings['subjects'][0]}: {error}"
        ) from error
    return {settings["subjects"][0]: [{"value": weights, "seconds": perf_counter() - start}]}
