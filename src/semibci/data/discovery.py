"""Find each subject's files. It runs while the workflow is planned, so it reads no signals."""

import glob
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from semibci.data.names import natural_order
from semibci.errors import InputError, suggest
from semibci.textfiles import TextTable

File = dict[str, Any]  # subject, session, run, path, and the companions found beside it
FIELDS = ("subject", "session", "run")
BIDS_RECORDING = re.compile(
    r"sub-(?P<subject>[^_]+)(_ses-(?P<session>[^_]+))?_task-(?P<task>[^_]+)(_acq-[^_]+)?"
    r"(_run-(?P<run>[^_]+))?_eeg\.(edf|bdf|vhdr|set)"
)


def find_files(settings: dict[str, Any], place: str) -> dict[str, list[File]]:
    """Each wanted subject's files in recording order. A missing subject has none."""
    if settings["source"] == "bids":
        files = _bids_files(settings, place)
    elif "manifest" in settings:
        files = _manifest_files(settings["manifest"])
    else:
        files = _matching_files(settings["path"], place)
    origin = settings.get("manifest") or settings["path"]
    if not files and settings["source"] == "bids" and Path(origin).expanduser().is_dir():
        raise InputError(
            f"{place}: {origin} holds no sub-*/[ses-*/]eeg/*_eeg.edf, .bdf, .vhdr or .set. Name "
            "the root of a BIDS folder that has its signal files."
        )
    if not files:
        raise InputError(f"{place}: no file matches {origin} from {Path.cwd()}. Check the path.")

    by_file = settings["source"] in ("files", "bids")
    for key in ("session", "run") if by_file else ():
        present = {file[key] for file in files}
        for name in settings.get(f"{key}s", []):
            if name not in present:
                raise InputError(
                    f"{place}.{key}s: {origin} has no '{name}'. {suggest(name, present)}"
                )
        files = [file for file in files if file[key] in settings.get(f"{key}s", present)]

    # Names such as day1 and day2 give their own order. With T and E, the test part came last.
    numbered = len({re.sub(r"\d+", "0", file["session"]) for file in files}) == 1
    last = [] if numbered else settings.get("test_sessions", [])
    files.sort(key=lambda file: _recording_order(file, settings.get("sessions", []), last))
    found: dict[str, list[File]] = {}
    for file in files:
        found.setdefault(file["subject"], []).append(file | _companions(file, settings))
    for subject in settings.get("subjects", []):
        if subject not in found and not settings["skip_broken_subjects"]:
            missing = origin.replace("{subject}", subject)
            hint = suggest(subject, found)
            raise InputError(f"{place}.subjects: '{subject}' has no file at {missing}. {hint}")
    return {subject: found.get(subject, []) for subject in settings.get("subjects", found)}


def near_misses(pattern: str) -> list[str]:
    """Files that the pattern just fails to match, as by a missing folder or an upper-case .EDF."""
    start, suffix = os.path.splitext(os.path.normpath(Path(pattern).expanduser()))  # noqa: PTH122
    *folders, name = re.sub(r"\{[^{}]*\}", "*", glob.escape(start).replace("[*]", "*")).split("/")
    any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in suffix)
    shapes = [folders] + [folders[:-1]] * (folders[-2:] == ["*", "*"])
    nearby = {path for shape in shapes for path in glob.glob("/".join([*shape, name + any_case]))}  # noqa: PTH207
    matched = {file["path"] for file in _matching_files(pattern, "")}
    return sorted(nearby - matched)


def paths_of(file: File) -> list[str]:
    """Everything that reading this recording touches."""
    named = [file[key] for key in ("path", "events_table", "true_labels") if key in file]
    return named + file.get("sidecars", [])


def _recording_order(file: File, sessions: list[str], last: list[str]) -> tuple[Any, ...]:
    session = file["session"]
    listed = sessions.index(session) if session in sessions else 0
    is_test = session in last and "line" not in file
    within = [file["line"]] if "line" in file else [natural_order(file[key]) for key in FIELDS[1:]]
    return natural_order(file["subject"]), listed, is_test, within, natural_order(file["path"])


