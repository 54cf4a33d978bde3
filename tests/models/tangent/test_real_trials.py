"""The floors, and the set-ups in which self-training has done worst, on real recordings."""

import numpy as np
import pytest

from benchmarks import safety_sweep
from benchmarks.real_trials import kappa, load, some_labels, subjects
from benchmarks.tangent import held_out_kappa, streamed_kappa
from semibci import GuidedTangent, RecentredTangentLR, SafeTangent
from semibci.features.imagery import CONTRADICTED

pytestmark = pytest.mark.usefixtures("real_data")
WORST_CELLS = [
    ("gel_cap", "one session of 20", 2),
    ("iv2b", "loose electrode, from midway", 6),
    ("iv2b", "loose electrode, in bursts", 6),
]


@pytest.mark.parametrize(
    ("name", "test_sessions", "repeats", "floors"),
    [
        ("iv2a", ["E"], 10, [0.46, 0.50, 0.57, 0.63]),
        ("iv2b", ["4E", "5E"], 4, [0.66, 0.74, 0.75, 0.77]),
    ],
)
def test_the_floors(project, real_data, name, test_sessions, repeats, floors):
    dataset = {"source": "arrays", "path": f"{real_data}/{name}/{{subject}}.npz"}
    project.configure(
        dataset | {"test_sessions": test_sessions},
        ["guided_tangent"],
        ratios=[0, 0.05, 0.2, 1.0],
        repeats=repeats,
        window=[0.5, 3.5],
    )
    kappas = project.build().kappas()["guided_tangent"]
    assert (kappas >= floors).all()


@pytest.mark.parametrize(("dataset", "budgets"), [("iv2a", [4, 72]), ("iv2b", [9, 180])])
def test_safe_tangent_beats_its_twin(dataset, budgets):
    safe, twin = (
        held_out_kappa(kind, dataset, budgets, draws=2)
        for kind in (SafeTangent, RecentredTangentLR)
    )
    assert (safe - twin > [0.05, 0.02]).all()


def test_the_floor_of_a_stream_without_labels():
    assert streamed_kappa(GuidedTangent) >= 0.36


@pytest.mark.parametrize("per_class", [3, 6])
def test_a_short_second_day_does_not_collapse(per_class):
    subject = load("fists_feet", "S001")
    later, scores = subject.sessions == "R14", []
    geometry = SafeTangent().geometry(subject.X, later)
    for seed in range(40):
        y = some_labels(subject.y, ~later, per_class, seed)
        fits = [
            kind().fit(subject.X, y, later, geometry) for kind in (SafeTangent, RecentredTangentLR)
        ]
        scores.append([kappa(subject.y[later], fit.transduction_[later]) for fit in fits])
    safe, twin = np.mean(scores, axis=0)
    assert safe > max(twin - 0.03, 0.5)


@pytest.mark.parametrize(("dataset", "scenario", "per_class"), WORST_CELLS)
def test_the_worst_cells_of_the_sweep(dataset, scenario, per_class):
    ((safe, twin),) = safety_sweep.cells(dataset, scenario, [per_class], effort=4)
    assert safe >= twin - safety_sweep.TOLERANCE


def test_four_labels_a_class_overrule_the_prior_on_a_reversed_person():
    subject, scores, told = load("gel_cap", "S4_gel"), [], []
    geometry = SafeTangent().geometry(subject.X, subject.sessions)
    for seed in range(20):
        y = some_labels(subject.y, subject.y >= 0, 4, seed)
        models = GuidedTangent(**subject.names), SafeTangent()
        fits = [model.fit(subject.X, y, subject.sessions, geometry) for model in models]
        scores.append([kappa(subject.y[y < 0], fit.transduction_[y < 0]) for fit in fits])
        told.append(CONTRADICTED in fits[0].remarks_)
    guided, safe = np.mean(scores, axis=0)

    assert guided > max(safe - 0.05, 0.6) and np.mean(told) >= 0.75


def test_confidences_without_labels_are_near_the_accuracies():
    gaps = []
    for name in subjects("iv2a"):
        subject = load("iv2a", name)[288:]
        probabilities = GuidedTangent(**subject.names).fit(subject.X).predict_proba(subject.X)
        accuracy = (probabilities.argmax(axis=1) == subject.y).mean()
        gaps.append(probabilities.max(axis=1).mean() - accuracy)

    assert np.abs(gaps).mean() < 0.12
