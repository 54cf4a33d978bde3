"""Scores on real recordings. The yardsticks come from plain numpy and scikit-learn."""

import numpy as np
from sklearn.pipeline import make_pipeline

from semibci import CSP, SafeSSELM, SafeTangent

RATIOS = [0.05, 0.2, 0.5, 1.0]
TWINS = {"ss_elm": "elm", "safe_sselm": "elm", "gss_bls": "bls"}
FIVE_OF_2A = ["A01", "A03", "A05", "A07", "A09"]  # the figures here belong to these


def competition(folder, name):
    return {
        "source": "arrays",
        "path": f"{folder}/{name}/{{subject}}.npz",
        "test_sessions": {"iv2a": ["E"], "iv2b": ["4E", "5E"]}[name],
    } | ({"subjects": FIVE_OF_2A} if name == "iv2a" else {})


def test_the_papers_methods_on_2a(project, real_data):
    methods = ["csp_lda", "elm", "bls", "lapsvm", *TWINS]
    kappas = (
        project.configure(competition(real_data, "iv2a"), methods, ratios=RATIOS, repeats=10)
        .build()
        .kappas()
    )
    assert (kappas["csp_lda"] > np.array([0.35, 0.50, 0.57, 0.60]) - 0.04).all()
    assert all(kappas[method, 0.2] > kappas[twin, 0.2] - 0.02 for method, twin in TWINS.items())
    assert min(kappas["gss_bls", 0.2], kappas["lapsvm", 0.2]) >= 0.50
    kappas = (
        project.configure(
            competition(real_data, "iv2a"), ["elm", "safe_sselm", "hss_elm"], ratios=[1.0]
        )
        .build()
        .kappas()
    )
    assert kappas.min() >= 0.60


def test_physionet_through_moabb_and_through_files(project, real_data, monkeypatch):
    monkeypatch.setenv("MNE_DATA", str(real_data / "mne_data"))
    moabb = {
        "source": "moabb",
        "name": "PhysionetMI",
        "subjects": [1],
        "classes": ["hands", "feet"],
    }
    files = {
        "source": "files",
        "path": f"{real_data}/mne_data/*/files/*/*/{{subject}}/{{subject}}{{run}}.edf",
    }
    files |= {
        "subjects": ["S001"],
        "runs": ["R06", "R10", "R14"],
        "events": {"hands": "T1", "feet": "T2"},
    }
    for dataset in (moabb, files):
        scores = project.configure(dataset, ratios=[1.0], folds=5, window=[0.5, 2.5]).build().read()
        assert scores["n_test"].sum() == 2 * 45 and scores["kappa"].mean() >= 0.7


def test_estimators_work_in_a_moabb_evaluation(project, real_data, monkeypatch):
    monkeypatch.setenv("MNE_DATA", str(real_data / "mne_data"))
    monkeypatch.setenv("MNE_DATASETS_EEGBCI_PATH", str(real_data / "mne_data"))
    from moabb.datasets import PhysionetMI
    from moabb.evaluations import WithinSessionEvaluation
    from moabb.paradigms import MotorImagery

    paradigm = MotorImagery(events=["hands", "feet"], n_classes=2, tmin=0.5, tmax=2.5)
    evaluation = WithinSessionEvaluation(
        paradigm=paradigm, datasets=[PhysionetMI(subjects=[1])], hdf5_path=".", random_state=0
    )
    pipelines = {
        "elm": make_pipeline(CSP(), SafeSSELM(random_state=0)),
        "tangent": make_pipeline(SafeTangent()),
    }
    scores = evaluation.process(pipelines)["score"]
    assert len(scores) == 2 and scores.min() > 0.85


def test_the_real_tables_have_their_published_sizes(project, real_data):
    sizes = {
        "waveform.data": [21, 5000, 3],
        "waveform-+noise.data": [40, 5000, 3],
        "uspst.mat": [256, 2007, 10],
        "Yale.mat": [1024, 165, 15],
    }
    for name, size in sizes.items():
        dataset = {"source": "table", "path": str(real_data / "tables" / name)}
        project.configure(
            dataset, split="holdout", repeats=1, tables={"sizes": {"kind": "datasets"}}
        ).build("results/mine/tables/sizes.csv")
        assert project.read("tables/sizes.csv")[
            ["dimension", "n_trials", "n_classes"]
        ].to_numpy().tolist() == [size]
        assert project.kappas().item() > 0.25