def _matching_files(pattern: str, place: str) -> list[File]:
    expression, wildcard, seen = "", "", set()
    for piece in re.split(r"(\{[^{}]*\}|\*)", os.path.normpath(Path(pattern).expanduser())):
        name = piece[1:-1] if piece.startswith("{") else None
        if name is not None and name not in FIELDS:
            raise InputError(f"{place}.path: unknown field {piece}. {suggest(name, FIELDS)}")
        if name:
            expression += f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+?)"
            seen.add(name)
        else:
            expression += "[^/]*" if piece == "*" else re.escape(piece)
        wildcard += "*" if name or piece == "*" else glob.escape(piece)

    files = []
    for path in glob.glob(wildcard):  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if match := re.fullmatch(expression, path):
            names = {key: unicodedata.normalize("NFC", v) for key, v in match.groupdict().items()}
            lone = "all" if "*" in wildcard else Path(path).name.split(".")[0]
            files.append({"subject": lone, "session": "", "run": "", "path": path} | names)
    return files


def _manifest_files(manifest: str) -> list[File]:
    files: dict[str, File] = {}
    for line, row in TextTable(manifest).records([["subject"], ["path"]]):
        if not row["subject"] or not row["path"]:
            raise InputError(f"{manifest}, line {line}: subject and path must both be filled in.")
        written = Path(row["path"].replace("\\", "/")).expanduser()
        beside = Path(manifest).parent / written
        path = str(beside if beside.exists() and not written.exists() else written)
        if path in files:
            raise InputError(f"{manifest}, line {line}: {path} is listed twice. Keep one line.")
        # Only the order of the lines counts, so that an empty row changes no cache key.
        files[path] = {key: row.get(key, "") for key in FIELDS} | {"path": path, "line": len(files)}
    return list(files.values())


def _bids_files(settings: dict[str, Any], place: str) -> list[File]:
    root, files = Path(settings["path"]).expanduser(), []
    for path in [*root.glob("sub-*/eeg/*_eeg.*"), *root.glob("sub-*/ses-*/eeg/*_eeg.*")]:
        if match := BIDS_RECORDING.fullmatch(path.name):
            files.append(match.groupdict("") | {"path": str(path)})
    tasks = sorted({file["task"] for file in files})
    if "task" not in settings and len(tasks) > 1:
        raise InputError(f"{place}: {root} has several tasks. Set task to one of {tasks}.")
    if tasks and (task := settings.get("task", tasks[0])) not in tasks:
        raise InputError(f"{place}.task: {root} has no '{task}'. {suggest(task, tasks)}")
    return [file for file in files if file["task"] == task]


def _companions(file: File, settings: dict[str, Any]) -> File:
    if settings["source"] not in ("files", "bids"):
        return {}
    found = beside(file["path"])
    for key in ("events_table", "true_labels"):
        if key in settings:
            path = re.sub(r"\{(subject|session|run)\}", lambda field: file[field[1]], settings[key])
            # A training session has no hidden labels, so that file may be absent.
            if key == "events_table" or Path(path).expanduser().exists():
                found[key] = str(Path(path).expanduser())
    return found


def beside(recording: str) -> File:
    """The events table and the other files that belong to a recording."""
    path = Path(recording)
    stem = re.sub(r"[_-](eeg|raw|epo)$", "", path.name.removesuffix(".gz").rsplit(".", 1)[0])
    sidecars = [path.with_suffix(suffix) for suffix in (".vmrk", ".eeg", ".dat", ".fdt", ".json")]
    sidecars.append(path.with_name(f"{stem}_channels.tsv"))
    found: File = {"sidecars": [str(sidecar) for sidecar in sidecars if sidecar.exists()]}
    for name in (f"{start}_events.{end}" for start in (stem, path.stem) for end in ("tsv", "csv")):
        if path.with_name(name).exists():
            return found | {"events_table": str(path.with_name(name))}
    return found
