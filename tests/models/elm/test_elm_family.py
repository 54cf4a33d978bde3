import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import jensenshannon
from scipy.special import softmax
from sklearn.base import clone
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from support.samples import blobs, dense_laplacian, numerical_gradient

from semibci import CRSSELM, ELM, HELM, HSSELM, SSELM, SafeSSELM
from semibci.models.elm.risk import disagreement_risk
from semibci.settings.fields import grid_points

X, y, truth = blobs(n=45, spread=1.5)
KNOWN, Y = y >= 0, 2 * np.eye(3)[y[y >= 0]] - 1


@pytest.mark.parametrize(
    "model", [ELM(n_hidden=8), ELM(n_hidden=200), HELM(n_hidden=10, n_last=60)]
)
def test_supervised_readout_is_scikit_learns_ridge(model):
    H = model.set_params(C=4, random_state=0).fit(X, y).hidden_layer(X[KNOWN])
    assert np.allclose(model.beta_, Ridge(alpha=1 / 4, fit_intercept=False).fit(H, Y).coef_.T)
    assert np.array_equal(model.beta_, clone(model).fit(X[KNOWN], y[KNOWN]).beta_)


def test_linear_kernel_elm_is_kernel_ridge():
    model = ELM(kernel="linear", C=2).fit(X, y)
    Z = model.scaler_.transform(X)
    theirs = KernelRidge(alpha=1 / 2, kernel="poly", degree=1, gamma=1).fit(Z[KNOWN], Y)
    assert np.allclose(model.decision_function(X), theirs.predict(Z))


@pytest.mark.parametrize("width", [12, 70], ids=["narrow", "wide"])
@pytest.mark.parametrize("kind", [SSELM, HSSELM, SafeSSELM, CRSSELM])
@pytest.mark.parametrize("as_printed", [False, True])
def test_weights_minimise_the_papers_objective(kind, width, as_printed):
    size = {"n_hidden": 8, "n_last": width} if kind is HSSELM else {"n_hidden": width}
    shared = {"C": 3.0, "divide_by_class_size": as_printed, "random_state": 0}
    model = kind(lambda1=0.7, n_neighbors=5, normalised_laplacian=not as_printed, **size, **shared)
    if hasattr(model, "plain_elm"):
        model.set_params(plain_elm=as_printed)
    H = model.fit(X, y).hidden_layer(X)
    L = dense_laplacian(model.scaler_.transform(X), 5, normalised=not as_printed)
    supervised = ELM(n_hidden=width, C=3.0, random_state=0).fit(X, y).decision_function(X)

    def objective(beta):
        F = H @ beta
        error = 3.0 / (6 if as_printed else 1) * np.square(F[KNOWN] - Y).sum()
        risk = (
            model.lambda2 * model.risk_ @ np.square(F - supervised).sum(axis=1)
            if hasattr(model, "risk_")
            else 0
        )
        return np.square(beta).sum() + error + 0.7 * np.trace(F.T @ L @ F) + risk

    assert np.abs(numerical_gradient(objective, model.beta_)).max() < 1e-6
    assert np.abs(numerical_gradient(objective, 0.9 * model.beta_)).max() > 1e-2


def scores(model):
    return model.set_params(random_state=0).fit(X, y).decision_function(X)


def test_limits():
    assert np.allclose(scores(SSELM(lambda1=0)), scores(ELM()))
    assert not np.allclose(scores(SSELM()), scores(ELM()), atol=0.01)
    for kind in (SafeSSELM, CRSSELM):
        assert np.allclose(scores(kind(lambda2=0)), scores(SSELM()))
        assert np.allclose(scores(kind(lambda2=1e9))[~KNOWN], scores(ELM())[~KNOWN], atol=1e-4)
    all_labelled = [
        m(lambda1=0, random_state=0) if m is HSSELM else m(random_state=0) for m in (HSSELM, HELM)
    ]
    assert np.allclose(*(model.fit(X, truth).decision_function(X) for model in all_labelled))


def test_risk_follows_equations_10_and_11():
    supervised, smoothed = scores(ELM()), scores(SSELM(lambda1=30))
    distance = np.abs(softmax(supervised, axis=1) - softmax(smoothed, axis=1)).sum(axis=1) / 3
    differ = supervised.argmax(axis=1) != smoothed.argmax(axis=1)
    expected = np.where(differ, np.exp(distance), 1 - np.exp(-distance)) * ~KNOWN
    assert differ[~KNOWN].any()
    assert np.allclose(SafeSSELM(lambda1=30, random_state=0).risk_degrees(X, y), expected)


