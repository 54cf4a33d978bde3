"""The frame around every script: a log, and errors that a person can read."""

import errno
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from semibci.errors import InputError
from semibci.storage import DamagedCacheError
from semibci.workflow import ERROR_MARK
from semibci.workflow.staleness import require_unchanged_since_planning


@contextmanager
def job(
    snakemake: Any, show_progress: bool = False
) -> Iterator[tuple[dict[str, Any], dict[str, list[str]]]]:
    """Yield the job's settings and its input paths by name."""
    gc.freeze()  # the collector need not walk the libraries again, during the job or at exit
    log_path = Path(snakemake.log[0])
    inputs = {name: list(paths) for name, paths in snakemake.input.items()}
    try:
        with (
            log_path.open("w", encoding="utf-8") as log,
            redirect_stdout(log),
            redirect_stderr(sys.stderr if show_progress else log),
        ):
            yield snakemake.params.settings, inputs
            require_unchanged_since_planning(inputs.get("recordings", []))
    except Exception as error:
        message = ERROR_MARK + " ".join(_explain(error, log_path).split())
        print(message, file=sys.stderr, flush=True)
        try:
            with log_path.open("a", encoding="utf-8") as log:
                log.write(f"{traceback.format_exc()}\n{message}\n")
        finally:
            sys.exit(1)


def _explain(error: Exception, log: Path) -> str:
    if isinstance(error, InputError | DamagedCacheError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"There is no space left to write {error.filename or log}. Free some and run again."
    if isinstance(error, MemoryError):
        return (
            "A job ran out of memory. Run fewer at once (--cores), or use fewer trials or channels."
        )
    return f"{type(error).__name__}: {error}. The traceback is in {log}."
