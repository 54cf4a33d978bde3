"""Where each subject stands with the recommended method."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from semibci.checks.findings import CHECKS, CONFOUNDS, SENSES, Finding
from semibci.checks.predictions import SURELY_WRONG
from semibci.features.imagery import CONTRADICTED
from semibci.reporting.results import Results
from semibci.reporting.verdict.choice import Point

# suspect: above chance, but perhaps not by imagery. elsewhere: above chance only with another
# method or more labels.
Status = Literal["sound", "suspect", "elsewhere", "chance", "left out"]
_OUTCOMES = {"True": True, "False": False, "": None}


@dataclass(frozen=True)
class Score:
    accuracy: float
    low: float
    high: float
    chance: float
    kappa: float
    kappa_needed: float
    n_trials: int
    new_session: bool


@dataclass(frozen=True)
class Standing:
    subject: str
    score: Score | None
    best: float  # the accuracy of any method at any ratio
    findings: dict[str, Finding]
    bad_channels: list[str]
    doubts: set[str]  # what the fits themselves show: "anatomy" or "reversed"

    def fails(self, check: str) -> bool:
        """The check `muscle` also fails for "alpha", which has another cause and remedy."""
        if check in ("muscle", "alpha"):
            found = self.findings["muscle"]
            return found.passed is False and (SENSES in found.text) == (check == "alpha")
        return self.findings[check].passed is False if check in CHECKS else check in self.doubts

    @property
    def status(self) -> Status:
        if not self.score:
            return "left out"
        if not self.findings["chance"].passed:
            return "chance"
        if any(self.findings[check].passed is False for check in CONFOUNDS):
            return "suspect"
        return "sound" if self.score.kappa >= self.score.kappa_needed - 1e-9 else "elsewhere"


def standings(results: Results, dataset: str, chosen: Point) -> list[Standing]:
    def of_dataset(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["dataset"] == dataset]

    keys = ["subject", "method", "ratio"]
    intervals = of_dataset(results.detail("intervals"))
    rows = of_dataset(results.subjects).merge(intervals, on=keys, suffixes=("", "_of_interval"))
    best = rows.groupby("subject")["accuracy"].max()
    checks = of_dataset(results.detail("checks"))
    sided = set(checks["subject"][(checks["check"] == "laterality") & (checks["passed"] != "")])
    doubts = {subject: _doubts(own, subject in sided) for subject, own in rows.groupby("subject")}
    rows = rows[(rows["method"] == chosen.method) & (rows["ratio"] == chosen.ratio)]
    columns = ["accuracy", "accuracy_low", "accuracy_high", "chance", "kappa", "kappa_needed"]
    table = rows.set_index("subject")[[*columns, "n_trials", "new_session"]]
    scores = {subject: Score(*values) for subject, *values in table.itertuples()}
    signal = of_dataset(results.detail("signal"))
    bad = signal[signal["view"] == "bad_channel"]
    return [
        Standing(
            subject,
            scores.get(subject),
            best.get(subject, 0.0),
            {row.check: Finding(_OUTCOMES[row.passed], row.finding) for row in own.itertuples()},
            bad["channel"][bad["subject"] == subject].tolist(),
            doubts.get(subject, set()),
        )
        for subject, own in checks.groupby("subject", sort=False)
    ]


def _doubts(results: pd.DataFrame, has_laterality: bool) -> set[str]:
    """Of one subject. Near chance, or with few labels, a contradiction may be a false alarm."""
    without_labels = results[results["ratio"] == 0]
    if (without_labels["kappa"] <= -SURELY_WRONG * without_labels["kappa_needed"]).any():
        return {"reversed"}
    if has_laterality:  # that check has the say
        return set()
    fullest = results[results["ratio"] == results["ratio"].max()]
    decoding = fullest[fullest["kappa"] >= fullest["kappa_needed"]]
    return {"anatomy"} if decoding["note"].str.contains(CONTRADICTED).any() else set()


def set_aside(results: Results, dataset: str) -> list[str]:
    """An artefact must not choose the method, so long as some subject decodes without one."""
    checks = results.detail("checks")
    checks = checks[checks["dataset"] == dataset]
    decoding = checks["subject"][(checks["check"] == "chance") & (checks["passed"] == "True")]
    confounded = checks["subject"][checks["check"].isin(CONFOUNDS) & (checks["passed"] == "False")]
    suspects = decoding[decoding.isin(confounded)].tolist()
    return suspects if len(suspects) < len(decoding) else []


def failing(rows: list[Standing], check: str) -> list[str]:
    return [row.subject for row in rows if row.fails(check)]
