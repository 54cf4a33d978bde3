"""Time the papers' costliest grid searches on real data, against an earlier revision.

    SEMIBCI_TEST_DATA=FOLDER python -m benchmarks.grids REVISION

Each search is one fold of tuning. The two revisions take turns, with one thread each.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.io import loadmat

import semibci
from benchmarks.real_trials import data_folder, load
from semibci.workflow.speed import THREAD_VARIABLES

CHECKOUT = Path(__file__).parents[1]
DECADES = [10.0**power for power in range(-9, 10)]
HSS_ELM = {"n_last": 5000, "normalised_laplacian": False, "random_state": 0}
TRAINING_SESSION = 288  # trials of IV 2a
RUNS = 2  # The faster one counts.


class Fold(NamedTuple):
    X: np.ndarray
    y: np.ndarray  # -1 where a row is unlabelled
    X_new: np.ndarray
    truth: np.ndarray  # of the new rows


class Search(NamedTuple):
    name: str
    estimator: str
    params: dict[str, Any]
    grid: dict[str, list[Any]]
    fold: Fold


class Timing(NamedTuple):
    seconds: float
    hits: np.ndarray  # (n_points,)


def searches() -> Iterator[Search]:
    penalties = {"C": DECADES, "lambda1": DECADES}
    every_width = {"n_hidden": list(range(10, 101, 10)), **penalties}
    fold = _eeg_fold(n_labelled=259, n_held_out=29, transductive=True)
    yield Search("HSS-ELM on IV 2a", "HSSELM", HSS_ELM, every_width, fold)
    # These three are the middles of the thirds of the paper's 15 widths.
    three_widths = {"n_hidden": [300, 800, 1300], **penalties}
    tables = {"Waveform 1": "waveform.data", "USPST": "uspst.mat", "COIL-20": "COIL20.mat"}
    for name, file in tables.items():
        yield Search(f"HSS-ELM on {name}", "HSSELM", HSS_ELM, three_widths, _table_fold(file))
    widths = {"width_factor": [0.0667, 0.1, 0.2, 0.5, 1]}
    fold = _eeg_fold(n_labelled=52, n_held_out=6, transductive=False)
    yield Search("SMIR on IV 2a", "SMIR", {}, widths, fold)


def _eeg_fold(n_labelled: int, n_held_out: int, transductive: bool) -> Fold:
    subject = load("iv2a", "A01")
    rows = np.arange(len(subject.y))
    y = np.where(rows < n_labelled, subject.y, -1)
    X = semibci.CSP(3).fit_transform(subject.X[:, 0], y)
    held_out = (rows >= n_labelled) & (rows < n_labelled + n_held_out)
    visible = transductive | ((rows < TRAINING_SESSION) & ~held_out)
    return Fold(X[visible], y[visible], X[held_out], subject.y[held_out])


def _table_fold(file: str) -> Fold:
    """Equal quarters are labelled, unlabelled, held out and unused."""
    path = data_folder() / "tables" / file
    if path.suffix == ".mat":
        stored = loadmat(path)
        table = np.column_stack([stored["X"], stored.get("y", stored.get("Y"))])
    else:
        table = np.loadtxt(path, delimiter=",", skiprows=1)
    table = np.random.default_rng(0).permutation(table)
    X = table[:, :-1].astype(float)
    truth = np.unique(table[:, -1], return_inverse=True)[1]
    quarter = np.arange(len(table)) * 4 // len(table)
    y = np.where(quarter == 0, truth, -1)
    return Fold(X[quarter < 2], y[quarter < 2], X[quarter == 2], truth[quarter == 2])


def time_search(search: Search, fold_file: Path, source: Path) -> Timing:
    script = Path(__file__).with_name("one_search.py")
    arguments = [search.estimator, json.dumps(search.params), json.dumps(search.grid), fold_file]
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1") | {"PYTHONPATH": str(source)}
    printed = subprocess.check_output([sys.executable, "-P", script, *arguments], env=environment)
    result = json.loads(printed)
    return Timing(result["seconds"], np.array(result["hits"]))


def compare(search: Search, folder: Path) -> list[str]:
    """Return a row of the table. ``folder`` holds the sources of the earlier revision."""
    fold_file = folder / "fold.npz"
    np.savez(fold_file, **search.fold._asdict())
    theirs = []
    ours = []
    for _ in range(RUNS):
        theirs.append(time_search(search, fold_file, folder / "src"))
        ours.append(time_search(search, fold_file, CHECKOUT / "src"))
    our_seconds = min(timing.seconds for timing in ours)
    ratio = min(timing.seconds for timing in theirs) / our_seconds
    their_best, our_best = (runs[0].hits == runs[0].hits.max() for runs in (theirs, ours))
    same = "the same" if np.array_equal(their_best, our_best) else "OTHERS"
    differing = f"{(theirs[0].hits != ours[0].hits).sum()} of {len(our_best)}"
    return [search.name, f"{our_seconds:.2g}", f"{ratio:.1f}×", differing, same]


def main(revision: str) -> None:
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", revision, "src"])
    differences = "Points with a different score | Best points"
    print(f"| Search | Processor s | Against {revision} | {differences} |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for search in searches():
            print(f"| {' | '.join(compare(search, Path(folder)))} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(sys.argv[1])
