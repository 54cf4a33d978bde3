import numpy as np
import pytest
from scipy import signal
from support.decoders import fit_decoders
from support.eeg import CHANNELS, SFREQ, as_raw, imagery

from semibci import load_decoder, new_decoder

DATA, ONSETS, LABELS = imagery(8, seed=1)
SPOILT = slice(20 * SFREQ, 26 * SFREQ)  # holds the trial that is cued at 21 s


def muscle(rng, shape):
    sections = signal.butter(4, [20, 55], "bandpass", fs=SFREQ, output="sos")
    return 60 * signal.sosfilt(sections, rng.normal(size=shape))


def spoilt(fault, seed=0):
    data, rng = DATA.copy(), np.random.default_rng(seed)
    part = data[:, SPOILT]
    match fault:
        case "noise":
            part[:] = DATA.std() * rng.normal(size=part.shape)
        case "flat: C3":
            part[2] = rng.normal()
        case "saturated: Cz":
            part[3] = np.clip(part[3], -8, 8)
        case "electrode: C4":
            part[4] = 150 * rng.normal(size=part.shape[1])
        case "gap":
            part[:, :: SFREQ // 2] = np.nan
        case "muscle":
            part[:3] += muscle(rng, part[:3].shape)
        case "amplitude":
            part *= 20
    return data


FAULTS = ["noise", "flat: C3", "saturated: Cz", "electrode: C4", "gap", "muscle", "amplitude"]


@pytest.fixture
def decoder(decoders):
    return load_decoder(decoders["safe_tangent"])


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("is_calibrated", [True, False])
def test_it_abstains_with_the_reason_and_recovers(decoder, fault, is_calibrated):
    if not is_calibrated:
        decoder = new_decoder(CHANNELS, SFREQ, decoder.classes)
    decisions = decoder.stream(0.5).push(spoilt(fault))
    inside = [decision for decision in decisions if 22 <= decision.time <= 26]
    assert all(d.predicted == "" and fault in d.reason for d in inside), inside
    assert all(d.predicted for d in decisions if 12 <= d.time <= 20 or d.time >= 28)


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault != "gap"])
def test_predict_flags_such_a_trial(decoder, fault):
    table = decoder.predict(as_raw(spoilt(fault), ONSETS, LABELS))
    assert fault in table["note"][3] and table["predicted"][3] == ""
    rest = table.drop(3)
    assert (rest["note"] == "").all() and (rest["predicted"] == rest["label"]).all()


def test_what_it_abstained_on_teaches_it_nothing(decoder):
    def afterwards(data, label):
        stream = decoder.stream(every=2)  # so that no window is partly spoilt
        stream.cue(label, 21)
        return [decision for decision in stream.push(data) if decision.time >= 28]

    first = afterwards(spoilt("gap"), "left_hand")
    assert first == afterwards(spoilt("amplitude"), "right_hand")
    assert first == afterwards(spoilt("noise"), None)


def test_a_flat_channel_shows_through_an_average_reference(tmp_path):
    decoder = load_decoder(fit_decoders(tmp_path, ["csp_lda"], {"reference": "average"})["csp_lda"])
    data = spoilt("flat: C3")
    assert "flat: C3" in decoder.predict(as_raw(data, ONSETS, LABELS))["note"][3]
    assert decoder.stream(every=24).push(data)[0].reason == "flat: C3"


def test_another_reference_is_named(decoder):
    decisions = decoder.stream(every=5).push(DATA - DATA.mean(axis=0))
    assert all("average reference" in decision.reason for decision in decisions)


def test_mains_hum_and_drift_are_no_reason(decoder):
    seconds = np.arange(DATA.shape[1]) / SFREQ
    disturbed = DATA + 300 * np.sin(2 * np.pi * 50.03 * seconds) + 4e4 + 200 * seconds
    assert all(decision.predicted for decision in decoder.stream(every=2).push(disturbed))


def test_a_least_confidence(decoder):
    free, strict = (decoder.stream(0.5, min_confidence=p).push(DATA) for p in (0, 0.8))
    assert [d.predicted for d in strict] == [d.predicted * (d.confidence >= 0.8) for d in free]
    assert {d.reason for d in strict} == {"", "a confidence under 0.8"}
    table = decoder.predict(as_raw(DATA, ONSETS, LABELS), min_confidence=1)
    assert (table["note"][table["confidence"] < 1] == "abstained: a confidence under 1").all()
