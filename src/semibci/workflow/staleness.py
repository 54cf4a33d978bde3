"""Two guards against stale results that the cache's keys cannot give."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from semibci.errors import InputError

PLANNED_AT = "SEMIBCI_PLANNED_AT"


def stamp(path: Path, digest: str) -> None:
    """Keep a file that is touched when, and only when, a fixed-name output's recipe changes.

    Snakemake's own records would do, but they are lost with .snakemake or a copy of results/.
    """
    try:
        if not path.exists() or path.read_bytes() != digest.encode():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(digest.encode())
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Free some space, or check the permissions."
        ) from error


def note_planning_time() -> None:
    os.environ[PLANNED_AT] = repr(time.time())


def require_unchanged_since_planning(recordings: Iterable[str]) -> None:
    """A result of edited code or data must not be kept under the key of the unedited."""
    planned_at = float(os.environ.get(PLANNED_AT, "inf"))
    for path in (*map(Path, recordings), *_editable_modules()):
        if not path.exists() or path.stat().st_ctime > planned_at:
            raise InputError(f"{path} changed while the run was going. Run again.")


def _editable_modules() -> Iterator[Path]:
    """The loaded modules of this package and of the working folder."""
    own = {"semibci", *(path.stem for path in Path().iterdir())}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in own and (file := getattr(module, "__file__", None)):
            yield Path(file)
