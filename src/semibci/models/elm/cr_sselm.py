"""A reconstruction of CR-SSELM (She et al. 2020) from its abstract."""

import numpy as np

from semibci.models.base import estimator
from semibci.models.docstrings import fill_doc
from semibci.models.elm.risk_readout import RiskReadout
from semibci.models.maths.ridge import ridge
from semibci.models.parameters import positive

SMALLEST_RESIDUAL = 1e-12  # Avoids 0 / 0 for a trial that every class rebuilds exactly.


@fill_doc
@estimator
class CRSSELM(RiskReadout):
    """`SafeSSELM` with a risk from collaborative representation.

    It takes features of shape (n_trials, n_features). Each unlabelled trial is written as a ridge
    combination of all labelled trials. Its risk is the residual that the predicted class leaves,
    divided by the mean residual of all classes.

    This is a reconstruction from the abstract of the method's paper. It serves as a baseline in
    the experiments of [1]_.

    Parameters
    ----------
    %(sigmoid_layer)s
    C : float, default=0.3
        The weight of the training error. A smaller value regularises more.
    %(divide_by_class_size)s
    lambda1 : float, default=0.1
        The weight λ1 of the graph term.
    %(graph)s
    lambda2 : float, default=0.1
        The weight λ2 of the risk term. With 0, the model is an `SSELM`.
    plain_elm : bool, default=False
        If True, ``divide_by_class_size`` does not apply to the supervised ELM.
    representation_ridge : float, default=1.0
        The penalty on the coefficients of the combination.
    %(random_state)s

    Attributes
    ----------
    %(readout_attributes)s
    %(risk_)s
    %(classes_)s
    %(transduction_)s
    %(n_features_in_)s

    References
    ----------
    %(progressive_paper)s

    Examples
    --------
    >>> from semibci import CRSSELM
    %(example_features)s
    >>> model = CRSSELM(random_state=0).fit(X, y_partial)
    >>> model.score(X[10:], y[10:])
    1.0
    """

    representation_ridge: float = positive(1.0)

    def _risk(
        self, Z: np.ndarray, codes: np.ndarray, supervised: np.ndarray, smoothed: np.ndarray
    ) -> np.ndarray:
        labelled = Z[codes >= 0]
        unlabelled = Z[codes < 0]
        classes = codes[codes >= 0]
        encoder = ridge(labelled.T, np.eye(Z.shape[1]), 1 / self.representation_ridge)
        residuals = np.empty_like(supervised)
        for code in np.unique(classes):
            projection = encoder[classes == code].T @ labelled[classes == code]
            residuals[:, code] = np.linalg.norm(unlabelled - unlabelled @ projection, axis=1)
        of_predicted_class = residuals[np.arange(len(unlabelled)), supervised.argmax(axis=1)]
        return of_predicted_class / residuals.mean(axis=1).clip(min=SMALLEST_RESIDUAL)
