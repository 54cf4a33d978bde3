"""One module per source of trials; each returns the same `Trials` record."""

from importlib import import_module
from typing import TYPE_CHECKING

from semibci.settings.dataset import File, Reading

if TYPE_CHECKING:
    from semibci.data.trials import Trials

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


def load_trials(settings: Reading, subject: str, files: list[File]) -> "Trials":
    return import_module(MODULES[settings.source]).load(settings, subject, files)
