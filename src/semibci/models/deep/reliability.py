"""How far each signal's network can be trusted, judged without any hidden label."""

import numpy as np
import torch
from scipy.special import softmax
from torch import Tensor
from torch.nn import functional

from semibci.models.deep.network import Network

# Above 1, because artefacts also last through a trial and make a weak network agree with itself.
STEEPNESS = 1.5
LOWEST, HIGHEST = 0.01, 0.99


def split_half_reliability(network: Network, epochs: Tensor) -> float:
    """The network's agreement with itself on the two halves of each trial.

    Each half is repeated to a trial's length. The class lasts through a trial and noise does not,
    so the halves agree as far as the network reads the class.
    """
    length = epochs.shape[2]
    half = torch.arange(length) % (length // 2)
    first, second = (
        network.evaluate(epochs[..., start + half])[1].softmax(dim=1) for start in (0, length // 2)
    )
    return _soft_kappa(first, second)


def held_out_reliability(network: Network, epochs: Tensor, codes: Tensor) -> float:
    """The network's agreement with labels that it was not trained on."""
    answers = network.evaluate(epochs)[1].softmax(dim=1)
    return _soft_kappa(answers, functional.one_hot(codes, answers.shape[1]).to(answers))


def tempered(logits: np.ndarray, reliability: float) -> np.ndarray:
    """Log-probabilities of a network that is right for a reason only so often, and else guesses.

    A weight on the logits would not do: on an artefact they grow without bound.
    """
    trust = reliability**STEEPNESS
    return np.log(trust * softmax(logits, axis=1) + (1 - trust) / logits.shape[1])


def _soft_kappa(first: Tensor, second: Tensor) -> float:
    observed = (first * second).sum(dim=1).mean()
    by_chance = first.mean(dim=0) @ second.mean(dim=0)
    return float(((observed - by_chance) / (1 - by_chance).clamp(min=1e-3)).clamp(LOWEST, HIGHEST))
