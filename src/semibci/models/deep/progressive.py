"""Progressive semi-supervised learning (Wei et al. 2022, algorithm 1)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from semibci.models.base import estimator, pool_has_shares
from semibci.models.deep import losses
from semibci.models.deep.bendr.starting_weights import CheckpointClassifier
from semibci.models.deep.network import Network, Weights
from semibci.models.deep.scheme import Epoch, TrainingSet
from semibci.models.deep.second_opinion import covariance_labels
from semibci.models.deep.training import Losses, draw
from semibci.models.parameters import count, non_negative, positive, share


def _balanced(targets: Tensor, shares: Tensor) -> Tensor:
    """Scale the classes until their mean probabilities are these shares (Sinkhorn)."""
    for _ in range(20):
        targets = targets * shares / targets.mean(dim=0).clamp(min=1e-30)
        targets = targets / targets.sum(dim=1, keepdim=True)
    return targets


@estimator
class ProgressiveNet(CheckpointClassifier):
    """A pre-trained encoder that goes on to learn from its own pseudo-labels.

    Takes epochs (n, channels, samples) and minimises ω1 L_ce + ω2 L_mt + ω3 L_ls (eq. 9). The
    first stage takes only confident pseudo-labels, and the second takes them all.

    Parameters
    ----------
    encoder : "eegnet", "shallow_convnet", "deep_convnet", "bendr", an ``nn.Module``, or a class
        (or its dotted path) that is called with (n_channels, n_samples, sfreq).
    weights, channels : for "bendr", as in `BENDRNet`.
    first_epochs, second_epochs : E1 and E2.
    threshold, selected_share : the first stage takes at most this share of the unlabelled trials
        (N_s), each with at least this confidence.
    lambda1, lambda2, lambda3, margin : the constants of eq. 2-7.
    omega1, omega2, omega3 : the weights of eq. 9. The paper has ω3 = 3.
    label_estimation : False ignores the unlabelled trials and gives the supervised twin.
    sampling_criterion : False takes every pseudo-label from the start.
    soft_labels : False trains on the most likely class alone.
    balance : scale the pseudo-labels to the labelled class shares. A pool from another session
        otherwise drifts toward one class. The paper does not.
    second_opinion : the share of each pseudo-label that comes from `SafeTangent` on the same
        trials. With few labels a network otherwise confirms its own errors. The paper has 0.
    """

    first_epochs: int = count(20, least=0)
    second_epochs: int = count(20, least=0)
    threshold: float = share(0.95)
    selected_share: float = share(0.5)
    lambda1: float = non_negative(5.0)
    lambda2: float = non_negative(5.0)
    lambda3: float = positive(0.1)
    margin: float = non_negative(0.14)
    omega1: float = non_negative(1.0)
    omega2: float = non_negative(1.0)
    omega3: float = non_negative(1.0)
    label_estimation: bool = True
    sampling_criterion: bool = True
    soft_labels: bool = True
    balance: bool = True
    second_opinion: float = share(0.75)

    def _scheme_epochs(self) -> int:
        return self.first_epochs + self.second_epochs

    def _train(self, data: TrainingSet, weights: Weights) -> tuple[Weights, list[Epoch]]:
        if self.label_estimation and self.second_opinion > 0 and len(data.unlabelled):
            epochs, codes = data.signals["eeg"], data.codes.cpu().numpy().copy()
            codes[data.validation.numpy()] = -1  # they must stay fit to judge the epochs
            opinion = covariance_labels(epochs.cpu().numpy(), self.sfreq, codes, data.groups)
            data = data._replace(guide=torch.tensor(opinion).to(epochs))
        return super()._train(data, weights)

    def _plan_epoch(
        self, networks: Any, data: TrainingSet, epoch: int
    ) -> tuple[Callable[[], Losses], int]:
        rows = data.unlabelled if self.label_estimation else data.unlabelled[:0]
        if len(rows):
            targets = self._estimate_labels(networks["eeg"], data)
            if self.sampling_criterion and epoch < self.first_epochs:
                taken = self._select(targets)
                rows, targets = rows[taken.cpu()], targets[taken]
        if not len(rows):
            return partial(self._supervised_losses, networks, data, self.omega1), 0
        if data.guide is not None:
            targets = targets.lerp(data.guide[rows], self.second_opinion)
        if not self.soft_labels:
            targets = functional.one_hot(targets.argmax(dim=1), len(self.classes_)).float()
        return partial(self._joint_losses, networks, data, rows, targets), len(rows)

    def _estimate_labels(self, network: Network, data: TrainingSet) -> Tensor:
        embeddings, _ = network.evaluate(data.signals["eeg"])
        known, codes = embeddings[data.labelled], data.codes[data.labelled]
        centres = torch.stack([known[codes == c].mean(dim=0) for c in range(len(self.classes_))])
        unknown = embeddings[data.unlabelled]
        targets = losses.pseudo_labels(unknown, centres, self.lambda1, self.lambda2)
        if self.balance and pool_has_shares(data.codes.cpu().numpy()):
            return _balanced(targets, codes.bincount() / len(codes))
        return targets

    def _select(self, targets: Tensor) -> Tensor:
        """The most confident rows, with one quota per class so that no class takes over."""
        confidence, classes = targets.max(dim=1)
        ranked = confidence.argsort(descending=True, stable=True)
        ranked = ranked[confidence[ranked] >= self.threshold]
        quota = round(self.selected_share * len(targets) / targets.shape[1])
        return torch.cat([ranked[classes[ranked] == c][:quota] for c in range(targets.shape[1])])

    def _joint_losses(
        self, networks: Any, data: TrainingSet, rows: Tensor, targets: Tensor
    ) -> Losses:
        labelled, drawn = self._batch(data.labelled), draw(len(rows), self.batch_size)
        [(embeddings, logits)] = self._forward(networks, data, torch.cat([labelled, rows[drawn]]))
        codes, soft = data.codes[labelled], targets[drawn]
        classes = torch.cat([codes, soft.argmax(dim=1)])
        return {
            "supervised": self.omega1 * functional.cross_entropy(logits[: len(codes)], codes),
            "metric": self.omega2
            * losses.metric_loss(embeddings, classes, self.margin, self.lambda3),
            "soft_label": self.omega3 * losses.soft_label_loss(logits[len(codes) :], soft),
        }