def test_other_risk_measures_equal_scipys():
    p, q = np.array([0.7, 0.2, 0.1]), np.array([0.4, 0.25, 0.35])
    corners = np.eye(3) / np.sqrt(2)  # any two classes lie 1 apart
    expected = {
        "wasserstein": stats.wasserstein_distance_nd(corners, corners, p, q),
        "kullback_leibler": stats.entropy(p, q),
        "jensen_shannon": jensenshannon(p, q),
    }
    for measure, distance in expected.items():
        assert np.allclose(
            disagreement_risk(np.log([p]), np.log([q]), measure), 1 - np.exp(-distance)
        )


def test_collaborative_risk_is_the_predicted_classs_relative_residual():
    model = CRSSELM(random_state=0).fit(X, y)
    Z, row = model.scaler_.transform(X), 30
    code = Ridge(alpha=1, fit_intercept=False).fit(Z[KNOWN].T, Z[row]).coef_
    residuals = [np.linalg.norm(Z[row] - (code * (y[KNOWN] == c)) @ Z[KNOWN]) for c in range(3)]
    assert np.isclose(model.risk_[row], residuals[scores(ELM())[row].argmax()] / np.mean(residuals))


def test_fit_uses_the_risk_that_it_is_given():
    model = SafeSSELM(lambda2=10, random_state=0)
    assert np.allclose(model.fit(X, y, risk=np.zeros(len(X))).decision_function(X), scores(SSELM()))


@pytest.mark.parametrize("width", [12, 70], ids=["narrow", "wide"])
@pytest.mark.parametrize("kind", [ELM, HELM, SSELM, HSSELM, SafeSSELM, CRSSELM])
def test_the_shared_path_equals_refitting(kind, width):
    size = {"n_hidden": 8, "n_last": width} if kind in (HELM, HSSELM) else {"n_hidden": width}
    model, X_new = (
        kind(divide_by_class_size=True, random_state=0, **size),
        blobs(spread=2, seed=1)[0],
    )
    penalties = {name: [1e-2, 1, 1e3] for name in model.path_parameters}
    points = grid_points(penalties | {"n_hidden": [3, model.n_hidden]})
    refitted = [clone(model).set_params(**point).fit(X, y).predict(X_new) for point in points]
    assert len(np.unique(refitted, axis=0)) > 1
    assert np.array_equal(model.predict_path(X, y, X_new, points), refitted)


@pytest.mark.parametrize("plain_elm", [False, True])
def test_the_risk_term_pulls_towards_the_chosen_elm(plain_elm):
    model = SafeSSELM(divide_by_class_size=True, plain_elm=plain_elm, lambda2=1e9)
    expected = scores(ELM(divide_by_class_size=not plain_elm))
    assert np.allclose(scores(model)[~KNOWN], expected[~KNOWN], atol=1e-4)
    points = grid_points({"C": [1e-2, 1], "lambda2": [1e-2, 1, 1e3]})
    X_new = blobs(n=300, spread=3, seed=1)[0]
    refitted = [clone(model).set_params(**point).fit(X, y).predict(X_new) for point in points]
    assert np.array_equal(model.predict_path(X, y, X_new, points), refitted)


@pytest.mark.parametrize(
    ("point", "message"), [({"n_neighbors": 3}, "may only change"), ({"C": -1}, "above 0")]
)
def test_the_path_refuses_a_point_that_it_cannot_serve(point, message):
    with pytest.raises(ValueError, match=message):
        SSELM().predict_path(X, y, X, [{"C": 1}, point])


def test_a_hierarchy_gives_a_trial_the_same_output_alone_as_in_a_batch():
    model = HSSELM(n_hidden=20, n_last=80, random_state=0).fit(X, y)
    alone = [model.hidden_layer(row[None])[0] for row in X]
    assert np.allclose(model.hidden_layer(X), alone, atol=1e-12)
    assert np.isclose(np.abs(alone).max(), np.tanh(model.scale))


@pytest.mark.parametrize("kind", [ELM, SSELM, SafeSSELM, CRSSELM])
def test_unscaled_hidden_weights_are_the_same_draw_within_one(kind):
    scaled, unscaled = (
        kind(random_state=0, **changes).fit(X, y).layer_.weights
        for changes in ({}, {"scale_weights": False})
    )
    assert 0.99 < np.abs(unscaled).max() <= 1
    assert np.allclose(scaled, unscaled * np.sqrt(3 / X.shape[1]))
