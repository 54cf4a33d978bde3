"""The files that belong to a recording, by the names that they customarily have."""

import os
import re
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from semibci.data.names import as_word
from semibci.settings.dataset import Dataset, File

FIELDS = ("subject", "session", "run")
# Formats in which people save a file per trial, without markers.
PLAIN_SUFFIXES = (".csv", ".tsv", ".txt", ".npy", ".npz", ".mat")


def beside(file: File) -> File:
    """The recording with its events table and the other files that belong to it."""
    path = Path(file.path)
    stem = re.sub(r"[_-](eeg|raw|epo)$", "", path.name.removesuffix(".gz").rsplit(".", 1)[0])
    sidecars = [path.with_name(f"{stem}_channels.tsv")]
    if path.suffix.lower() not in PLAIN_SUFFIXES:
        sidecars += [path.with_suffix(end) for end in (".vmrk", ".eeg", ".dat", ".fdt", ".json")]
    sidecars += _named_inside(path)
    tables = [f"{start}_events.{end}" for start in (stem, path.stem) for end in ("tsv", "csv")]
    if path.suffix.lower() == ".csv":
        tables.append(f"{path.stem}.csve")  # the Unicorn's
    if path.suffix.lower() in (".mat", ".npy"):
        tables += _label_files(path)
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        tables += _marker_files(path, stem)
    table = next((name for name in tables if path.with_name(name).is_file()), "")
    return replace(
        file,
        sidecars=tuple(dict.fromkeys(str(sidecar) for sidecar in sidecars if sidecar.exists())),
        events_table=str(path.with_name(table)) if table else file.events_table,
    )


def small_neighbours(path: str, suffixes: tuple[str, ...]) -> list[Path]:
    """The files in its folder that are small enough to hold its labels."""
    largest = min(Path(path).stat().st_size / 10, 1e6)
    others = [p for p in sorted(Path(path).parent.iterdir()) if p.suffix.lower() in suffixes]
    return [other for other in others if other.is_file() and other.stat().st_size < largest][:200]


def table_patterns(tables: list[str], file: File, settings: Dataset) -> list[str]:
    """For each table beside this file, what stands for the like beside every recording.

    One table for all would give the others this recording's labels.
    """
    path = Path(settings.path)
    if settings.manifest or "*" in settings.path or "{class}" in settings.path:
        return []
    fields = {getattr(file, key): key for key in FIELDS if f"{{{key}}}" in path.name}
    values = "|".join(map(re.escape, sorted(fields, key=len, reverse=True))) or "$^"
    names = [re.sub(values, lambda v: f"{{{fields[v[0]]}}}", Path(table).name) for table in tables]
    own = [name for name in names if all(f"{{{key}}}" in name for key in fields.values())]
    return [str(path.with_name(name)) for name in own]


def brainvision_parts(header: Path) -> dict[str, str]:
    """The DataFile and MarkerFile that a header names; "" for one that it does not."""
    content, parts = header.read_bytes(), {}
    for key in ("DataFile", "MarkerFile"):
        found = re.search(rb"(?im)^%s=(.*)$" % key.encode(), content)
        raw = found[1].strip() if found else b""
        try:
            name = raw.decode()
        except UnicodeDecodeError:
            name = raw.decode("latin1")
        parts[key] = PureWindowsPath(name.replace("$b", header.stem)).name
    return parts


def _named_inside(path: Path) -> list[Path]:
    """Parts under another name. A .set is too large to look into, so any lone .fdt counts."""
    if path.suffix.lower() in (".vhdr", ".ahdr") and os.access(path, os.R_OK) and path.is_file():
        named = brainvision_parts(path).values()
        return [part for name in named if os.path.isfile(part := path.parent / name)]  # noqa: PTH113 (a damaged name must not raise)
    if path.suffix.lower() == ".set" and not path.with_suffix(".fdt").exists():
        return sorted(p for p in path.parent.glob("*.fdt") if not p.with_suffix(".set").exists())
    return []


def _marker_files(path: Path, stem: str) -> list[str]:
    """What a script that logs two streams calls the second: s1_markers.csv for s1_eeg.csv."""
    names = [re.sub(as_word("eeg"), word, path.name) for word in ("events", "markers")]
    return [name for name in [*names, f"{stem}_markers{path.suffix}"] if name != path.name]


def _label_files(path: Path) -> list[str]:
    """Where the labels or header of an array are by custom: X and y, or BioSig's s and h."""
    names = [f"{path.stem}_labels{suffix}" for suffix in (path.suffix, ".csv", ".txt")]
    names.append(f"{path.stem}_events{path.suffix}")
    for signals, labels in (("x", "y"), ("x", "Y"), ("data", "labels"), ("data", "label")):
        names.append(re.sub(as_word(signals), labels, path.stem) + path.suffix)
    if re.fullmatch(r"s[\d_-]*\.mat", path.name):
        names.append(f"h{path.name[1:]}")
    return [name for name in names if name != path.name]
