"""A reconstruction of CR-SSELM (She et al. 2020), which is known here by its abstract alone."""

import numpy as np

from semibci.models.base import estimator
from semibci.models.elm.risk_readout import RiskReadout
from semibci.models.maths.ridge import ridge
from semibci.models.parameters import positive


@estimator
class CRSSELM(RiskReadout):
    """Safe-SSELM with a risk from collaborative representation.

    Each unlabelled trial is written as a ridge combination of all labelled ones. Its risk is the
    residual left by the class that the ELM predicts, over the mean residual of all classes.

    Parameters
    ----------
    representation_ridge : the penalty on the combination. `SafeSSELM` describes the rest.
    """

    representation_ridge: float = positive(1.0)

    def _risk(
        self, Z: np.ndarray, codes: np.ndarray, supervised: np.ndarray, smoothed: np.ndarray
    ) -> np.ndarray:
        known, unknown, classes = Z[codes >= 0], Z[codes < 0], codes[codes >= 0]
        encoder = ridge(known.T, np.eye(Z.shape[1]), 1 / self.representation_ridge)
        rebuilders = [encoder[classes == c].T @ known[classes == c] for c in np.unique(classes)]
        residuals = np.column_stack(
            [np.linalg.norm(unknown - unknown @ rebuilder, axis=1) for rebuilder in rebuilders]
        )
        predicted = residuals[np.arange(len(unknown)), supervised.argmax(axis=1)]
        return predicted / residuals.mean(axis=1).clip(1e-12)
