"""The jobs that bring one dataset's subjects from their files to views and splits."""

from dataclasses import fields, replace
from functools import cache, cached_property
from pathlib import Path

from semibci.data.names import natural_order
from semibci.data.sources import MODULES
from semibci.jobs.base import Input
from semibci.jobs.cached import BandpassJob, BySubject, DownloadJob, EpochJob, SplitJob
from semibci.jobs.claims import DescribeSubjectsJob
from semibci.settings.dataset import File, Reading
from semibci.settings.experiment import Experiment, Protocol, SplitKind
from semibci.settings.fields import changed
from semibci.settings.method import Bank, Form, Method, ViewSettings
from semibci.settings.sources import JAW, Dataset, MoabbDataset, SimulatedDataset, TrialRequest
from semibci.utils.records import narrowed
from semibci.workflow.datasets import Survey, simulated_subjects
from semibci.workflow.digests import code_digest, file_stamps, object_digest, tail_digest
from semibci.workflow.registry import Registry

# These choose subjects or act after epoching, so changing them cuts no epochs anew.
NOT_FOR_EPOCHS = (
    *("description", "subjects", "n_subjects", "imagery", "emg_band", "emg_aligned"),
    *("standardize", "skip_broken_subjects"),
)


class SubjectJobs:
    """Each public method plans a job, and returns the path of its output."""

    def __init__(
        self, registry: Registry, dataset: Survey, subjects: list[str], experiment: Experiment
    ) -> None:
        self.registry = registry
        self.dataset = dataset
        self.experiment = experiment
        self.subjects = subjects
        self.skip = dataset.settings.skip_broken_subjects
        self.protocol = self._protocol()
        self._epoch = cache(self._plan_epoch)
        self._view = cache(self._plan_view)
        self._split = cache(self._plan_split)

    def signals(self, subject: str) -> Input:
        return Input(f"{self._epoch(subject)}.signals.npz")

    def truth(self, subject: str) -> Input:
        return Input(f"{self._epoch(subject)}.truth.npz")

    def inventory(self, subject: str) -> Input:
        return Input(f"{self._epoch(subject)}.inventory.npz")

    @cached_property
    def description(self) -> Input:
        job = DescribeSubjectsJob(
            truths={subject: self.truth(subject) for subject in self.subjects},
            inventories={subject: self.inventory(subject) for subject in self.subjects},
        )
        return self.registry.cached("describe_subjects", self.dataset.name, job)

    def views(self, subjects: list[str], method: Method) -> BySubject:
        settings = self.view_settings(method)
        return {subject: self._view(subject, settings) for subject in subjects}

    def split(self, ratio: float) -> Input:
        return self._split(tuple(self.subjects), self.protocol, ratio, self.skip)

    def training_parts(self) -> Input:
        """Every subject of the dataset with its training part labelled, and the rest unseen."""
        protocol = replace(self.protocol, repeats=1, transductive=False)
        if protocol.split == "stream":  # which has no training part
            protocol = replace(protocol, split=None, online=False, labelled="random")
        return self._split(tuple(self.dataset.files), protocol, 1.0, True)

    def epoch_settings(self) -> Dataset:
        """Return the dataset's settings, with the defaults for those that shape no epochs."""
        given = self.dataset.settings
        blank = type(given)()
        names = [field.name for field in fields(given) if field.name in NOT_FOR_EPOCHS]
        return replace(given, **{name: getattr(blank, name) for name in names})

    def request(self, subject: str) -> TrialRequest:
        given = self.dataset.settings
        request = TrialRequest(subject=subject, files=self._files(subject))
        if self.dataset.kind == "epochs":
            request = replace(request, window=self.experiment.window, causal=self.experiment.causal)
        if isinstance(given, MoabbDataset):
            request = replace(request, downloads=self.dataset.downloads)
        if isinstance(given, SimulatedDataset):
            everyone = sorted({*simulated_subjects(given), *self.dataset.files}, key=natural_order)
            rank = 1.0 if subject == JAW else everyone.index(subject) / max(len(everyone) - 1, 1)
            request = replace(request, difficulty=rank)
        return request

    def reading(self, subject: str) -> Reading:
        """Return how the subject's recordings become trials, as a decoder stores it."""
        request = self.request(subject)
        reading = self.epoch_settings().reading(request.window, request.causal)
        if not reading.reader:
            return reading
        suffixes = {Path(file.path).suffix.lower() for file in request.files}
        return replace(reading, reader_suffixes=tuple(sorted(suffixes)))

    def changed_settings(self, subject: str) -> dict[str, object]:
        """Return what shapes the subject's epochs and is not a default, apart from the window."""
        settings = self.epoch_settings()
        request = replace(self.request(subject), subject="", files=(), window=(0.0, 0.0))
        values = changed(settings) | changed(request) | {"source": settings.source}
        if values.get("tmin") == 0:  # it only confirms what is assumed without it
            del values["tmin"]
        return values

    def stamps(self, subject: str) -> object:
        return file_stamps(self._paths(subject))

    def contents(self, subject: str) -> object:
        """Unlike the stamps, the same in a copy of the files."""
        return [tail_digest(Path(path)) for path in self._paths(subject)]

    def _paths(self, subject: str) -> list[str]:
        """Return the files that reading the subject touches. A recording may be a folder."""
        paths = [path for file in self._files(subject) for path in file.paths]
        folders = [Path(path) for path in paths if Path(path).is_dir()]
        return paths + sorted(str(inner) for folder in folders for inner in folder.rglob("*"))

    def view_settings(self, method: Method) -> ViewSettings:
        form: Form = "covariances"
        if method.input in ("epochs", "emg", "eeg_emg"):
            form = method.input
        if self.dataset.kind != "epochs":
            return ViewSettings(form)
        banks = {"filter_bank": method.bank or Bank(), "covariances": method.bank}
        return ViewSettings(
            form=form,
            band=self.experiment.band,
            window=self.experiment.window,
            causal=self.experiment.causal,
            bank=banks.get(method.input),
            resample=method.resample if form in ("epochs", "eeg_emg") else None,
            emg_band=self.dataset.settings.reading().emg_band
            if form in ("emg", "eeg_emg")
            else None,
        )

    def likely_splits(self) -> int:
        """Per subject, for the run time."""
        has_folds = self._split_kind() in ("kfold", "runs", None)
        return self.protocol.repeats * (self.protocol.folds if has_folds else 1)

    def _files(self, subject: str) -> tuple[File, ...]:
        return tuple(self.dataset.files.get(subject, ()))

    def _split_kind(self) -> SplitKind | None:
        """None where only the data can tell."""
        given = self.dataset.settings
        always_has_test_part = given.source in ("competition", "simulated")
        has_test_part = always_has_test_part or given.reading().test_sessions
        if not self.experiment.split and has_test_part and not self.experiment.training_part_only:
            return "sessions"
        return self.experiment.split

    def _protocol(self) -> Protocol:
        """Without the settings that this kind of split ignores."""
        protocol = narrowed(self.experiment, Protocol)
        kind = self._split_kind()
        if kind not in ("kfold", None):
            protocol = replace(protocol, folds=Protocol.folds)
        if kind not in ("holdout", None):
            protocol = replace(protocol, test_size=Protocol.test_size)
        return replace(protocol, repeats=1) if kind == "stream" else protocol

    def _plan_split(
        self, subjects: tuple[str, ...], protocol: Protocol, ratio: float, skip: bool
    ) -> Input:
        name = self.dataset.name
        truths = {subject: self.truth(subject) for subject in subjects}
        job = SplitJob(
            dataset=name, truths=truths, protocol=protocol, ratio=ratio, who=name, skip_broken=skip
        )
        return self.registry.cached("split", f"{name}.ratio-{ratio}", job)

    def _plan_view(self, subject: str, settings: ViewSettings) -> Input:
        name = self.dataset.name
        signals = self.signals(subject)
        job = BandpassJob(
            subject=subject, signals=signals, view=settings, who=name, skip_broken=self.skip
        )
        return self.registry.cached("bandpass", f"{name}.{subject}", job)

    def _plan_epoch(self, subject: str) -> str:
        """The start that the paths of its three outputs share."""
        settings = self.epoch_settings()
        request = self.request(subject)
        label = f"{self.dataset.name}.{subject}"
        stamps = self.stamps(subject)
        if self.dataset.downloaded:
            path = self.registry.cached("download", label, _download_job(settings, request), stamps)
            sources = [path.removesuffix(".npz") + ".json"]
        else:
            # Snakemake would take braces for wildcards. The stamps watch such a file all the same.
            paths = [path for file in request.files for path in file.paths]
            sources = [path for path in paths if Path(path).exists() and "{" not in path]
        job = EpochJob(
            dataset=settings,
            request=request,
            sources=tuple(map(Input, sources)),
            who=self.dataset.name,
            skip_broken=self.skip,
        )
        code = [code_digest(MODULES[settings.source])]
        if settings.reading().reader:
            code.append(object_digest(settings.reading().reader))
        return self.registry.cached("epoch", label, job, code, stamps).removesuffix(".npz")


def _download_job(settings: Dataset, request: TrialRequest) -> DownloadJob:
    """Keep only what says which files are fetched, so that no other change fetches them again."""
    needed: Dataset = type(settings)()
    if isinstance(settings, MoabbDataset):
        needed = MoabbDataset(
            name=settings.name,
            options=settings.options,
            # Some datasets fetch a session only when it is named.
            sessions=settings.sessions,
            test_sessions=settings.test_sessions,
        )
    return DownloadJob(dataset=needed, request=replace(request, window=(0.0, 0.0), causal=False))
