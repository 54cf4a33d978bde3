"""BENDR's self-supervised task: tell a masked step's own vector from the trial's other steps."""

import torch
from torch import Tensor
from torch.nn import functional

from semibci.models.deep.bendr.encoder import BENDR

# Spans are short, because a trial of a few seconds has only about eight steps.
SPAN, START_PROBABILITY = 2, 0.2
TEMPERATURE = 0.1


def draw_mask(n_trials: int, n_steps: int) -> Tensor:
    """(trials, steps), true along spans that start at random, and at least once in each trial."""
    chances = torch.rand(n_trials, n_steps)
    starts = (chances < START_PROBABILITY) | (chances == chances.amin(dim=1, keepdim=True))
    return functional.pad(starts, (SPAN - 1, 0)).unfold(1, SPAN, 1).any(dim=2)


def contrastive_loss(context: Tensor, sequence: Tensor, mask: Tensor) -> Tensor:
    """-log softmax over steps j of cos(context_t, sequence_j) / κ, at j = t, for the masked t."""
    cosines = functional.normalize(context, dim=2) @ functional.normalize(sequence, dim=2).mT
    return -(cosines / TEMPERATURE).log_softmax(dim=2).diagonal(dim1=1, dim2=2)[mask].mean()


def masked_loss(encoder: BENDR, epochs: Tensor) -> Tensor:
    """The contrastive loss, plus the sequence's mean square to keep it small."""
    sequence = encoder.convolve(epochs)
    mask = draw_mask(*sequence.shape[:2]).to(sequence.device)
    context = encoder.contextualise(torch.where(mask[..., None], encoder.mask_vector, sequence))
    return contrastive_loss(context[:, 1:], sequence, mask) + sequence.square().mean()
