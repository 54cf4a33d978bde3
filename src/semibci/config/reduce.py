"""An experiment and its methods as they are run, with `method_settings` and `reduced` applied."""

from typing import Any

import semibci
from semibci.config.load import Config, Entry, overlay
from semibci.config.schema import definition, with_defaults

MOST_REPEATS = 2
MOST_GRID_VALUES = 3


def effective_experiment(config: Config, name: str) -> Entry:
    experiment = config.experiments[name]
    if config.settings["reduced"]:
        experiment = experiment | {"repeats": min(experiment["repeats"], MOST_REPEATS)}
        experiment |= experiment.get("when_reduced", {})
    return with_defaults(experiment, definition("experiment"))


def effective_method(config: Config, experiment: Entry, name: str) -> Entry:
    method = overlay(config.methods[name], experiment.get("method_settings", {}).get(name, {}))
    if config.settings["reduced"]:
        method = overlay(method | {"grid": coarsen(method["grid"])}, method.get("when_reduced", {}))
    if method["estimator"].removeprefix("semibci.") in semibci._DEEP_HOMES:
        method |= {"deep": True}
    return with_defaults(method, definition("method"))


def coarsen(grid: dict[str, list[Any]], most: int = MOST_GRID_VALUES) -> dict[str, list[Any]]:
    """Cut each axis into equal parts and keep the middle of each: the ends are seldom of use."""
    middles = [(part + 0.5) / most for part in range(most)]
    return {
        name: [values[index] for index in sorted({int(middle * len(values)) for middle in middles})]
        for name, values in grid.items()
    }
