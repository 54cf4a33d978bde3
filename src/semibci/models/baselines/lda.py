"""Linear discriminant analysis that works from one label per class."""

import numpy as np

from semibci.models.base import estimator
from semibci.models.discriminant import DiscriminantClassifier


@estimator
class ShrinkageLDA(DiscriminantClassifier):
    """LDA with oracle-approximating shrinkage (Chen et al. 2010) of the pooled covariance.

    scikit-learn's refuses data with one trial per class, which the smallest ratios give.
    """

    def _features(self, X: np.ndarray) -> np.ndarray:
        return X
