"""Fusion does not lose to its better half."""

import numpy as np
import pytest
from support.encoders import LogPower
from support.samples import epochs, hide

from semibci import FusionNet, ProgressiveNet, pair_trials
from semibci.models.deep.reliability import tempered

BRIEF = {"pretrain_epochs": 6, "steps_per_epoch": 4, "learning_rate": 0.02, "sfreq": 64.0}
BRIEF |= {"random_state": 0, "batch_size": 16}


def recording(n, eeg_gain, emg_gain, seed):
    """Independent noise in the two signals, and the class in each as far as its gain says."""
    truth = np.arange(n) % 2
    eeg, emg = (epochs(n, gain=1, seed=seed + offset)[0] for offset in (0, 100))
    eeg[np.arange(n), truth] *= eeg_gain
    emg[np.arange(n), truth] *= emg_gain
    return pair_trials(eeg, emg), truth


def fitted(gains, labels_per_class, **changes):
    pairs, truth = recording(40, *gains, seed=0)
    model = FusionNet(fusion_epochs=4, emg_sfreq=64.0, **BRIEF | changes)
    return model.fit(pairs, hide(truth, labels_per_class))


@pytest.mark.parametrize("labels_per_class", [6, 20], ids=["split halves", "held out"])
@pytest.mark.parametrize(("gains", "better"), [((1, 2), "emg"), ((2, 1), "eeg")])
def test_a_signal_of_pure_noise_is_found_out_and_costs_nothing(gains, better, labels_per_class):
    model, (pairs, truth) = fitted(gains, labels_per_class), recording(200, *gains, seed=1)
    assert model.reliability_[better] > min(model.reliability_.values()) + 0.3
    pairs["emg" if better == "eeg" else "eeg"][::2] *= 30  # artefacts make a network very sure
    both = model.score(pairs, truth)
    assert both >= model.set_params(predict_from=better).score(pairs, truth) - 0.02
    assert both > 0.9


def test_two_weak_signals_beat_either():
    model, new = fitted((1.16, 1.16), 20, encoder=LogPower), recording(600, 1.16, 1.16, seed=1)
    both, *alone = (model.set_params(predict_from=s).score(*new) for s in ("both", "eeg", "emg"))
    assert both > max(alone) + 0.02


def test_the_leading_network_is_just_what_it_would_be_alone():
    pairs, truth = recording(40, 1, 2, seed=0)
    alone = ProgressiveNet(label_estimation=False, first_epochs=4, second_epochs=0, **BRIEF)
    expected = alone.fit(pairs["emg"], hide(truth, 6)).predict_proba(pairs["emg"])
    for follow_leader in (True, False):
        model = fitted((1, 2), 6, predict_from="emg", follow_leader=follow_leader)
        assert np.allclose(model.predict_proba(pairs), expected) == follow_leader


def test_the_plain_sum_multiplies_the_two_networks_probabilities():
    model, (pairs, _) = fitted((1.2, 1.2), 6, combine="sum"), recording(10, 1, 1, seed=1)
    both, eeg, emg = (
        model.set_params(predict_from=source).predict_proba(pairs)
        for source in ("both", "eeg", "emg")
    )
    assert np.allclose(both, eeg * emg / (eeg * emg).sum(axis=1, keepdims=True))


def test_an_unreliable_network_cannot_outvote_however_sure_it_is():
    scores = tempered(np.array([[1e6, 0.0]]), 0.3) + tempered(np.array([[0.0, 2.0]]), 0.9)
    assert scores.argmax() == 1


@pytest.mark.parametrize(("eeg", "follows"), [(0.2, True), (0.4, False)])
def test_a_network_follows_only_one_that_is_twice_as_reliable(monkeypatch, eeg, follows):
    monkeypatch.setattr(FusionNet, "_reliability", lambda *_: {"eeg": eeg, "emg": 0.6})
    assert ("fusion" in fitted((2, 2), 6, encoder=LogPower).history_[-1]) == follows
