"""What a table of claims knows about each claim, beside its scores."""

from dataclasses import dataclass, field
from typing import Literal

from semibci.jobs.base import Input, Job
from semibci.jobs.cached import BySubject

# Why the runs of a claim cannot give a verdict on the paper.
Obstacle = Literal["no_data", "simulated", "reduced", "changed"]


@dataclass(frozen=True, kw_only=True)
class PlannedClaim:
    """One of `reporting.claims.catalogue.CLAIMS`, and the files that test it."""

    code: str
    scores: tuple[Input, ...] = ()
    descriptions: dict[str, Input] = field(default_factory=dict)  # of the subjects, by dataset
    obstacle: Obstacle | None = None
    leaks: bool = False  # CSP saw labels that the protocol hides.


@dataclass(frozen=True, kw_only=True)
class DescribeSubjectsJob(Job):
    """Gives a `SubjectDescription` for each subject of one dataset."""

    truths: BySubject
    inventories: BySubject


@dataclass(frozen=True)
class SubjectDescription:
    """What shows that a subject's data cannot be the data of a paper."""

    n_classes: int
    n_trials: int
    dimension: int  # channels, or the features of a table
    has_test_part: bool
