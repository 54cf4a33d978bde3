"""The two formats called .cnt: Neuroscan's and ANT Neuro's."""

import struct
from pathlib import Path

import numpy as np

from semibci.data.readers.mne_formats import require_package, through_mne, truncated
from semibci.data.recording import Recording
from semibci.settings.dataset import File, Reading

HEADER, PER_CHANNEL = 900, 75  # bytes


def read(file: File, settings: Reading) -> Recording:
    import mne

    path = file.path
    with Path(path).open("rb") as stream:
        header = stream.read(HEADER)
    if header[:4] in (b"RIFF", b"RF64"):
        require_package("antio", path)
        return through_mne(lambda: mne.io.read_raw_ant(path), path, settings)
    if Path(path).stat().st_size >= 2e9:  # the header's offsets overflow
        return through_mne(lambda: mne.io.read_raw_cnt(path), path, settings)

    (n_channels,) = struct.unpack_from("<H", header, 370)
    (stated,), (end,) = (struct.unpack_from("<i", header, at) for at in (864, 886))
    start = HEADER + PER_CHANNEL * n_channels
    if not n_channels or not start < end <= Path(path).stat().st_size:
        raise truncated(path, "its table of events lies outside it")
    widths = [width for width in (2, 4) if stated * n_channels * width == end - start]
    width = 4 if 4 in widths else _sample_width(path, start, end, n_channels)
    recording = through_mne(
        lambda: mne.io.read_raw_cnt(path, data_format=f"int{8 * width}", recompute_n_samples=True),
        path,
        settings,
    )
    if width not in widths:
        recording.note(
            f"its header states {stated} samples, but it holds {recording.data.shape[2]} of "
            f"{8 * width} bits."
        )
    return recording


def _sample_width(path: str, start: int, end: int, n_channels: int) -> int:
    """The header does not say. The upper half of a 32-bit sample rarely moves by more than 1."""
    count = min((end - start) // (4 * n_channels), 20_000)
    halves = np.fromfile(path, "<i2", 2 * count * n_channels, offset=start).astype(int)
    steps = np.abs(np.diff(halves.reshape(count, n_channels, 2), axis=0)).mean(axis=0)
    lower, upper = np.median(steps, axis=0)
    return 4 if upper < 0.1 * lower else 2
