"""Reading decisions and their confidence from any classifier."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, softmax


class Answers(NamedTuple):
    codes: np.ndarray  # class indices
    confidence: np.ndarray  # from 0 to 1, or NaN if the estimator offers none
    probabilities: np.ndarray  # (trials, the estimator's classes), NaN likewise


def decode(estimator: Any, X: np.ndarray, sessions: np.ndarray, online: bool = False) -> Answers:
    if online and hasattr(estimator, "predict_proba_online"):
        return most_likely(estimator.classes_, estimator.predict_proba_online(X, sessions))
    codes = np.asarray(estimator.predict(X, **groups_for(estimator.predict, sessions)))
    if hasattr(estimator, "predict_proba"):
        probabilities = estimator.predict_proba(X, **groups_for(estimator.predict_proba, sessions))
    elif not hasattr(estimator, "decision_function"):
        probabilities = np.full((len(X), len(getattr(estimator, "classes_", [0]))), np.nan)
    elif (scores := estimator.decision_function(X)).ndim == 1:
        probabilities = expit(np.column_stack([-scores, scores]))
    else:
        probabilities = softmax(scores, axis=1)
    return Answers(codes, probabilities.max(axis=1), probabilities)


def most_likely(classes: np.ndarray, probabilities: np.ndarray) -> Answers:
    return Answers(classes[probabilities.argmax(axis=1)], probabilities.max(axis=1), probabilities)


def groups_for(function: Callable[..., Any], sessions: np.ndarray) -> dict[str, np.ndarray]:
    return {"groups": sessions} if "groups" in inspect.signature(function).parameters else {}
