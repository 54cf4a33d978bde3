"""Load a subject from whichever source its dataset names."""

from importlib import import_module
from typing import Any

# Imported by name, so that a job loads, and its cache key covers, one source alone.
MODULES = {
    "arrays": "semibci.data.arrays",
    "files": "semibci.data.files",
    "bids": "semibci.data.files",
    "moabb": "semibci.data.moabb_source",
    "competition": "semibci.data.competition",
    "table": "semibci.data.table",
    "simulated": "semibci.data.simulated",
}


def load_trials(settings: dict[str, Any], subject: str, files: list[dict[str, Any]]) -> Any:
    return import_module(MODULES[settings["source"]]).load(settings, subject, files)
