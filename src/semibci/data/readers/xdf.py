"""XDF, as LabRecorder writes it."""

import logging

import numpy as np

from semibci.data.recording import NOT_EEG, Marker, Recording
from semibci.errors import InputError


def read_xdf(path: str) -> Recording:
    import pyxdf

    complaints: list[logging.LogRecord] = []
    listener = logging.Handler(logging.ERROR)
    listener.emit = complaints.append  # type: ignore[assignment]
    logging.getLogger("pyxdf").addHandler(listener)
    try:
        streams = [s for s in pyxdf.load_xdf(path)[0] if len(s["time_stamps"])]
    finally:
        logging.getLogger("pyxdf").removeHandler(listener)
    if complaints:
        raise ValueError(complaints[0].getMessage())

    regular = [s for s in streams if float(s["info"]["nominal_srate"][0]) > 0]
    signals = [s for s in regular if s["info"]["channel_format"][0] != "string"]
    if not signals:
        raise InputError(f"{path} has no stream of signals.")
    eeg = max(
        signals, key=lambda s: (str(s["info"]["type"][0]).upper() == "EEG", s["time_series"].size)
    )
    data, stamps = eeg["time_series"].T.astype(float), eeg["time_stamps"]
    sfreq = float(eeg["info"]["nominal_srate"][0])
    data[:, 1:][:, np.diff(stamps) > max(0.25, 5 / sfreq)] = np.nan  # a dropout spoils its trial
    try:
        names = [c["label"][0] for c in eeg["info"]["desc"][0]["channels"][0]["channel"]]
    except (TypeError, IndexError, KeyError):
        names = []
    if len(names) != len(data) or not all(names):
        names = [f"Ch{number + 1}" for number in range(len(data))]

    # The effective rate differs from the nominal one, so markers go to the nearest time stamp.
    markers = [
        Marker(int(np.searchsorted(stamps, stamp - 0.5 / sfreq)), (str(values[0]),))
        for stream in streams
        if not any(stream is signal for signal in signals)
        for stamp, values in zip(stream["time_stamps"], stream["time_series"], strict=True)
    ]
    is_eeg = [not NOT_EEG.match(name) for name in names]
    recording = Recording(path, data[None], sfreq, names, is_eeg, {"marker streams": markers})
    if len(signals) > 1:
        recording.notes.append(
            f"{path}: of its signal streams, '{eeg['info']['name'][0]}' is used."
        )
    if "footer" not in eeg:
        recording.notes.append(f"{path}: its stream has no footer, so the file may be truncated.")
    return recording
