"""The tangent models: their speed, and what each of their parts is worth on real recordings."""

import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

from benchmarks.measuring import Rows, imagery, peak_megabytes
from benchmarks.real_trials import Subject, kappa, load, some_labels, subjects
from semibci import GuidedTangent, SafeTangent, TransferTangent
from semibci.features.csp import trial_covariances

RELEASE = "012d909"
# Both versions run this. The release is slow enough to be timed on one split at each budget.
CURVE = """
import time, numpy as np, semibci
X, labels = np.load("X.npy"), np.load("labels.npy")
models, extra = [semibci.SafeTangent(), semibci.RecentredTangentLR()], {}
shares_geometry, start = hasattr(models[0], "geometry"), time.process_time()
for model in models:
    for draws in labels:
        if shares_geometry:
            extra = {"geometry": model.geometry(X)}
        for y in draws if shares_geometry else draws[:1]:
            model.fit(X, y, **extra).predict_proba(X[36:])
print((time.process_time() - start) / len(labels) / (len(draws) if shares_geometry else 1))
"""


def _training_part(subject: Subject) -> np.ndarray:
    return np.char.endswith(subject.sessions, "T")


@cache
def _loan(dataset: str, name: str) -> dict[str, np.ndarray]:
    subject = load(dataset, name)
    subject = subject[_training_part(subject)]
    return TransferTangent(**subject.names).lend(subject.X, subject.y, subject.sessions)


def _model(kind: type, dataset: str, name: str, params: Any) -> tuple[Any, dict[str, Any]]:
    """An estimator, and what else its `fit` takes."""
    names = load(dataset, name).names if issubclass(kind, GuidedTangent) else {}
    if kind is not TransferTangent:
        return kind(**names | params), {}
    lenders = [_loan(dataset, other) for other in subjects(dataset) if other != name]
    return kind(**names | params), {"lenders": lenders}


def held_out_kappa(
    kind: type,
    dataset: str,
    budgets: Sequence[int],
    draws: int,
    recentre: bool = True,
    **params: Any,
) -> np.ndarray:
    """Mean kappa on the evaluation sessions, transductive, for each number of labels a class."""
    scores = []
    for name in subjects(dataset):
        subject, (model, extra) = load(dataset, name), _model(kind, dataset, name, params)
        groups, training = subject.sessions if recentre else None, _training_part(subject)
        fit = partial(model.fit, groups=groups, geometry=model.geometry(subject.X, groups), **extra)
        for budget in budgets:
            seeds = range(draws if 0 < budget < np.bincount(subject.y[training]).max() else 1)
            labels = (some_labels(subject.y, training, budget, seed) for seed in seeds)
            decided = (fit(subject.X, y).transduction_[~training] for y in labels)
            scores.append(np.mean([kappa(subject.y[~training], own) for own in decided]))
    return np.reshape(scores, (-1, len(budgets))).mean(axis=0)


def streamed_kappa(kind: type, cued: bool = True) -> float:
    """On IV 2a's session E, from nothing. Without cues, a trial stands in for a window."""
    scores = []
    for name in subjects("iv2a"):
        subject, (model, extra) = load("iv2a", name), _model(kind, "iv2a", name, {})
        subject = subject[~_training_part(subject)]
        stream, decided = model.stream(subject.X.shape[1:], **extra), []
        for trial in subject.X:
            decided.append(stream.probabilities(trial[None]).argmax())
            (stream.learn if cued else stream.follow)(trial)
        scores.append(kappa(subject.y, np.array(decided)))
    return float(np.mean(scores))


