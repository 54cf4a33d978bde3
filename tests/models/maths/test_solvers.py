"""Each fast solver against the plain computation that it replaces."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Lasso
from support.samples import blobs

from semibci.models.base import signed_targets
from semibci.models.maths import fista as fista_module
from semibci.models.maths.fista import fista
from semibci.models.maths.graph import knn_graph, laplacian
from semibci.models.maths.layers import (
    BIAS_INPUT,
    orthonormal_columns,
    sparse_autoencoders,
    with_constant,
)
from semibci.models.maths.manifold_path import manifold_path, solve_shifted
from semibci.models.maths.ridge import solve_readout


@pytest.mark.parametrize("n_labelled", [2, 18, 45], ids="{} labels".format)
@pytest.mark.parametrize("width", [5, 30, 200], ids="width {}".format)
@pytest.mark.parametrize("repeated_rows", [False, True])
def test_the_manifold_path_gives_the_scores_of_each_single_solution(
    n_labelled, width, repeated_rows
):
    rng = np.random.default_rng(0)
    X, _, truth = blobs(n=45)
    if repeated_rows:
        X[[3, 40]] = X[0]
    codes = np.where(np.arange(45) < n_labelled, truth, -1)
    projection = rng.normal(size=(X.shape[1], width))
    H, H_new = np.tanh(X @ projection), np.tanh(rng.normal(size=(7, X.shape[1])) @ projection)
    L, Y = laplacian(knn_graph(X, 5)), signed_targets(codes)
    row_weights = (codes >= 0) * rng.uniform(0.5, 2, 45)
    penalties = [(graph_weight, np.array([1e-3, 1, 1e4])) for graph_weight in (0, 1e-2, 1e3)]
    path = manifold_path(H, H_new, Y, row_weights, L, penalties)
    for (graph_weight, Cs), by_C in zip(penalties, path, strict=True):
        for C, scores in zip(Cs, by_C, strict=True):
            M = sparse.diags_array(C * row_weights) + graph_weight * L
            expected = H_new @ solve_readout(H, M, C * row_weights[:, None] * Y)
            assert np.abs(scores - expected).max() < 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize("n", [1, 2, 40])
def test_shifted_systems_are_solved_from_the_lower_triangle(n):
    rng = np.random.default_rng(0)
    root, B, shifts = rng.normal(size=(n, n)), rng.normal(size=(n, 3)), np.array([0.1, 5.0])
    solutions = solve_shifted(np.tril(root @ root.T), B, shifts).reshape(n, 3, 2)
    for index, shift in enumerate(shifts):
        assert np.allclose((root @ root.T + shift * np.eye(n)) @ solutions[..., index], B)


def test_a_shift_that_rounding_swallows_still_gives_a_solution():
    solution = solve_shifted(np.full((2, 2), 1e9), np.ones((2, 1)), np.array([1e-9]))
    assert np.allclose(solution, 0.5e-9, atol=0)


@pytest.mark.parametrize("shape", [(12, 12), (36, 12), (500, 1), (500, 40)])
def test_orthonormal_columns_are_numpys_with_the_same_signs(shape):
    A = np.random.default_rng(0).uniform(-1, 1, shape)
    assert np.allclose(orthonormal_columns(A), np.linalg.qr(A)[0], atol=1e-12)


@pytest.mark.parametrize("shape", [(30, 5), (5, 12)], ids=["tall", "wide"])
def test_fista_converges_to_the_lasso_in_any_blocks(shape, monkeypatch):
    monkeypatch.setattr(fista_module, "BLOCK_SIZE", 10)
    rng = np.random.default_rng(0)
    G, target = rng.normal(size=shape), rng.normal(size=(shape[0], 5))
    lasso = Lasso(alpha=4 / (2 * len(G)), fit_intercept=False, tol=1e-12).fit(G, target).coef_.T
    assert (lasso == 0).any() and lasso.any()
    assert np.allclose(fista(G, target, penalty=4, steps=2000), lasso, atol=1e-6)


def textbook_fista(G, X, penalty, steps):
    step_size = 1 / np.linalg.norm(G, 2) ** 2
    solution = point = np.zeros((G.shape[1], X.shape[1]))
    momentum = 1
    for _ in range(steps):
        moved = point - step_size * G.T @ (G @ point - X)
        previous = solution
        solution = np.sign(moved) * np.maximum(np.abs(moved) - penalty * step_size / 2, 0)
        next_momentum = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        point = solution + (momentum - 1) / next_momentum * (solution - previous)
        momentum = next_momentum
    return solution


@pytest.mark.parametrize(("block_size", "tolerance"), [(10**6, 1e-9), (1000, 3e-5)])
@pytest.mark.parametrize("decay", [1, 0.6], ids=["full rank", "weak directions"])
@pytest.mark.parametrize("width", [20, 100], ids="width {}".format)
def test_fista_takes_the_textbook_steps(block_size, tolerance, decay, width, monkeypatch):
    monkeypatch.setattr(fista_module, "BLOCK_SIZE", block_size)
    rng = np.random.default_rng(0)
    X = decay ** np.arange(40)[:, None] * rng.normal(size=(40, 60))
    stack = X @ rng.uniform(-1, 1, (2, 60, width))
    for G, solution in zip(stack, fista(stack, X, 0.01, 50), strict=True):
        expected = textbook_fista(G, X, 0.01, 50)
        error = np.linalg.norm(solution - expected)
        assert error < tolerance * np.linalg.norm(expected)
        assert error < 0.1 * np.linalg.norm(textbook_fista(G, X, 0, 50) - expected)


def test_an_autoencoder_of_low_rank_inputs_equals_one_trained_on_all_rows():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(50, 3)) @ rng.normal(size=(3, 20))
    [layer] = sparse_autoencoders(X, 1, 30, np.random.RandomState(0))
    inputs = with_constant(X, BIAS_INPUT)
    projected = inputs @ np.random.RandomState(0).uniform(-1, 1, (21, 30))
    assert np.allclose(layer.weights, fista(projected, inputs, 1e-3, 50).T, atol=1e-12)
