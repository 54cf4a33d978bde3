import warnings
from pathlib import Path

import pytest
from support.decoders import LAB, decoder_path
from support.eeg import as_raw, imagery
from support.project import ROOT
from support.recordings import save

from semibci import load_decoder
from semibci.decoders import staleness
from semibci.decoding.archive import read_decoder

PATH = decoder_path("csp_lda")
SWAPPED = LAB | {"events": {"left_hand": "T2", "right_hand": "T1"}}


@pytest.fixture
def lab(project):
    save(as_raw(*imagery()), project.folder / "raw/s1_raw.fif")
    return project.configure(LAB, folds=2, repeats=1).build(PATH)


def test_swapped_classes_warn_until_a_run_has_rebuilt_the_decoder(lab):
    before = load_decoder(PATH).predict("raw/s1_raw.fif")["predicted"]
    lab.configure(SWAPPED, folds=2, repeats=1)
    assert "is stale" in lab.semibci("predict", PATH, "raw/s1_raw.fif")
    lab.run("mine")
    with warnings.catch_warnings(action="error", category=UserWarning):
        after = load_decoder(PATH).predict("raw/s1_raw.fif")["predicted"]
    assert (before != after).all()


def test_the_warning_names_what_has_changed(lab):
    def warning(dataset=LAB, **experiment):
        lab.configure(dataset, **experiment)
        return staleness(read_decoder(PATH), PATH)

    assert warning(ratios=[0.3], folds=4, methods=["elm", "csp_lda"]) == ""
    assert "fitted: the band or window." in warning(window=[1, 3])
    assert "fitted: the dataset's settings." in warning(SWAPPED)
    assert "fitted: the method." in warning(method_settings={"csp_lda": {"csp_pairs": 1}})
    assert "fitted: the seed or tuning." in warning(seed=5)
    assert "no longer runs csp_lda" in warning(methods=["elm"])
    assert "Cannot tell" in warning(windw=[1, 3])
    save(as_raw(*imagery(seed=1)), lab.folder / "raw/s1_raw.fif")
    assert "fitted: the recordings." in warning()
    with pytest.warns(UserWarning, match="is stale"):
        load_decoder(PATH)
    Path("config.yaml").unlink()
    assert staleness(read_decoder(PATH), PATH) == ""


def test_a_format_1_decoder_is_compared_by_its_settings(project):
    fitted = read_decoder(path := str(ROOT / "tests/fixtures/v1_csp_lda.decoder"))
    project.configure()
    assert staleness(fitted, path) == ""
    project.configure({"reference": "average"}, window=[1, 3])
    assert "fitted: the reference, the window." in staleness(fitted, path)


def test_an_edit_to_the_users_own_estimator_counts(lab):
    Path("own_lda.py").write_text("from sklearn.svm import SVC as make\n")
    methods, path = {"own": {"estimator": "own_lda.make"}}, decoder_path("own")
    lab.configure(LAB, methods).build(path)
    fitted = read_decoder(path)
    assert staleness(fitted, path) == ""
    Path("own_lda.py").write_text("from sklearn.svm import NuSVC as make\n")
    assert "fitted: the method." in staleness(fitted, path)
