"""Decoders that the workflow fits once for all the tests that only use them."""

from contextlib import chdir

from support.eeg import as_raw, imagery
from support.project import Project
from support.recordings import save

LAB = {
    "source": "files",
    "path": "raw/{subject}_raw.fif",
    "events": {"left_hand": "T1", "right_hand": "T2"},
}


def decoder_path(method, subject="s1"):
    return f"results/mine/lab/{method}/decoders/{subject}.decoder"


def fit_decoders(folder, methods, dataset=None, subject="s1", **experiment):
    """Their files, by method. By default on twenty simulated trials."""
    with chdir(folder):
        if "path" not in (dataset or {}):
            save(as_raw(*imagery()), folder / "raw/s1_raw.fif")
        experiment = {"window": [0.5, 2.5]} | experiment
        project = Project(folder).configure(LAB | (dataset or {}), methods, **experiment)
        project.build(*(decoder_path(method, subject) for method in methods))
    return {method: folder / decoder_path(method, subject) for method in methods}
