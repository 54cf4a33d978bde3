"""The checks' two errors on real recordings, and their share of a run.

SEMIBCI_TEST_DATA names the folder of recordings that docs/datasets.md describes.
"""

import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import yaml

from benchmarks import faults
from benchmarks.measuring import Rows, seconds
from semibci import ShrinkageLDA
from semibci.checks.examination import SIGNAL_CHECKS
from semibci.checks.subject import Subject
from semibci.config.load import load_config
from semibci.evaluation.metrics import accuracy_and_kappa, confusion
from semibci.evaluation.sampling import stratified_folds
from semibci.evaluation.splits import Truth
from semibci.features.csp import csp_filters, log_variances
from semibci.features.views import Signals, build_view
from semibci.jobs.cached import EpochJob
from semibci.seeds import generator
from semibci.settings.method import ViewSettings
from semibci.stages.broken import whole
from semibci.stages.epoch import epoch
from semibci.workflow.plan import Plan

WINDOW, BAND, WIDE_BAND = (0.5, 2.5), (8.0, 30.0), (1.0, 30.0)
WHOLE_RECORDINGS = ("physionet", "gel_cap", "openbci")  # unfiltered, and with time before the cue
LIFT = 0.2
# Each fault's check, the band of the decoder that it is to mislead, and its strengths.
PLANTED = {
    faults.jaw: ("muscle", BAND, (0.25, 0.5, 1, 2, 4)),
    faults.jaw_by_side: ("muscle", BAND, (0.25, 0.5, 1, 2, 4)),
    faults.jaw_in_band: ("muscle", BAND, (0.125, 0.25, 0.5, 1, 2)),
    faults.blinks: ("eyes", WIDE_BAND, (2.5, 5, 10, 20, 40)),
    faults.glances: ("eyes", WIDE_BAND, (1, 2, 4, 8, 16)),
    faults.leak: ("before_cue", BAND, (0.125, 0.25, 0.5, 1, 2)),
}


def _config(**experiment: object) -> dict[str, object]:
    folder = Path(os.environ["SEMIBCI_TEST_DATA"]).resolve()
    runs = "mne_data/MNE-eegbci-data/files/eegmmidb/1.0.0/{subject}/{subject}{run}.edf"
    physionet = {"source": "files", "path": f"{folder}/{runs}", "runs": ["R04", "R08", "R12"]}
    datasets = {"physionet": physionet | {"events": {"left_hand": "T1", "right_hand": "T2"}}}
    for name in ("gel_cap", "openbci", "gestures", "iv2a", "iv2b", "cho2017"):
        datasets[f"{name}_"] = {"source": "arrays", "path": f"{folder}/{name}/{{subject}}.npz"}
    entry = {"datasets": list(datasets), "methods": ["csp_lda"], "ratios": [1.0]}
    return {
        "datasets": datasets,
        "experiments": {"real": entry | {"window": list(WINDOW)} | experiment},
    }


@cache
def _subjects() -> dict[tuple[str, str], tuple[Signals, Truth]]:
    plan = Plan(load_config(Path(__file__).parents[1] / "config.yaml", _config()))
    plan.targets("real")
    jobs = [job for _, job in plan.registry.by_key.values() if isinstance(job, EpochJob)]
    return {(job.who.rstrip("_"), job.subject): tuple(map(whole, epoch(job)[:2])) for job in jobs}


def _passed(check: str, signals: Signals, truth: Truth) -> bool | None:
    return SIGNAL_CHECKS[check](Subject(signals, truth, BAND, WINDOW)).passed


def _kappa(signals: Signals, y: np.ndarray, band: tuple[float, float]) -> float:
    """Of CSP + LDA, in five folds dealt twice."""
    X, rows = build_view(signals, ViewSettings("covariances", band, WINDOW)).X, np.arange(len(y))
    counts = np.zeros((y.max() + 1,) * 2)
    for repeat in range(2):
        for test in stratified_folds(y, rows, 5, generator(repeat)):
            train = np.setdiff1d(rows, test)
            features = log_variances(X, csp_filters(X[train], y[train]))
            predicted = ShrinkageLDA().fit(features[train], y[train]).predict(features[test])
            counts += confusion(y[test], predicted, len(counts))
    return accuracy_and_kappa(counts)[1]


