"""Every table and figure of the four papers, on tiny stand-ins for their datasets."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.project import ROOT
from support.recordings import iva_zip, mat_bytes
from support.samples import epochs, save_subject

from semibci.config.load import load_config, read_config
from semibci.settings.config import Config
from semibci.workflow.resources import runtime_minutes

SHIPPED = Path(__file__).parents[2] / "src/semibci/config/builtin"
AS_PRINTED = {"divide_by_class_size": True, "plain_elm": True}
BRIEF = {"pretrain_epochs": 1, "steps_per_epoch": 1}
SHORTER = {
    "semibci.ProgressiveNet": BRIEF | {"first_epochs": 1, "second_epochs": 1},
    "semibci.FusionNet": BRIEF | {"fusion_epochs": 1},
    "semibci.BENDRNet": BRIEF | {"fine_tuning_epochs": 1},
    "semibci.MAMLNet": {"meta_steps": 1, "adaptation_steps": 1},
    "semibci.SAE": {"n_iterations": 2},
    "semibci.HELM": {"n_last": 50},
    "semibci.HSSELM": {"n_last": 50},
}


@pytest.fixture(scope="module")
def shipped():
    return load_config(ROOT / "config.yaml", {})


def test_every_paper_builds_and_marks_what_is_published_reduced_or_missing(
    project, server, monkeypatch
):
    truth = 1 + np.arange(40) % 2
    Path("data_set_IVa_al_mat.zip").write_bytes(iva_zip("al", truth, 24))
    Path("true_labels_al.mat").write_bytes(mat_bytes({"true_y": truth}))
    for seed, subject in enumerate(["A08", "A09"]):
        save_subject(project.folder / f"iv2a/{subject}.npz", n=80, seed=seed)
    save_subject(project.folder / "hybrid/s1.npz", n=24, emg=epochs(24, 2, 300)[0], emg_sfreq=100.0)
    datasets = {
        "iv2a": {"source": "arrays", "path": "iv2a/{subject}.npz", "test_sessions": ["E"]},
        "iva": {"extends": "iva", "path": ".", "subjects": ["al"], "url": server.url},
        "upper_limb": {"extends": "upper_limb", "path": "hybrid/{subject}.npz"},
        "waveform1": {"source": "table", "name": "iris"},
    }
    project.write(
        {
            "reduced": True,
            "datasets": datasets,
            "leave_out": ["iiia", "waveform2", "har1", "har2", "orl"],
        }
    )

    def shortened(*arguments, effective=Config.method):
        method = effective(*arguments)
        return replace(method, params=method.params | SHORTER.get(method.estimator, {}))

    monkeypatch.setattr(Config, "method", shortened)
    groups = {
        name: group
        for path in SHIPPED.glob("paper_*")
        for name, group in read_config(path)["groups"].items()
    }
    assert set(groups) == set(project.plan().config.groups["papers"].experiments)
    project.build(*(f"results/{name}/report.html" for name in groups))
    tables = [(name, table) for name, group in groups.items() for table in group["tables"]]
    project.build(*(f"results/{name}/tables/{table}.md" for name, table in tables))

    assert len(tables) == 18
    for name, table in tables:
        assert "(published" in project.read(f"tables/{table}.md", name)
    table4 = project.read("tables/table4.csv", "gss_bls_2019").query("method == 'gss_bls'")
    ours, theirs = (table4[table4["origin"] == origin] for origin in ("measured", "published"))
    assert dict(zip(theirs["subject"], theirs["mean"].round(3), strict=True)) == {
        "A08": 0.773, "A09": 0.739, "Mean of these": 0.756, "Mean of all": 0.525,
    }  # fmt: skip
    assert ours["subject"].tolist() == ["A08", "A09", "Mean"] and set(ours["note"]) == {"reduced"}
    table1 = project.read("tables/table1.md", "progressive_2022")
    assert "| bendr (pretrained on this dataset alone) |" in table1
    assert "| bendr (published) | 0.473 |" in table1
    readings = project.read("tables/table3_readings.csv", "hss_elm_2019").query("method == 'elm'")
    assert readings["origin"].tolist().count("measured") == 2
    assert (
        readings["note"].str.contains("leak").equals(readings["experiment"].str.endswith("leaky"))
    )
    assert "Left out two_finger: no download is known" in project.read(
        "tables/table2.md", "progressive_2022"
    )
    assert (
        project.read("sweeps/figure3.csv", "safe_sselm_2018").groupby(["C", "lambda1"]).ngroups
        == 25
    )
    project.build("results/papers/tables/claims.md")
    claims = project.read("tables/claims.csv", "papers")
    assert set(claims["paper"]) == set(groups)
    assert set(claims["verdict"]) == {"reduced", "no_data"}
    assert claims.query("paper == 'gss_bls_2019' and verdict == 'reduced'")["mean"].notna().all()
    on_iris = claims.query("data == 'Waveform 1'")["note"]
    assert on_iris.str.contains("has 5000 rows, and this copy has 150").all() and len(on_iris)
    assert "(reduced)" in project.read("tables/claims.md", "papers")
    assert server.requests == []


@pytest.mark.parametrize(
    ("experiment", "method", "printed"),
    [
        ("safe_sselm_2018_evaluation", "elm", {"scale_weights": False}),
        ("safe_sselm_2018_benchmarks", "safe_sselm", AS_PRINTED),
        ("safe_sselm_2018_evaluation_as_printed", "safe_sselm", AS_PRINTED),
        ("safe_sselm_2018_ratios", "safe_sselm", {"scale_weights": False}),
        ("hss_elm_2019_benchmarks", "ss_elm", {"normalised_laplacian": False}),
        ("hss_elm_2019_cross_validation", "hss_elm", {"normalised_laplacian": False}),
        ("gss_bls_2019_tables", "gss_bls", {"normalised_laplacian": True}),
        ("progressive_2022_eeg", "progressive_eegnet", {"balance": False, "second_opinion": 0}),
        ("progressive_2022_hybrid", "fusion_eegnet", {"follow_leader": False}),
    ],
)
def test_a_papers_own_choices_hold_in_its_experiments_alone(shipped, experiment, method, printed):
    assert printed.items() <= shipped.method(shipped.experiments[experiment], method).params.items()
    assert not printed.keys() & shipped.methods[method].params.keys()


def test_the_full_papers_can_be_planned_without_any_data(project):
    output = project.write({}).run("papers", "-n")
    [without_download] = [line for line in output.splitlines() if "no download is known" in line]
    assert "train_deep" in output and "yale" in without_download and "coil20" in without_download
    assert not Path("results").exists()


def test_no_job_of_the_papers_asks_a_scheduler_for_over_a_day(project):
    plan = project.write({}).plan()
    plan.targets("papers")
    asked = {
        key: runtime_minutes(rule, job.n_fits, [0], 1)
        for key, (rule, job) in plan.registry.by_key.items()
    }
    assert 60 < max(asked.values()) <= 24 * 60, max(asked, key=asked.get)
