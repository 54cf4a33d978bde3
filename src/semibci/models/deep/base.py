"""A classifier made of one network per signal, with its fitted weights kept as plain arrays."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from semibci.models.base import Classifier, estimator
from semibci.models.deep.network import Network, Weights, load_weights
from semibci.models.deep.training import resolve_device, seeded
from semibci.models.parameters import count, positive

Signals = dict[str, Tensor]
PRETRAINING, SCHEME = 0, 1  # streams of random numbers


@estimator
class NetworkClassifier(Classifier):
    """Subclasses train the networks and store ``weights_``."""

    takes = "epochs"

    encoder: Any = "eegnet"
    sfreq: float = positive(128.0)
    batch_size: int = count(32, least=2)
    device: str = "auto"
    random_state: Any = None

    def embed(self, X: Any) -> np.ndarray:
        """The trials' embeddings, those of several signals side by side."""
        return torch.cat(self._outputs(self._check_X(X))[0], dim=1).cpu().numpy()

    def _rates(self) -> dict[str, float]:
        return {"eeg": self.sfreq}

    def _encoder(self) -> Any:
        return self.encoder

    def _scored_signals(self) -> list[str]:
        return list(self._rates())

    def _scores(self, X: np.ndarray) -> np.ndarray:
        logits = torch.stack(self._outputs(X)[1]).double()
        return logits.log_softmax(dim=2).sum(dim=0).cpu().numpy()

    def _outputs(self, X: np.ndarray) -> tuple[list[Tensor], list[Tensor]]:
        signals = self._signals(X)
        networks = self._restored(signals, self.weights_)
        outputs = [networks[name].evaluate(signals[name]) for name in self._scored_signals()]
        return [embedding for embedding, _ in outputs], [logits for _, logits in outputs]

    def _signals(self, X: np.ndarray) -> Signals:
        device = resolve_device(self.device)
        return {
            name: torch.tensor(np.ascontiguousarray(X[name] if X.dtype.names else X), device=device)
            for name in self._rates()
        }

    def _restored(self, signals: Signals, weights: Weights) -> Any:
        with seeded(0, SCHEME):  # building a network draws on the caller's generator otherwise
            return self._networks(signals, weights)

    def _networks(self, signals: Signals, weights: Weights | None = None) -> Any:
        """A network for each of these signals: new, or with its part of the weights."""
        rates, networks = self._rates(), nn.ModuleDict()
        for name, epochs in signals.items():
            shape = epochs.shape[1:]
            networks[name] = Network(self._encoder(), shape, rates[name], len(self.classes_))
        if weights is not None:
            load_weights(networks, {k: v for k, v in weights.items() if k.split(".")[0] in signals})
        return networks.to(resolve_device(self.device))
