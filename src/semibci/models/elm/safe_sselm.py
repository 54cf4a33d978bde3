"""The safe semi-supervised extreme learning machine (She et al. 2018)."""

import numpy as np

from semibci.models.base import estimator
from semibci.models.docstrings import fill_doc
from semibci.models.elm.risk import MEASURES, disagreement_risk
from semibci.models.elm.risk_readout import RiskReadout
from semibci.models.parameters import choice


@fill_doc
@estimator
class SafeSSELM(RiskReadout):
    """Safe semi-supervised extreme learning machine.

    It takes features of shape (n_trials, n_features). An unlabelled trial has a high risk if `ELM`
    and `SSELM` disagree about it, and the model follows the supervised ELM on such trials. With the
    risks in the diagonal matrix S, the output weights are (equation 15 of [1]_)::

        β = (I + HᵀCH + λ1 HᵀLH + λ2 HᵀSH)⁻¹ (HᵀCY + λ2 HᵀSH β_elm)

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
        If True, ``divide_by_class_size`` does not apply to the supervised ELM. Set both to True
        to follow the paper's equations 4 and 7.
    risk_measure : str, default="mean_absolute"
        The distance between the softmax outputs of the two models: "mean_absolute" (the paper's
        equation 10), "wasserstein", "kullback_leibler" or "jensen_shannon".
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
    %(safe_sselm_paper)s

    Examples
    --------
    >>> from semibci import SafeSSELM
    %(example_features)s
    >>> model = SafeSSELM(random_state=0).fit(X, y_partial)
    >>> model.score(X[10:], y[10:])
    1.0
    """

    risk_measure: str = choice(*MEASURES)

    def _risk(
        self, Z: np.ndarray, codes: np.ndarray, supervised: np.ndarray, smoothed: np.ndarray
    ) -> np.ndarray:
        return disagreement_risk(supervised, smoothed, self.risk_measure)