def ablation() -> Rows:
    variants: dict[str, tuple[type, dict[str, Any]]] = {
        "`guided_tangent`": (GuidedTangent, {}),
        "Without the prior": (SafeTangent, {}),
        "Without votes": (GuidedTangent, {"n_rounds": 0}),
        "Without drift removal": (GuidedTangent, {"drift_width": 0}),
        "Without that or recentring": (GuidedTangent, {"drift_width": 0, "recentre": False}),
        "With lenders": (TransferTangent, {}),
    }
    for dataset, budgets in {"iv2a": [0, 4, 14, 72], "iv2b": [0, 9, 36, 180]}.items():
        for name, (kind, params) in variants.items():
            own = budgets[1:] if kind is SafeTangent else budgets
            kappas = held_out_kappa(kind, dataset, own, draws=3, **params)
            yield f"{name}, {dataset}, {own} labels a class", str(kappas.round(3)), ""
    yield "A stream without cues or labels, iv2a", f"{streamed_kappa(GuidedTangent, False):.3f}", ""


def tangent_speed() -> Rows:
    """In processor time, on one thread."""
    wide, narrow = load("left_right", "S001"), load("iv2a", "A01")
    yield from _against_the_release(wide)
    for name, subject in {"64 channels": wide, "IV 2a": narrow}.items():
        y, times = some_labels(subject.y, subject.y >= 0, 9, seed=0), []
        for model in (GuidedTangent(**subject.names), SafeTangent()):
            times.append(min(_cpu_seconds(model.fit, subject.X, y) for _ in range(3)))
        yield f"`guided_tangent` over `safe_tangent`, {name}", f"{times[0] / times[1]:.2f}×", "2×"

    epochs, truth = imagery(700, 440)
    for n_bands in (1, 11):
        X = np.stack([trial_covariances(x) for x in np.array_split(epochs, n_bands, axis=2)], 1)
        stream = GuidedTangent(**narrow.names).stream(X.shape[1:])
        codes = np.where(np.arange(len(X)) < 16, truth, -1)
        times = [1e3 * _cpu_seconds(stream.learn, *step) for step in zip(X, codes, strict=True)]
        measured = f"{np.mean(times):.0f} ms, slowest {max(times):.0f} ms"
        yield f"A stream's update over 700 trials, 22 channels, {n_bands} bands", measured, "50 ms"

    printed, megabytes = peak_megabytes("from benchmarks.tangent import large_fit; large_fit()")
    yield (
        "`guided_tangent` on 50,000 trials",
        f"{printed} s, {megabytes / 1e3:.2f} GB",
        "20 s, 1 GB",
    )


def large_fit() -> None:
    X, y = np.empty((50_000, 22, 22)), np.full(50_000, -1)
    for start in range(0, len(X), 500):
        epochs, truth = imagery(500, 50, seed=start)
        X[start : start + 500] = trial_covariances(epochs)
        y[start : start + 50] = truth[:50]
    print(f"{_cpu_seconds(GuidedTangent(**load('iv2a', 'A01').names).fit, X, y):.1f}")


def _against_the_release(subject: Subject) -> Rows:
    """Three budgets of 50 splits. Like the workflow, it makes a geometry per method and budget."""
    offered, root = np.arange(len(subject.y)) < 36, Path(__file__).parents[1]
    labels = [[some_labels(subject.y, offered, n, seed) for seed in range(50)] for n in (4, 9, 18)]
    np.save("X.npy", subject.X)
    np.save("labels.npy", labels)
    archive = subprocess.check_output(["git", "-C", root, "archive", RELEASE, "src"])
    subprocess.run(["tar", "x"], input=archive, check=True)
    old, new = (
        float(subprocess.check_output([sys.executable, "-c", CURVE], env=os.environ | path))
        for path in ({"PYTHONPATH": "src"}, {"PYTHONPATH": str(root / "src")})
    )
    measured = f"{old / new:.0f}× ({1e3 * new:.0f} ms a split)"
    yield f"`safe_tangent` and its twin at 64 channels, against {RELEASE}", measured, "10×"


def _cpu_seconds(work: Any, *arguments: Any) -> float:
    start = process_time()
    work(*arguments)
    return process_time() - start