def planted_faults() -> Rows:
    """A subject that a check flags untouched is left out of that check's count."""
    for fault, (check, band, strengths) in PLANTED.items():
        lifting, caught = Counter[float](), Counter[float]()
        for who, (signals, truth) in _subjects().items():
            if who[0] not in WHOLE_RECORDINGS or _passed(check, signals, truth) is False:
                continue
            scene = faults.Scene(signals, truth.y, WINDOW, generator(*who, fault.__name__))
            if check == "eyes" and not len(Subject(signals, truth, BAND, WINDOW).cap.frontal):
                continue
            before, added = _kappa(signals, truth.y, band), fault(scene)
            for strength in strengths:
                faulty = scene.with_fault(strength * added)
                if _kappa(faulty, truth.y, band) >= before + LIFT:
                    lifting[strength] += 1
                    caught[strength] += _passed(check, faulty, truth) is False
        each = ", ".join(f"{caught[s]}/{lifting[s]} at {s:g}" for s in strengths)
        total = f"{caught.total()} of {lifting.total()} ({each})"
        yield f"`{check}` catches {fault.__name__} that lifts kappa by {LIFT}", total, "9 in 10"


def untouched() -> Rows:
    for check in SIGNAL_CHECKS:
        passed = {who: _passed(check, *own) for who, own in _subjects().items()}
        flagged = [subject for (_, subject), result in passed.items() if result is False]
        judged = sum(result is not None for result in passed.values())
        target = "1 in 10" if check in ("muscle", "eyes") else ""
        yield f"`{check}` flags", f"{len(flagged)} of {judged}: {', '.join(flagged)}", target
    for check in ("muscle", "eyes", "before_cue", "order", "laterality"):
        results = [
            _passed(check, signals, replace(truth, y=generator(*who, n).permutation(truth.y)))
            for who, (signals, truth) in _subjects().items()
            for n in range(10 * (who[0] in WHOLE_RECORDINGS))
        ]
        yield f"`{check}` flags shuffled labels", f"{results.count(False)} of {len(results)}", ""
    swapped = [
        _passed("laterality", signals, _with_hands_swapped(truth))
        for signals, truth in _subjects().values()
        if _passed("laterality", signals, truth)
    ]
    yield "`laterality` catches swapped hands", f"{swapped.count(False)} of {len(swapped)}", ""
    yield "PhysioNet: F7 − F8 after the cue, left less right, in µV", _gaze(), ""


def _with_hands_swapped(truth: Truth) -> Truth:
    other = {"left_hand": "right_hand", "right_hand": "left_hand"}
    return replace(truth, classes=[other.get(name, name) for name in truth.classes])


def _gaze() -> str:
    """The eye's front is positive, so a look to the left raises F7 and lowers F8."""
    differences = []
    for (dataset, subject), (signals, truth) in _subjects().items():
        if dataset == "physionet":
            names = [name.strip(".") for name in signals.eeg.channels]
            across = signals.eeg.X[:, names.index("F7")] - signals.eeg.X[:, names.index("F8")]
            cue, second = round(signals.eeg.sfreq / 2), round(signals.eeg.sfreq)
            shift = across[:, cue : cue + second].mean(axis=1) - across[:, :cue].mean(axis=1)
            left, right = (shift[truth.y == code].mean() for code in (0, 1))
            differences.append(f"{subject} {left - right:+.0f}")
    return ", ".join(differences)


def share_of_checks() -> Rows:
    """Small experiments, in which the checks weigh most."""
    methods = ["csp_lda", "recentred_ts_lr", "safe_tangent"]
    for dataset, changes in (
        ("physionet", {"methods": methods, "ratios": [0.2, 1.0], "folds": 5, "repeats": 1}),
        ("gel_cap_", {"repeats": 1}),
    ):
        Path(dataset).mkdir()
        config = _config(datasets=[dataset], **changes)
        Path(dataset, "config.yaml").write_text(yaml.safe_dump(config))
        everything, checks = _seconds(dataset, "real"), "results/real/details/checks.csv"
        own = _seconds(dataset, checks, "--forcerun", "check_subject") - _seconds(dataset, checks)
        yield (
            f"The checks add, on {dataset.rstrip('_')}",
            f"{own / (everything - own):.0%} ({own:.1f} s of {everything:.0f} s)",
            "20 %",
        )


def _seconds(folder: str, *arguments: str) -> float:
    command = [sys.executable, "-m", "semibci", "run", *arguments, "--cores", "2"]
    return seconds(partial(subprocess.run, command, cwd=folder, check=True, capture_output=True), 1)
