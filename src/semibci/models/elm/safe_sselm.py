"""The safe semi-supervised extreme learning machine (She et al. 2018)."""

import numpy as np

from semibci.models.base import estimator
from semibci.models.elm.risk import MEASURES, disagreement_risk
from semibci.models.elm.risk_readout import RiskReadout
from semibci.models.parameters import choice


@estimator
class SafeSSELM(RiskReadout):
    """SS-ELM that follows the supervised ELM on trials where the two disagree.

    β = (I + HᵀCH + λ1 HᵀLH + λ2 HᵀSH)⁻¹ (HᵀCY + λ2 HᵀSH β_elm), with S = diag(``risk_``)

    Parameters
    ----------
    lambda2 : weight of the risk term; 0 gives `SSELM`, which describes the other parameters.
    risk_measure : "mean_absolute" (the paper's eq. 10), "wasserstein", "kullback_leibler" or
        "jensen_shannon", between the softmax of the two models' outputs.
    """

    risk_measure: str = choice(*MEASURES)

    def _risk(
        self, Z: np.ndarray, codes: np.ndarray, supervised: np.ndarray, smoothed: np.ndarray
    ) -> np.ndarray:
        return disagreement_risk(supervised, smoothed, self.risk_measure)
