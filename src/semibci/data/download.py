"""Fetch a file so that it arrives whole, verified and on record, or not at all."""

import json
import sys
import time
from pathlib import Path

import pooch
import requests

from semibci.data.remote import receipt_path
from semibci.errors import InputError
from semibci.storage import atomic, write_text

ATTEMPTS = 3
PAUSE = 1.0  # seconds before the second attempt, then doubling


def fetch(url: str, path: str | Path, md5: str | None = None) -> str:
    """Download ``url`` unless ``path`` exists already. Returns the file's SHA-256."""
    path = Path(path)
    if path.exists():
        return pooch.file_hash(str(path))
    for attempt in range(ATTEMPTS):
        try:
            with atomic(path, shared=True) as partial:
                transfer(url, partial)
                if md5 and pooch.file_hash(str(partial), "md5") != md5:
                    raise requests.RequestException("its checksum is not the published one")
            break
        except requests.RequestException as error:
            status = getattr(error.response, "status_code", 500)
            hopeless = isinstance(error, requests.exceptions.SSLError | WebPageError)
            if hopeless or (status < 500 and status != 429) or attempt == ATTEMPTS - 1:
                raise InputError(
                    f"Could not download {url}: {_cause(error)}. Check the connection and run "
                    f"again, or fetch the file yourself and save it as {path}."
                ) from error
            print(f"Retrying {url}: {_cause(error)}", file=sys.stderr)
            time.sleep(PAUSE * 2**attempt)
    checksum, status = pooch.file_hash(str(path)), path.stat()
    receipt = {"url": url, "sha256": checksum, "stamp": [status.st_size, status.st_mtime_ns]}
    write_text(receipt_path(path), json.dumps(receipt, indent=1) + "\n")
    return checksum


class WebPageError(requests.RequestException):
    """A login or error page came in place of the file."""


def transfer(url: str, destination: Path) -> None:
    pooch.HTTPDownloader(progressbar=True, timeout=60, verify=True)(url, str(destination), None)
    with destination.open("rb") as file:
        start = file.read(512).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if not start:
        raise requests.RequestException("the server sent nothing")
    if start.startswith((b"<!doctype html", b"<html", b"<head", b"<body")):
        raise WebPageError("the server sent an HTML page in place of the file")


def _cause(error: requests.RequestException) -> str:
    if error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.SSLError):
        return "its TLS certificate could not be verified"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server could not be reached"
    return str(error)
