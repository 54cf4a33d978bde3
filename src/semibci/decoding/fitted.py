"""What a decoder file holds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from semibci.settings.dataset import Kind, Reading
from semibci.settings.method import ViewSettings


@dataclass(frozen=True, kw_only=True)
class Origin:
    """The recipe and data that made a decoder."""

    experiment: str = ""
    dataset: str = ""
    method: str = ""
    subject: str = ""
    note: str = ""
    made_from: dict[str, str] = field(default_factory=dict)  # digests, by what they cover


@dataclass(frozen=True, kw_only=True)
class Fitted:
    origin: Origin
    classes: list[str]
    kind: Kind  # of the data that it was fitted on
    reading: Reading  # pinned to the channels and rates of training
    view: ViewSettings
    covariance: np.ndarray | None = None  # typical of training; a table has none
    transformer: Any = None
    estimator: Any = None
