"""Learn which files a loader reads. MOABB has no call that lists them for every dataset."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# By the start of their paths. An audit hook cannot be removed, so it stays, and is idle when empty.
_watched: dict[str, list[Path]] = {}
_OUR_OWN = (".download.json", ".part")


@contextmanager
def files_opened(folder: Path) -> Iterator[list[Path]]:
    """The files opened in MOABB's subfolders of ``folder``, in order."""
    starts = {str(root / "MNE-") for root in (folder, folder.resolve())}
    opened: list[Path] = []
    _watched.update(dict.fromkeys(starts, opened))
    try:
        yield opened
    finally:
        _watched.clear()


def _notice(event: str, arguments: tuple[Any, ...]) -> None:
    if _watched and event == "open" and not isinstance(arguments[0], int):
        path = os.fsdecode(arguments[0])
        for start, opened in _watched.items():
            if path.startswith(start) and not path.endswith(_OUR_OWN):
                opened.append(Path(path))


sys.addaudithook(_notice)
