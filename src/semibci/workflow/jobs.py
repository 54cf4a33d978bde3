"""The jobs that Snakemake may ask about, and the names of their cached outputs."""

import re
from typing import Any, NamedTuple

from semibci.workflow.digests import code_digest, digest

CACHE = "results/cache"
Inputs = dict[str, list[str]]


class Job(NamedTuple):
    inputs: Inputs
    settings: dict[str, Any]
    fits: int = 1  # for estimating the run time


class Jobs(dict[tuple[str, ...], Job]):
    """Jobs by rule and wildcard values."""

    def cached(self, rule: str, label: str, job: Job, *modules: str, also: Any = None) -> str:
        """Register a job and return its key, a digest of all that shapes its output.

        Input paths carry their own keys, so a change anywhere upstream changes this key too, and
        changing a setting back finds the earlier file again.
        """
        shaping = {name: value for name, value in job.settings.items() if name != "who"}
        readable = re.sub(r"[^A-Za-z0-9.-]+", "_", label)[:80].lstrip(".-")
        key = f"{readable}.{digest([shaping, job.inputs, code_digest(*modules), also])}"
        self[rule, key] = job
        return key

    def public(self, rule: str, wildcards: tuple[str, ...], job: Job, *modules: str) -> None:
        """Register a job with a fixed path. Snakemake reruns it when its settings change."""
        self[rule, *wildcards] = job._replace(
            settings=job.settings | {"code": code_digest(*modules)}
        )


def cache_path(rule: str, key: str, suffix: str = "npz") -> str:
    return f"{CACHE}/{rule}/{key}.{suffix}"
