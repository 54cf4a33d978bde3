"""A whole config."""

from dataclasses import dataclass

from semibci.settings.dataset import Dataset
from semibci.settings.experiment import Experiment, Group
from semibci.settings.fields import (
    Names,
    setting,
)
from semibci.settings.method import Method


@dataclass(frozen=True, kw_only=True)
class Settings:
    run: Names = setting("Experiments or groups built when no target is named.", ())
    datasets: dict[str, Dataset] = setting("Datasets by name.", {})
    methods: dict[str, Method] = setting("Methods by name.", {})
    experiments: dict[str, Experiment] = setting("Experiments by name. Each is a target.", {})
    groups: dict[str, Group] = setting("Groups of experiments by name. Each is a target.", {})
    reduced: bool = setting(
        "A laptop-sized run: at most 2 repeats and 3 values per grid axis, then each entry's "
        "`when_reduced`. Every output is marked.",
        False,
    )
    leave_out: tuple[str, ...] = setting(
        "Datasets or methods that built-in experiments go without.", ()
    )
    device: str = setting(
        "Where deep methods run: `cpu`, `cuda`, or `auto` for a GPU if there is one. `cuda` "
        "also makes deep jobs ask the scheduler for a GPU.",
        "auto",
        pattern="^(auto|cpu|mps|cuda(:[0-9]+)?)$",
    )
    downloads: str = setting(
        "Folder for downloads. A file that is already there is used as it is.", "results/downloads"
    )


@dataclass(frozen=True, kw_only=True)
class Config(Settings):
    """With `extends` and `reduced` resolved, and each of `method_settings` made a whole method."""

    own: frozenset[tuple[str, str]] = frozenset()  # (section, name) that the user wrote

    def members(self, name: str) -> list[str]:
        """The experiments of a group, through any nesting; an experiment is its own member."""
        if name in self.experiments:
            return [name]
        inner = self.groups[name].experiments
        return list(dict.fromkeys(member for part in inner for member in self.members(part)))

    def method(self, experiment: Experiment, name: str) -> Method:
        return experiment.method_settings.get(name, self.methods[name])
