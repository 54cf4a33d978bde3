"""Synthetic recordings, in lab formats and in the competitions' original layouts."""

import io
import struct
import zipfile

import mne
import numpy as np
from scipy.io import savemat

CHANNELS = ["C3", "C4", "Cz", "Pz"]


def signals(cues, classes, sfreq, n_channels=4, seed=0):
    """White noise in µV (channels, samples). A cue of class k makes channel k louder for 3 s."""
    data = 10 * np.random.default_rng(seed).normal(size=(n_channels, int(max(cues) + 5 * sfreq)))
    for cue, code in zip(cues, classes, strict=True):
        data[code, cue : cue + round(3 * sfreq)] *= 2
    return data


def make_raw(n=12, sfreq=100, markers=("T1", "T2"), seed=0):
    """A cue every 4 s from 2 s on, alternating between the markers."""
    onsets, classes = 2 + 4 * np.arange(n), np.arange(n) % len(markers)
    data = signals(onsets * sfreq, classes % 2, sfreq, seed=seed)
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(CHANNELS, sfreq, "eeg"), verbose="error")
    return raw.set_annotations(mne.Annotations(onsets, 0, np.array(markers)[classes]))


def save(raw, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".fif":
        raw.save(path, fmt="double", overwrite=True, verbose="error")
    else:
        raw.export(path, overwrite=True, verbose="error")
    return path


def gdf_bytes(data, sfreq, samples, codes):
    """GDF 1.25 with 16-bit samples of 0.1 µV and unnamed channels."""
    n, length = len(data), data.shape[1] // sfreq * sfreq
    header = b"GDF 1.25" + b"X X".ljust(80) + b" " * 80 + b"2004010112000000"
    header += struct.pack("<q44xqIII", 256 * (n + 1), length // sfreq, 1, 1, n)
    header += (
        b"".join(f"#{c + 1:2}".encode().ljust(16) for c in range(n))
        + b" " * 80 * n
        + b"uV      " * n
    )
    for value, kind in ((-3276.8, "<f8"), (3276.7, "<f8"), (-32768, "<i8"), (32767, "<i8")):
        header += np.full(n, value, kind).tobytes()
    header += (
        b" " * 80 * n
        + np.full(n, sfreq, "<i4").tobytes()
        + np.full(n, 3, "<i4").tobytes()
        + bytes(32 * n)
    )
    records = np.rint(10 * data[:, :length]).astype("<i2").reshape(n, -1, sfreq).swapaxes(0, 1)
    events = b"\x01" + sfreq.to_bytes(3, "little") + struct.pack("<I", len(codes))
    events += (np.array(samples) + 1).astype("<u4").tobytes() + np.array(codes, "<u2").tobytes()
    return header + records.tobytes() + events


def mat_bytes(contents):
    savemat(buffer := io.BytesIO(), contents)
    return buffer.getvalue()


def iva_zip(subject, truth, n_training, n_channels=6):
    """``truth`` counts from 1. The counts in the file are tenths of a µV."""
    cues = 200 + 400 * np.arange(len(truth))
    counts = np.rint(10 * signals(cues, truth - 1, 100, n_channels).T).astype(np.int16)
    given = np.where(np.arange(len(truth)) < n_training, truth, np.nan)
    names = np.array([f"E{number}" for number in range(n_channels)], dtype=object)
    contents = {
        "cnt": counts,
        "mrk": {"pos": cues + 1, "y": given},
        "nfo": {"fs": 100, "clab": names},
    }
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(f"100Hz/data_set_IVa_{subject}.mat", mat_bytes(contents))
    return buffer.getvalue()


def iiia_editions(truth, given, starts, n_channels=4):
    """The GDF and the .mat edition of one recording. ``starts`` count from 1, as in HDR.TRIG."""
    cues = starts - 1 + 750
    data = np.rint(10 * signals(cues, truth - 1, 250, n_channels)) / 10
    codes = np.where(np.isnan(given), 783, 768 + np.nan_to_num(given))
    samples = np.column_stack([starts - 1, cues]).ravel()
    gdf = gdf_bytes(data, 250, samples, np.column_stack([np.full(len(cues), 768), codes]).ravel())
    return gdf, mat_bytes(
        {"s": data.T, "HDR": {"TRIG": starts, "Classlabel": given, "SampleRate": 250}}
    )


def bnci_mat(truth, seed=0):
    """A session of IV 2a as BNCI serves it: trials start 2 s ahead of their cue."""
    runs = np.empty(2, dtype=object)
    for index, labels in enumerate(np.array_split(truth, 2)):
        starts = 250 + 1500 * np.arange(len(labels))
        runs[index] = {
            "X": signals(starts + 500, labels - 1, 250, 25, seed + index).T.astype(np.float32),
            "trial": starts + 1, "y": labels, "fs": 250, "artifacts": 0 * labels,
            "classes": np.array(["left hand", "right hand", "feet", "tongue"], dtype=object),
            "gender": "female", "age": 22,
        }  # fmt: skip
    return mat_bytes({"data": runs})
