"""Against the real liblsl, in a network namespace that has only loopback."""

import json
import signal

import numpy as np
import pandas as pd
import pytest
from support.eeg import CHANNELS, SFREQ, as_raw, imagery
from support.lsl import PEER
from support.project import SEMIBCI
from support.recordings import save

from semibci import load_decoder


def logged(lsl):
    return pd.read_csv(lsl.folder / "log.csv", keep_default_na=False)


def offer(lsl, samples, name="amp", labels=CHANNELS, unit="microvolts", sfreq=SFREQ, stamps=None):
    path = lsl.folder / f"{name}-{len(lsl.processes)}.npz"
    stamps = np.arange(samples.shape[1]) / sfreq if stamps is None else stamps
    np.savez(path, samples=samples, stamps=stamps, name=name, labels=labels, unit=unit, sfreq=sfreq)
    return lsl.start(*PEER, "send", path).until("offered")


@pytest.mark.parametrize("learn", [None, "labels"])
def test_replay_and_live_decide_as_predict_does(lsl, decoders, learn):
    path = save(as_raw(*imagery(8, seed=1)), lsl.folder / "new_raw.fif")
    original = decoders["safe_tangent"].read_bytes()
    options = ["--log", "log.csv", "--save", "adapted.decoder", "--wait", 120]
    learning = ["--learn"] if learn else []
    live = lsl.start(*SEMIBCI, "live", decoders["safe_tangent"], *options, *learning)
    names = ["semibci-decisions", "semibci-probabilities"]
    listener = lsl.start(*PEER, "listen", *names).until("listening")
    lsl.start(*SEMIBCI, "replay", path, "--speed", 20)
    said = live.until("The stream has stopped").interrupt()

    expected = load_decoder(decoders["safe_tangent"]).predict(path, every=0.25, learn=learn)
    log = logged(lsl)
    assert log["note"].iloc[-1] == "abstained: the stream is lost"
    pd.testing.assert_frame_equal(log[expected.columns][:-1], expected, atol=1e-5)
    assert log["cue_time"][log["cue"] != ""].astype(float).unique().tolist() == list(
        range(3, 48, 6)
    )

    listener.until(lambda: listener.output.read_text().count("]]") == 2 * len(log))
    lines = listener.output.read_text().splitlines()
    heard = [json.loads(line) for line in lines if line.startswith('["')]
    assert [s[0] for name, s in heard if name == names[0]] == log["predicted"].tolist()
    shares = [sample for name, sample in heard if name == names[1]]
    assert np.allclose(shares, log[["p_left_hand", "p_right_hand"]], atol=1e-5)

    assert "8 cues" in said and ("--learn does that" in said) != bool(learn)
    assert decoders["safe_tangent"].read_bytes() == original
    assert load_decoder(lsl.folder / "adapted.decoder").classes == ["left_hand", "right_hand"]


def test_it_outlasts_lost_samples_and_a_stream_that_drops(lsl, decoders):
    data = imagery(8, seed=1)[0][::-1] * 1e-6
    described = {"labels": CHANNELS[::-1], "unit": "volts"}
    stamps = np.arange(10 * SFREQ) / SFREQ
    stamps[5 * SFREQ :] += 0.5
    first = offer(lsl, data[:, : 10 * SFREQ], stamps=stamps, **described)
    live = lsl.start(*SEMIBCI, "live", decoders["csp_lda"], "--log", "log.csv", "--seconds", 20)
    live.until("The stream has stopped")
    first.process.kill()
    offer(lsl, data[:, 10 * SFREQ : 20 * SFREQ], **described)
    assert "The stream is back" in live.finish()

    log = logged(lsl).set_index("time")
    gaps = log.index[log["note"] == "abstained: a gap in the signal"]
    assert gaps.tolist() == [*np.arange(5.25, 7.1, 0.25), *np.arange(10.25, 12.1, 0.25)]
    assert (log["predicted"][log.index > 12] != "").all() and log.index[-1] == 20


def test_it_says_what_it_found_and_how_to_choose(lsl, decoders):
    def refusal(*options):
        command = *SEMIBCI, "live", decoders["csp_lda"], "--wait", 2, *options
        return lsl.start(*command).finish(ok=False)

    assert "nor any other" in (said := refusal()) and "semibci replay" in said
    data = imagery(8, seed=1)[0][:, : 4 * SFREQ]
    offer(lsl, data, "fast", sfreq=256)
    offer(lsl, data * 1e-6, "mute", unit="")
    offer(lsl, data[:5], "bare", labels=[])
    assert "'fast' (type EEG, 8 channels, 256 Hz" in (said := refusal()) and "--stream" in said
    assert "rate is 256 Hz" in refusal("--stream", "fast")
    assert "unit is wrong" in refusal("--stream", "mute")
    assert "--channels" in refusal("--stream", "bare")


def test_nothing_is_saved_over_a_file(lsl, decoders):
    path = decoders["csp_lda"]
    assert "exists" in lsl.start(*SEMIBCI, "live", path, "--save", path).finish(ok=False)


def test_a_closed_terminal_still_saves(lsl, decoders):
    offer(lsl, imagery(8, seed=1)[0][:, : 4 * SFREQ])
    live = lsl.start(*SEMIBCI, "live", decoders["safe_tangent"], "--save", "kept.decoder")
    live.until("The stream has stopped").process.send_signal(signal.SIGHUP)
    assert "Saved" in live.finish() and load_decoder(lsl.folder / "kept.decoder").sfreq == SFREQ
