"""Each step against its equation, and each part on a case that fails without it."""

import numpy as np
import pytest
from scipy.special import softmax
from support.scalp import CAP, HANDS, imagery

from semibci import GuidedTangent
from semibci.features.geometry import unvectorise, vectorise
from semibci.features.nuisance import Detrending, scale_overall_power
from semibci.models.tangent import anatomy, calibration
from semibci.models.tangent.nuisance import remove_nuisance
from semibci.models.tangent.self_training import (
    Balance,
    Guide,
    balanced,
    class_means,
    pseudo_label_weight,
    self_train,
)

SIX = ("C3", "CP3", "C4", "CP4", "Cz", "CPz")


def prior_for(channels=CAP, classes=HANDS, n_bands=1):
    return anatomy.anatomical_prior(tuple(channels), tuple(classes), (1.0,) * n_bands, 24)


def pool_of(vectors, prior=None, sessions=None, width=0):
    sessions = np.zeros(len(vectors)) if sessions is None else sessions
    return remove_nuisance(vectors, Detrending(sessions, width), 1.0, 0.7, prior)


def everyone(n_trials, priors=(0.5, 0.5)):
    return Balance(np.ones(n_trials, dtype=bool), np.array(priors))


def cosine(first, second):
    return np.vdot(first, second) / np.linalg.norm(first) / np.linalg.norm(second)


def test_overall_power_is_scaled_and_nothing_else():
    vectors = np.random.default_rng(0).normal(size=(5, 2, 10))
    before = unvectorise(vectors, 4)
    after = unvectorise(scale_overall_power(vectors, 0.25), 4)
    power = np.trace(before, axis1=2, axis2=3)[..., None, None] / 4 * np.eye(4)
    assert np.allclose(after, before - 0.75 * power)


@pytest.mark.parametrize("shape", [(50, 6), (8, 55)])
def test_whitening_inverts_the_shrunk_covariance(shape):
    Z = np.random.default_rng(0).normal(size=shape)
    Z -= Z.mean(axis=0)
    pool = pool_of(Z[:, None])
    S = Z.T @ Z / len(Z)
    shrunk = 0.3 * S + 0.7 * np.trace(S) / np.linalg.matrix_rank(S) * np.eye(shape[1])
    assert np.allclose(pool.rows @ pool.rows.T, Z @ np.linalg.solve(shrunk, Z.T))
    assert np.allclose(Z @ pool.axes, pool.rows)


def test_drift_along_the_classes_direction_is_removed():
    C, truth = imagery(200, effect=0.15)
    gains = np.ones((200, len(CAP)))
    gains[:, [CAP.index("C3"), CAP.index("CP3")]] = np.geomspace(0.7, 1.4, 200)[:, None]
    C = C * gains[:, None] * gains[..., None]
    y = np.where(np.arange(200) % 10 == 0, truth, -1)
    with_removal, without = (
        GuidedTangent(channels=CAP, classes=HANDS, drift_width=width).fit(C, y).score(C, truth)
        for width in (20, 0)
    )
    assert with_removal > without + 0.03


def test_parity_mirrors_a_trial():
    prior = prior_for()
    vectors = np.random.default_rng(0).normal(size=(30, 1, 66))
    vectors -= vectors.mean(axis=0)
    pool = pool_of(vectors, prior)
    assert np.allclose(vectors[:, 0, prior.mirrored_pairs] @ pool.axes, pool.rows * pool.parity)


def test_class_means_are_the_posterior_means():
    rng = np.random.default_rng(0)
    pool = pool_of(rng.normal(size=(40, 1, 6)))
    weights = rng.random((40, 1, 3))
    expected = rng.normal(size=(6, 1, 3))
    guide = Guide(expected, 7.0, np.zeros(1), np.arange(3))
    model = class_means(pool, weights, guide, everyone(40, [1 / 3] * 3))
    means = (pool.rows.T @ weights[:, 0] + 7 * expected[:, 0]) / (weights.sum(axis=0) + 7)
    assert cosine(model.weights[:, 0], means - means.mean(axis=1, keepdims=True)) > 1 - 1e-9


def test_balancing_meets_the_class_priors():
    scores = np.random.default_rng(0).normal(size=(100, 1, 3))
    model = balanced(np.zeros((1, 1, 3)), scores, everyone(100, [0.6, 0.3, 0.1]))
    assert softmax(model.logits, axis=2).mean(axis=0)[0] == pytest.approx([0.6, 0.3, 0.1], abs=0.01)


@pytest.mark.parametrize("width", [0, 5])
def test_a_trial_is_scored_without_its_own_label(width):
    """In pure noise with very many features, only a trial's own label could give its class away."""
    rng = np.random.default_rng(0)
    sessions = np.repeat([0, 1], [50, 30])
    pool = pool_of(rng.normal(size=(80, 1, 5050)), sessions=sessions, width=width)
    truth = rng.integers(2, size=80)
    model = class_means(pool, np.eye(2)[truth][:, None], None, everyone(80))
    assert 0.3 < (model.logits[:, 0].argmax(axis=1) == truth).mean() < 0.7


