from dataclasses import replace
from typing import ClassVar

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier
from support.samples import blobs, covariances, epochs

from semibci.evaluation.fitting import Problem
from semibci.evaluation.splits import Split
from semibci.evaluation.tuning import choose
from semibci.features.views import Layout, View
from semibci.settings.experiment import Tuning
from semibci.settings.method import Recipe

FOLDS = Tuning(folds=3)


def problem(X, y, grid, estimator="semibci.SafeSSELM", transductive=True, features=None):
    test = np.arange(len(y)) >= len(y) - 10
    recipe = Recipe(estimator, {}, grid, features, csp_pairs=1, sees_unlabelled=True)
    split = Split(0, 0, 7, y, ~test | transductive, test)
    return Problem(recipe, X, split, View(X, np.zeros(len(y)), Layout("table", ())), [])


def test_the_shared_search_chooses_what_refitting_chooses():
    X, y, _ = blobs(spread=2, labelled=45)
    grid = {
        "C": [1e-3, 1, 1e3],
        "lambda1": [1e-3, 1e3],
        "lambda2": [1e-2, 1e2],
        "n_hidden": [3, 30],
    }
    shared, refitted = (
        choose(problem(X, y, grid), FOLDS, share_work=flag) for flag in (True, False)
    )
    assert shared[:2] == refitted[:2]
    assert shared.params["n_hidden"] == 30


@pytest.mark.parametrize("transductive", [True, False])
def test_folds_hide_their_labels_and_keep_the_pool(monkeypatch, transductive):
    class Spy(DummyClassifier):
        seen: ClassVar = []

        def fit(self, X, y):
            self.seen.append(((y >= 0).sum(), (y < 0).sum()))
            return super().fit(X, y)

    monkeypatch.setattr("semibci.evaluation.fitting.import_object", lambda _: Spy)
    choose(problem(*blobs()[:2], {"strategy": ["prior"]}, transductive=transductive), FOLDS)
    assert Spy.seen == [(12, 78 if transductive else 62)] * 3


def test_csp_is_refitted_in_every_fold(monkeypatch):
    """On noise, filters that had seen the held-out labels would score far above chance."""
    X, truth = epochs(70, channels=30, samples=40, gain=1)
    noise = problem(
        covariances(X), np.r_[truth[:60], [-1] * 10], {"C": [1.0]}, "semibci.ELM", features="csp"
    )
    assert choose(noise, FOLDS).accuracy < 0.68
    leaky = noise.with_features().X
    monkeypatch.setattr(Problem, "with_features", lambda own: replace(own, X=leaky))
    assert choose(noise, FOLDS).accuracy > 0.8


def test_too_few_labels_keep_the_defaults_and_ties_go_to_the_nearest_point():
    X, y, _ = blobs(labelled=6)
    assert choose(problem(X, y, {"C": [1, 10]}), FOLDS)[:2] == ({}, None)
    X, y, _ = blobs(spread=0.1)
    assert choose(problem(X, y, {"C": [100, 0.5, 0.01]}), FOLDS)[:2] == ({"C": 0.5}, 1.0)


@pytest.mark.parametrize("size", [6, 0.075])
def test_a_validation_part_comes_out_of_the_labelled_trials(size):
    X, y, _ = blobs()
    choice = choose(problem(X, y, {"C": [1, 10]}), Tuning(validation=size, refit=False))
    assert sorted(y[choice.set_aside]) == [0, 0, 1, 1, 2, 2]
