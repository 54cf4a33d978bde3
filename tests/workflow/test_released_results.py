"""A results folder of release 0.1, which must never be regenerated, rebuilds in place."""

import zipfile
from pathlib import Path

import pandas as pd
from support.project import ROOT


def tables():
    return {path: pd.read_csv(path) for path in Path("results/mine").rglob("*.csv")}


def test_it_keeps_every_file_column_and_prediction(project):
    with zipfile.ZipFile(ROOT / "tests/fixtures/v1_results.zip") as archive:
        archive.extractall()
    before = tables()
    project.run("mine")
    after = tables()
    assert len(before) > 25 and Path("results/mine/report.html").exists()
    for path, old in before.items():
        assert list(after[path].columns)[: len(old.columns)] == list(old.columns), path
        if path.name in ("predictions.csv", "scores.csv", "subjects.csv"):
            pd.testing.assert_frame_equal(after[path][old.columns], old, atol=1e-4)
