"""Open one recording, whatever its format."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from semibci.data.names import channel_key
from semibci.data.readers.xdf import read_xdf
from semibci.data.recording import Recording, from_mne
from semibci.data.trials import check_size
from semibci.errors import InputError, require_file

# MNE reads on after these warnings, with trials missing.
SIGNS_OF_TRUNCATION = (
    "does not match the file size",
    "outside data range",
    "Invalid tag with only",
)


def read_recording(path: str, stim_channel: str | None = None, bids: bool = False) -> Recording:
    if not (Path(path).is_dir() and Path(path).suffix):  # some formats, such as .mff, are folders
        require_file(path)
    try:
        with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
            warnings.simplefilter("always")
            if path.lower().endswith((".xdf", ".xdfz")):
                recording = read_xdf(path)
            else:
                raw = _open_bids(path) if bids else _open(path)
                check_size(0, len(raw.ch_names), path)
                recording = from_mne(raw, path, stim_channel)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).strip().split("\n")[0].rstrip(".") or type(error).__name__
        raise InputError(
            f"Cannot read {path}: {cause}. It may be truncated, damaged or of another format; "
            "copy or export it again."
        ) from error
    for warning in caught:
        if any(sign in str(warning.message) for sign in SIGNS_OF_TRUNCATION) and not _open_ended(
            path
        ):
            raise InputError(
                f"{path} looks truncated: {str(warning.message).splitlines()[0]} Copy or export "
                "it again, or set skip_broken_subjects."
            )
    if path.lower().endswith(".gdf"):
        _blank_gaps(recording)
    recording.correct_units()
    return recording


def _open(path: str) -> Any:
    name = path.lower()
    if name.endswith((".fif", ".fif.gz")) and mne.what(path) == "epochs":
        return mne.read_epochs(path)
    if name.endswith(".set"):
        try:
            return mne.io.read_raw_eeglab(path)
        except TypeError:  # how MNE says that the file holds epochs
            return mne.read_epochs_eeglab(path)
    if name.endswith((".edf", ".bdf")):
        try:
            return mne.io.read_raw(path)
        except Exception:  # annotations in a Windows code page raise a bare Exception
            return mne.io.read_raw(path, encoding="latin1")
    return mne.io.read_raw(path)


def _open_bids(path: str) -> Any:
    import mne_bids

    read = partial(
        mne_bids.read_raw_bids, mne_bids.get_bids_path_from_fname(path), verbose="warning"
    )
    try:
        raw = read()
    except RuntimeError as error:
        if "on_ch_mismatch" not in str(error):
            raise
        recorded = _open(path).ch_names
        raw = read(on_ch_mismatch="rename")
        if set(raw.ch_names) == set(recorded):
            raw = read(on_ch_mismatch="reorder")
        elif list(map(channel_key, raw.ch_names)) != list(map(channel_key, recorded)):
            raise InputError(
                f"{path} and its channels.tsv name different channels. Make them agree, or read "
                "the file with source: files."
            ) from error
    if "eeg" not in raw.get_channel_types():  # channels.tsv may give every type as n/a
        untyped = zip(raw.ch_names, raw.get_channel_types(), strict=True)
        raw.set_channel_types({name: "eeg" for name, kind in untyped if kind == "misc"})
    return raw


def _open_ended(path: str) -> bool:
    """Whether an EDF or BDF header leaves the number of records open, as the format allows."""
    with Path(path).open("rb") as file:
        return file.read(244)[236:].strip() == b"-1"


def _blank_gaps(recording: Recording) -> None:
    """GDF fills the pauses between runs with each channel's minimum."""
    data = recording.data[0]
    eeg = data[recording.is_eeg]
    if len(eeg) > 1 and np.ptp(eeg, axis=1).any():
        data[:, (eeg == eeg.min(axis=1, keepdims=True)).all(axis=0)] = np.nan
