import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.linear_model import Ridge
from sklearn.semi_supervised import LabelPropagation
from support.samples import blobs, dense_laplacian

from semibci import BLS, GSSBLS
from semibci.models.bls.gss_bls import adaptive_graph_labels, simplex_weights
from semibci.models.maths.graph import harmonic_labels, knn_graph, laplacian
from semibci.models.maths.neighbours import nearest_neighbours

X, y, truth = blobs(spread=1.3)


@pytest.mark.parametrize("normalised", [True, False])
def test_laplacian_equals_brute_force(normalised):
    W, expected = knn_graph(X, 4), dense_laplacian(X, 4, normalised)
    assert np.allclose(laplacian(W, normalised).toarray(), expected)
    assert np.allclose(laplacian(W, normalised, power=2).toarray(), expected @ expected)
    assert np.array_equal(knn_graph(X, 4, "binary").toarray(), W.toarray() > 0)


def test_neighbours_of_many_rows_are_nearly_the_exact_ones():
    from sklearn.neighbors import NearestNeighbors

    many = blobs(n=5000, d=12)[0]
    squared, found = nearest_neighbours(many, 10)
    distances, exact = NearestNeighbors(n_neighbors=10).fit(many).kneighbors()
    assert np.mean([len(set(a) & set(b)) for a, b in zip(found, exact, strict=True)]) > 8.5
    assert np.sqrt(squared).mean() < 1.01 * distances.mean()
    assert np.allclose(squared, np.square(many[found] - many[:, None]).sum(axis=2), atol=1e-3)


def test_harmonic_labels_equal_scikit_learns_propagation():
    W = knn_graph(X, 8)
    theirs = LabelPropagation(lambda *_: W.toarray(), tol=1e-12, max_iter=50_000).fit(X, y)
    assert np.allclose(harmonic_labels(W, y), theirs.label_distributions_, atol=1e-4)


def test_a_component_without_labels_gets_the_class_shares():
    island = np.vstack([X, 100 + X[:10]])
    assert np.allclose(harmonic_labels(knn_graph(island, 4), np.r_[y, [-1] * 10])[-10:], 1 / 3)


def test_graph_weights_solve_the_simplex_problem():
    costs = np.array([0.9, 0.1, 2.0, 0.4, 1.1, 3.0])
    alpha = (3 * 1.1 - (0.1 + 0.4 + 0.9)) / 2  # the largest that keeps three neighbours
    solved = minimize(
        lambda w: costs @ w + alpha * w @ w,
        np.full(6, 1 / 6),
        bounds=[(0, 1)] * 6,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-12,
    )
    assert np.allclose(simplex_weights(costs[None], 3)[0], solved.x, atol=1e-5)


def test_zero_rounds_give_the_fixed_graph_and_mu_matters_otherwise():
    assert np.allclose(
        adaptive_graph_labels(X, y, 8, mu=50, rounds=0), harmonic_labels(knn_graph(X, 8), y)
    )
    low, high = (adaptive_graph_labels(X, y, 8, mu, rounds=7) for mu in (10, 100))
    assert np.abs(low - high).max() > 0.02


def test_bls_and_gss_bls_are_ridge_regressions_on_their_nodes():
    bls = BLS(ridge=2, random_state=0).fit(X, y)
    ridge = Ridge(alpha=2, fit_intercept=False)
    assert np.allclose(
        bls.beta_, ridge.fit(bls.hidden_layer(X[y >= 0]), 2 * np.eye(3)[y[y >= 0]] - 1).coef_.T
    )
    gss = GSSBLS(ridge=2, unlabelled_weight=0.3, random_state=0).fit(X, y)
    ridge.fit(gss.hidden_layer(X), 2 * gss.propagate_labels(X, y) - 1, np.where(y < 0, 0.3, 1))
    assert np.allclose(gss.beta_, ridge.coef_.T)


def test_gss_bls_with_true_pseudo_labels_is_a_fully_labelled_bls():
    assert np.allclose(*(m(random_state=0).fit(X, truth).beta_ for m in (BLS, GSSBLS)))
    wrong = np.eye(3)[(truth + 1) % 3]
    assert GSSBLS(random_state=0).fit(X, y, pseudo_labels=wrong).score(X, truth) < 0.2


def test_a_pool_of_one_trial_is_not_balanced_to_the_class_shares():
    X, y, truth = blobs(labelled=89, spread=0.3)
    assert GSSBLS().propagate_labels(X, y)[-1, truth[-1]] > 0.9


def test_linear_activation_makes_the_whole_model_linear():
    def bend(activation):
        f = BLS(activation=activation, random_state=0).fit(X, y).decision_function
        return np.abs(f((X[:9] + X[9:18]) / 2) - (f(X[:9]) + f(X[9:18])) / 2).max()

    assert bend("linear") < 1e-10 < 1e-5 < bend("tanh")


def test_normalised_propagation_is_the_papers_closed_form():
    L, known = dense_laplacian(X, 8, normalised=True), y >= 0
    solved = -np.linalg.solve(L[~known][:, ~known], L[~known][:, known] @ np.eye(3)[y[known]])
    found = harmonic_labels(knn_graph(X, 8), y, normalised=True)
    assert np.allclose(found[~known], solved / solved.sum(axis=1, keepdims=True), atol=1e-4)
    plain, printed = (
        GSSBLS(normalised_laplacian=on).propagate_labels(X, y) for on in (False, True)
    )
    assert np.abs(plain - printed).max() > 0.005
