"""The verdicts on the papers' claims."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.project import ROOT
from support.samples import save_subject

from semibci.jobs.claims import SubjectDescription
from semibci.reporting.claims import judging
from semibci.reporting.claims.catalogue import CLAIMS
from semibci.reporting.claims.paper_data import PAPER_DATA, differences
from semibci.reporting.results import read_csv
from semibci.reporting.tables.kinds import build_table
from semibci.utils.fit_notes import UNTUNED
from semibci.utils.storage import save

PUBLISHED = read_csv(ROOT / "src/semibci/reporting/published.csv")
GAIN = CLAIMS["safe_sselm_2018_evaluation/iv2a/1.0/gain/safe_sselm/elm"]
LEVEL = CLAIMS["safe_sselm_2018_evaluation/iv2a/1.0/level/safe_sselm"]
NO_LOSS = CLAIMS["safe_sselm_2018_benchmarks/iris/0.5/no_loss/safe_sselm/elm"]
SUBJECTS = [f"A0{number}" for number in range(1, 10)]
IV2A = {"source": "arrays", "path": "iv2a/{subject}.npz", "test_sessions": ["E"]}


def scores(dataset, method, accuracies):
    """Rows of scores.csv, from each subject's accuracy in each repeat."""
    return pd.DataFrame(
        {"dataset": dataset, "subject": subject, "method": method, "repeat": repeat}
        | {"accuracy": accuracy, "note": ""}
        for subject, by_repeat in accuracies.items()
        for repeat, accuracy in enumerate(by_repeat)
    )


@pytest.mark.parametrize(
    ("claim", "published", "interval", "expected"),
    [
        (GAIN, 0.02, (0.001, 0.021), "reproduced"),
        (GAIN, 0.02, (-0.02, 0.009), "not_reproduced"),
        (GAIN, 0.02, (0.001, 0.009), "not_reproduced"),
        (GAIN, 0.02, (-0.03, 0.011), "inconclusive"),
        (GAIN, 0.02, (-0.01, 0.09), "inconclusive"),
        (GAIN, 0.02, (0.001, 0.015), "inconclusive"),
        (GAIN, 0.02, (np.nan, np.nan), "inconclusive"),
        (LEVEL, 0.68, (0.62, 0.70), "reproduced"),
        (LEVEL, 0.68, (0.60, 0.66), "inconclusive"),
        (LEVEL, 0.68, (0.60, 0.64), "not_reproduced"),
        (NO_LOSS, 0.001, (-0.02, -0.01), "reproduced"),
        (NO_LOSS, 0.001, (-0.04, 0.04), "inconclusive"),
        (NO_LOSS, 0.001, (-0.06, -0.04), "not_reproduced"),
    ],
)
def test_a_claim_fails_only_if_its_whole_interval_does(claim, published, interval, expected):
    estimate = judging.Estimate(np.mean(interval), *interval, 9, "subjects")
    assert judging.verdict(claim, published, estimate) == expected


def test_a_gain_has_the_paired_t_interval_over_subjects():
    ours, baseline = np.random.default_rng(0).uniform(0.4, 0.9, (2, 9, 10))
    rows = [
        scores("iv2a", method, dict(zip(SUBJECTS, values, strict=True)))
        for method, values in (("safe_sselm", ours), ("elm", baseline))
    ]
    estimate = judging.estimate(GAIN, pd.concat(rows), PUBLISHED)
    expected = stats.ttest_rel(ours.mean(axis=1), baseline.mean(axis=1)).confidence_interval()
    assert (estimate.low, estimate.high) == pytest.approx(expected)
    assert (estimate.n_units, estimate.unit) == (9, "subjects")


def test_a_table_has_the_interval_over_repeats():
    ours, baseline = np.random.default_rng(0).uniform(0.8, 1, (2, 10))
    rows = [scores("iris", "safe_sselm", {"all": ours}), scores("iris", "elm", {"all": baseline})]
    estimate = judging.estimate(NO_LOSS, pd.concat(rows), PUBLISHED)
    expected = stats.ttest_rel(ours, baseline).confidence_interval()
    assert (estimate.low, estimate.high) == pytest.approx(expected)
    assert (estimate.n_units, estimate.unit) == (10, "repeats")


def test_a_level_pairs_each_subject_with_their_published_score():
    theirs = PUBLISHED.query("table == 'safe_sselm_2018/table3' and method == 'safe_sselm'")
    lower = {f"A0{row.subject}": [row.value - 0.05] for row in theirs.itertuples() if row.subject}
    estimate = judging.estimate(LEVEL, scores("iv2a", "safe_sselm", lower), PUBLISHED)
    assert (estimate.low, estimate.high) == pytest.approx([0.6812 - 0.05] * 2, abs=1e-3)


def test_a_grid_counts_as_searched_unless_no_fit_could_search_it():
    rows = scores("iva", "smir", {"aa": [0.7], "ay": [0.6]})
    assert not judging.was_never_tuned(rows.assign(codes=["", UNTUNED.code]))
    assert judging.was_never_tuned(rows.assign(codes=UNTUNED.code))