def test_pseudo_labels_move_the_means_to_the_clusters():
    rng = np.random.default_rng(0)
    truth = np.arange(200) % 2
    vectors = rng.normal(size=(200, 1, 21))
    vectors[:, 0, 1] += 5 * truth
    pool = pool_of(vectors)
    labels = (np.eye(2)[truth] * (np.arange(200) < 2)[:, None])[:, None]
    start = class_means(pool, labels, None, everyone(200))
    trained = self_train(pool, labels, start, None, everyone(200), n_rounds=6)
    before, after = ((m.logits[:, 0].argmax(axis=1) == truth).mean() for m in (start, trained))
    assert before < 0.93 < after


def test_pseudo_labels_count_less_among_many_features():
    rng = np.random.default_rng(0)
    assert pseudo_label_weight(pool_of(rng.normal(size=(20, 1, 66)))) == 1
    assert pseudo_label_weight(pool_of(rng.normal(size=(20, 11, 300)))) < 0.05


def test_symmetry_keeps_self_training_off_a_rhythm_of_both_hemispheres():
    channels = ["C3", "CP3", "C4", "CP4", "Cz", "Oz"]
    C, truth = imagery(100, channels=channels, effect=0.25)
    gains = np.ones((100, 6))
    gains[:, 5] = np.random.default_rng(0).choice([0.5, 2], size=100)
    C = C * gains[:, None] * gains[..., None]
    symmetric = GuidedTangent(channels=channels, classes=HANDS, n_rounds=20)
    assert symmetric.fit(C, np.full(100, -1)).score(C, truth) > 0.85


def test_the_band_that_holds_the_rhythm_counts_most():
    blocks = [imagery(40, effect=0, seed=seed)[0] for seed in range(1, 8)]
    C, truth = imagery(40, effect=0.4)
    C = np.stack([C, *blocks], axis=1)
    model = GuidedTangent(channels=CAP, classes=HANDS, n_rounds=0).fit(C, np.full(40, -1))
    lengths = np.linalg.norm(model.coef_.reshape(8, -1), axis=1)
    assert lengths[0] > 8 * lengths[1:].mean()
    assert model.score(C, truth) > 0.9


def test_the_mu_band_starts_with_the_most_weight():
    theta, mu, beta, gamma = anatomy.rhythm_weights([(4, 7), (10, 13), (18, 24), (40, 60)])
    assert mu > beta > theta > gamma > 0


def test_prior_means_are_turned_toward_the_axes_that_vary(monkeypatch):
    prior = prior_for(classes=["right_hand", "feet"])
    direction = prior.means[:, 0] / np.linalg.norm(prior.means[:, 0])
    true = direction * (direction < 0)  # The subject shows only a part of the expected pattern.
    rng = np.random.default_rng(0)
    signs = rng.choice([-1, 1], size=(400, 1))
    vectors = (0.1 * rng.normal(size=(400, 66)) + signs * true)[:, None]
    turned = pool_of(vectors, prior)
    monkeypatch.setattr("semibci.models.tangent.nuisance.VARIANCE_NEEDED", 0)
    plain = pool_of(vectors, prior)
    with_turn, without = (cosine(p.rows @ p.prior_means[:, 0], signs) for p in (turned, plain))
    assert with_turn > without + 0.05


def test_a_cap_over_the_motor_areas_tells_hands_from_rest_by_overall_power():
    C, truth = imagery(60, channels=SIX, effect=0)
    C[truth == 0] *= 0.6
    model = GuidedTangent(channels=SIX, classes=["hands", "rest"]).fit(C, np.full(60, -1))
    assert model.score(C, truth) > 0.9
    assert prior_for(SIX, HANDS).kept_power == 0


def test_a_source_in_the_central_sulcus_is_expected():
    """Its field has opposite signs before and behind the hand area, and none above it."""
    field = np.array([1.0, 0, -1, 0, 0, 0])
    channels = ["FC3", "C3", "P3", "FC4", "C4", "P4"]
    left_hand, right_hand = prior_for(channels).means.T
    assert cosine(left_hand - right_hand, vectorise(np.outer(field, field))) > 0.15


def test_pairs_of_distant_electrodes_count_less():
    gains = unvectorise(prior_for().gains * vectorise(np.ones((11, 11))), 11)
    with_c3 = dict(zip(CAP, gains[CAP.index("C3")], strict=True))
    assert with_c3["CP3"] > 1.2 * with_c3["C4"]


def gains_around(log_gain):
    return calibration.Confidence((log_gain,), spread=0.7).log_density(np.ones(1))


def test_calibration_finds_the_model_and_the_gain_that_made_the_labels():
    rng = np.random.default_rng(0)
    logits = 3 * rng.normal(size=(3, 1000, 2))
    truth = (rng.random(1000) < softmax(0.4 * logits[1], axis=1)[:, 1]).astype(int)
    weights, gain = calibration.calibrate(logits, truth, np.ones(3), gains_around(np.log(0.1)))
    assert weights == pytest.approx([0, 1, 0], abs=0.05)
    assert gain == pytest.approx(0.4, rel=0.2)


def test_without_labels_calibration_returns_its_priors():
    nothing = np.zeros((3, 0, 2))
    concentrations = np.array([0, 1, 3])
    weights, gain = calibration.calibrate(
        nothing, np.zeros(0, int), concentrations, gains_around(-1.5)
    )
    assert weights == pytest.approx([0, 0.25, 0.75])
    assert np.log(gain) == pytest.approx(-1.5, abs=0.01)
