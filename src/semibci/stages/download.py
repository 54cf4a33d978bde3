"""Fetch one subject's files, and list their checksums."""

import json
import sys
from pathlib import Path
from typing import Any

from semibci.data.download import fetch
from semibci.errors import InputError

Record = dict[str, Any]


def download(settings: Record) -> dict[str, str]:
    """Each file's SHA-256."""
    if settings["dataset"]["source"] == "moabb":
        from semibci.data.sources.moabb_datasets import read_sessions

        return read_sessions(settings["dataset"], settings["subject"])[2]
    if settings["dataset"]["source"] == "competition" and not all(
        Path(file["path"]).exists() for file in settings["files"]
    ):
        print("This data comes under the terms at bbci.de/competition/iii.", file=sys.stderr)
    return {file["path"]: _fetch_file(file) for file in settings["files"]}


def _fetch_file(file: Record) -> str:
    path = Path(file["path"])
    if "description_url" not in file or path.exists():
        return fetch(file.get("url", ""), path)
    described = path.with_suffix(".json")
    try:
        fetch(file["description_url"], described)
        description = json.loads(described.read_bytes())["data_set_description"]
        url, md5 = description["url"], description.get("md5_checksum")
    except (ValueError, KeyError, TypeError) as error:
        described.unlink(missing_ok=True)
        cause = str(error).split(". Check")[0]
        raise InputError(
            f"OpenML did not describe dataset {path.stem}: {cause}. Run again, or save its ARFF "
            f"file as {path}."
        ) from error
    return fetch(url, path, md5)
