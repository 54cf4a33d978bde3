"""Pre-train on the labelled trials, go on with a scheme, and keep the best weights."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor, nn

from semibci.models.base import estimator
from semibci.models.deep.base import PRETRAINING, SCHEME, NetworkClassifier, Signals
from semibci.models.deep.network import Weights, load_weights, weights_of
from semibci.models.deep.training import (
    Losses,
    Trainer,
    draw,
    seeded,
    shift_in_time,
    validation_rows,
)
from semibci.models.parameters import count, positive, share


class TrainingSet:
    """The trials on the device, one tensor per signal, and the role of each row."""

    def __init__(self, signals: Signals, codes: np.ndarray, validation: np.ndarray) -> None:
        self.signals = signals
        self.codes = torch.tensor(codes, device=next(iter(signals.values())).device)
        self.validation = torch.tensor(validation)
        self.labelled = torch.tensor(np.setdiff1d(np.flatnonzero(codes >= 0), validation))
        self.unlabelled = torch.tensor(np.flatnonzero(codes < 0))


@estimator
class SchemeClassifier(NetworkClassifier):
    """Subclasses say what an epoch after pre-training minimises.

    An epoch is ``steps_per_epoch`` batches, however many trials there are, so that a method and
    its supervised twin train for exactly as long. ``history_`` holds one record per epoch.
    """

    pretrain_epochs: int = count(20, least=0)
    steps_per_epoch: int = count(10)
    learning_rate: float = positive(0.005)
    max_shift: float = share(0.25)
    validation_share: float = share(0.1)

    def pretrain(self, X: Any, y: Any) -> Weights:
        """The weights and per-epoch losses after supervised pre-training, for ``fit``."""
        X, codes = self._check_training_data(X, y)
        return self._pretrain(self._training_set(X, codes))

    def fit(self, X: Any, y: Any, pretrained: Weights | None = None) -> Self:
        """Train; ``pretrained`` saves repeating what ``pretrain`` has done on the same data."""
        return self._fit_with(X, y, pretrained)

    def _scheme_epochs(self) -> int:
        raise NotImplementedError

    def _plan_epoch(
        self, networks: Any, data: TrainingSet, epoch: int
    ) -> tuple[Callable[[], Losses], int]:
        """What to minimise in this epoch, and how many unlabelled trials that draws on."""
        raise NotImplementedError

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        data = self._training_set(X, codes)
        weights = dict(given[0] or self._pretrain(data))
        self.history_ = [
            {"stage": "pretrain", "supervised": float(loss), "n_pseudo_labels": 0}
            for loss in weights.pop("losses")
        ]
        with seeded(self.random_state, SCHEME):
            networks = self._networks(data.signals)
            load_weights(networks, weights)
            epochs = self._scheme_epochs()
            trainer = Trainer(networks, self.learning_rate, epochs, self.steps_per_epoch)
            best = -np.inf
            for epoch in range(epochs):
                batch_losses, n_taken = self._plan_epoch(networks, data, epoch)
                record = {"stage": "scheme", **trainer.run_epoch(batch_losses)}
                record["n_pseudo_labels"] = n_taken
                accuracy = 0.0  # without a validation set every epoch ties, and the last one wins
                if len(data.validation):
                    accuracy = record["validation_accuracy"] = self._validate(networks, data)
                if accuracy >= best:
                    best, weights = accuracy, weights_of(networks)
                self.history_.append(record)
        self.weights_ = weights

    def _pretrain(self, data: TrainingSet) -> Weights:
        with seeded(self.random_state, PRETRAINING):
            networks = self._networks(data.signals)
            for name, network in networks.items():
                network.calibrate(data.signals[name][data.labelled])
            epochs = self.pretrain_epochs
            trainer = Trainer(networks, self.learning_rate, epochs, self.steps_per_epoch)
            batch_losses = partial(self._supervised_losses, networks, data, 1.0)
            losses = [trainer.run_epoch(batch_losses)["supervised"] for _ in range(epochs)]
        return weights_of(networks) | {"losses": np.array(losses)}

    def _supervised_losses(self, networks: Any, data: TrainingSet, weight: float) -> Losses:
        rows = self._batch(data.labelled)
        losses = [
            nn.functional.cross_entropy(logits, data.codes[rows])
            for _, logits in self._forward(networks, data, rows)
        ]
        return {"supervised": weight * torch.stack(losses).sum()}

    def _batch(self, rows: Tensor) -> Tensor:
        return rows[draw(len(rows), self.batch_size)]

    def _forward(self, networks: Any, data: TrainingSet, rows: Tensor) -> list[tuple[Tensor, ...]]:
        return [
            network(shift_in_time(data.signals[name][rows], self.max_shift))
            for name, network in networks.items()
        ]

    def _validate(self, networks: Any, data: TrainingSet) -> float:
        rows = data.validation
        scores = sum(
            networks[name].evaluate(data.signals[name][rows])[1].log_softmax(dim=1)
            for name in self._scored_signals()
        )
        return float((scores.argmax(dim=1) == data.codes[rows]).float().mean())

    def _training_set(self, X: np.ndarray, codes: np.ndarray) -> TrainingSet:
        validation = validation_rows(codes, self.validation_share, self.random_state)
        return TrainingSet(self._signals(X), codes, validation)
