"""The files that belong to a recording, by the names that they customarily have."""

import re
from dataclasses import replace
from pathlib import Path

from semibci.data.names import as_word
from semibci.settings.dataset import File

# Formats in which people save a file per trial, without markers.
PLAIN_SUFFIXES = (".csv", ".tsv", ".txt", ".npy", ".npz", ".mat")


def beside(file: File) -> File:
    """The recording with its events table and the other files that belong to it."""
    path = Path(file.path)
    stem = re.sub(r"[_-](eeg|raw|epo)$", "", path.name.removesuffix(".gz").rsplit(".", 1)[0])
    sidecars = [path.with_name(f"{stem}_channels.tsv")]
    if path.suffix.lower() not in PLAIN_SUFFIXES:
        sidecars += [path.with_suffix(end) for end in (".vmrk", ".eeg", ".dat", ".fdt", ".json")]
    tables = [f"{start}_events.{end}" for start in (stem, path.stem) for end in ("tsv", "csv")]
    if path.suffix.lower() == ".csv":
        tables.append(f"{path.stem}.csve")  # the Unicorn's
    if path.suffix.lower() in (".mat", ".npy"):
        tables += _label_files(path)
    table = next((name for name in tables if path.with_name(name).is_file()), "")
    return replace(
        file,
        sidecars=tuple(str(sidecar) for sidecar in sidecars if sidecar.exists()),
        events_table=str(path.with_name(table)) if table else file.events_table,
    )


def _label_files(path: Path) -> list[str]:
    """Where the labels or header of an array are by custom: X and y, or BioSig's s and h."""
    names = [f"{path.stem}_labels{suffix}" for suffix in (path.suffix, ".csv", ".txt")]
    for signals, labels in (("x", "y"), ("x", "Y"), ("data", "labels"), ("data", "label")):
        names.append(re.sub(as_word(signals), labels, path.stem) + path.suffix)
    if re.fullmatch(r"s[\d_-]*\.mat", path.name):
        names.append(f"h{path.name[1:]}")
    return [name for name in names if name != path.name]
