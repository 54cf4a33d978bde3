"""MATLAB and NumPy files as published sets and people's own scripts lay them out."""

import numpy as np
import pytest
from scipy.io import savemat
from support.lab_files import cell
from support.reading import (
    BY_CODE,
    CODES,
    CUES,
    EEG,
    TIMES,
    assert_true,
    load,
    notes,
    stacked,
    trigger,
)
from support.recordings import CHANNELS

from semibci.data.ambiguity import AmbiguityError

WORDS, SIDES = ["left", "right"] * 6, cell(["left", "right"])
BY_WORD = {"left": ["left"], "right": ["right"]}
INFO = {"fs": 100, "clab": cell(CHANNELS)}
COUNTS = np.rint(10 * EEG).astype(np.int16)
ONE_HOT = np.array([CODES == 1, CODES == 2], dtype=float)


def structs(**fields):
    rows = list(zip(*fields.values(), strict=True))
    return np.array(rows, dtype=[(name, object) for name in fields])


SET = {"data": EEG, "srate": 100, "nbchan": 4, "chanlocs": structs(labels=CHANNELS)}
SET["event"] = structs(type=["cue"] * 12, latency=CUES + 1.0, condition=WORDS)
BNCI_RUN = {"X": EEG.T, "trial": CUES + 1, "y": CODES, "fs": 100, "classes": SIDES}
BY_NAME = {
    "BBCI, a variable per channel": {f"ch{n}": row for n, row in enumerate(COUNTS, 1)}
    | {"nfo": INFO, "mrk": {"pos": CUES + 1, "y": ONE_HOT, "className": SIDES}},
    "BBCI's epochs": {"epo": INFO | {"x": stacked().T, "y": ONE_HOT, "className": SIDES}},
    "BNCI, one run": {"data": BNCI_RUN},
    "BNCI, a struct array": {"data": structs(**{k: [v, v] for k, v in BNCI_RUN.items()})},
    "a struct per trial": INFO
    | {"trials": cell([{"eeg": x, "label": y} for x, y in zip(stacked(), WORDS, strict=True)])},
    "EEGLAB's events alone": INFO | {"x": EEG, "e": structs(type=WORDS, latency=CUES + 1.0)},
    "EEGLAB's workspace": {"EEG": SET, "ALLEEG": structs(**{k: [v, v] for k, v in SET.items()})},
}
BY_NAME["BNCI, a struct array"]["data"]["y"][1] = []
BY_NUMBER = {
    "codes ahead of positions": {"x": EEG, "events": np.c_[CODES, CUES, np.full(12, 4)]},
    "GDF's fields": {"s": EEG.T, "etyp": CODES, "epos": CUES, "edur": CODES[::-1]},
    "two streams": {"x": EEG, "timestamps": 9 + TIMES, "markers": CODES}
    | {"marker_times": 9 + CUES / 100},
    "MNE's epochs": {"data": stacked(), "events": np.c_[CUES, 0 * CUES, CODES]},
    "pickled notes": {"X": stacked(), "y": CODES, "metadata": {"cap": "gel"}},
}


@pytest.mark.parametrize("layout", BY_NAME)
def test_matlab(tmp_path, layout):
    savemat(tmp_path / "s.mat", BY_NAME[layout])
    assert_true(load(tmp_path / "s.mat", events=BY_WORD, channel_names=CHANNELS))


@pytest.mark.parametrize("layout", BY_NUMBER)
def test_numpy(tmp_path, layout):
    np.savez(tmp_path / "s.npz", **BY_NUMBER[layout], fs=100, ch_names=CHANNELS)
    assert_true(load(tmp_path / "s.npz", events=BY_CODE))


def test_bbcis_counts_are_scaled_without_markers_too(tmp_path):
    savemat(tmp_path / "s.mat", {"cnt": COUNTS.T, "nfo": INFO})
    rows = [f"{cue},{code}" for cue, code in zip(CUES, CODES, strict=True)]
    (tmp_path / "s_events.csv").write_text("\n".join(["sample,label", *rows]))
    assert_true(load(tmp_path / "s.mat", events=BY_CODE))


def test_one_of_several_subjects_in_a_cell_array_has_its_own_labels(tmp_path):
    people = [INFO | {"x": stacked().T, "y": y} for y in (3 - CODES, CODES, 3 - CODES)]
    savemat(tmp_path / "s.mat", {"all": cell(people)})
    with pytest.raises(AmbiguityError, match=r"all\(2\)\.x"):
        load(tmp_path / "s.mat", events=BY_CODE)
    assert_true(load(tmp_path / "s.mat", events=BY_CODE, variable="all(2).x"))


def test_continuous_signals_for_each_class_with_a_line_of_cues(tmp_path):
    eeg = {"imagery_left": EEG[:, :-400], "imagery_right": EEG[:, 400:]}
    savemat(tmp_path / "s.mat", {"eeg": INFO | eeg | {"imagery_event": trigger()[:-400] == 1}})
    trials = load(tmp_path / "s.mat", events={side: [f"imagery_{side}"] for side in BY_WORD})
    order = np.arange(12).reshape(2, 6).T.ravel()
    trials.X, trials.cues = trials.X[order], [trials.cues[at] for at in order]
    assert_true(trials)


def test_stored_windows_that_overlap_stay_in_one_fold(tmp_path):
    order = np.random.default_rng(0).permutation(36)
    starts = (CUES[:, None] + [0, 30, 60]).ravel()[order]
    X = np.stack([EEG[:, start : start + 300] for start in starts])
    np.savez(tmp_path / "s.npz", X=X, y=CODES.repeat(3)[order], sfreq=100)
    blocks = [cue.block for cue in load(tmp_path / "s.npz", source="arrays", events=BY_CODE).cues]
    assert len(set(blocks)) == len(set(zip(blocks, order // 3, strict=True))) == 12


@pytest.mark.parametrize(
    ("variables", "rate"),
    [
        ({"x": np.vstack([np.arange(len(TIMES)) / 512, EEG])}, 512),
        ({"x": EEG + 50 * np.sin(2 * np.pi * 60 / 256 * np.arange(len(TIMES)))}, 256),
        ({"x": EEG, "s": 125}, 125),
    ],
    ids=["a row of times", "mains hum", "a number under any name"],
)
def test_a_sign_of_the_rate_is_offered_but_not_taken(tmp_path, variables, rate):
    np.savez(tmp_path / "s.npz", **variables)
    with pytest.raises(AmbiguityError, match=f"it looks like {rate}"):
        load(tmp_path / "s.npz")


def test_labels_beside_one_subject_are_offered_as_a_pattern_for_all(tmp_path):
    savemat(tmp_path / "S1_eeg.mat", INFO | {"x": stacked()})
    savemat(tmp_path / "S1_cues.mat", {"y": CODES})
    savemat(tmp_path / "other.mat", {"y": CODES})
    path = tmp_path / "{subject}_eeg.mat"
    with pytest.raises(AmbiguityError) as question:
        load(path, events=BY_CODE)
    own = str(tmp_path / "{subject}_cues.mat")
    assert question.value.choices == [own]
    assert_true(trials := load(path, events=BY_CODE, events_table=own))
    assert "serves several" not in notes(trials)
    shared = load(path, events=BY_CODE, events_table=str(tmp_path / "other.mat"))
    assert "serves several recordings" in notes(shared)
