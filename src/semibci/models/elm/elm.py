"""The extreme learning machine (Huang et al. 2012)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from semibci.models.base import estimator, signed_targets
from semibci.models.maths.layers import LinearLayer, SigmoidLayer
from semibci.models.maths.ridge import ridge, ridge_path
from semibci.models.parameters import check_parameters, choice, count, positive
from semibci.models.readout import ReadoutClassifier

Point = dict[str, Any]


@estimator
class RidgeReadout(ReadoutClassifier):
    """Minimises ‖β‖² + ‖C^½ (Hβ - Y)‖² over the labelled rows, with Y coded ±1."""

    path_parameters: ClassVar[tuple[str, ...]] = ("C",)

    C: float = positive(0.3)
    divide_by_class_size: bool = False

    def predict_path(self, X: Any, y: Any, X_new: Any, points: Sequence[Point]) -> np.ndarray:
        """What ``fit(X, y).predict(X_new)`` gives at each point: (points, rows).

        A point may set any of ``path_parameters``. The hidden layer, the graph and the
        factorisations are shared between the points.
        """
        models = [replace(self, **point) for point in points]
        for model in models:
            check_parameters(model)
        X, codes = self._check_training_data(X, y)
        Z, H = self._fit_hidden(X, codes)
        winners = np.empty((len(points), len(X_new)), dtype=int)
        for index, scores in self._path(Z, H, codes, self.hidden_layer(X_new), models):
            winners[index] = scores.argmax(axis=1)
        return self.classes_[winners]

    def _row_weights(self, codes: np.ndarray) -> np.ndarray:
        """The diagonal of the penalty matrix, over C. It is zero on unlabelled rows."""
        sizes = np.bincount(codes[codes >= 0])[codes] if self.divide_by_class_size else 1
        return (codes >= 0) / sizes

    def _supervised_weights(self, H: np.ndarray, codes: np.ndarray) -> np.ndarray:
        known = codes[codes >= 0]
        return ridge(H[codes >= 0], signed_targets(known), self.C * self._row_weights(known))

    def _weighted_rows(self, H: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The labelled rows of H and Y, scaled so that a plain ridge weights them rightly."""
        known = codes[codes >= 0]
        roots = np.sqrt(self._row_weights(known))[:, None]
        return roots * H[codes >= 0], roots * signed_targets(known)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        _, H = self._fit_hidden(X[codes >= 0], codes[codes >= 0])
        self.beta_ = self._supervised_weights(H, codes[codes >= 0])

    def _path(
        self, Z: np.ndarray, H: np.ndarray, codes: np.ndarray, H_new: np.ndarray, models: list[Any]
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Each model's index and its scores on the new rows, in any order."""
        betas = ridge_path(*self._weighted_rows(H, codes), [model.C for model in models])
        return enumerate(H_new @ beta for beta in betas)


@estimator
class RandomLayerMixin:
    n_hidden: int = count(100)
    kernel: str = choice("sigmoid", "linear")
    scale_weights: bool = True

    def _draw_layer(self, Z: np.ndarray, codes: np.ndarray, rng: np.random.RandomState) -> Any:
        if self.kernel == "linear":
            return LinearLayer()
        return SigmoidLayer(Z.shape[1], self.n_hidden, rng, self.scale_weights)


@estimator
class ELM(RandomLayerMixin, RidgeReadout):
    """Ridge regression on a random sigmoid layer. Rows with ``y == -1`` are ignored.

    β = (I / C + HᵀH)⁻¹ HᵀY

    Parameters
    ----------
    n_hidden : width of the hidden layer.
    kernel : "linear" puts the inputs in place of the hidden layer, as in the GSS-BLS paper.
    scale_weights : draw the input weights within ±√(3 / features). False draws them within ±1,
        as the papers do, whose fixed C underfits otherwise.
    C : penalty on the training error.
    divide_by_class_size : give each row the penalty C over the size of its class.
    """
