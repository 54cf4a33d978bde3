"""The estimators alone, in one process."""

from time import perf_counter

import numpy as np

import semibci
from benchmarks.measuring import Rows, imagery, peak_megabytes, seconds
from semibci.evaluation.fitting import Problem
from semibci.evaluation.splits import Split
from semibci.evaluation.tuning import choose
from semibci.features.csp import trial_covariances
from semibci.features.views import Layout, View
from semibci.settings.experiment import Tuning
from semibci.settings.method import Recipe


def csp() -> Rows:
    import mne
    from pyriemann.spatialfilters import CSP as RiemannCSP

    mne.set_log_level("error")
    X, y = imagery(576)
    X, C = X.astype(float), trial_covariances(X)
    for n_classes in (2, 4):

        def per_split(model: object, data: np.ndarray, labels: np.ndarray = y % n_classes) -> float:
            return seconds(lambda: model.fit(data[:288], labels[:288]).transform(data))

        ours, n_filters = per_split(semibci.CSP(3), C), 6 if n_classes == 2 else 22
        rivals = {
            "MNE on epochs": (mne.decoding.CSP(n_filters), X, 50),
            "pyRiemann": (RiemannCSP(n_filters), C, 2),
        }
        for name, (model, data, target) in rivals.items():
            ratio = per_split(model, data) / ours
            yield (
                f"CSP per split, {n_classes} classes, against {name}",
                f"{ratio:.1f}× ({1e3 * ours:.1f} ms)",
                f"{target}×",
            )


def grid() -> Rows:
    X, y = imagery(576)
    rows = np.arange(576)
    decades = [10.0**power for power in range(-5, 6)]
    points = {"C": decades, "lambda1": [10.0**power for power in range(-9, 1)], "lambda2": decades}
    recipe = Recipe("semibci.SafeSSELM", grid=points, features="csp", sees_unlabelled=True)
    split = Split(0, 0, 0, np.where(rows < 144, y, -1), rows >= 0, rows >= 288)
    view = View(trial_covariances(X), rows * 0, Layout("covariances", ()))
    problem = Problem(recipe, view.X, split, view, [])
    times, choices = [], []
    for share_work in (True, False):
        start = perf_counter()
        choices.append(choose(problem, Tuning(folds=2), share_work).params)
        times.append(perf_counter() - start)
    same = "the same point" if choices[0] == choices[1] else "ANOTHER POINT"
    yield (
        "Safe-SSELM's 1,210-point grid, against refitting",
        f"{times[1] / times[0]:.0f}×, {same}",
        "20×",
    )


def fit_seconds(name: str, n_trials: int, runs: int) -> float:
    pieces = (imagery(200, 100, seed) for seed in range(n_trials // 200))
    C, y = map(np.concatenate, zip(*((trial_covariances(X), y) for X, y in pieces), strict=True))
    y[n_trials // 10 :] = -1
    data = C if name == "SafeTangent" else semibci.CSP().fit_transform(C, y)
    return seconds(lambda: getattr(semibci, name)().fit(data, y), runs)


def scaling() -> Rows:
    for name in ("SSELM", "SafeSSELM", "GSSBLS", "SafeTangent"):
        small, large = fit_seconds(name, 600, 5), fit_seconds(name, 6_000, 3)
        yield f"`{name}` from 600 to 6,000 trials", f"{large / small:.1f}× the time", "20× at most"
        code = f"from {__name__} import fit_seconds; print(fit_seconds('{name}', 50_000, 1))"
        printed, megabytes = peak_megabytes(code)
        yield (
            f"`{name}` on 50,000 trials",
            f"{float(printed):.1f} s, {megabytes / 1e3:.2f} GB",
            "120 s, 2 GB",
        )
