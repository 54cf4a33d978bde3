"""Load a subject from whichever source its dataset names."""

from importlib import import_module
from typing import Any

# Imported by name, so that a job loads, and its cache key covers, one source alone.
MODULES = {
    "arrays": "semibci.data.sources.arrays",
    "files": "semibci.data.sources.files",
    "bids": "semibci.data.sources.files",
    "moabb": "semibci.data.sources.moabb_datasets",
    "competition": "semibci.data.sources.competition",
    "table": "semibci.data.sources.feature_tables",
    "simulated": "semibci.data.sources.simulated",
}


def load_trials(settings: dict[str, Any], subject: str, files: list[dict[str, Any]]) -> Any:
    return import_module(MODULES[settings["source"]]).load(settings, subject, files)
