"""The jobs from a download to a method's predictions. Their outputs are named by a cache key."""

from dataclasses import dataclass

from semibci.jobs.base import Input, Job
from semibci.settings.dataset import File, Reading
from semibci.settings.experiment import Protocol, Tuning
from semibci.settings.method import Recipe, ViewSettings

BySubject = dict[str, Input]


@dataclass(frozen=True, kw_only=True)
class DownloadJob(Job):
    function = "stages.download.download"

    reading: Reading
    subject: str
    files: tuple[File, ...]


@dataclass(frozen=True, kw_only=True)
class EpochJob(Job):
    function = "stages.epoch.epoch"

    reading: Reading
    subject: str
    files: tuple[File, ...]
    sources: tuple[Input, ...]  # the recordings, or the list of what was downloaded


@dataclass(frozen=True, kw_only=True)
class BandpassJob(Job):
    function = "stages.bandpass.bandpass"

    subject: str
    signals: Input
    view: ViewSettings


@dataclass(frozen=True, kw_only=True)
class SplitJob(Job):
    function = "stages.split.split"

    dataset: str
    truths: BySubject
    protocol: Protocol
    ratio: float


@dataclass(frozen=True, kw_only=True)
class ViewsJob(Job):
    """Sees the signals and the masked labels of some subjects, and never the truth."""

    views: BySubject
    split: Input


@dataclass(frozen=True, kw_only=True)
class FeaturesJob(ViewsJob):
    function = "stages.features.features"

    pairs: int
    before_folds: bool = False


@dataclass(frozen=True, kw_only=True)
class FitJob(ViewsJob):
    recipe: Recipe
    features: Input | None = None
    tuned: Input | None = None
    prepared: Input | None = None  # a value for each split
    inherited: Input | None = None  # what other subjects give
    online: bool = False


@dataclass(frozen=True, kw_only=True)
class TuneJob(FitJob):
    function = "stages.tune.tune"

    tuning: Tuning
    exact_shares: bool = False


@dataclass(frozen=True, kw_only=True)
class PrepareJob(FitJob):
    function = "stages.prepare.prepare"


@dataclass(frozen=True, kw_only=True)
class MetaTrainJob(FitJob):
    function = "stages.inherit.meta_train"

    heir: str


@dataclass(frozen=True, kw_only=True)
class LendJob(FitJob):
    function = "stages.inherit.lend"


@dataclass(frozen=True, kw_only=True)
class TrainJob(FitJob):
    function = "stages.train.train"


@dataclass(frozen=True, kw_only=True)
class SweepJob(FitJob):
    function = "stages.sweep.sweep"
