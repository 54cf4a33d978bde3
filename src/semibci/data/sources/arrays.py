"""The `arrays` source: one .npz per subject, of epochs or of covariances."""

import zipfile

import numpy as np

from semibci.data.channels import choose_eeg
from semibci.data.epoching import cut_trials
from semibci.data.names import marker_key
from semibci.data.recording import Marker, Recording
from semibci.data.trials import Cue, Trials, check_size, select
from semibci.errors import InputError, listing
from semibci.settings.dataset import File, Reading

TIME_SERIES_ONLY = ("reference", "resample", "notch", "reject_uv")


def load(settings: Reading, subject: str, files: list[File]) -> Trials:
    if len(files) > 1:
        raise InputError(f"path matches several files: {listing(f.path for f in files)}. Keep one.")
    path = files[0].path
    arrays = _read(path)
    key = "X" if "X" in arrays else "covariances"
    X = _stack(arrays, key, path)
    check_size(len(X), X.shape[1], path)
    names = _column(arrays, "ch_names", X.shape[1], path, [f"Ch{c + 1}" for c in range(X.shape[1])])
    columns = [
        _column(arrays, name, len(X), path, [""] * len(X)) for name in ("y", "session", "run")
    ]
    cues = [
        Cue("" if label in ("-1", "nan") else label, session, run, index=index)
        for index, (label, session, run) in enumerate(zip(*columns, strict=True))
    ]
    rows = np.flatnonzero(select(cues, settings, path))
    if not len(rows):
        raise InputError(f"No trial of {path} fits sessions, runs and classes together.")
    cues = [cues[row] for row in rows]
    if key == "covariances":
        return _covariance_trials(X[rows], cues, names, settings, path)

    def recording(signals: np.ndarray, rate: str, channels: list[str]) -> Recording:
        sfreq = _scalar(arrays, rate, path)
        tmin = _scalar(arrays, "tmin", path) if "tmin" in arrays else 0.0
        start, stop = settings.window
        if len(signals) != len(X) or sfreq <= 0:
            raise InputError(f"{path}: X and emg need the same trials, and rates above 0.")
        if start < tmin - 0.5 / sfreq or stop > tmin + (signals.shape[2] + 0.5) / sfreq:
            raise InputError(
                f"window {list(settings.window)} lies outside the data of {path}, which runs from "
                f"{tmin:g} to {tmin + signals.shape[2] / sfreq:g} s after the cue. Move it inside."
            )
        marked = [
            (Marker(round(-tmin * sfreq), (), int(row)), cue)
            for row, cue in zip(rows, cues, strict=True)
        ]
        return Recording(path, signals, sfreq, channels, [True] * len(channels), cues=marked)

    eeg = recording(X, "sfreq", names)
    if "emg" in arrays:
        emg = _stack(arrays, "emg", path)
        eeg.emg = recording(emg, "emg_sfreq", [f"EMG{c + 1}" for c in range(emg.shape[1])])
    return cut_trials([eeg], settings)


def _read(path: str) -> dict[str, np.ndarray]:
    try:
        with np.load(path) as archive:
            return dict(archive)
    except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(
            f"Cannot read {path}: {error}. Save it with numpy.savez, with text as str arrays "
            "rather than objects."
        ) from error


def _stack(arrays: dict[str, np.ndarray], key: str, path: str) -> np.ndarray:
    if key not in arrays:
        raise InputError(f"{path} needs the key X or covariances. It has: {listing(arrays)}.")
    X = arrays[key]
    if X.ndim != 3 or X.dtype.kind not in "fiu" or 0 in X.shape:
        raise InputError(
            f"{path}: {key} must be numbers (trials, channels, samples), got {X.shape}."
        )
    return X


def _scalar(arrays: dict[str, np.ndarray], key: str, path: str) -> float:
    value = arrays.get(key, np.empty(0))
    if value.size != 1 or value.dtype.kind not in "fiu" or not np.isfinite(value).all():
        raise InputError(f"{path} needs the key {key}, as one number. It has: {listing(arrays)}.")
    return float(value.item())


def _column(
    arrays: dict[str, np.ndarray], key: str, length: int, path: str, absent: list[str]
) -> list[str]:
    if key not in arrays:
        return absent
    values = arrays[key].ravel()
    if len(values) != length:
        raise InputError(f"{path}: {key} has {len(values)} entries where {length} are needed.")
    if values.dtype.kind == "f":
        return [marker_key(value) for value in values]
    text = np.char.decode(values, "utf-8", "replace") if values.dtype.kind == "S" else values
    return [str(value).strip() for value in text]


def _covariance_trials(
    X: np.ndarray, cues: list[Cue], names: list[str], settings: Reading, path: str
) -> Trials:
    for key in TIME_SERIES_ONLY:
        if getattr(settings, key):
            raise InputError(f"'{key}' needs time series, but {path} holds covariances. Remove it.")
    if X.shape[1] != X.shape[2]:
        raise InputError(f"{path}: covariances must be (trials, c, c), got {X.shape}.")
    picks = choose_eeg(names, [True] * len(names), settings, path)
    X = X[:, picks][:, :, picks].astype(np.float64)
    trials = Trials("covariances", X, cues, [names[index] for index in picks])
    trials.drop(~np.isfinite(X.sum(axis=(1, 2))), "NaN in the covariance")
    trials.drop(np.count_nonzero(trials.X, axis=(1, 2)) == 0, "flat on every channel")
    trials.require_some()
    if np.abs(trials.X - trials.X.mT).max() > 1e-4 * np.abs(trials.X).max():
        raise InputError(
            f"{path}: the covariances are not symmetric. Store epochs under the key X."
        )
    return trials
