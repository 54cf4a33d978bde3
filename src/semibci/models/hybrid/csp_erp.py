"""A reconstruction of the "CSP & ERP" baseline in table II of Wei et al. (2022)."""

import numpy as np

from semibci.features.csp import csp_filters, log_variances, trial_covariances
from semibci.models.base import estimator
from semibci.models.discriminant import DiscriminantClassifier
from semibci.models.parameters import count


@estimator
class CSPERP(DiscriminantClassifier):
    """LDA on CSP log-variances of EEG and of EMG, and on the EEG's mean in a few time bins.

    Takes `pair_trials` arrays. The bins carry an event-related potential only if the band
    reaches low enough to keep one.
    """

    takes = "pairs"

    n_pairs: int = count(1)
    n_bins: int = count(4)

    def _fit_features(self, X: np.ndarray, codes: np.ndarray) -> None:
        self.filters_ = {
            name: csp_filters(trial_covariances(X[name]), codes, self.n_pairs)
            for name in ("eeg", "emg")
        }
        # Log-variances have no unit, so the bins must lose theirs to stand beside them.
        self.amplitude_ = float(X["eeg"].std()) or 1.0

    def _features(self, X: np.ndarray) -> np.ndarray:
        powers = [log_variances(trial_covariances(X[n]), own) for n, own in self.filters_.items()]
        bins = np.array_split(X["eeg"], min(self.n_bins, X["eeg"].shape[2]), axis=2)
        return np.hstack(powers + [part.mean(axis=2) / self.amplitude_ for part in bins])
