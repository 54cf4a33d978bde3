"""SS-ELM that is held to the supervised ELM on risky trials (She et al. 2018, eq. 13-15)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from semibci.models.base import estimator
from semibci.models.elm.ss_elm import SSELM
from semibci.models.maths.ridge import row_space, solve_positive, solve_readout
from semibci.models.parameters import non_negative


@estimator
class RiskReadout(SSELM):
    """Adds λ2 Σ_j s_j ‖H_j β - H_j β_elm‖² over the unlabelled rows. Subclasses say what s is."""

    path_parameters: ClassVar[tuple[str, ...]] = ("C", "lambda1", "lambda2")

    lambda2: float = non_negative(0.1)

    def fit(self, X: Any, y: Any, risk: np.ndarray | None = None) -> Self:
        """Fit; ``risk`` takes what ``risk_degrees`` returned for the same data."""
        return self._fit_with(X, y, risk)

    def risk_degrees(self, X: Any, y: Any) -> np.ndarray:
        """Each row's risk s_j, which is zero where it is labelled."""
        return self.fit(X, y).risk_

    def _risk(
        self, Z: np.ndarray, codes: np.ndarray, supervised: np.ndarray, smoothed: np.ndarray
    ) -> np.ndarray:
        """The unlabelled rows' risks, given the outputs of ELM and SS-ELM on those rows."""
        raise NotImplementedError

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        Z, H = self._fit_hidden(X, codes)
        M, B = self._quadratic(self._laplacian(Z), codes)
        supervised, unlabelled = H @ self._supervised_weights(H, codes), codes < 0
        self.risk_ = np.zeros(len(X))
        if given[0] is not None:
            if np.shape(given[0]) != codes.shape:
                raise ValueError(f"risk must have one value per row, got {np.shape(given[0])}.")
            self.risk_[unlabelled] = np.asarray(given[0])[unlabelled]
        elif unlabelled.any():
            smoothed = H[unlabelled] @ solve_readout(H, M, B)
            self.risk_[unlabelled] = self._risk(Z, codes, supervised[unlabelled], smoothed)
        pull = self.lambda2 * self.risk_
        self.beta_ = solve_readout(H, M + sparse.diags_array(pull), B + pull[:, None] * supervised)

    def _path(
        self, Z: np.ndarray, H: np.ndarray, codes: np.ndarray, H_new: np.ndarray, models: list[Any]
    ) -> Iterator[tuple[int, np.ndarray]]:
        H, H_new = row_space(H, H_new)
        H_known, Y = self._weighted_rows(H, codes)
        H_unknown, identity = H[codes < 0], np.eye(H.shape[1])
        gram, target, roughness = H_known.T @ H_known, H_known.T @ Y, H.T @ (self._laplacian(Z) @ H)
        sharing_a_risk = defaultdict(list)
        for index, model in enumerate(models):
            sharing_a_risk[model.C, model.lambda1].append(index)
        for (C, lambda1), indices in sharing_a_risk.items():
            beta_elm = solve_positive(identity + C * gram, C * target)
            system = identity + C * gram + lambda1 * roughness
            smoothed = H_unknown @ solve_positive(system, C * target)
            risk = self._risk(Z, codes, H_unknown @ beta_elm, smoothed)
            rooted = np.sqrt(risk)[:, None] * H_unknown
            pull = rooted.T @ rooted
            pulled = pull @ beta_elm
            for index in indices:
                lambda2 = models[index].lambda2
                beta = solve_positive(system + lambda2 * pull, C * target + lambda2 * pulled)
                yield index, H_new @ beta
