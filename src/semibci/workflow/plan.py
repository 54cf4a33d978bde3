"""The one object that the rules ask: which inputs and settings does this job have?"""

from collections.abc import Mapping
from contextlib import suppress

from semibci.config.load import Config
from semibci.errors import InputError, suggest
from semibci.workflow.datasets import Dataset
from semibci.workflow.experiment import Experiment, plan_experiment
from semibci.workflow.jobs import Job, Jobs
from semibci.workflow.outputs import plan_outputs

WILDCARDS = ("key", "experiment", "dataset", "method", "ratio", "subject", "name")


class Plan:
    """Plans an experiment when it is first asked for, so that one's missing files stop no other."""

    def __init__(self, config: Config) -> None:
        self.config, self.jobs = config, Jobs()
        self.experiments: dict[str, Experiment] = {}
        self.outputs: dict[str, list[str]] = {}
        self.requested: dict[str, None] = {}  # names built whole, in order
        self._datasets: dict[str, Dataset] = {}

    @property
    def names(self) -> list[str]:
        """The experiments and groups, the user's own first."""
        own = {name for _, name in self.config.own}
        return sorted([*self.config.experiments, *self.config.groups], key=lambda n: n not in own)

    def targets(self, name: str) -> list[str]:
        """Every file that building an experiment or group by name must leave."""
        self._plan(name)
        if name in self.config.groups:
            inner = self.config.groups[name]["experiments"]
            files = [path for member in inner for path in self.targets(member)]
        else:
            # Naming the cached files has a deleted one rebuilt, though its scores still stand.
            runs = self.experiments[name].runs + self.experiments[name].supporting
            files = [path for run in runs for path in run["inputs"]["trained"]]
            folders = [
                self.experiments[name].scores_of(run).removesuffix("scores.csv") for run in runs
            ]
            files += [f"{folder}predictions.csv" for folder in folders]
        self.requested[name] = None
        return files + self.outputs[name]

    def job(self, rule: str, wildcards: Mapping[str, str]) -> Job:
        values = tuple(wildcards[name] for name in WILDCARDS if name in wildcards)
        if "experiment" in wildcards:
            self._plan(wildcards["experiment"])
        for name in self.names if "key" in wildcards else ():
            # A cluster job is given a cached path alone, and has to find whose it is.
            if (rule, *values) in self.jobs:
                break
            with suppress(InputError):
                self._plan(name)
        if (rule, *values) not in self.jobs:
            known = [
                "/".join(key[1:]) for key in self.jobs if key[0] == rule and key[1] == values[0]
            ]
            hint = (
                suggest("/".join(values), known) if known else "Has the config or the code changed?"
            )
            raise InputError(f"The config gives no {rule} for '{'/'.join(values)}'. {hint}")
        return self.jobs[rule, *values]

    def check_estimators(self) -> None:
        """Build each method that the user wrote or changed, so that a typo stops the run early."""
        for name, experiment in self.experiments.items():
            changed = experiment.settings.get("method_settings", {})
            own = ("experiments", name) in self.config.own
            suspects = [
                (f"methods.{method}", entry)
                for method, entry in experiment.methods.items()
                if ("methods", method) in self.config.own or (own and method in changed)
            ]
            for place, entry in suspects + experiment.swept * own:
                from semibci.evaluation.fitting import construct

                try:
                    construct(entry)
                except InputError as error:
                    raise InputError(f"{place}: {error}") from error

    def _plan(self, name: str) -> None:
        if name in self.outputs:
            return
        if name not in self.names:
            raise InputError(f"There is no experiment '{name}'. {suggest(name, self.names)}")
        members = self.config.members(name)
        for member in members:
            if member not in self.experiments:
                self.experiments[member] = plan_experiment(
                    member, self.config, self.jobs, self._datasets
                )
        planned = [self.experiments[member] for member in members]
        self.outputs[name] = plan_outputs(name, planned, self.config, self.jobs)
