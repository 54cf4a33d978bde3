"""The training loop that every deep method shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from sklearn.utils import check_random_state
from torch import Tensor, nn
from torch.optim.adamw import adamw

Losses = dict[str, Tensor]

# With fewer validation trials than this, choosing an epoch by them is mostly noise.
FEWEST_VALIDATION_TRIALS = 20


def resolve_device(device: str) -> torch.device:
    if device == "auto":
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    if device.startswith("cuda") and not torch.cuda.is_available():
        raise ValueError(f"device is '{device}', but torch sees no GPU. Set device: cpu or auto.")
    return torch.device(device)


@contextmanager
def seeded(random_state: Any, stream: int) -> Iterator[None]:
    """Seed torch for one stage of training, and leave the caller's generator as it was."""
    seed = check_random_state(random_state).randint(2**31, size=stream + 1)[stream]
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(int(seed))
        yield


def validation_rows(codes: np.ndarray, share: float, random_state: Any) -> np.ndarray:
    """A stratified share of the labelled rows, or none where they would be too few."""
    rng = check_random_state(random_state)
    members = [rng.permutation(np.flatnonzero(codes == code)) for code in range(codes.max() + 1)]
    rows = np.concatenate([own[: min(int(share * len(own)), len(own) - 1)] for own in members])
    return np.sort(rows if len(rows) >= FEWEST_VALIDATION_TRIALS else rows[:0])


def draw(n_rows: int, size: int) -> Tensor:
    return torch.randperm(n_rows)[:size]


def shift_in_time(epochs: Tensor, max_shift: float) -> Tensor:
    """Rotate each trial in time by up to a share of its length, so that none is learnt by heart."""
    length = epochs.shape[-1]
    limit = int(max_shift * length)
    starts = torch.randint(-limit, limit + 1, (len(epochs),)) % length
    windows = torch.cat([epochs, epochs], dim=-1).unfold(-1, length, 1)
    return windows[torch.arange(len(epochs)), :, starts]


def check_finite(loss: Tensor) -> None:
    if not torch.isfinite(loss):
        raise ValueError(
            "The training loss became NaN or infinite. Lower learning_rate, or reject trials "
            "with extreme amplitudes."
        )


class Trainer:
    """AdamW with a cosine schedule. Losses arrive already weighted, and are summed.

    It calls torch's AdamW function, because the optimiser classes import torch's compiler, which
    doubles the start-up of a job.
    """

    def __init__(self, module: nn.Module, learning_rate: float, n_epochs: int, steps: int) -> None:
        self.module, self.steps = module, steps
        phases = np.linspace(0, np.pi, n_epochs * steps, endpoint=False)
        self.rates = iter((learning_rate * (1 + np.cos(phases)) / 2).tolist())
        self.state = {
            weight: (torch.zeros_like(weight), torch.zeros_like(weight), torch.zeros(()))
            for weight in module.parameters()
        }

    def run_epoch(self, batch_losses: Callable[[], Losses]) -> dict[str, float]:
        """Take one epoch's steps and return the mean of each loss."""
        self.module.train()
        means: dict[str, float] = {}
        for _ in range(self.steps):
            losses = batch_losses()
            total = torch.stack(list(losses.values())).sum()
            check_finite(total)
            self.module.zero_grad()
            total.backward()
            self._step()
            for name, loss in losses.items():
                means[name] = means.get(name, 0.0) + loss.item() / self.steps
        return means

    @torch.no_grad()
    def _step(self) -> None:
        used = [(w, w.grad, *state) for w, state in self.state.items() if w.grad is not None]
        weights, gradients, averages, squares, counts = map(list, zip(*used, strict=True))
        adamw(
            weights, gradients, averages, squares, [], counts,
            lr=next(self.rates), beta1=0.9, beta2=0.999, eps=1e-8, weight_decay=0.05,
            amsgrad=False, maximize=False,
        )  # fmt: skip
