"""Our EEGNet against the textbook layer order."""

import torch
from torch import nn

from benchmarks.measuring import Rows, seconds
from benchmarks.textbook_eegnet import TextbookEEGNet
from semibci.models.deep.encoders import EEGNet


def eegnet() -> Rows:
    X, y = torch.randn(288, 22, 256), torch.arange(288) % 4

    def epoch_seconds(encoder: nn.Module) -> float:
        model = nn.Sequential(encoder, nn.Linear(128, 4))
        optimiser = torch.optim.AdamW(model.parameters())

        def epoch() -> None:
            for batch, labels in zip(X.split(32), y.split(32), strict=True):
                optimiser.zero_grad()
                nn.functional.cross_entropy(model(batch), labels).backward()
                optimiser.step()

        return seconds(epoch, 3)

    ours, textbook = epoch_seconds(EEGNet(22, 256, 128)), epoch_seconds(TextbookEEGNet(22, 128))
    yield (
        "An EEGNet epoch (288 × 22 × 256), against the textbook order",
        f"{textbook / ours:.1f}× ({1e3 * ours:.0f} ms)",
        "2×",
    )
