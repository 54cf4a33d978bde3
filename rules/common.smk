from pathlib import Path

from semibci.config.checks import NAME
from semibci.workflow import resources as costs
from semibci.workflow.experiment import DETAILS
from semibci.workflow.session import Session

# Checks the config against the schema, and lays it over config.yaml and the built-in entries.
SESSION = Session(workflow, config)
ENVIRONMENT = "../envs/semibci.yaml"
GPUS = int(SESSION.config.settings["device"].startswith("cuda"))


wildcard_constraints:
    key=r"[^/]*\.[0-9a-f]{12}",
    experiment=NAME,
    dataset=NAME,
    method=NAME,
    name=NAME,
    ratio=r"[\d.e-]+",
    subject=r"[\w.%-]+",


def inputs(name):
    return lambda wildcards: SESSION.job(name, wildcards).inputs


def settings(name):
    return lambda wildcards: SESSION.job(name, wildcards).settings


def megabytes(paths):
    return [Path(path).stat().st_size / 1e6 for path in paths if Path(path).exists()] or [0]


def memory(name):
    return lambda wildcards, input, attempt: costs.memory_mb(name, megabytes(input), attempt)


def minutes(name):
    return lambda wildcards, input, attempt: costs.runtime_minutes(
        name, SESSION.job(name, wildcards).fits, megabytes(input), attempt
    )
