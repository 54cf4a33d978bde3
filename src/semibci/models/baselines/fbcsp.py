"""Filter-bank common spatial patterns (Ang et al. 2012)."""

import numpy as np
from scipy.special import entr

from semibci.features.csp import csp_filters, log_variances
from semibci.models.base import estimator, one_hot
from semibci.models.discriminant import DiscriminantClassifier
from semibci.models.parameters import count


def mutual_information(features: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """H(class) - H(class | feature) in nats for each column, by Parzen windows."""
    Y = one_hot(codes)
    widths = (4 / (3 * len(features))) ** 0.2 * features.std(axis=0)
    conditional = []
    for values, width in zip(features.T, widths, strict=True):
        votes = np.exp(-0.5 * ((values[:, None] - values) / (width or 1.0)) ** 2) @ Y
        conditional.append(entr(votes / votes.sum(axis=1, keepdims=True)).sum(axis=1).mean())
    return entr(Y.mean(axis=0)).sum() - np.array(conditional)


@estimator
class FBCSP(DiscriminantClassifier):
    """CSP in each band, the most informative features with their partners, then LDA.

    Takes covariances (n, bands, c, c). Beyond two classes, filters and features are chosen for
    each class against the rest. ``selected_`` lists (band, filter) for every feature kept.

    Parameters
    ----------
    n_pairs : filter pairs per band.
    n_selected : features kept per class. Each brings the other filter of its pair.
    """

    takes = "covariances"

    n_pairs: int = count(2)
    n_selected: int = count(4)

    def _fit_features(self, X: np.ndarray, codes: np.ndarray) -> None:
        bands = self._bands(X)
        self.selected_: list[tuple[int, np.ndarray]] = []
        for code in range(1 if len(self.classes_) == 2 else len(self.classes_)):
            contrast = (codes == code).astype(int)
            filters = [csp_filters(band, contrast, self.n_pairs) for band in bands]
            places = [(b, f) for b, own in enumerate(filters) for f in range(len(own))]
            features = np.hstack(list(map(log_variances, bands, filters)))
            ranked = np.argsort(-mutual_information(features, contrast), kind="stable")
            best = {places[index] for index in ranked[: self.n_selected]}
            partners = {(b, len(filters[b]) - 1 - f) for b, f in best}
            self.selected_ += [(b, filters[b][f]) for b, f in sorted(best | partners)]

    def _features(self, X: np.ndarray) -> np.ndarray:
        bands = self._bands(X)
        return np.hstack([log_variances(bands[b], own[None]) for b, own in self.selected_])

    @staticmethod
    def _bands(X: np.ndarray) -> np.ndarray:
        return X[None] if X.ndim == 3 else np.ascontiguousarray(X.swapaxes(0, 1))
