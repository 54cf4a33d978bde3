"""A user's own encoder, which learns the classes of `samples.epochs` in a few steps."""

from torch import nn


class LogPower(nn.Module):
    def __init__(self, n_channels=4, n_samples=None, sfreq=None):
        super().__init__()
        self.spatial = nn.Conv1d(n_channels, 6, 1)

    def forward(self, batch):
        return self.spatial(batch).var(dim=2).log()
