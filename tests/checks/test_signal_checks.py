"""Each check finds its fault, passes without it, and is empty where the data cannot tell."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.samples import covariances

from benchmarks import faults
from semibci.checks.examination import examine
from semibci.checks.probes import Design, probe
from semibci.checks.subject import Subject
from semibci.data.trials import Cue
from semibci.evaluation.splits import Truth
from semibci.features.filters import bandpass
from semibci.features.views import Signal, Signals

CAP = ["C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "T7", "T8", "Fp1", "Fp2", "F7", "F8", "Oz"]
WINDOW, SFREQ, N = (0.5, 2.0), 128.0, 80
TIMES = np.arange(-2.5, 3, 1 / SFREQ)


@cache
def person(depth=0.5):
    """Noise, and an 11 Hz rhythm at C3 and C4 that the opposite hand damps after the cue."""
    rng = np.random.default_rng(1)
    y, X = rng.permutation(N) % 2, 5 * rng.normal(size=(N, len(CAP), len(TIMES)))
    for channel in (0, 1):
        damping = 1 - depth * np.outer(y != channel, TIMES > 0.2)
        rhythm = np.sin(2 * np.pi * (11 * TIMES + rng.random((N, 1))))
        X[:, channel] += 6 * rng.lognormal(0, 0.2, (N, 1)) * damping * rhythm
    X = X.astype(np.float32)
    eeg, before = Signal(X[..., TIMES >= -0.5], SFREQ, CAP), Signal(X[..., TIMES < 0], SFREQ, CAP)
    return Signals("epochs", eeg, np.full(N, ""), before_cue=before), y


def examined(signals, y, classes=("left_hand", "right_hand"), leader=None, cues=None, **more):
    no, rows = np.zeros(len(y), dtype=bool), np.arange(len(y))
    leader = rows if leader is None else leader
    truth = Truth(list(classes), y, no, no, signals.sessions, signals.sessions, rows, leader)
    subject = Subject(signals, truth, more.pop("window", WINDOW), **more)
    return examine(subject, cues or [Cue(classes[code]) for code in y])


def outcomes(*given, **more):
    return {name: found.passed for name, found in examined(*given, **more).findings.items()}


def changed(signals, X=None, **others):
    return replace(signals, eeg=replace(signals.eeg, X=signals.eeg.X if X is None else X, **others))


@pytest.mark.parametrize("depth", [0.5, 0.0])
def test_a_clean_recording_fails_nothing(depth):
    found = outcomes(*person(depth))
    assert found.pop("laterality") is (True if depth else None)
    assert set(found.values()) == {True}


@pytest.mark.parametrize(
    ("fault", "strength", "check", "named"),
    [
        (faults.jaw, 2, "muscle", "T7"),
        (faults.jaw_by_side, 2, "muscle", "T8"),
        (faults.jaw_in_band, 2, "muscle", "T7"),
        (faults.visual_alpha, 2, "muscle", "sight or hearing"),
        (faults.blinks, 20, "eyes", "Fp1"),
        (faults.glances, 8, "eyes", "F7"),
        (faults.leak, 2, "before_cue", "1.5 s"),
    ],
)
def test_a_planted_fault_is_caught_and_placed(fault, strength, check, named):
    signals, y = person(0.2)
    scene = faults.Scene(signals, y, WINDOW, np.random.default_rng(0))
    found = examined(scene.with_fault(strength * fault(scene)), y).findings[check]
    assert found.passed is False and named in found.text


def test_an_artefact_that_ignores_the_class_is_no_fault():
    signals, y = person()
    scene = faults.Scene(signals, np.arange(N) % 2, WINDOW, np.random.default_rng(0))
    found = outcomes(scene.with_fault(2 * faults.jaw(scene) + 20 * faults.blinks(scene)), y)
    assert found["muscle"] and found["eyes"]


def test_the_eog_is_heard_where_no_channel_is_frontal():
    signals, y = person()
    central = changed(signals, signals.eeg.X[:, :7], channels=CAP[:7])
    assert outcomes(central, y)["eyes"] is None
    X = signals.eeg.X[:, 9:10].copy()
    X[0] = np.nan
    assert outcomes(replace(central, eog=Signal(X, SFREQ, ["EOG"])), y)["eyes"] is True
    X[y == 0, :, 150:] += 30
    assert outcomes(replace(central, eog=Signal(X, SFREQ, ["EOG"])), y)["eyes"] is False


def test_swapped_hands_under_any_names():
    signals, y = person()
    assert outcomes(signals, 1 - y)["laterality"] is False
    assert outcomes(signals, y, ("A", "B"))["laterality"] is None
    imagery = {"A": "right_hand", "B": "left_hand"}
    assert outcomes(signals, y, ("A", "B"), imagery=imagery)["laterality"] is False


def test_what_the_data_cannot_support_is_empty():
    def empty(signals, **more):
        return {name for name, passed in outcomes(signals, y, **more).items() if passed is None}

    signals, y = person()
    X = signals.eeg.X
    assert empty(replace(signals, before_cue=None)) == {"before_cue"}
    assert empty(changed(signals, bandpass(X, SFREQ, (8, 22), False))) == {"muscle", "eyes"}
    unnamed = replace(changed(signals, channels=list("abcdefghijklmn")), before_cue=None)
    assert empty(unnamed) == {"eyes", "laterality", "before_cue"}
    stored = replace(changed(signals, covariances(X), sfreq=0.0), kind="covariances")
    assert empty(stored) == {"muscle", "eyes", "before_cue", "mains"}
    assert len(empty(replace(changed(signals, X[:, :, 0]), kind="table"))) == 8
    assert len(empty(signals, window=(0.5, 0.6))) == 7
    one = changed(signals, X[:, :1], channels=CAP[:1])
    assert empty(one) == {"eyes", "laterality", "channels"}


def test_classes_given_in_blocks():
    signals, y = person()
    rows = np.argsort(y, kind="stable").reshape(8, 10)[[0, 4, 1, 5, 2, 6, 3, 7]].ravel()
    assert outcomes(changed(signals, signals.eeg.X[rows]), y[rows])["order"] is False
    # Declared as blocks they stay in one fold, and eight are too few to test.
    found = outcomes(changed(signals, signals.eeg.X[rows]), y[rows], leader=np.arange(N) // 10 * 10)
    assert found["order"] is None and found["muscle"] is None and found["channels"] is True


def test_bad_channels_mains_copies_and_lost_trials():
    signals, y = person()
    X = signals.eeg.X + 20 * np.sin(2 * np.pi * 60 * TIMES[TIMES >= -0.5], dtype=np.float32)
    X[:, 2] *= 8
    X[:, 3] *= 0.01
    found = examined(changed(signals, X), y).findings
    assert not found["mains"].passed and "notch: [60]" in found["mains"].text
    assert not found["channels"].passed and "at Cz (7.8" in found["channels"].text
    assert "FC3 (0.0098" in found["channels"].text

    cues = [Cue("a")] * 60 + [Cue("b")] * 20 + [Cue("b", dropped="marked bad")] * 10
    assert "10 of 30 trials of b" in examined(signals, y, cues=cues).findings["trials"].text
    X[1] = X[0]
    assert "1 of 80 trials are exact" in examined(changed(signals, X), y).findings["trials"].text


def test_windows_of_one_block_are_not_taken_for_evidence():
    """Each block has its own level, so windows that were dealt singly would give the class away."""
    rng, blocks, p_values = np.random.default_rng(0), np.arange(160) // 8, []
    for _ in range(20):
        features = rng.normal(size=(20, 6))[blocks] + 0.1 * rng.normal(size=(160, 6))
        design = Design((rng.permutation(20) % 2)[blocks], blocks, np.zeros(160))
        p_values.append(probe(design, {"levels": features}).p)
    assert 0.3 < np.mean(p_values) < 0.7


def test_the_portrait_shows_the_rhythm_and_its_desynchronisation():
    traces = {(t.view, t.label, t.channel): t for t in examined(*person()).portrait}
    spectrum = traces["spectrum", "left_hand", "C3"]
    assert spectrum.x[np.argmax(spectrum.values)] == 11
    quiet, loud = (traces["time_course", name, "C3"] for name in ("right_hand", "left_hand"))
    assert quiet.x[0] == pytest.approx(-0.3, abs=0.01) and quiet.x[-1] <= 1.8
    assert abs(quiet.values[0]) < 0.5 and quiet.values[-1] < -2 and abs(loud.values[-1]) < 0.7
    assert traces["rhythms", "left_hand", "C4"].values[0] < -1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_odd_recordings_get_findings_with_numbers(seed):
    """Few trials or channels, any unit, dead stretches, lone classes and an average reference."""
    rng = np.random.default_rng(seed)
    n, width, sfreq = rng.choice([4, 11, 30]), rng.choice([1, 2, 3, 14]), rng.choice([50, 80, 250])
    X = rng.normal(size=(n, width, round(2.5 * sfreq))).astype("f4") * rng.choice([1e-9, 1, 1e6])
    y, names = rng.permutation(n) % rng.choice([2, 3]), rng.permutation(CAP)[:width].tolist()
    y[rng.random(n) < rng.choice([0, 0.3])] = -1
    y[:2] = 0, 1
    X[: n // 2, 0] *= rng.choice([0, 1])
    if width > 1 and rng.random() < 0.5:
        X -= X.mean(axis=1, keepdims=True)
    before = X[..., : round(1.25 * sfreq)].copy()
    before[rng.random(n) < 0.1] = np.nan
    sessions = np.sort(rng.choice(list("abc")[: rng.integers(1, 4)], n))
    eeg, ahead = (Signal(own.astype("f4"), float(sfreq), names) for own in (X, before))
    signals = Signals("epochs", eeg, sessions, before_cue=ahead)
    found = examined(signals, y, ("left", "right", "rest"), window=(0.0, rng.choice([0.25, 0.5])))
    assert not re.search(r"\b(nan|inf)\b", " ".join(f.text for f in found.findings.values()))
    assert all(np.isfinite(trace.values).all() for trace in found.portrait)
