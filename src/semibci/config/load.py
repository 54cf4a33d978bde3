"""Layer the user's config over the built-in one."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from semibci.config.checks import check_config
from semibci.config.schema import definition, normalise, root_schema, validate, with_defaults
from semibci.config.yamlfile import read_yaml
from semibci.errors import InputError, suggest

Entry = dict[str, Any]
SECTIONS = {
    "datasets": "dataset",
    "methods": "method",
    "experiments": "experiment",
    "groups": "group",
}
BUILTIN = Path(__file__).parent / "builtin"


@dataclass
class Config:
    """Entries by name, with `extends` resolved and defaults filled in."""

    settings: Entry = field(default_factory=dict)
    datasets: dict[str, Entry] = field(default_factory=dict)
    methods: dict[str, Entry] = field(default_factory=dict)
    experiments: dict[str, Entry] = field(default_factory=dict)
    groups: dict[str, Entry] = field(default_factory=dict)
    own: set[tuple[str, str]] = field(default_factory=set)  # (section, name) that the user wrote

    def members(self, name: str) -> list[str]:
        """The experiments of a group, through any nesting; an experiment is its own member."""
        if name in self.experiments:
            return [name]
        inner = self.groups[name]["experiments"]
        return list(dict.fromkeys(member for part in inner for member in self.members(part)))


def read_config(path: str | Path) -> Entry:
    return normalise(read_yaml(path), root_schema())


def load_config(workflow_config: Path, user: Entry) -> Config:
    """Built-in entries, then the workflow's config.yaml, then the user's. Later ones replace."""
    shipped = [read_config(path) for path in sorted(BUILTIN.glob("*.yaml"))]
    editable = [read_config(workflow_config), normalise(user, root_schema())]
    for layer in editable:
        validate(layer)
    config = Config()
    for layer in shipped + editable:
        for section in SECTIONS:
            known = getattr(config, section)
            known.update(_resolve_extends(section, layer.get(section, {}), known))
        config.settings |= {key: value for key, value in layer.items() if key not in SECTIONS}
    config.settings = with_defaults(config.settings, root_schema())
    config.own = {(section, name) for section in SECTIONS for name in editable[1].get(section, {})}
    config.own |= {
        (section, name)
        for section in SECTIONS
        for name in editable[0].get(section, {})
        if name != "demo"
    }
    for section, kind in SECTIONS.items():
        entries = getattr(config, section)
        for name, entry in entries.items():
            entries[name] = with_defaults(entry, definition(kind))
    check_config(config)
    return config


def overlay(base: Entry, changes: Entry) -> Entry:
    """Changes replace, but `params` are merged, and a parameter that is set is no longer tuned."""
    merged = base | changes
    if "params" in changes:
        merged["params"] = base.get("params", {}) | changes["params"]
        if "grid" in base and "grid" not in changes:
            merged["grid"] = {k: v for k, v in base["grid"].items() if k not in changes["params"]}
    return merged


def _resolve_extends(
    section: str, layer: dict[str, Entry], earlier: dict[str, Entry]
) -> dict[str, Entry]:
    def resolve(name: str, trail: tuple[str, ...]) -> Entry:
        entry = dict(layer[name])
        parent = entry.pop("extends", None)
        if parent is None:
            return entry
        if parent in trail:
            raise InputError(f"{section}.{name}.extends runs in a circle through '{parent}'.")
        if parent in layer and parent != name:
            return overlay(resolve(parent, (*trail, name)), entry)
        if parent not in earlier:
            hint = suggest(parent, (earlier | layer).keys() - {name})
            raise InputError(f"{section}.{name}.extends: there is no '{parent}'. {hint}")
        return overlay(earlier[parent], entry)

    return {name: resolve(name, ()) for name in layer}
