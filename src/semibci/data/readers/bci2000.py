"""BCI2000's .dat. MNE's reader leaves out the gains, the channels' names and all states but one."""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from semibci.data.markers import label_markers
from semibci.data.readers import mne_formats, text
from semibci.data.recording import Recording, from_signals
from semibci.settings.dataset import File, Reading

SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
CUE_STATES = ("stimuluscode", "targetcode")
UNITS = {"": 1, "muV": 1, "uV": 1, "µV": 1, "nV": 1e-3, "mV": 1e3, "V": 1e6, "Hz": 1, "kHz": 1e3}
QUANTITY = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)(\D*)")


def read(file: File, settings: Reading) -> Recording:
    path = Path(file.path)
    with path.open("rb") as stream:
        sizes = dict(re.findall(r"(\w+)=\s*(\S+)", stream.readline(500).decode("latin1").lower()))
    if "headerlen" not in sizes:  # others use the suffix too
        is_curry = path.with_suffix(".dap").exists()
        return (mne_formats.read if is_curry else text.read)(file, settings)

    try:
        start, n_channels = int(sizes["headerlen"]), int(sizes["sourcech"])
        state_bytes = int(sizes.get("statevectorlen") or sizes["statevectorlength"])
        sample_type = np.dtype(SAMPLE_TYPES[sizes.get("dataformat", "int16")])
    except KeyError as error:
        raise ValueError("its first line lacks a size or a known DataFormat") from error
    width = n_channels * sample_type.itemsize + state_bytes
    n_samples, rest = divmod(path.stat().st_size - start, max(width, 1))
    if min(start, n_channels, n_samples) < 1 or state_bytes < 0:
        raise mne_formats.truncated(file.path, "it is shorter than its header says")
    content = path.read_bytes()
    header = content[:start].decode("latin1")
    if not header.rstrip("\0 ").endswith(("\r", "\n")):  # as after editing it
        raise ValueError("its header does not end where HeaderLen says")
    frames = np.frombuffer(content, np.uint8, n_samples * width, start).reshape(n_samples, width)
    counts = frames[:, : width - state_bytes].copy().view(sample_type)

    offsets = _per_channel(header, "SourceChOffset", n_channels, 0)
    gains = _per_channel(header, "SourceChGain", n_channels, 1)
    names = [unquote(name) for name in _list(header, "ChannelNames")][:n_channels]
    names += [str(number + 1) for number in range(len(names), n_channels)]  # as BCI2000 does
    sfreq = _quantity(_parameter(header, "SamplingRate", required=True)[0])
    signals = ((counts - offsets) * gains).T
    recording = from_signals(
        file.path, signals, sfreq, names, (), settings.stim_channel, settings.channel_names
    )
    for name, values in _states(header, frames[:, width - state_bytes :], settings).items():
        if np.mean(values[1:] != values[:-1]) > 0.3:  # states change once in a block of samples
            raise ValueError(f"its state {name} is noise, so its samples are not where it says")
        recording.marker_sources[f"state {name}"] = label_markers(values, sfreq)
    if rest:
        recording.note("it ends within a sample, so it may be truncated.")
    return recording


def _parameter(header: str, name: str, required: bool = False) -> list[str]:
    found = re.search(rf"(?m)^\S+ +\S+ +{name}= *(.*?)(//.*)?$", header)
    values = found[1].split() if found else []
    if required and not values:
        raise ValueError(f"its header has no {name}")
    return values


def _list(header: str, name: str) -> list[str]:
    """A count, or labels in braces, and then as many values; defaults and limits follow."""
    values = _parameter(header, name)
    if values[:1] in (["{"], ["["]):
        close = values.index("}" if values[0] == "{" else "]")
        return values[close + 1 :][: close - 1]
    return values[1:][: int(values[0])] if values else []


def _per_channel(header: str, name: str, n_channels: int, absent: float) -> np.ndarray:
    values = _list(header, name)
    if values in ([], ["auto"]):
        return np.full(n_channels, float(absent))
    if len(values) < n_channels:
        raise ValueError(f"its {name} has {len(values)} values for {n_channels} channels")
    return np.array([_quantity(value) for value in values[:n_channels]])


def _quantity(value: str) -> float:
    found = QUANTITY.fullmatch(value)
    if not found or found[2] not in UNITS:
        raise ValueError(f"'{value}' in its header is not a number with a known unit")
    return float(found[1]) * UNITS[found[2]]


def _states(header: str, vectors: np.ndarray, settings: Reading) -> dict[str, np.ndarray]:
    """Those that usually hold the cues, or the one asked for. Each is a run of bits."""
    wanted = [settings.stim_channel.casefold()] if settings.stim_channel else CUE_STATES
    section = header.partition("[ Parameter Definition")[0]
    states = {}
    for name, length, byte, bit in re.findall(r"(?m)^(\S+) (\d+) \S+ (\d+) (\d+)\s*$", section):
        if name.casefold() in wanted:
            first, length = 8 * int(byte) + int(bit), int(length)
            if not 0 < length <= 32 or first + length > 8 * vectors.shape[1]:
                raise ValueError(f"its state {name} lies outside the state vector")
            bits = np.unpackbits(vectors[:, first // 8 :][:, :5], axis=1, bitorder="little")
            states[name] = bits[:, first % 8 :][:, :length] @ 2 ** np.arange(length)
    return states
