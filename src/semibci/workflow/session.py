"""One invocation of Snakemake: loading the plan, and the last lines on the console."""

import atexit
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from semibci.config.altered_names import refuse_altered_names
from semibci.config.load import load_config
from semibci.errors import InputError
from semibci.workflow import ERROR_MARK, staleness
from semibci.workflow.digests import digest
from semibci.workflow.jobs import Job, cache_path
from semibci.workflow.lock import announce_run
from semibci.workflow.plan import Plan

MOST_MESSAGES = 8
# glibc hands large arrays back to the kernel at once, which costs training a quarter of its time.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": "33554432", "MALLOC_TRIM_THRESHOLD_": "134217728"}


@contextmanager
def stop_on_bad_input() -> Iterator[None]:
    """End with the message alone. Snakemake would wrap any exception in a traceback."""
    try:
        yield
    except InputError as error:
        sys.stdout.flush()
        print(f"{ERROR_MARK}{error}", file=sys.stderr, flush=True)
        os._exit(1)


class Session:
    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        staleness.note_planning_time()
        with stop_on_bad_input():
            self.config = load_config(Path(workflow.basedir) / "config.yaml", config)
            if workflow.is_main_process:
                refuse_altered_names(config, workflow.configfiles)
        self.plan, self.failed, self.started = Plan(self.config), False, time.time()
        self.workflow = workflow
        self.decoders: dict[Path, None] = {}
        self.stamped: set[Path] = set()
        for name, value in KEEP_FREED_MEMORY.items():
            os.environ.setdefault(name, value)
        if (checkout := Path(workflow.basedir) / "src").is_dir():  # for jobs in a conda environment
            os.environ.setdefault("PYTHONPATH", str(checkout))
        if workflow.is_main_process:
            self.alive = announce_run()
            atexit.register(self._last_lines)

    def job(self, rule: str, wildcards: Any) -> Job:
        if rule == "decoder":
            folder = Path(
                "results", wildcards.experiment, wildcards.dataset, wildcards.method, "decoders"
            )
            self.decoders[folder / f"{wildcards.subject}.decoder"] = None
        with stop_on_bad_input():
            job = self.plan.job(rule, values := dict(wildcards.items()))
            return job if "key" in values else self._stamped(rule, values, job)

    def _stamped(self, rule: str, wildcards: dict[str, str], job: Job) -> Job:
        path = Path(cache_path("stamp", f"{rule}.{digest(wildcards)}", "txt"))
        if path not in self.stamped and self.workflow.is_main_process and not self.workflow.dryrun:
            staleness.stamp(path, digest([job.settings, job.inputs]))
            self.stamped.add(path)
        return job._replace(inputs=job.inputs | {"stamp": [str(path)]}) if path.exists() else job

    def targets(self, *names: str) -> Callable[[Any], list[str]]:
        def files(_: Any) -> list[str]:
            with stop_on_bad_input():
                return [path for name in names for path in self.plan.targets(name)]

        return files

    def start(self) -> None:
        if self.workflow.local_exec:
            # Snakemake's rate limiter starts a timer loop per finished job, and after a few
            # hundred jobs they fill a core. There is no flag to switch it off.
            self.workflow.scheduler.job_rate_limiter = None
        self.failed = True  # until shown otherwise, so that an interrupted run names no report
        with stop_on_bad_input():
            self.plan.check_estimators()

    def succeed(self) -> None:
        self.failed = False

    def _last_lines(self) -> None:
        remarks = [
            r for e in self.plan.experiments.values() for r in e.remarks if r.startswith("Left")
        ]
        lines = list(dict.fromkeys(remarks))
        for decoder in [] if self.workflow.dryrun else filter(Path.exists, self.decoders):
            if not self.failed or decoder.stat().st_mtime >= self.started:
                lines += [f"Decoder: {decoder}", f"Labels: {decoder.with_suffix('.labels.csv')}"]
        if self.failed:
            lines += self._job_errors()
        elif not self.workflow.dryrun:
            reports = [Path("results", name, "report.html") for name in self.plan.requested]
            lines += [f"Report: {report.resolve()}" for report in reports if report.exists()]
        for line in lines:
            print(line, file=sys.stderr)

    def _job_errors(self) -> list[str]:
        """Read from the logs, because a cluster job has no console."""
        logs = [
            log
            for log in Path("results/logs").rglob("*.log")
            if log.stat().st_mtime >= self.started - 1
        ]
        lines = (
            line for log in sorted(logs) for line in log.read_text("utf-8", "replace").splitlines()
        )
        messages = list(dict.fromkeys(line for line in lines if line.startswith(ERROR_MARK)))
        rest = len(messages) - MOST_MESSAGES
        return messages[:MOST_MESSAGES] + [f"... and {rest} more under results/logs."] * (rest > 0)
