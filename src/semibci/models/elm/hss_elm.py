"""The hierarchical semi-supervised extreme learning machine (She et al. 2019)."""

from typing import Any

import numpy as np

from semibci.models.base import estimator
from semibci.models.elm.h_elm import HierarchyMixin
from semibci.models.elm.ss_elm import ManifoldReadout
from semibci.models.parameters import non_negative, positive


@estimator
class HSSELM(HierarchyMixin, ManifoldReadout):
    """`SSELM`'s objective on `HELM`'s layers, which here learn from all rows (eq. 10-12).

    Those two describe the parameters.
    """

    C: float = positive(0.1)
    lambda1: float = non_negative(0.03)

    def _draw_layer(self, Z: np.ndarray, codes: np.ndarray, rng: np.random.RandomState) -> Any:
        return self._hierarchy(Z, rng)
