"""GDF, as BioSig and OpenViBE write it."""

import struct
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

    _check_sizes(path)
    return mne.io.read_raw_gdf(path)


def _check_sizes(path: str) -> None:
    size = Path(path).stat().st_size
    with Path(path).open("rb") as file:
        fixed = file.read(256)
        if not fixed.startswith(b"GDF") or len(fixed) < 256:
            raise ValueError("it does not begin as a GDF file does")
        (n_records,) = struct.unpack_from("<q", fixed, 236)
        (n_channels,) = struct.unpack_from("<I" if float(fixed[4:8]) < 1.9 else "<H", fixed, 252)
        if 256 * (n_channels + 1) > size:
            raise truncated(path, f"its header states {n_channels} channels")
        file.seek(256 + 216 * n_channels)
        per_record = sum(struct.unpack(f"<{n_channels}I", file.read(4 * n_channels)))
    if (count := max(n_records, 1) * per_record) > size:
        raise truncated(path, f"its header states {count} values")
