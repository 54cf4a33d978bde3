"""A stacked autoencoder (Vincent et al. 2008), the deep baseline of the HSS-ELM paper."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from semibci.models.base import Classifier, estimator
from semibci.models.deep.network import load_weights, weights_of
from semibci.models.deep.training import check_finite, resolve_device, seeded
from semibci.models.maths.layers import Standardiser
from semibci.models.parameters import count, positive


@estimator
class SAE(Classifier):
    """Sigmoid layers, each first trained to rebuild its input, then all fine-tuned on the labels.

    Takes features (n, d); rows with ``y == -1`` are ignored. Every stage is ``n_iterations`` steps
    of full-batch gradient descent with momentum.
    """

    n_hidden: int = count(100)
    n_layers: int = count(2)
    n_iterations: int = count(200)
    learning_rate: float = positive(0.1)
    device: str = "auto"
    random_state: Any = None

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        self.scaler_ = Standardiser().fit(X, codes)
        inputs = self._tensor(X[codes >= 0])
        targets = torch.tensor(codes[codes >= 0], device=inputs.device)
        with seeded(self.random_state, 0):
            network, encoded = self._network(), inputs
            for layer in network[:-1]:
                decoder = nn.Linear(self.n_hidden, encoded.shape[1]).to(encoded)
                self._descend(nn.Sequential(layer, decoder), encoded, encoded, nn.MSELoss())
                encoded = layer(encoded).detach()
            self._descend(network, inputs, targets, nn.CrossEntropyLoss())
        self.weights_ = weights_of(network)

    def _descend(
        self, module: nn.Module, inputs: Tensor, targets: Tensor, error: Callable[..., Tensor]
    ) -> None:
        optimiser = torch.optim.SGD(module.parameters(), self.learning_rate, momentum=0.9)
        for _ in range(self.n_iterations):
            optimiser.zero_grad()
            loss = error(module(inputs), targets)
            check_finite(loss)
            loss.backward()
            optimiser.step()

    def _scores(self, X: np.ndarray) -> np.ndarray:
        with seeded(0, 0), torch.no_grad():
            network = self._network()
            load_weights(network, self.weights_)
            # In double precision a row's scores do not depend on the rows beside it.
            return network.double()(self._tensor(X).double()).cpu().numpy()

    def _tensor(self, X: np.ndarray) -> Tensor:
        scaled = self.scaler_.transform(X)
        return torch.tensor(scaled, dtype=torch.float32, device=resolve_device(self.device))

    def _network(self) -> Any:
        widths = [self.n_features_in_] + [self.n_hidden] * self.n_layers
        layers = [nn.Sequential(nn.Linear(*pair), nn.Sigmoid()) for pair in pairwise(widths)]
        head = nn.Linear(self.n_hidden, len(self.classes_))
        return nn.Sequential(*layers, head).to(resolve_device(self.device))
