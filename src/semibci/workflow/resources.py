"""Memory and run time to ask of a scheduler. Both grow with the input and double on each retry.

The figures are two or more times what the benchmarks `resources` and `paper_grids` measure.
"""

import os
from collections.abc import Iterable
from math import prod
from pathlib import Path
from typing import NamedTuple

from semibci.settings.method import Recipe


class Cost(NamedTuple):
    base_mb: int
    mb_per_input_mb: float
    seconds_per_fit: float = 0.0


SHALLOW, DEEP = Cost(800, 6, 1.0), Cost(2000, 8, 120)
DEEP_RULES = ("pretrain", "meta_train", "tune_deep", "train_deep", "sweep_deep")
COSTS = {
    "download": Cost(2500, 0, 1800),
    "epoch": Cost(2500, 20),
    "bandpass": Cost(400, 8),
    "check_subject": Cost(500, 6),
    "split": Cost(200, 50),
    "features": Cost(400, 6, 0.05),
    "tune": SHALLOW._replace(base_mb=2000, seconds_per_fit=0.5),
    "sweep": SHALLOW,
    "pseudo_label": SHALLOW,
    "risk": SHALLOW,
    "lend": SHALLOW,
    "train": SHALLOW._replace(base_mb=1500, seconds_per_fit=2.0),
    **dict.fromkeys((*DEEP_RULES, "decoder"), DEEP),
}
OUTPUT = Cost(600, 10)  # scoring and reporting
TABLE_FACTOR = 30  # a table has thousands of rows where a subject has hundreds


def grid_fits(recipe: Recipe) -> int:
    """A grid's cost in fits. The ELM family searches about 100 penalties for the price of one."""
    sizes = {name: len(values) for name, values in recipe.grid.items()}
    penalties = ("C", "lambda1", "lambda2") if recipe.estimator.endswith("ELM") else ()
    shared = prod(sizes.pop(name, 1) for name in penalties)
    return prod(sizes.values()) * (1 + shared // 100)


def megabytes(paths: Iterable[str]) -> list[float]:
    present = (Path(path) for path in paths if os.access(path, os.F_OK))
    return [path.stat().st_size / 1e6 for path in present] or [0]


def memory_mb(rule: str, input_mb: list[float], attempt: int) -> int:
    """Past epoching a job holds one subject at a time, so its largest input counts."""
    cost, size = COSTS.get(rule, OUTPUT), sum(input_mb) if rule == "epoch" else max(input_mb)
    return round((cost.base_mb + cost.mb_per_input_mb * size) * 2 ** (attempt - 1))


def runtime_minutes(rule: str, fits: int, input_mb: list[float], attempt: int) -> int:
    seconds = 120 + sum(input_mb) / 2 + fits * COSTS.get(rule, OUTPUT).seconds_per_fit
    return round(seconds / 60 * 2 ** (attempt - 1))


def gpus(rule: str, device: str) -> int:
    return int(rule in DEEP_RULES and device.startswith("cuda"))
