"""An estimator's parameters, each with its default and its valid range."""

from collections.abc import Callable
from dataclasses import field, fields
from numbers import Integral, Real
from typing import Any

import numpy as np


def parameter(default: Any, accepts: Callable[[Any], bool], wanted: str) -> Any:
    """A dataclass field that `check_parameters` holds to a rule. The default always passes."""
    return field(default=default, metadata={"accepts": accepts, "wanted": wanted})


def positive(default: float | None) -> Any:
    return parameter(default, lambda v: isinstance(v, Real) and 0 < float(v) < np.inf, "above 0")


def non_negative(default: float) -> Any:
    return parameter(default, lambda v: isinstance(v, Real) and 0 <= float(v) < np.inf, "0 or more")


def share(default: float | None) -> Any:
    return parameter(default, lambda v: isinstance(v, Real) and 0 <= float(v) <= 1, "from 0 to 1")


def count(default: int | None, least: int = 1) -> Any:
    wanted = f"a whole number from {least}"
    return parameter(default, lambda v: isinstance(v, Integral) and int(v) >= least, wanted)


def choice(*options: Any) -> Any:
    """The first option is the default."""
    return parameter(options[0], lambda v: v in options, f"one of {options}")


def check_parameters(estimator: Any) -> None:
    for declared in fields(estimator):
        value, rule = getattr(estimator, declared.name), declared.metadata
        if rule and value is not declared.default and not rule["accepts"](value):
            name = f"{type(estimator).__name__}'s {declared.name}"
            raise ValueError(f"{name} must be {rule['wanted']}, got {value!r}.")
