"""GDF, as BioSig and OpenViBE write it."""

from pathlib import Path
from typing import Any

import numpy as np

from semibci.data.readers.mne_formats import through_mne, truncated
from semibci.data.recording import Recording
from semibci.settings.dataset import File, Reading


def read(file: File, settings: Reading) -> Recording:
    recording = through_mne(lambda: _open(file.path), file.path, settings)
    # The pauses between runs are filled with each channel's minimum.
    data = recording.data[0]
    eeg = data[recording.is_eeg]
    if len(eeg) > 1 and np.ptp(eeg, axis=1).any():
        data[:, (eeg == eeg.min(axis=1, keepdims=True)).all(axis=0)] = np.nan
    return recording


def _open(path: str) -> Any:
    import mne

    raw = mne.io.read_raw_gdf(path)
    if raw.n_times > Path(path).stat().st_size:
        raise truncated(path, f"its header states {raw.n_times} samples")
    return raw
