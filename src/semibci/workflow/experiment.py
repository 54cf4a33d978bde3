"""One experiment's runs, and the jobs that score them and fit decoders."""

from dataclasses import dataclass, field
from importlib.util import find_spec

from semibci import limits
from semibci.config.load import Config, Entry
from semibci.config.reduce import effective_experiment, effective_method
from semibci.data.names import subject_key
from semibci.errors import InputError, listing, suggest
from semibci.workflow.chain import Chain
from semibci.workflow.datasets import Dataset, is_located, survey
from semibci.workflow.digests import estimator_digest
from semibci.workflow.jobs import Job, Jobs

REFERENCE = ("csp_lda", 1.0)  # the default target of "labels needed"
DETAILS = (
    "data",
    "trials",
    "timings",
    "tuning",
    "history",
    "pseudo_labels",
    "risk",
    "confusion",
    "patterns",
    "embeddings",
)


@dataclass
class Experiment:
    name: str
    settings: Entry
    methods: dict[str, Entry] = field(default_factory=dict)  # with twins and the reference
    chains: dict[str, Chain] = field(default_factory=dict)  # by dataset
    runs: list[Entry] = field(default_factory=list)
    supporting: list[Entry] = field(default_factory=list)  # unlisted, but analyses need them
    marks: dict[str, list[str]] = field(default_factory=dict)  # by dataset, for every output
    remarks: list[str] = field(default_factory=list)
    swept: list[tuple[str, Entry]] = field(default_factory=list)  # methods of sweeps, by place

    def scores_of(self, run: Entry) -> str:
        return (
            f"results/{self.name}/{run['dataset']}/{run['method']}/ratio-{run['ratio']}/scores.csv"
        )

    def describe(self, dataset: str, method: str, ratio: float) -> Entry:
        where = {"experiment": self.name, "dataset": dataset, "method": method, "ratio": ratio}
        return where | {
            "subjects": self.chains[dataset].subjects,
            "note": "; ".join(self.marks[dataset]),
        }


def plan_experiment(
    name: str, config: Config, jobs: Jobs, surveyed: dict[str, Dataset]
) -> Experiment:
    experiment = Experiment(name, effective_experiment(config, name))
    planner = _Planner(experiment, config, jobs)
    for dataset in experiment.settings["datasets"]:
        entry = config.datasets[dataset]
        if planner.is_builtin and dataset in config.settings["leave_out"]:
            experiment.remarks.append(f"Left out {dataset}: it is in leave_out.")
        elif planner.is_builtin and not is_located(entry):
            experiment.remarks.append(
                f"Left out {dataset}: no download is known, so it needs a path."
            )
        else:
            if dataset not in surveyed:
                surveyed[dataset] = survey(dataset, entry, config.settings["downloads"])
            planner.add_dataset(surveyed[dataset])
    planner.add_summaries()
    experiment.remarks = list(dict.fromkeys(experiment.remarks))
    return experiment


def obstacle(name: str, method: Entry, dataset: Dataset) -> str | None:
    if method["deep"] and not find_spec("torch"):
        return f"{name} needs PyTorch (pip install torch==2.13.0, which is the `deep` extra)"
    reason = dataset.cannot_serve(method)
    return f"{name} {reason}" if reason else None


def subject_filename(subject: str) -> str:
    """Safe as one part of a path, whatever the subject is called."""
    return "".join(
        c if c.isalnum() or c == "_" or (c in ".-" and at) else "%" + c.encode().hex("%").upper()
        for at, c in enumerate(subject)
    )


