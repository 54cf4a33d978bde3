"""Every stage of the workflow, declared once: its job, its function and its cost.

To add a stage, write its job record and its function, add it to `STAGES`, give it a rule of the
same name under ``rules/``, and let the planner ask for it. Resources, progress and the names that
an experiment may not take all follow from this table.

No stage imports this module, so a change of cost does not invalidate the cache.
"""

from dataclasses import dataclass

from semibci.jobs import cached, checks, claims, reporting, results
from semibci.jobs.base import Job


@dataclass(frozen=True)
class Cost:
    """What to ask of a scheduler: about twice what `python -m benchmarks resources` measures."""

    memory_mb: int
    memory_per_input_mb: float
    seconds_per_fit: float = 0.0
    holds_all_inputs: bool = False  # otherwise it holds one subject's file at a time
    uses_gpu: bool = False  # if the config's device is cuda
    typical_seconds: float = 1.0  # without the fits; it only weights the progress bar


@dataclass(frozen=True)
class Stage:
    """One kind of work. The rule of the same name says what it reads and writes."""

    job: type[Job]
    function: str  # takes the job; a path within the package, so that planning need not import it
    cost: Cost
    activity: str  # what the progress bar says meanwhile

    @property
    def module(self) -> str:
        return f"semibci.{self.function.rpartition('.')[0]}"


SHALLOW = Cost(800, 6, seconds_per_fit=1.0)
DEEP = Cost(2000, 8, seconds_per_fit=120, uses_gpu=True)
OUTPUT = Cost(600, 10)

STAGES = {
    # From files to features
    "download": Stage(
        cached.DownloadJob,
        "stages.download.download",
        Cost(2500, 0, seconds_per_fit=1800),
        "downloading",
    ),
    "epoch": Stage(
        cached.EpochJob,
        "stages.epoch.epoch",
        Cost(2500, 20, holds_all_inputs=True, typical_seconds=1.5),
        "reading recordings",
    ),
    "bandpass": Stage(cached.BandpassJob, "stages.bandpass.bandpass", Cost(400, 8), "filtering"),
    "split": Stage(cached.SplitJob, "stages.split.split", Cost(200, 50), "splitting"),
    "features": Stage(
        cached.FeaturesJob,
        "stages.features.features",
        Cost(400, 6, seconds_per_fit=0.05),
        "extracting features",
    ),
    # Fitting
    "lend": Stage(cached.LendJob, "stages.transfer.summarise_sources", SHALLOW, "training"),
    "meta_train": Stage(cached.MetaTrainJob, "stages.transfer.meta_train", DEEP, "training"),
    "tune": Stage(cached.TuneJob, "stages.tune.tune", Cost(2000, 6, seconds_per_fit=0.5), "tuning"),
    "tune_deep": Stage(cached.TuneJob, "stages.tune.tune", DEEP, "tuning"),
    "pseudo_label": Stage(cached.PrepareJob, "stages.prepare.prepare", SHALLOW, "training"),
    "risk": Stage(cached.PrepareJob, "stages.prepare.prepare", SHALLOW, "training"),
    "pretrain": Stage(cached.PrepareJob, "stages.prepare.prepare", DEEP, "training"),
    "train": Stage(
        cached.TrainJob, "stages.train.train", Cost(1500, 6, seconds_per_fit=2.0), "training"
    ),
    "train_deep": Stage(cached.TrainJob, "stages.train.train", DEEP, "training"),
    "sweep": Stage(cached.SweepJob, "stages.sweep.sweep", SHALLOW, "training"),
    "sweep_deep": Stage(cached.SweepJob, "stages.sweep.sweep", DEEP, "training"),
    "decoder": Stage(
        results.DecoderJob,
        "stages.decoder.fit_decoder",
        Cost(2000, 8, seconds_per_fit=120),
        "fitting decoders",
    ),
    # Scores
    "score": Stage(results.ScoreJob, "stages.score.score", OUTPUT, "scoring"),
    "score_sweep": Stage(results.ScoreSweepJob, "stages.score.score_sweep", OUTPUT, "scoring"),
    "aggregate": Stage(results.AggregateJob, "stages.aggregate.aggregate", OUTPUT, "scoring"),
    "diagnose": Stage(results.DiagnoseJob, "stages.diagnose.diagnose", OUTPUT, "scoring"),
    "describe_subjects": Stage(
        claims.DescribeSubjectsJob, "stages.describe_subjects.describe_subjects", OUTPUT, "scoring"
    ),
    # Checks
    "check_subject": Stage(
        checks.CheckSubjectJob, "stages.check_subject.check_subject", Cost(500, 6), "checking"
    ),
    "gather_checks": Stage(
        checks.GatherChecksJob, "stages.gather_checks.gather_checks", OUTPUT, "checking"
    ),
    # Outputs
    "table": Stage(
        reporting.TableJob, "reporting.tables.kinds.write_table", OUTPUT, "tables and figures"
    ),
    "figure": Stage(
        reporting.FigureJob,
        "reporting.figures.kinds.draw_figure",
        Cost(600, 10, typical_seconds=2.5),
        "tables and figures",
    ),
    "report": Stage(
        reporting.ReportJob,
        "reporting.report.write_report",
        Cost(600, 10, typical_seconds=3.0),
        "writing the report",
    ),
}


def stage_of(job: Job) -> Stage:
    """A stage that takes this job. Stages that share a kind of job also share their function."""
    return next(stage for stage in STAGES.values() if stage.job is type(job))
