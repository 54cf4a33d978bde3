"""PhysioNet's S001, fists against feet: a decoder from runs 6 and 10 follows run 14."""

import mne
import numpy as np
import pytest
from support.decoders import fit_decoders
from support.eeg import accuracy

from semibci import load_decoder

METHODS = ["csp_lda", "safe_tangent", "guided_tangent"]
SFREQ = 160


@pytest.fixture(scope="module")
def folder(real_data):
    return next((real_data / "mne_data").glob("*/files/*/*/S001"))


@pytest.fixture(scope="module")
def fitted(folder, tmp_path_factory):
    dataset = {
        "path": f"{folder.parent}/{{subject}}/{{subject}}{{run}}.edf",
        "subjects": ["S001"],
        "runs": ["R06", "R10"],
        "events": {"fists": "T1", "feet": "T2"},
    }
    paths = fit_decoders(tmp_path_factory.mktemp("S001"), METHODS, dataset, "S001")
    return {method: load_decoder(path) for method, path in paths.items()}


@pytest.fixture(scope="module")
def run(folder):
    """Its µV, its cues' times and classes, and the times at which rest begins."""
    raw = mne.io.read_raw_edf(folder / "S001R14.edf", verbose="error")
    onsets, markers = raw.annotations.onset, np.array(raw.annotations.description.tolist())
    labels = np.where(markers == "T1", "fists", "feet")[markers != "T0"]
    return raw.get_data() * 1e6, onsets[markers != "T0"], labels, onsets[markers == "T0"]


@pytest.mark.parametrize("method", METHODS)
def test_three_decisions_in_four_are_right(fitted, run, method):
    data, onsets, labels, _ = run
    assert accuracy(fitted[method].stream(0.25).push(data), onsets, labels) >= 0.75


@pytest.mark.parametrize("learn", ["labels", "trials"])
def test_learning_from_cues_keeps_it_right(fitted, run, learn):
    data, onsets, labels, _ = run
    stream = fitted["guided_tangent"].stream(0.5)
    for onset, label in zip(onsets, labels, strict=True):
        stream.cue(label if learn == "labels" else None, onset)
    assert accuracy(stream.push(data), onsets, labels) >= 0.75


@pytest.mark.parametrize("state", ["rest", "fists", "feet"])
def test_minutes_of_rest_or_of_one_class_do_not_drag_it_off(fitted, run, state):
    data, onsets, labels, rests = run
    starts = rests if state == "rest" else onsets[labels == state]
    pieces = [data[:, round(start * SFREQ) :][:, : 4 * SFREQ] for start in starts]
    stream = fitted["guided_tangent"].stream(1)
    for index in range(45):
        stream.push(pieces[index % len(pieces)])
    assert accuracy(stream.push(data), 180 + onsets, labels) >= 0.75


def test_it_abstains_on_white_noise_and_not_on_the_next_run(fitted, run, folder):
    decoder, data = fitted["guided_tangent"], run[0]
    for microvolts in (10, data.std()):
        noise = microvolts * np.random.default_rng(0).normal(size=(64, 60 * SFREQ))
        assert np.mean([not d.predicted for d in decoder.stream(1).push(noise)]) >= 0.9
    assert (decoder.predict(folder / "S001R14.edf")["predicted"] == "").mean() <= 0.1
