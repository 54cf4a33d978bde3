"""The table of the papers' claims, with a verdict on each."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from semibci.jobs.claims import PlannedClaim, SubjectDescription
from semibci.jobs.reporting import TableJob
from semibci.reporting.claims import judging
from semibci.reporting.claims.catalogue import CLAIMS
from semibci.reporting.claims.paper_data import differences
from semibci.reporting.results import read_csv
from semibci.reporting.tables.formats import BLANK, Table, in_words, metric_value
from semibci.utils.storage import load

COLUMNS = [
    *("paper", "code", "claim", "method", "baseline", "data", "metric", "leak", "published"),
    *("mean", "low", "high", "n_units", "unit", "verdict", "note"),
]
VERDICTS = {
    "reproduced": "Reproduced",
    "not_reproduced": "Not reproduced",
    "inconclusive": "Inconclusive",
    "no_data": "No verdict: no data",
    "simulated": "No verdict: simulated data",
    "reduced": "No verdict: reduced run",
    "changed": "No verdict: settings changed",
    "other_data": "No verdict: not the paper's data",
    "missing_subjects": "No verdict: subjects missing",
    "not_tuned": "No verdict: too few labels to tune",
}
MARKED_OBSTACLES = ("simulated", "reduced")  # Every output names these in its title.
EXPLANATION = [
    "Accuracy is in per cent, and kappa has three decimal places. The interval is Student's t over "
    "subjects, or over repeats where a dataset has one subject.",
    "A claim is not reproduced if its whole interval lies below its threshold. The threshold is "
    f"half of a published gain, {judging.TOLERANCE} below a published level, or a loss of "
    f"{judging.TOLERANCE} for a method that is not much worse.",
    "A level is reproduced if our mean reaches the threshold. A gain also needs an interval above "
    "zero, and not much worse needs the whole interval above the threshold. Any other result is "
    "inconclusive.",
]


def claims_table(job: TableJob) -> Table:
    published = read_csv(Path(__file__).parents[1] / "published.csv")
    data = pd.DataFrame([_row(claim, published) for claim in job.claims], columns=COLUMNS)
    rows = list(data.itertuples())
    display = pd.DataFrame(
        {
            "Paper": data["paper"],
            "Claim": data["claim"],
            "Data": [f"{row.data}, with a leak" if row.leak else row.data for row in rows],
            "Published": [_value(row.published, row) for row in rows],
            "Ours (95 % interval)": [_ours(row) for row in rows],
            "Verdict": data["verdict"].map(VERDICTS),
        }
    )
    if data["paper"].nunique() == 1:
        del display["Paper"]
    title = job.output.title or "The papers' claims"
    marks = [mark for mark in MARKED_OBSTACLES if (data["verdict"] == mark).any()]
    if marks:
        title += f" ({'; '.join(marks)})"
    tables = {CLAIMS[code].setting.table for code in data["code"]}
    citations = published.loc[published["table"].isin(tables), "citation"].unique()
    notes = [*EXPLANATION]
    if len(citations):
        notes.append(
            f"Published values are from {in_words(citations)}; they were not measured here."
        )
    notes += [f"{row.claim} ({row.data}): {row.note}." for row in rows if _adds_to_verdict(row)]
    return Table(title, data, display, notes)


def _row(planned: PlannedClaim, published: pd.DataFrame) -> dict[str, Any]:
    claim = CLAIMS[planned.code]
    value = judging.published_value(claim, published)
    row = {
        "paper": claim.paper,
        "code": claim.code,
        "claim": claim.statement,
        "method": claim.method,
        "baseline": claim.baseline,
        "data": claim.setting.description,
        "metric": claim.setting.metric,
        "leak": planned.leaks,
        "published": value,
        "note": "",
    }
    if not planned.scores:
        return row | {"verdict": planned.obstacle}
    scores = pd.concat(map(read_csv, planned.scores), ignore_index=True)
    notes = [part for note in scores["note"].unique() for part in note.split("; ") if part]
    estimate = judging.estimate(claim, scores, published)
    verdict: str = judging.verdict(claim, value, estimate)
    if judging.was_never_tuned(scores):
        verdict = "not_tuned"
    unlike_paper = _differences_from_paper(planned, scores)
    if unlike_paper:
        verdict = "other_data"
        notes += unlike_paper
    missing = judging.missing_subjects(claim, scores, published)
    if missing:
        verdict = "missing_subjects"
        notes.append(f"no scores for subject {', '.join(missing)}")
    note = "; ".join(dict.fromkeys(notes))
    return row | asdict(estimate) | {"verdict": planned.obstacle or verdict, "note": note}


def _differences_from_paper(planned: PlannedClaim, scores: pd.DataFrame) -> list[str]:
    claim = CLAIMS[planned.code]
    found = []
    for dataset, path in planned.descriptions.items():
        n_scored = None
        if not claim.setting.subject:
            n_scored = judging.n_scored_subjects(claim, scores, dataset)
        found += differences(dataset, load(path, list[SubjectDescription]), n_scored)
    return found


def _adds_to_verdict(row: Any) -> bool:
    """Whether a row's note says more than its cells, which already name leaks and obstacles."""
    return bool(row.note) and not row.leak and row.verdict not in MARKED_OBSTACLES


def _value(value: float, row: Any) -> str:
    return metric_value(value, row.metric, signed=bool(row.baseline))


def _ours(row: Any) -> str:
    if pd.isna(row.mean):
        return BLANK
    if pd.isna(row.low):
        return _value(row.mean, row)
    return f"{_value(row.mean, row)} ({_value(row.low, row)} to {_value(row.high, row)})"