class _Planner:
    def __init__(self, experiment: Experiment, config: Config, jobs: Jobs) -> None:
        self.experiment, self.config, self.jobs = experiment, config, jobs
        self.settings, self.place = experiment.settings, f"experiments.{experiment.name}"
        self.is_builtin = ("experiments", experiment.name) not in config.own

    def add_dataset(self, dataset: Dataset) -> None:
        experiment, settings = self.experiment, self.settings
        subjects = self._subjects(dataset)
        per_ratio = len(subjects) * (
            2 + sum(self._method(m)["deep"] for m in settings["methods"])
        ) + 2 * len(settings["methods"])
        limits.require_at_most(
            per_ratio * len(settings["ratios"]), limits.JOBS, f"jobs in {self.place}"
        )
        experiment.chains[dataset.name] = Chain(
            self.jobs, dataset, subjects, settings, self.config.settings["device"]
        )
        experiment.marks[dataset.name] = [
            mark
            for mark, applies in {
                "simulated": dataset.settings["source"] == "simulated",
                "reduced": self.config.settings["reduced"],
                "CSP saw all training labels": settings["csp_labels"] == "all"
                and dataset.kind != "table",
            }.items()
            if applies
        ]
        if dataset.kind == "covariances":
            experiment.remarks.append(
                f"{dataset.name} holds covariances, so band and window are ignored and its own "
                "filter is used."
            )
        if dataset.overlooked:
            experiment.remarks.append(
                f"Left out {listing(dataset.overlooked, most=5)}: the path of {dataset.name} "
                "nearly matches, but not quite."
            )
        methods = [name for name in settings["methods"] if self._can_run(name, dataset)]
        listed = [(method, ratio) for method in methods for ratio in settings["ratios"]]
        twins = [
            (self._method(m)["twin"], ratio) for m, ratio in listed if "twin" in self._method(m)
        ]
        wanted = twins + [REFERENCE] * (bool(listed) and "target_kappa" not in settings)
        extra = [
            (method, ratio)
            for method, ratio in dict.fromkeys(wanted)
            if (method, ratio) not in listed and not obstacle(method, self._method(method), dataset)
        ]
        experiment.runs += [self._add_run(dataset, *pair) for pair in listed]
        experiment.supporting += [self._add_run(dataset, *pair) for pair in extra]
        for method in methods:
            self._add_decoders(dataset, method)

    def add_summaries(self) -> None:
        experiment = self.experiment
        scores = {"scores": [experiment.scores_of(run) for run in experiment.runs]}
        self.jobs.public(
            "aggregate", (experiment.name,), Job(scores, {}), "semibci.stages.aggregate"
        )
        cached = [
            path for run in experiment.runs for paths in run["inputs"].values() for path in paths
        ]
        job = Job({"cached": list(dict.fromkeys(cached))}, {"runs": experiment.runs})
        self.jobs.public("diagnose", (experiment.name,), job, "semibci.stages.diagnose")

    def _method(self, name: str) -> Entry:
        if name not in self.experiment.methods:
            self.experiment.methods[name] = effective_method(self.config, self.settings, name)
        return self.experiment.methods[name]

    def _can_run(self, name: str, dataset: Dataset) -> bool:
        reason = obstacle(name, self._method(name), dataset)
        if self.is_builtin and name in self.config.settings["leave_out"]:
            reason = f"{name} is in leave_out"
        if reason and not self.is_builtin:
            raise InputError(f"{self.place}.methods: {reason}. Supply that, or remove the method.")
        if reason:
            self.experiment.remarks.append(f"Left out: {reason}.")
        return reason is None

    def _subjects(self, dataset: Dataset) -> list[str]:
        chosen = self.settings.get("subjects", {})
        everyone, picked = list(dataset.files), []
        for wanted in chosen.get(dataset.name, chosen.get("*", everyone)):
            alike = (
                [wanted]
                if wanted in dataset.files
                else [s for s in everyone if subject_key(s) == subject_key(wanted)]
            )
            if len(alike) == 1:
                picked += alike
            elif self.is_builtin:
                self.experiment.remarks.append(
                    f"Left out subject {wanted}: this copy of {dataset.name} lacks it."
                )
            else:
                raise InputError(
                    f"{self.place}.subjects: {dataset.name} has no '{wanted}'. "
                    f"{suggest(wanted, everyone)}"
                )
        if not picked:
            self.experiment.remarks.append(f"Subject {everyone[0]} of {dataset.name} stands in.")
        return list(dict.fromkeys(picked)) or everyone[:1]

    def _add_run(self, dataset: Dataset, method: str, ratio: float) -> Entry:
        files = self.experiment.chains[dataset.name].run(method, self._method(method), ratio)
        run = self.experiment.describe(dataset.name, method, ratio)
        job = Job({key: files[key] for key in ("trained", "truths", "splits")}, run)
        wildcards = (self.experiment.name, dataset.name, method, str(ratio))
        self.jobs.public("score", wildcards, job, "semibci.stages.score")
        return run | {"inputs": files}

    def _add_decoders(self, dataset: Dataset, name: str) -> None:
        chain, method = self.experiment.chains[dataset.name], self._method(name)
        recipe = chain.recipe(method) | {"grid": method["grid"]}
        shared = {
            "method": recipe,
            "estimator_code": estimator_digest(recipe),
            "view": chain.view_settings(method),
            "tuning": self.settings["tuning"],
            "seed": self.settings["seed"],
            "note": "; ".join(
                m for m in self.experiment.marks[dataset.name] if not m.startswith("CSP")
            ),
        }
        for subject in chain.subjects:
            inputs = {"view": [chain.view(subject, method)], "truth": [chain.truth(subject)]}
            if method.get("stage") == "meta_train":
                inputs["prepared"] = [chain.meta_train(name, method, subject)]
            about = {"dataset": dataset.name, "method": name, "subject": subject}
            job = Job(inputs, shared | {"about": about, "epoching": chain.epoch_settings(subject)})
            wildcards = (self.experiment.name, dataset.name, name, subject_filename(subject))
            self.jobs.public("decoder", wildcards, job, "semibci.stages.decoder")
