import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import accuracy_score, cohen_kappa_score

from semibci.evaluation import statistics
from semibci.evaluation.metrics import accuracy_and_kappa, confusion

rng = np.random.default_rng(0)


def test_scores_equal_scikit_learns():
    truth, predicted = rng.choice(3, (2, 50), p=[0.6, 0.3, 0.1])
    expected = accuracy_score(truth, predicted), cohen_kappa_score(truth, predicted)
    assert accuracy_and_kappa(confusion(truth, predicted, 4)) == pytest.approx(expected)


@pytest.mark.parametrize(("n", "tolerance"), [(5, 1e-12), (9, 1e-12), (16, 0.01)])
def test_permutation_test_equals_scipys(n, tolerance):
    differences = rng.normal(0.4, 1, n)
    exact = stats.permutation_test(
        [differences], np.mean, permutation_type="samples", n_resamples=np.inf
    )
    assert statistics.sign_flip_p(differences) == pytest.approx(exact.pvalue, abs=tolerance)


def test_interval_holm_and_effect_size():
    values = np.array([1.0, 2.0, 6.0])
    assert statistics.mean_interval(values) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert statistics.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert statistics.effect_size(values) == pytest.approx(3 / np.sqrt(7))


def test_chance_threshold():
    assert (
        statistics.chance_threshold(20, 0.5) == 15 / 20
    )  # P(15 or more) = 0.021, P(14 or more) = 0.058
    assert np.isnan(statistics.chance_threshold(4, 0.5))
