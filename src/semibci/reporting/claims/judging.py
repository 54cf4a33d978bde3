"""Set our scores against one published claim."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from semibci.data.names import subject_key
from semibci.evaluation.statistics import mean_interval
from semibci.reporting.claims.catalogue import Claim
from semibci.utils.fit_notes import UNTUNED

Verdict = Literal["reproduced", "not_reproduced", "inconclusive"]

# The shortfall in kappa or accuracy that does not count against a level, or as "much worse". It is
# a convention. For scale, the six methods of HSS-ELM's table 4 span 0.027 of accuracy.
TOLERANCE = 0.03


@dataclass(frozen=True)
class Estimate:
    """Our value of what a claim is about, with its 95 % interval."""

    mean: float
    low: float
    high: float
    n_units: int
    unit: Literal["subjects", "repeats"]


def threshold(claim: Claim, published: float) -> float:
    """Return the lowest value that still supports the claim."""
    thresholds = {"level": published - TOLERANCE, "gain": published / 2, "no_loss": -TOLERANCE}
    return thresholds[claim.kind]


def verdict(claim: Claim, published: float, estimate: Estimate) -> Verdict:
    """A claim fails only if the whole interval lies below its threshold."""
    if np.isnan(estimate.low):
        return "inconclusive"
    least = threshold(claim, published)
    if estimate.high < least:
        return "not_reproduced"
    is_supported = {
        "level": estimate.mean >= least,
        "gain": estimate.mean >= least and estimate.low > 0,
        "no_loss": estimate.low >= least,
    }[claim.kind]
    return "reproduced" if is_supported else "inconclusive"


def published_value(claim: Claim, published: pd.DataFrame) -> float:
    """Return the paper's score, or its difference from the baseline's."""
    rows = _published_rows(claim, published)
    rows = rows[rows["subject"] == claim.setting.subject]
    means = rows.groupby("method")["value"].mean()
    if claim.baseline:
        return float(means[claim.method] - means[claim.baseline])
    return float(means[claim.method])


def missing_subjects(claim: Claim, scores: pd.DataFrame, published: pd.DataFrame) -> list[str]:
    """Return the paper's subjects that lack a score of one of the claim's methods."""
    of_datasets = published[published["dataset"].isin(claim.setting.datasets)]
    expected = set(of_datasets["subject"]) - {""}
    if claim.setting.subject:
        expected = {claim.setting.subject}
    scored = scores.dropna(subset=claim.setting.metric)
    missing: set[str] = set()
    for method in claim.methods:
        missing |= expected - set(
            scored.loc[scored["method"] == method, "subject"].map(subject_key)
        )
    return sorted(missing)


def n_scored_subjects(claim: Claim, scores: pd.DataFrame, dataset: str) -> int:
    """Count the subjects of this dataset that have scores of all the claim's methods."""
    scored = scores[scores["dataset"] == dataset].dropna(subset=claim.setting.metric)
    return int((scored.groupby("subject")["method"].nunique() == len(claim.methods)).sum())


def was_never_tuned(scores: pd.DataFrame) -> bool:
    """Return whether some method had too few labels to search the paper's grid in every fit."""
    if "codes" not in scores:  # Scores that an older release stored have no codes.
        return False
    is_untuned = scores["codes"].map(lambda codes: UNTUNED.code in str(codes).split(";"))
    return bool(is_untuned.groupby([scores["dataset"], scores["method"]]).all().any())


def estimate(claim: Claim, scores: pd.DataFrame, published: pd.DataFrame) -> Estimate:
    """Average over subjects. If each dataset has one subject, as a table has, use the repeats.

    ``scores`` holds the rows of scores.csv for the claim's runs.
    """
    scores = scores.assign(subject=scores["subject"].map(subject_key))
    if claim.setting.subject:
        scores = scores[scores["subject"] == claim.setting.subject]
    has_subjects = scores.groupby("dataset")["subject"].nunique().max() > 1
    by_unit = scores.pivot_table(
        claim.setting.metric, index="subject" if has_subjects else "repeat", columns="method"
    )
    values = by_unit.reindex(columns=claim.methods).dropna()
    differences = values[claim.method]
    offset = 0.0
    if claim.baseline:
        differences = differences - values[claim.baseline]
    elif has_subjects:
        # Subjects differ far more than implementations do, so each is paired with their own
        # published score.
        theirs = _published_rows(claim, published).set_index("subject")["value"]
        differences = (differences - theirs).dropna()
        offset = theirs[differences.index].mean()
    low, high = mean_interval(differences.to_numpy())
    return Estimate(
        differences.mean() + offset,
        low + offset,
        high + offset,
        len(differences),
        "subjects" if has_subjects else "repeats",
    )


def _published_rows(claim: Claim, published: pd.DataFrame) -> pd.DataFrame:
    setting = claim.setting
    return published[
        (published["table"] == setting.table)
        & published["experiment"].isin(["", setting.experiment])
        & published["dataset"].isin(setting.datasets)
        & published["method"].isin(claim.methods)
        & (published["ratio"].isna() | (published["ratio"] == setting.ratio))
        & (published["metric"] == setting.metric)
    ]
