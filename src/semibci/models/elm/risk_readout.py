"""SS-ELM that is held to the supervised ELM on risky trials (She et al. 2018, eq. 13-15)."""

from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from semibci.models.base import estimator
from semibci.models.docstrings import fill_doc
from semibci.models.elm.ridge_readout import IndexedScores, PathData, Point, group_points
from semibci.models.elm.ss_elm import SSELM
from semibci.models.maths.ridge import row_space, solve_positive, solve_readout
from semibci.models.parameters import non_negative


@estimator
class RiskReadout(SSELM):
    """Adds λ2 Σ_j s_j ‖H_j β - H_j β_elm‖² over the unlabelled rows. Subclasses define s."""

    path_parameters: ClassVar[tuple[str, ...]] = ("C", "lambda1", "lambda2")

    lambda2: float = non_negative(0.1)
    plain_elm: bool = False

    @fill_doc
    def fit(self, X: ArrayLike, y: ArrayLike, risk: ArrayLike | None = None) -> Self:
        """Fit the model to labelled and unlabelled trials.

        Parameters
        ----------
        %(X_features)s
        %(y_semi_supervised)s
        risk : array-like of shape (n_trials,) or None, default=None
            What ``risk_degrees`` returned for the same data. None computes it.

        Returns
        -------
        %(fitted_self)s
        """
        return self._fit_with(X, y, risk)

    @fill_doc
    def risk_degrees(self, X: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
        """Fit the model, and return the risk of each trial.

        Parameters
        ----------
        %(X_features)s
        %(y_semi_supervised)s

        Returns
        -------
        ndarray of shape (n_trials,)
            The risks. They are zero for labelled trials.
        """
        return self.fit(X, y).risk_

    def _risk(
        self, Z: np.ndarray, codes: np.ndarray, supervised: np.ndarray, smoothed: np.ndarray
    ) -> np.ndarray:
        """Return the unlabelled rows' risks, given the outputs of ELM and SS-ELM on those rows."""
        raise NotImplementedError

    def _supervised_model(self) -> Self:
        """Return this model with the weighting of errors that its supervised ELM has."""
        return replace(self, divide_by_class_size=self.divide_by_class_size and not self.plain_elm)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        [given_risk] = given
        Z, H = self._fit_hidden(X, codes)
        M, B = self._quadratic(Z, codes)
        supervised = H @ self._supervised_model()._supervised_weights(H, codes)
        unlabelled = codes < 0
        self.risk_ = np.zeros(len(X))
        if given_risk is not None:
            if np.shape(given_risk) != codes.shape:
                raise ValueError(f"risk must have one value per row, got {np.shape(given_risk)}.")
            self.risk_[unlabelled] = np.asarray(given_risk)[unlabelled]
        elif unlabelled.any():
            smoothed = H[unlabelled] @ solve_readout(H, M, B)
            self.risk_[unlabelled] = self._risk(Z, codes, supervised[unlabelled], smoothed)
        risk_weights = self.lambda2 * self.risk_
        M = M + sparse.diags_array(risk_weights)
        self.beta_ = solve_readout(H, M, B + risk_weights[:, None] * supervised)

    def _path(self, data: PathData, points: list[Point]) -> IndexedScores:
        H, H_new = row_space(data.H, data.H_new)
        H_labelled, Y = self._weighted_rows(H, data.codes)
        H_unlabelled = H[data.codes < 0]
        gram = H_labelled.T @ H_labelled
        projected_labels = H_labelled.T @ Y
        H_elm, Y_elm = self._supervised_model()._weighted_rows(H, data.codes)
        elm_gram = H_elm.T @ H_elm
        elm_labels = H_elm.T @ Y_elm
        identity = np.eye(len(gram))
        roughness = H.T @ (data.laplacian @ H)
        # The risks depend on C and λ1, but not on λ2.
        for (C, lambda1), indices in group_points(points, ["C", "lambda1"]).items():
            beta_elm = solve_positive(identity + C * elm_gram, C * elm_labels)
            target = C * projected_labels
            system = identity + C * gram + lambda1 * roughness
            smoothed = H_unlabelled @ solve_positive(system, target)
            risk = self._risk(data.Z, data.codes, H_unlabelled @ beta_elm, smoothed)
            weighted = np.sqrt(risk)[:, None] * H_unlabelled
            risk_gram = weighted.T @ weighted
            risk_target = risk_gram @ beta_elm
            for index in indices:
                lambda2 = points[index]["lambda2"]
                beta = solve_positive(system + lambda2 * risk_gram, target + lambda2 * risk_target)
                yield index, H_new @ beta
