"""`exact_shares`: totals are met, and the remainders go to different classes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.project import ROOT

from semibci.config.load import load_config
from semibci.evaluation.sampling import leading_share, share_of, stratified_part
from semibci.evaluation.splits import Truth, make_splits
from semibci.evaluation.tuning import _inner_splits

SIZES = st.lists(st.integers(2, 25), min_size=2, max_size=6)


@given(sizes=SIZES, shares=st.lists(st.floats(0.001, 1), min_size=2, max_size=2).map(sorted))
def test_labelled_shares_meet_the_total_hold_every_class_and_nest(sizes, shares):
    y = np.repeat(np.arange(len(sizes)), sizes)
    order = np.random.default_rng(0).permutation(len(y))
    few, many = (leading_share(y, order, share, exact=True) for share in shares)
    assert len(set(few)) == max(len(sizes), share_of(shares[0], len(y)))
    assert len(set(y[few])) == len(sizes)
    assert set(few) <= set(many)


@given(sizes=SIZES, share=st.floats(0.001, 0.999))
def test_a_part_meets_the_total_and_leaves_a_trial_of_each_class(sizes, share):
    y = np.repeat(np.arange(len(sizes)), sizes)
    part = stratified_part(y, np.arange(len(y)), share, np.random.default_rng(0), exact=True)
    assert len(set(part)) == min(len(y) - len(sizes), share_of(share, len(y)))
    assert (np.bincount(y[part], minlength=len(sizes)) < sizes).all()


def yale_parts(experiment, ratio):
    """Labelled, validation, unlabelled and test rows per person: 15 people, 11 faces each."""
    y, rows = np.repeat(np.arange(15), 11), np.arange(165)
    nobody, same = rows < 0, np.full(165, "1")
    truth = Truth([], y, nobody, nobody, same, same, rows, rows)
    split = next(iter(make_splits(truth, experiment, ratio, ("yale", "all"))))
    [inner] = _inner_splits(split, experiment.tuning, experiment.exact_shares)
    parts = inner.labels >= 0, inner.test, split.visible & (split.labels < 0), split.test
    return np.array([np.bincount(y[part], minlength=15) for part in parts])


@pytest.fixture(scope="module")
def experiments():
    return load_config(ROOT / "config.yaml", {}).experiments


def test_the_hss_elm_papers_quarters_of_yale_are_equal(experiments):
    experiment = experiments["hss_elm_2019_benchmarks"]
    parts = yale_parts(experiment, *experiment.ratios)
    assert parts.sum(axis=1).tolist() == [42, 41, 41, 41]
    assert set(parts.ravel()) == {2, 3}
    by_class = yale_parts(replace(experiment, exact_shares=False), *experiment.ratios)
    assert by_class.sum(axis=1).tolist() == [30, 45, 45, 45]


def test_no_two_points_of_its_figure_3_have_the_same_labels(experiments):
    experiment = experiments["hss_elm_2019_benchmark_ratios"]
    counts = [yale_parts(experiment, ratio)[0].sum() for ratio in experiment.ratios]
    assert counts == [15, 20, 30, 40, 50, 59, 69, 79, 89]
