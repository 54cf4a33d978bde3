"""What the per-subject stages share: naming the subject in errors, or skipping a broken one."""

from collections.abc import Callable
from typing import Any

from semibci.errors import InputError

Record = dict[str, Any]
Inputs = dict[str, list[str]]


def for_subject(settings: Record, compute: Callable[..., Record], *records: Record) -> Record:
    """``compute(*records)``, or a record that says why not if the dataset may skip subjects."""
    for record in records:
        if "broken" in record:
            return {"broken": record["broken"]}
    try:
        return compute(*records)
    except InputError as error:
        if settings["skip_broken"]:
            return {"broken": str(error)}
        raise InputError(f"{settings['who']}: {error}") from error
