"""Wide floors on real recordings. The tuned figures belong to the benchmarks."""

import numpy as np
import pytest

from benchmarks import safety_sweep
from benchmarks.real_trials import kappa, load, some_labels, subjects
from benchmarks.tangent import held_out_kappa, streamed_kappa
from semibci import GuidedTangent, RecentredTangentLR, SafeTangent

pytestmark = pytest.mark.usefixtures("real_data")


@pytest.mark.parametrize(
    ("dataset", "budgets", "floors"),
    [("iv2a", [0, 4, 72], [0.40, 0.45, 0.58]), ("iv2b", [0, 9, 180], [0.66, 0.68, 0.72])],
)
def test_the_floors(dataset, budgets, floors):
    assert (held_out_kappa(GuidedTangent, dataset, budgets, draws=1) > floors).all()


@pytest.mark.parametrize(("dataset", "per_class"), [("iv2a", 4), ("iv2b", 9)])
def test_safe_tangent_beats_its_baseline(dataset, per_class):
    safe = held_out_kappa(SafeTangent, dataset, [per_class], draws=2)
    assert safe > held_out_kappa(RecentredTangentLR, dataset, [per_class], draws=2) + 0.03


def test_a_few_labels_give_safe_tangent_a_confidence_near_its_accuracy():
    gaps = []
    for name in subjects("iv2b"):
        subject = load("iv2b", name)[:360]
        for seed in range(3):
            y = some_labels(subject.y, subject.y >= 0, 9, seed)
            model = SafeTangent().fit(subject.X, y, subject.sessions)
            confidence = model.predict_proba(subject.X[y < 0]).max(axis=1).mean()
            gaps.append(confidence - model.score(subject.X[y < 0], subject.y[y < 0]))
    assert abs(np.mean(gaps)) < 0.09


def test_the_floor_of_a_stream_without_labels():
    assert streamed_kappa(GuidedTangent, n_trials=64) > 0.2


def test_a_short_second_day_does_not_collapse():
    subject = load("fists_feet", "S001")
    later = subject.sessions == "R14"
    geometry = SafeTangent().geometry(subject.X, later)
    scores = []
    for seed in range(15):
        y = some_labels(subject.y, ~later, 6, seed)
        decided = SafeTangent().fit(subject.X, y, later, geometry).transduction_
        scores.append(kappa(subject.y[later], decided[later]))
    assert np.mean(scores) > 0.5


def test_a_loose_electrode_does_not_make_self_training_collapse():
    ((safe, baseline),) = safety_sweep.cells("iv2b", "loose electrode, from midway", [6])
    assert safe > baseline - 0.1


def test_four_labels_a_class_overrule_the_prior_on_a_reversed_person():
    subject = load("gel_cap", "S4_gel")
    geometry = SafeTangent().geometry(subject.X, subject.sessions)
    scores = []
    noted = []
    for seed in range(12):
        y = some_labels(subject.y, subject.y >= 0, 4, seed)
        model = GuidedTangent(**subject.names).fit(subject.X, y, subject.sessions, geometry)
        scores.append(kappa(subject.y[y < 0], model.transduction_[y < 0]))
        noted.append("anatomy" in [note.code for note in model.notes_])
    assert np.mean(scores) > 0.5
    assert np.mean(noted) > 0.5


def test_confidences_without_labels_are_near_the_accuracies():
    gaps = []
    for name in subjects("iv2a"):
        subject = load("iv2a", name)[288:]
        probabilities = GuidedTangent(**subject.names).fit(subject.X).predict_proba(subject.X)
        accuracy = (probabilities.argmax(axis=1) == subject.y).mean()
        gaps.append(probabilities.max(axis=1).mean() - accuracy)
    assert np.abs(gaps).mean() < 0.15
