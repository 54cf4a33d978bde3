import numpy as np
import pytest
from scipy import signal
from sklearn.covariance import OAS
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import mutual_info_classif
from sklearn.linear_model import LogisticRegression
from sklearn.semi_supervised import SelfTrainingClassifier
from support.samples import blobs, covariances, epochs

from semibci import FBCSP, PSRT, CouplingClassifier, pair_trials
from semibci.models.baselines.fbcsp import mutual_information
from semibci.models.baselines.lda import ShrinkageLDA
from semibci.models.baselines.psrt import delay_embed
from semibci.models.baselines.scikit_learn import LabelSpreading, SelfTraining
from semibci.models.hybrid import coupling

rng = np.random.default_rng(0)


def test_lda_approaches_scikit_learns_on_ample_data():
    X, _, truth = blobs(n=3000, spread=1.5)
    X, rows = X @ (np.eye(6) + 0.3), (truth > 0) | (np.arange(3000) < 900)
    theirs = LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=OAS()).fit(
        X[rows], truth[rows]
    )
    assert np.allclose(
        ShrinkageLDA().fit(X[rows], truth[rows]).predict_proba(X),
        theirs.predict_proba(X),
        atol=0.03,
    )


def test_self_training_is_scikit_learns():
    X, y, _ = blobs(spread=2)
    theirs = SelfTrainingClassifier(LogisticRegression()).fit(X, y)
    assert np.allclose(SelfTraining().fit(X, y).predict_proba(X), theirs.predict_proba(X))


def test_label_spreading_gives_the_class_shares_where_no_label_reaches():
    X = np.r_[rng.normal(size=(30, 2)), 100 + rng.normal(size=(30, 2))]
    y = np.r_[[0] * 2, [1] * 8, [-1] * 50]
    assert np.allclose(LabelSpreading().fit(X, y).predict_proba(X[30:]), [0.2, 0.8])


def test_mutual_information_is_close_to_scikit_learns():
    y = np.arange(1000) % 2
    features = rng.normal(size=(1000, 3)) + np.outer(y, [0, 1, 30])
    assert np.allclose(
        mutual_information(features, y), mutual_info_classif(features, y, random_state=0), atol=0.04
    )


def test_fbcsp_selects_the_informative_band_with_partners():
    X, y = epochs(channels=6)
    noise = [covariances(rng.normal(size=X.shape)) for _ in range(2)]
    model = FBCSP(n_selected=1).fit(np.stack([noise[0], covariances(X), noise[1]], axis=1), y)
    assert [band for band, _ in model.selected_] == [1, 1]


def test_psrt_tells_rhythms_of_equal_power_apart():
    assert delay_embed(np.arange(7), 3, 2).T.tolist() == [[0, 2, 4], [1, 3, 5], [2, 4, 6]]
    y, times = np.arange(40) % 2, np.arange(250) / 250
    X = np.sin(
        2 * np.pi * np.where(y, 10, 14)[:, None, None] * times + rng.uniform(0, 6, (40, 2, 1))
    )
    X += 0.3 * rng.normal(size=X.shape)
    assert PSRT().fit(X[:20], y[:20]).score(X[20:], y[20:]) == 1


def test_coupling_measures_equal_scipys():
    eeg, emg = rng.normal(size=(2, 1, 1, 800))
    emg += np.roll(eeg, 4)
    options = {"fs": 200, "nperseg": 50}
    frequencies, expected = signal.coherence(eeg[0, 0], emg[0, 0], **options)
    assert np.isclose(
        coupling.coherence(eeg, emg, 200).item(),
        expected[(frequencies >= 15) & (frequencies <= 35)].mean(),
    )
    assert np.isclose(coupling.cross_association(eeg, emg, 200).item(), np.sqrt(0.5), atol=0.04)
    spectra = [signal.welch(x[0, 0], **options)[1][1:11] for x in (eeg, emg)]
    assert np.isclose(
        coupling.spectrum_correlation(eeg, emg, (200, 200)).item(), np.corrcoef(spectra)[0, 1]
    )


@pytest.mark.parametrize("measure", ["coherence", "cross_association"])
def test_aligned_measures_decode_coupling_and_refuse_unaligned_signals(measure):
    y, (eeg, emg) = np.arange(40) % 2, rng.normal(size=(2, 40, 2, 500))
    emg[np.arange(40), y] += eeg[:, 0]
    X = pair_trials(eeg, emg)
    assert CouplingClassifier(measure=measure).fit(X[:20], y[:20]).score(X[20:], y[20:]) == 1
    with pytest.raises(ValueError, match="aligned sample by sample"):
        CouplingClassifier(measure=measure, emg_sfreq=200).fit(X, y)
