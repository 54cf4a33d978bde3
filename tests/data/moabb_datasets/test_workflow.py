"""From MOABB's files to the scores."""

import numpy as np
import pytest
from support import moabb_files as files
from support.moabb_files import noise
from support.project import JobError

CHO = "/gigadb-datasets/live/pub/10.5524/100001_101000/100295/mat_data/s01.mat"
CHANNELS = ["Fz", "F3", "F7", "FC5", "FC1", "C3", "T7", "CP5", "CP1", "Pz", "P3", "P7"]


def entry(name, **settings):
    return {"source": "moabb", "name": name, "subjects": [1], **settings}


def test_overlapping_epochs_of_class_free_trials_score_at_chance(project, server):
    """Each trial has a pattern of its own, which gives it away if its epochs are parted."""
    gains = np.exp(np.random.default_rng(1).normal(size=(2, 20, 64, 1)))
    server.files["/records/19502794/files/Long_words.zip"] = files.nguyen(
        (gains * noise(2, 20, 64, 1280)).astype(np.float32)
    )
    dataset = entry("Nguyen2017_L", channels=CHANNELS)
    project.configure(dataset, ["ts_lr"], ratios=[1.0], repeats=1).build()
    predictions = project.predictions("ts_lr", 1.0)
    assert len(predictions) == 120
    assert (predictions.groupby(predictions["trial"] // 3)["fold"].nunique() == 1).all()
    assert project.kappas().item() < 0.25


@pytest.mark.parametrize("protocol", [{"online": True}, {"split": "stream"}])
def test_trials_sorted_by_class_are_not_decoded_in_order(project, server, protocol):
    server.files[CHO] = files.cho(per_class=8)
    with pytest.raises(JobError, match="sorted by class"):
        project.configure(entry("Cho2017"), repeats=1, **protocol).build()


def test_the_first_of_trials_sorted_by_class_come_with_a_remark(project, server):
    server.files[CHO] = files.cho(per_class=8)
    project.configure(entry("Cho2017"), repeats=1, labelled="first").build()
    assert project.read()["note"].str.contains("sorted by class").all()


def test_runs_that_mark_the_test_part_are_what_is_scored(project, server):
    server.files["/~bci/database/002-2014/S01T.mat"] = files.graz([1, 2, 2, 1], 15, n_runs=2)
    server.files["/~bci/database/002-2014/S01E.mat"] = files.graz([2, 1, 2], 15)
    project.configure(entry("BNCI2014_002"), ratios=[1.0], repeats=1).build()
    assert project.read()[["n_labelled", "n_test"]].to_numpy().tolist() == [[8, 3]]
    assert project.predictions(ratio=1.0)["trial"].tolist() == [8, 9, 10]


def test_the_data_summary_names_a_file_that_moabb_skipped(project, server):
    from moabb.datasets.zuo2025 import _RAW_FILES

    for (number, _), body in zip(_RAW_FILES[1], [*[files.zuo()] * 4, b"damaged"], strict=True):
        server.files[f"/files/{number}"] = body
    project.configure(entry("Zuo2025"), ratios=[1.0], repeats=1, folds=2)
    project.build("results/mine/tables/data_summary.md")
    assert f"Failed to load {_RAW_FILES[1][4][1]}" in project.read("tables/data_summary.md")
