"""Simulated continuous EEG that looks like the real thing to a guard, and decoders of it."""

from functools import cache

import mne
import numpy as np
from scipy import signal

CHANNELS = ["FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"]
SFREQ = 128
PERIOD = 6  # seconds from cue to cue; the first is at 3 s


def _filtered(rng, shape, band, kind):
    sections = signal.butter(2, band, kind, fs=SFREQ, output="sos")
    noise = signal.sosfilt(sections, rng.normal(size=shape))
    return noise / noise.std()


@cache
def imagery(n=20, seed=0, reverse=False):
    """µV (channels, samples), cue times and classes. A hand damps the opposite side's 11 Hz."""
    rng, length = np.random.default_rng(seed), (3 + PERIOD * n) * SFREQ
    onsets = 3 + PERIOD * np.arange(n)
    labels = rng.permutation(np.resize(["left_hand", "right_hand"], n))
    rhythms = 12 * _filtered(rng, (2, length), [9, 13], "bandpass")
    for onset, label in zip(onsets, labels, strict=True):
        side = int((label == "left_hand") != reverse)
        rhythms[side, onset * SFREQ : (onset + 4) * SFREQ] *= 0.25
    sides = np.array([[0.5, 0, 1, 0.2, 0, 0.7, 0, 0.1], [0, 0.5, 0, 0.2, 1, 0, 0.7, 0.1]])
    background = 8 * _filtered(rng, (9, length), 12, "lowpass")
    data = sides.T @ rhythms + 0.5 * background[:8] + background[8] + rng.normal(size=(8, length))
    data.flags.writeable = False
    return data, onsets, labels


def as_raw(data, onsets=(), labels=()):
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(CHANNELS, SFREQ, "eeg"), verbose="error")
    markers = ["T1" if label == "left_hand" else "T2" for label in labels]
    return raw.set_annotations(mne.Annotations(onsets, 0, markers))


def accuracy(decisions, onsets, labels, after=(2.5, 3.5)):
    """Of the decisions that fall so long after a cue. An abstention is wrong."""
    return np.mean(
        [
            decision.predicted == label
            for onset, label in zip(onsets, labels, strict=True)
            for decision in decisions
            if after[0] <= decision.time - onset <= after[1]
        ]
    )
