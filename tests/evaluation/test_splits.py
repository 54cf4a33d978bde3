import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semibci.errors import InputError
from semibci.evaluation.splits import make_splits, share_of

PROTOCOL = {"labelled": "random", "repeats": 2, "seed": 0, "folds": 3, "test_size": 0.4}
PROTOCOL |= {"transductive": True, "online": False, "training_part_only": False}


def subject(sizes=(10, 10), n_unlabelled=0, seed=0):
    """Two sessions alike in their class sizes; the second is the test part."""
    rng, one = (
        np.random.default_rng(seed),
        np.repeat(np.arange(-1, len(sizes)), [n_unlabelled, *sizes]),
    )
    y, session = np.r_[rng.permutation(one), rng.permutation(one)], np.repeat(["T", "E"], len(one))
    return {
        "y": y,
        "test": session == "E",
        "withheld": y < -1,
        "session": session,
        "run": np.full(len(y), "1"),
    }


def splits(truth, ratio=0.5, **changes):
    return make_splits(truth, PROTOCOL | changes, ratio, ("lab", "s1"))


@given(
    sizes=st.lists(st.integers(3, 25), min_size=2, max_size=4),
    n_unlabelled=st.integers(0, 5),
    kind=st.sampled_from(["sessions", "kfold", "runs", "holdout"]),
    labelled=st.sampled_from(["random", "first"]),
    transductive=st.booleans(),
    ratios=st.lists(st.floats(0.001, 1), min_size=2, max_size=2).map(sorted),
)
def test_splits_are_disjoint_stratified_and_nested(
    sizes, n_unlabelled, kind, labelled, transductive, ratios
):
    truth = subject(sizes, n_unlabelled)
    y, protocol = truth["y"], {"split": kind, "labelled": labelled, "transductive": transductive}
    small, large = (splits(truth, ratio, **protocol) for ratio in ratios)
    for few, many in zip(small, large, strict=True):
        known = few.labels >= 0
        assert np.array_equal(few.labels[known], y[known])
        assert not (many.labels[many.test] >= 0).any()
        assert (y[few.test] >= 0).all()
        assert (few.visible[few.test] == transductive).all()
        assert (many.labels[known] >= 0).all()
        assert np.array_equal(few.test, many.test) and few.seed == many.seed
        available = np.bincount(y[~few.test & (y >= 0)])
        assert (
            np.abs(np.bincount(few.labels[known]) - (ratios[0] * available).clip(1)).max()
            <= 0.5 + 1e-9
        )
    if kind in ("kfold", "runs"):
        assert np.array_equal(sum(split.test for split in small if split.repeat == 0), y >= 0)
    if kind == "kfold":
        assert np.ptp([np.bincount(y[split.test]) for split in small], axis=0).max() <= 1


@pytest.mark.parametrize(
    ("ratio", "count", "share"), [(0.35, 90, 32), (0.5, 5, 3), (0.05, 72, 4), (0.01, 3, 1)]
)
def test_shares_are_rounded_half_up(ratio, count, share):
    assert share_of(ratio, count) == share


def test_first_takes_the_earliest_trials_of_each_class():
    truth = subject()
    labels = splits(truth, 0.3, labelled="first")[0].labels
    assert np.array_equal(np.flatnonzero(labels == 1), np.flatnonzero(truth["y"] == 1)[:3])


def test_draws_differ_by_repeat_and_seed_but_ignore_test_labels():
    truth = subject()
    first, second = splits(truth)
    assert not np.array_equal(first.labels, second.labels)
    assert not np.array_equal(first.labels, splits(truth, seed=1)[0].labels)
    truth["y"][20:] = 0
    assert np.array_equal(first.labels, splits(truth)[0].labels)


def test_withheld_labels_and_an_unused_test_part_stay_out():
    truth = subject()
    truth["withheld"][:4] = True
    for split in splits(truth, 1.0, training_part_only=True):
        assert (split.labels[:4] < 0).all()
        assert not (split.visible | split.test)[20:].any()


def test_online_trains_on_the_past_alone():
    truth = subject()
    split = splits(truth, online=True, split="holdout")[0]
    assert np.array_equal(split.test, np.arange(40) >= 24)
    assert np.array_equal(split.visible, ~split.test)
    with pytest.raises(InputError, match="recorded after a test trial"):
        splits(truth | {"test": ~truth["test"]}, online=True)
