"""EEGNet in the layer order of Lawhern et al. (2018), to measure and test ours against."""

from collections import OrderedDict

from torch import nn


class TextbookEEGNet(nn.Sequential):
    def __init__(self, n_channels: int, sfreq: float) -> None:
        layers = OrderedDict(
            image=nn.Unflatten(1, (1, n_channels)),
            temporal=nn.Conv2d(1, 8, (1, round(sfreq / 2)), padding="same", bias=False),
            temporal_norm=nn.BatchNorm2d(8),
            spatial=nn.Conv2d(8, 16, (n_channels, 1), groups=8, bias=False),
            first_norm=nn.BatchNorm2d(16),
            first_elu=nn.ELU(),
            first_pool=nn.AvgPool2d((1, round(sfreq / 32))),
            first_dropout=nn.Dropout(0.5),
            separable=nn.Conv2d(16, 16, (1, 16), padding="same", groups=16, bias=False),
            pointwise=nn.Conv2d(16, 16, 1, bias=False),
            second_norm=nn.BatchNorm2d(16),
            second_elu=nn.ELU(),
            second_pool=nn.AvgPool2d((1, 8)),
            second_dropout=nn.Dropout(0.5),
            flatten=nn.Flatten(),
        )
        super().__init__(layers)