def test_every_claim_has_a_published_value_and_a_run_that_tests_it(project):
    experiments = project.write({}).plan().config.experiments
    for claim in CLAIMS.values():
        experiment = experiments[claim.setting.experiment]
        assert set(claim.setting.datasets) <= set(experiment.datasets), claim.code
        assert set(claim.methods) <= set(experiment.methods), claim.code
        assert claim.setting.ratio in experiment.ratios, claim.code
        published = judging.published_value(claim, PUBLISHED)
        assert published > 0 or claim.kind == "no_loss", claim.code
    assert judging.published_value(GAIN, PUBLISHED) == pytest.approx(0.6812 - 0.6625)


def claims_job(project, subjects=SUBJECTS, **config):
    for subject in subjects:
        save_subject(project.folder / f"iv2a/{subject}.npz", n=8)
    project.write({"datasets": {"iv2a": IV2A}, "leave_out": ["har1"]} | config)
    return project.plan().job("table", {"experiment": "safe_sselm_2018", "name": "claims"})


def like_the_papers(dataset):
    paper = PAPER_DATA[dataset]
    sizes = (paper.n_classes, paper.n_rows or 576, paper.n_features or 22)
    return SubjectDescription(*sizes, paper.has_test_part)


def table_of(job, subjects=SUBJECTS, **changes):
    """The table if Safe-SSELM gains about five points on the papers' data with these changes."""
    gains = {"safe_sselm": 0.05, "elm": 0.0, "ss_elm": 0.0}
    rng = np.random.default_rng(0)
    for claim in job.claims:
        for dataset, path in claim.descriptions.items():
            save(path, [replace(like_the_papers(dataset), **changes)])
        for path in map(Path, claim.scores):
            _, _, dataset, method, *_ = path.parts
            names = subjects if dataset == "iv2a" else ["all"]
            path.parent.mkdir(parents=True, exist_ok=True)
            values = {name: rng.normal(0.6 + gains[method], 0.01, 10) for name in names}
            scores(dataset, method, values).to_csv(path, index=False)
    return build_table(job).data.set_index("code")


def verdicts(job, subjects=SUBJECTS):
    return table_of(job, subjects)["verdict"]


def test_the_table_asks_for_no_run_that_a_claim_does_not_need(project):
    job = claims_job(project)
    assert not [path for path in job.inputs if "ratios" in path or "har2" in path]
    assert not [path for path in job.inputs if "csp_lda" in path]
    found = verdicts(job)
    assert found[GAIN.code] == "reproduced"
    assert found[NO_LOSS.code] == "reproduced"
    assert found["safe_sselm_2018_benchmarks/har1+har2/0.5/gain/safe_sselm/elm"] == "no_data"


FEWER_REPEATS = {"extends": "safe_sselm_2018_evaluation", "repeats": 1}


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({"reduced": True}, "reduced"),
        ({"experiments": {"safe_sselm_2018_evaluation": FEWER_REPEATS}}, "changed"),
        ({"methods": {"elm": {"extends": "elm", "params": {"n_hidden": 3}}}}, "changed"),
        ({"datasets": {"iv2a": {"source": "simulated"}}}, "simulated"),
    ],
)
def test_only_the_papers_protocol_gives_a_verdict(project, config, expected):
    assert verdicts(claims_job(project, **config))[GAIN.code] == expected


def test_some_of_the_papers_subjects_give_no_verdict(project):
    job = claims_job(project, SUBJECTS[:8])
    assert verdicts(job, SUBJECTS[:8])[GAIN.code] == "missing_subjects"


@pytest.mark.parametrize(
    ("claim", "changes", "cause"),
    [
        (GAIN, {"n_classes": 2}, "iv2a has 4 classes, and this copy has 2"),
        (GAIN, {"has_test_part": False}, "iv2a has no test part"),
        (GAIN, {"subjects": [*SUBJECTS, "A10"]}, "iv2a has 9 subjects, and this copy has 10"),
        (NO_LOSS, {"dimension": 5}, "iris has 4 features, and this copy has 5"),
        (NO_LOSS, {"n_trials": 100}, "iris has 150 rows, and this copy has 100"),
    ],
)
def test_data_unlike_the_papers_gives_no_verdict(project, claim, changes, cause):
    row = table_of(claims_job(project), **changes).loc[claim.code]
    assert row["verdict"] == "other_data" and cause in row["note"]


def test_a_recording_may_have_lost_trials_and_channels(project):
    row = table_of(claims_job(project), n_trials=550, dimension=21).loc[GAIN.code]
    assert row["verdict"] == "reproduced"


def test_one_subject_cannot_stand_for_a_hybrid_dataset():
    [cause] = differences("upper_limb", [like_the_papers("upper_limb")], n_scored=1)
    assert "has 5 subjects, and this copy has 1" in cause


def test_the_sizes_of_the_tables_are_the_published_ones():
    sizes = PUBLISHED[PUBLISHED["metric"].isin(["dimension", "n_trials", "n_classes"])]
    assert sizes["dataset"].nunique() == 10
    for row in sizes.itertuples():
        assert getattr(like_the_papers(row.dataset), row.metric) == row.value
