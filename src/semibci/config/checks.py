"""What the schema cannot say: required keys, cross-references, and settings that clash."""

import re
from collections.abc import Iterable
from math import prod
from typing import TYPE_CHECKING, Any

from semibci import limits
from semibci.config.schema import applies, definition
from semibci.errors import InputError, suggest

if TYPE_CHECKING:
    from semibci.config.load import Config, Entry

NAME = r"\w[\w.+-]{0,63}"
OUTPUT_KINDS = {
    "tables": ("subjects", "summary", "datasets"),
    "figures": ("learning_curve", "sweep", "embedding"),
}
# Folders under results/, and rules: an experiment's name becomes one of each.
RESERVED = {
    *("cache", "logs", "downloads", "all", "download", "epoch"),
    *("bandpass", "split", "features", "tune", "tune_deep", "pseudo_label", "risk", "pretrain"),
    *(
        "meta_train",
        "train",
        "train_deep",
        "sweep",
        "sweep_deep",
        "score",
        "score_sweep",
        "aggregate",
    ),
    *("diagnose", "table", "figure", "report", "decoder"),
}


def check_config(config: "Config") -> None:
    targets = config.experiments | config.groups
    _known("run", config.settings.get("run", []), targets, "experiment or group")
    known = config.datasets | config.methods
    _known("leave_out", config.settings["leave_out"], known, "dataset or method")
    for name, dataset in config.datasets.items():
        _check_dataset(_place("datasets", name), dataset)
    for name, method in config.methods.items():
        _check_method(_place("methods", name), method, config)
    for name, experiment in config.experiments.items():
        _check_experiment(_place("experiments", name), experiment, config)
    for name, group in config.groups.items():
        place = _place("groups", name)
        _require(place, group, "experiments")
        _known(f"{place}.experiments", group["experiments"], targets, "experiment or group")
        if name in config.experiments:
            raise InputError(f"'{name}' names both an experiment and a group. Rename one.")
    for name, owner in targets.items():
        _check_outputs(name, owner, config)


def _place(section: str, name: str) -> str:
    if not re.fullmatch(NAME, name):
        raise InputError(
            f"{section}: the name '{name}' becomes part of a path, so it may hold up to 64 "
            "letters, digits, _ . + and -, and must start with a letter or digit."
        )
    if name in RESERVED and section in ("experiments", "groups"):
        raise InputError(f"{section}: the workflow itself uses the name '{name}'. Choose another.")
    if name in ("tables", "figures", "sweeps", "details") and section == "datasets":
        raise InputError(
            f"datasets: '{name}' is a folder of every experiment. Choose another name."
        )
    return f"{section}.{name}"


def _require(place: str, entry: "Entry", *keys: str) -> None:
    for key in keys:
        if key not in entry:
            raise InputError(f"{place} needs the setting '{key}'.")


def _known(place: str, names: Iterable[str], known: Iterable[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{place}: unknown {what} '{name}'. {suggest(name, known)}")


def _rising(place: str, entry: "Entry", *keys: str) -> None:
    for key in keys:
        if key in entry and entry[key][0] >= entry[key][1]:
            raise InputError(f"{place}.{key} must run from low to high, got {entry[key]}.")


def _in_scope(place: str, entry: "Entry", kind: str, selector: str) -> None:
    for key in entry:
        if not applies(definition(kind)["properties"][key], entry):
            raise InputError(
                f"{place}.{key} does not apply to {selector} '{entry[selector]}'. Remove it."
            )


def _check_dataset(place: str, dataset: "Entry") -> None:
    _require(place, dataset, "source")
    _in_scope(place, dataset, "dataset", "source")
    _rising(place, dataset, "emg_band", "rows")
    if dataset["source"] in ("files", "bids"):
        _require(place, dataset, "events")
    if dataset["source"] in ("moabb", "competition"):
        _require(place, dataset, "name")
    if "path" in dataset and "manifest" in dataset:
        raise InputError(f"{place} has both 'path' and 'manifest'. Keep one.")
    if "events" in dataset:
        _known(f"{place}.classes", dataset.get("classes", []), dataset["events"], "class")


def _check_method(place: str, method: "Entry", config: "Config") -> None:
    _require(place, method, "estimator")
    _known(f"{place}.twin", [method["twin"]] if "twin" in method else [], config.methods, "method")
    _check_grid(place, method)
    bands = method.get("bank", {}).get("bands")
    for band in bands if isinstance(bands, list) else []:
        _rising(f"{place}.bank", {"bands": band}, "bands")


def _check_grid(place: str, entry: "Entry") -> None:
    points = prod(map(len, entry.get("grid", {}).values()))
    limits.require_at_most(points, limits.GRID_POINTS, f"points in {place}.grid")


def _check_experiment(place: str, experiment: "Entry", config: "Config") -> None:
    _require(place, experiment, "datasets", "methods", "ratios")
    _known(f"{place}.datasets", experiment["datasets"], config.datasets, "dataset")
    _known(f"{place}.methods", experiment["methods"], config.methods, "method")
    chosen = experiment.get("subjects", {}).keys() - {"*"}
    _known(f"{place}.subjects", chosen, config.datasets, "dataset")
    _rising(place, experiment, "band", "window")
    for name, changes in experiment.get("method_settings", {}).items():
        _known(f"{place}.method_settings", [name], config.methods, "method")
        _check_method(f"{place}.method_settings.{name}", config.methods[name] | changes, config)
    if experiment["online"] and experiment.get("split") in ("kfold", "runs"):
        raise InputError(
            f"{place}: split '{experiment['split']}' trains on later trials, which 'online' "
            "forbids. Use split: sessions or holdout."
        )
    if experiment.get("split") == "kfold":
        splits = experiment["repeats"] * experiment["folds"]
        limits.require_at_most(splits, limits.SPLITS, f"repeats x folds in {place}")


def _check_outputs(name: str, owner: "Entry", config: "Config") -> None:
    try:
        members = config.members(name)
    except RecursionError:
        raise InputError(f"groups.{name} contains itself.") from None
    for area, kinds in OUTPUT_KINDS.items():
        for title, output in owner.get(area, {}).items():
            place = _place(f"{name}.{area}", title)
            _require(place, output, "kind")
            _known(f"{place}.kind", [output["kind"]], kinds, f"kind of {area}")
            _in_scope(place, output, "output", "kind")
            _known(f"{place}.experiments", output.get("experiments", []), members, "experiment")
            shown = [config.experiments[member] for member in output.get("experiments", members)]
            _check_selection(place, output, shown, config)


def _check_selection(place: str, output: "Entry", shown: list["Entry"], config: "Config") -> None:
    is_sweep = output["kind"] == "sweep"
    if is_sweep:
        _require(place, output, "grid", "methods")
        _check_grid(place, output)
        if len(output["methods"]) != 1:
            raise InputError(f"{place}.methods: a sweep takes exactly one method.")
    for key in ("datasets", "methods", "ratios"):
        available: Any = {value for experiment in shown for value in experiment[key]}
        if is_sweep and key == "methods":
            available = config.methods
        if not (is_sweep and key == "ratios"):
            _known(f"{place}.{key}", output.get(key, []), available, key[:-1])
