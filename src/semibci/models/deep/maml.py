"""Model-agnostic meta-learning across subjects (Finn et al. 2017), in its first-order form."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from semibci.models.base import estimator
from semibci.models.deep.base import PRETRAINING, SCHEME, NetworkClassifier
from semibci.models.deep.network import Network, Weights, weights_of
from semibci.models.deep.training import check_finite, draw, seeded
from semibci.models.parameters import check_parameters, count, positive

Task = tuple[Tensor, Tensor]


@estimator
class MAMLNet(NetworkClassifier):
    """Starts from weights that a few gradient steps adapt well to any of the other subjects.

    Takes epochs (n, channels, samples); rows with ``y == -1`` are ignored. `ProgressiveNet`
    describes ``encoder``.

    Parameters
    ----------
    meta_steps, meta_learning_rate : the outer loop (Adam), one subject per step.
    inner_steps, inner_learning_rate : the inner loop (SGD).
    adaptation_steps : SGD steps on the target subject's labelled trials.
    """

    meta_parameters = ("encoder", "meta_steps", "meta_learning_rate", "inner_steps")  # not tunable

    meta_steps: int = count(400)
    meta_learning_rate: float = positive(0.005)
    inner_steps: int = count(2)
    inner_learning_rate: float = positive(0.05)
    adaptation_steps: int = count(50, least=0)

    def meta_train(self, subjects: Sequence[tuple[Any, Any]]) -> Weights:
        """Starting weights for ``fit``, from other subjects' (X, y) with the same classes."""
        check_parameters(self)
        if not subjects:
            raise ValueError("Meta-training needs at least one other subject.")
        tasks, classes = [], set()
        for X, y in subjects:
            tasks.append(self._task(*self._check_training_data(X, y)))
            classes.add((tuple(self.classes_), self.trial_shape_))
        if len(classes) > 1:
            raise ValueError("Meta-training needs subjects with the same classes and channels.")
        with seeded(self.random_state, PRETRAINING):
            networks = self._networks({"eeg": tasks[0][0]})
            optimiser = torch.optim.Adam(networks.parameters(), self.meta_learning_rate)
            for step in range(self.meta_steps):
                self._set_meta_gradient(networks["eeg"], tasks[step % len(tasks)])
                optimiser.step()
        return weights_of(networks)

    def fit(self, X: Any, y: Any, pretrained: Weights | None = None) -> Self:
        """Adapt ``pretrained``, which ``meta_train`` returns, or else random weights."""
        return self._fit_with(X, y, pretrained)

    def _fit(self, X: np.ndarray, codes: np.ndarray, *given: Any) -> None:
        task = self._task(X, codes)
        with seeded(self.random_state, SCHEME):
            networks = self._networks({"eeg": task[0]}, given[0])
            self._adapt(networks["eeg"], task, self.adaptation_steps)
        self.weights_ = weights_of(networks)

    def _task(self, X: np.ndarray, codes: np.ndarray) -> Task:
        epochs = self._signals(X[codes >= 0])["eeg"]
        return epochs, torch.tensor(codes[codes >= 0], device=epochs.device)

    def _set_meta_gradient(self, network: Network, task: Task) -> None:
        """The gradient of the query loss at the weights adapted to the support set."""
        epochs, codes = task
        support, query = torch.randperm(len(codes)).chunk(2)
        learner = deepcopy(network)
        self._adapt(learner, (epochs[support], codes[support]), self.inner_steps)
        learner.zero_grad()
        self._loss(learner, (epochs[query], codes[query])).backward()
        for own, adapted in zip(network.parameters(), learner.parameters(), strict=True):
            own.grad = adapted.grad
        for statistic, updated in zip(network.buffers(), learner.buffers(), strict=True):
            statistic.copy_(updated)

    def _adapt(self, network: Network, task: Task, steps: int) -> None:
        network.calibrate(task[0])
        network.train()
        optimiser = torch.optim.SGD(network.parameters(), self.inner_learning_rate)
        for _ in range(steps):
            optimiser.zero_grad()
            self._loss(network, task).backward()
            optimiser.step()

    def _loss(self, network: Network, task: Task) -> Tensor:
        rows = draw(len(task[1]), self.batch_size)
        loss = functional.cross_entropy(network(task[0][rows])[1], task[1][rows])
        check_finite(loss)
        return loss
