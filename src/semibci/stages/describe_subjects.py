"""Describe the data behind a claim, so that its table can compare it with the paper's."""

from semibci.evaluation.splits import Truth
from semibci.jobs.claims import DescribeSubjectsJob, SubjectDescription
from semibci.stages.broken import Broken
from semibci.stages.products import Inventory
from semibci.utils.storage import load


def describe_subjects(job: DescribeSubjectsJob) -> list[SubjectDescription]:
    """A broken subject has no scores either, so it is left out."""
    descriptions = []
    for subject, path in job.truths.items():
        truth = load(path, Truth | Broken)
        if isinstance(truth, Broken):
            continue
        description = SubjectDescription(
            n_classes=len(truth.classes),
            n_trials=len(truth.y),
            dimension=load(job.inventories[subject], Inventory).dimension,
            has_test_part=bool(truth.test.any()),
        )
        descriptions.append(description)
    return descriptions
