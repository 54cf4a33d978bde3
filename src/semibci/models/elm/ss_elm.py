"""The semi-supervised extreme learning machine (Huang et al. 2014)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from semibci.models.base import estimator, signed_targets
from semibci.models.elm.elm import RandomLayerMixin, RidgeReadout
from semibci.models.maths.graph import GraphMixin
from semibci.models.maths.ridge import ridge_path, row_space, solve_readout
from semibci.models.parameters import non_negative


@estimator
class ManifoldReadout(GraphMixin, RidgeReadout):
    """Adds λ1 tr(βᵀHᵀLHβ) over all rows to the ridge objective."""

    path_parameters: ClassVar[tuple[str, ...]] = ("C", "lambda1")

    lambda1: float = non_negative(0.1)

    def _quadratic(self, L: Any, codes: np.ndarray) -> tuple[Any, np.ndarray]:
        """M = C + λ1 L and B = CY, as `solve_readout` takes them."""
        weights = self.C * self._row_weights(codes)
        M = sparse.diags_array(weights) + self.lambda1 * L
        return M, weights[:, None] * signed_targets(codes)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        Z, H = self._fit_hidden(X, codes)
        self.beta_ = solve_readout(H, *self._quadratic(self._laplacian(Z), codes))

    def _path(
        self, Z: np.ndarray, H: np.ndarray, codes: np.ndarray, H_new: np.ndarray, models: list[Any]
    ) -> Iterator[tuple[int, np.ndarray]]:
        # In the eigenbasis of HᵀLH the graph only rescales columns, and a plain ridge remains.
        H, H_new = row_space(H, H_new)
        roughness, basis = np.linalg.eigh(H.T @ (self._laplacian(Z) @ H))
        H_known, Y = self._weighted_rows(H, codes)
        H_known, H_new = H_known @ basis, H_new @ basis
        by_lambda = defaultdict(list)
        for index, model in enumerate(models):
            by_lambda[model.lambda1].append(index)
        for lambda1, indices in by_lambda.items():
            scale = (1 + lambda1 * roughness.clip(0)) ** -0.5
            betas = ridge_path(H_known * scale, Y, [models[index].C for index in indices])
            for index, beta in zip(indices, betas, strict=True):
                yield index, H_new @ (scale[:, None] * beta)


@estimator
class SSELM(RandomLayerMixin, ManifoldReadout):
    """An ELM whose outputs vary little between neighbouring trials, labelled or not.

    β = (I + HᵀCH + λ1 HᵀLH)⁻¹ HᵀCY

    Parameters
    ----------
    lambda1 : weight of the graph; 0 gives `ELM`, which describes the other parameters.
    n_neighbors, graph_weights, graph_width : the graph. The width of the heat weights defaults
        to the mean neighbour distance.
    normalised_laplacian, laplacian_power : L is I - D^-½ W D^-½ or D - W, to this power.
    """
