"""Small synthetic data with a known answer."""

import numpy as np


def blobs(n=90, d=6, classes=3, labelled=18, spread=1.0, seed=0):
    """Features, labels of which only the first few are kept, and all the labels."""
    rng = np.random.default_rng(seed)
    truth = np.arange(n) % classes
    X = 2.5 * np.eye(classes, d)[truth] + spread * rng.normal(size=(n, d))
    return X, np.where(np.arange(n) < labelled, truth, -1), truth


def epochs(n=60, channels=4, samples=128, classes=2, gain=2.0, seed=0):
    """Mixed white sources, of which source k is louder in class k."""
    rng = np.random.default_rng(seed)
    truth = rng.permutation(np.arange(n) % classes)
    sources = rng.normal(size=(n, channels, samples))
    sources[np.arange(n), truth] *= gain
    mixing = np.eye(channels) + 0.2 * np.random.default_rng(0).normal(size=(channels, channels))
    return mixing @ sources, truth


def covariances(X):
    return np.array([np.cov(trial, bias=True) for trial in X])


def hide(truth, per_class, seed=0):
    y, rng = np.full(len(truth), -1), np.random.default_rng(seed)
    for code in np.unique(truth):
        y[rng.permutation(np.flatnonzero(truth == code))[:per_class]] = code
    return y


def save_subject(path, n=48, seed=0, **changes):
    """An .npz of 3 s epochs at 100 Hz: half in session T, half in E. None removes a key."""
    X, truth = epochs(n, samples=300, gain=1.3, seed=seed)
    arrays = {"X": X, "y": np.array(["left", "right"])[truth], "sfreq": 100.0, "tmin": 0.0}
    arrays |= {"session": np.repeat(["T", "E"], n // 2), "ch_names": ["C3", "C4", "Cz", "Pz"]}
    arrays = {key: value for key, value in (arrays | changes).items() if value is not None}
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, **arrays)
    return arrays


def numerical_gradient(objective, point, step=1e-5):
    gradient = np.empty_like(point)
    for index in np.ndindex(point.shape):
        nudge = np.zeros_like(point)
        nudge[index] = step
        gradient[index] = (objective(point + nudge) - objective(point - nudge)) / (2 * step)
    return gradient


def dense_laplacian(X, k, normalised=True):
    """The graph of docs/methods.md, by brute force."""
    distances = np.linalg.norm(X[:, None] - X[None], axis=2) + np.diag(np.full(len(X), np.inf))
    chosen = distances <= np.sort(distances, axis=1)[:, [k - 1]]
    W = np.where(chosen | chosen.T, np.exp(-((distances / distances[chosen].mean()) ** 2)), 0)
    degrees = W.sum(axis=1)
    return (np.diag(degrees) - W) / (np.sqrt(np.outer(degrees, degrees)) if normalised else 1)
