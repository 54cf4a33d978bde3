"""The chain of cached jobs from a subject's files to a method's predictions."""

from functools import cache
from pathlib import Path

from semibci.config.load import Entry
from semibci.data.discovery import paths_of
from semibci.data.names import natural_order
from semibci.data.sources import MODULES
from semibci.models.deep.after_pretraining import AFTER_PRETRAINING
from semibci.workflow.datasets import Dataset, simulated_subjects
from semibci.workflow.digests import estimator_digest, file_stamps
from semibci.workflow.jobs import Inputs, Job, Jobs, cache_path
from semibci.workflow.resources import TABLE_FACTOR, grid_fits

PROTOCOL = (
    "labelled",
    "repeats",
    "seed",
    "split",
    "folds",
    "test_size",
    "transductive",
    "online",
    "training_part_only",
)
DOWNLOAD_SETTINGS = ("source", "name", "options", "downloads")
# These choose subjects or act after epoching, so changing them cuts no epochs anew.
NOT_FOR_EPOCHS = {
    "description",
    "subjects",
    "n_subjects",
    "emg_band",
    "emg_aligned",
    "standardize",
    "skip_broken_subjects",
}


class Chain:
    """Plans one experiment's jobs on one dataset. Each method returns the path of its output."""

    def __init__(
        self, jobs: Jobs, dataset: Dataset, subjects: list[str], experiment: Entry, device: str
    ) -> None:
        self.jobs, self.dataset, self.subjects = jobs, dataset, subjects
        self.experiment, self.device = experiment, device
        self.has_signals = dataset.kind == "epochs"
        self.epoch, self.split = cache(self._epoch), cache(self._split)

    def signals(self, subject: str) -> str:
        return cache_path("epoch", self.epoch(subject), "signals.npz")

    def truth(self, subject: str) -> str:
        return cache_path("epoch", self.epoch(subject), "truth.npz")

    def epoch_settings(self, subject: str) -> Entry:
        given = self.dataset.settings
        settings = {key: value for key, value in sorted(given.items()) if key not in NOT_FOR_EPOCHS}
        if self.has_signals:
            settings |= {"window": self.experiment["window"], "causal": self.experiment["online"]}
        if given["source"] == "simulated":
            everyone = sorted({*simulated_subjects(given), *self.dataset.files}, key=natural_order)
            settings["difficulty"] = everyone.index(subject) / max(len(everyone) - 1, 1)
        return settings

    def view_settings(self, method: Entry) -> Entry:
        banked = method["input"] in ("covariances", "filter_bank")
        form = method["input"] if method["input"] in ("epochs", "emg", "eeg_emg") else "covariances"
        if not self.has_signals:
            return {"form": form}
        view = {key: self.experiment[key] for key in ("band", "window")}
        view |= {"form": form, "causal": self.experiment["online"]}
        if banked and (method["input"] == "filter_bank" or "bank" in method):
            view["bank"] = method.get("bank", {"bands": 3, "windows": 1, "whole": False})
        if form in ("epochs", "eeg_emg") and "resample" in method:
            view["resample"] = method["resample"]
        if form in ("emg", "eeg_emg"):
            view["emg_band"] = self.dataset.settings.get("emg_band")
        return view

    def view(self, subject: str, method: Entry) -> str:
        settings = {"view": self.view_settings(method)}
        return self._for_subject(
            "bandpass", subject, settings, {"signals": [self.signals(subject)]}
        )

    def features(self, subject: str, method: Entry, ratio: float) -> str:
        ratio = 1.0 if self.experiment["csp_labels"] == "all" else ratio
        inputs = {"view": [self.view(subject, method)], "split": [self.split(subject, ratio)]}
        return self._for_subject("features", subject, {"pairs": method["csp_pairs"]}, inputs)

    def recipe(self, method: Entry) -> Entry:
        """The part of a method's entry that its estimator and features depend on."""
        features = method["input"] if method["input"] in ("csp", "tangent") else None
        if self.dataset.kind == "table":
            scaled = self.experiment.get("standardize", self.dataset.settings["standardize"])
            features = "z_scores" if scaled else None
        recipe: Entry = {
            key: method[key]
            for key in ("estimator", "params", "csp_pairs", "stage")
            if key in method
        }
        recipe["sees_unlabelled"] = method["semi_supervised"] or method["unlabelled_signals"]
        return recipe | {"features": features} | ({"device": self.device} if method["deep"] else {})

    def run(self, name: str, method: Entry, ratio: float) -> Inputs:
        """Every file of one method at one ratio, as scoring and diagnostics take them."""
        files = self._shared_inputs(self.subjects, method, ratio) | self._truths()
        for subjects in self._batches(method):
            inputs, recipe = self._shared_inputs(subjects, method, ratio), self.recipe(method)
            if method["grid"]:
                inputs["tuned"] = [self._tune(name, method, ratio, subjects, inputs)]
                files.setdefault("tuned", []).extend(inputs["tuned"])
            if "stage" in method:
                inputs["prepared"] = [self._prepare(name, method, ratio, subjects, inputs)]
            settings = {"method": recipe, "online": self.experiment["online"]}
            trained = self._fitting("train", name, method, ratio, subjects, Job(inputs, settings))
            files.setdefault("trained", []).append(trained)
        return files

    def sweep(self, name: str, method: Entry, ratio: float) -> Inputs:
        recipe = self.recipe(method) | {"grid": method["grid"]}
        settings, swept = {"method": recipe, "online": self.experiment["online"]}, []
        for subjects in self._batches(method):
            inputs = self._shared_inputs(subjects, method, ratio)
            job = Job(inputs | self._inherited(name, method, subjects), settings, grid_fits(method))
            swept.append(self._fitting("sweep", name, method, ratio, subjects, job))
        return self._truths() | {
            "splits": [self.split(s, ratio) for s in self.subjects],
            "swept": swept,
        }

    def meta_train(self, name: str, method: Entry, subject: str) -> str:
        everyone = [subject, *(other for other in self.dataset.files if other != subject)]
        job = Job(self._shared_inputs(everyone, method, 1.0), {"method": self.recipe(method)})
        return self._fitting("meta_train", name, method, 1.0, [subject], job)

    def _inherited(self, name: str, method: Entry, subjects: list[str]) -> Inputs:
        """Meta-trained weights serve every split, so a grid's points start from them too."""
        if method.get("stage") != "meta_train":
            return {}
        return {"inherited": [self.meta_train(name, method, subjects[0])]}

    def _truths(self) -> Inputs:
        return {"truths": [self.truth(subject) for subject in self.subjects]}

    def _batches(self, method: Entry) -> list[list[str]]:
        """To be worth its start-up, a shallow job takes all subjects; a deep one takes one."""
        alone = method["deep"] or method.get("stage") == "meta_train"
        return [[subject] for subject in self.subjects] if alone else [self.subjects]

    def _shared_inputs(self, subjects: list[str], method: Entry, ratio: float) -> Inputs:
        inputs = {
            "views": [self.view(subject, method) for subject in subjects],
            "splits": [self.split(subject, ratio) for subject in subjects],
        }
        if self.recipe(method)["features"] == "csp":
            inputs["features"] = [self.features(subject, method, ratio) for subject in subjects]
        return inputs

    def _tune(
        self, name: str, method: Entry, ratio: float, subjects: list[str], inputs: Inputs
    ) -> str:
        tuning = self.experiment["tuning"]
        if self.experiment["csp_labels"] == "labelled":  # each fold fits its own CSP
            inputs = {key: paths for key, paths in inputs.items() if key != "features"}
        settings = {"method": self.recipe(method) | {"grid": method["grid"]}, "tuning": tuning}
        fits = grid_fits(method) * (1 if "validation" in tuning else tuning["folds"])
        return self._fitting(
            "tune",
            name,
            method,
            ratio,
            subjects,
            Job(inputs | self._inherited(name, method, subjects), settings, fits),
        )

    def _prepare(
        self, name: str, method: Entry, ratio: float, subjects: list[str], inputs: Inputs
    ) -> str:
        stage, recipe = method["stage"], self.recipe(method)
        if stage == "meta_train":
            return self.meta_train(name, method, subjects[0])
        if (
            stage == "pretrain"
        ):  # shared by the twin and every ablation, so it bears no method's name
            params = {k: v for k, v in recipe["params"].items() if k not in AFTER_PRETRAINING}
            recipe |= {"params": params, "sees_unlabelled": False}
            name = str(params.get("encoder", "encoder"))
        return self._fitting(
            stage, name, method, ratio, subjects, Job(dict(inputs), {"method": recipe})
        )

    def _fitting(
        self, stage: str, name: str, method: Entry, ratio: float, subjects: list[str], job: Job
    ) -> str:
        rule = f"{stage}_deep" if method["deep"] and stage in ("tune", "train", "sweep") else stage
        module = stage if stage in ("tune", "train", "sweep") else "prepare"
        settings = job.settings | {"subjects": subjects, "who": f"{name} on {self.dataset.name}"}
        fits = job.fits * len(subjects) * (1 if stage == "meta_train" else self._likely_splits())
        fits *= TABLE_FACTOR if self.dataset.kind == "table" and not method["deep"] else 1
        label = ".".join([self.dataset.name, name, f"ratio-{ratio}", *subjects[: method["deep"]]])
        # Sorting for the digest would forget the grid's order, which breaks ties.
        also = [estimator_digest(settings["method"]), list(settings["method"].get("grid", ()))]
        key = self.jobs.cached(
            rule, label, Job(job.inputs, settings, fits), f"semibci.stages.{module}", also=also
        )
        return cache_path(rule, key)

    def _likely_splits(self) -> int:
        """Per subject, for the run time. Only the data can tell for sure."""
        given = self.dataset.settings
        has_test_part = "test_sessions" in given or given["source"] == "competition"
        kind = self.experiment.get("split", "sessions" if has_test_part else "kfold")
        folds = self.experiment["folds"] if kind in ("kfold", "runs") else 1
        return self.experiment["repeats"] * folds

    def _split(self, subject: str, ratio: float) -> str:
        protocol = {key: self.experiment[key] for key in PROTOCOL if key in self.experiment}
        settings = {"protocol": protocol, "ratio": ratio, "names": [self.dataset.name, subject]}
        return self._for_subject("split", subject, settings, {"truth": [self.truth(subject)]})

    def _for_subject(self, rule: str, subject: str, settings: Entry, inputs: Inputs) -> str:
        job = Job(inputs, settings | self._about(subject))
        key = self.jobs.cached(
            rule, f"{self.dataset.name}.{subject}", job, f"semibci.stages.{rule}"
        )
        return cache_path(rule, key)

    def _about(self, subject: str) -> Entry:
        skip = self.dataset.settings["skip_broken_subjects"]
        return {"who": f"{self.dataset.name}, subject {subject}", "skip_broken": skip}

    def _epoch(self, subject: str) -> str:
        files, label = self.dataset.files[subject], f"{self.dataset.name}.{subject}"
        paths = [path for file in files for path in paths_of(file)]
        stamps, given = file_stamps(paths), self.dataset.settings
        settings = {"subject": subject, "files": files} | self._about(subject)
        if self.dataset.downloaded:
            wanted = {key: given[key] for key in DOWNLOAD_SETTINGS if key in given}
            job = Job({}, settings | {"dataset": wanted})
            key = self.jobs.cached("download", label, job, also=stamps)
            inputs = {"checksums": [cache_path("download", key, "json")]}
        else:
            inputs = {"recordings": [path for path in paths if _is_plain_input(path)]}
        job = Job(inputs, settings | {"dataset": self.epoch_settings(subject)})
        return self.jobs.cached(
            "epoch", label, job, "semibci.stages.epoch", MODULES[given["source"]], also=stamps
        )


def _is_plain_input(path: str) -> bool:
    """Snakemake would take braces for wildcards. The stamps watch such a file all the same."""
    return Path(path).exists() and "{" not in path
