"""Write docs/configuration.md from the schema. Run it with `make docs`."""

import json
from collections.abc import Iterator
from pathlib import Path

from semibci import limits
from semibci.config.schema import Schema, definition, expand, root_schema

INTRODUCTION = f"""\
# Configuration

<!-- Generated from src/semibci/config/schema.yaml by `make docs`. -->

A config names only what it adds to the built-in entries, which `semibci list` shows.

- An entry that reuses a built-in name replaces it whole. `extends: NAME` starts from another entry,
  or from the built-in one of the same name.
- Unknown keys are errors. A single value may stand where a list is expected.
- Relative paths count from the working folder.
- Names of datasets, methods and experiments become paths: up to 64 letters, digits and `_.+-`.
- `semibci run` reads `config.yaml` in the working folder unless `--configfile` is given. It accepts
  UTF-8, UTF-16 and Windows-1252 and any letter case in keys, and keeps `010` as written.
  Plain `snakemake` reads UTF-8 only, and a name that its reader would alter must be quoted.

A run stops at once past these limits: {limits.TRIALS:,} trials and {limits.CHANNELS:,} channels
per subject, {limits.SPLITS:,} splits (repeats × folds), {limits.GRID_POINTS:,} grid points, and
{limits.JOBS:,} jobs per experiment and dataset.
"""
SECTIONS = {
    "Datasets": "dataset",
    "Methods": "method",
    "Experiments": "experiment",
    "Groups": "group",
    "Tables and figures": "output",
}


def rows(schema: Schema, prefix: str = "") -> Iterator[str]:
    for name, setting in schema["properties"].items():
        setting = expand(setting)
        kind = setting.get("type", "")
        values = ", ".join(f"`{value}`" for value in setting.get("enum", []))
        kinds = " or ".join([kind] if isinstance(kind, str) else kind)
        values = values or kinds.replace("array", "list").replace("object", "mapping")
        default = setting.get("default", {})
        default = "" if default in ({}, []) else f"`{json.dumps(default).strip(chr(34))}`"
        scope = ", ".join(setting.get("sources") or setting.get("kinds") or [])
        meaning = setting["description"] + (f" *({scope})*" if scope else "")
        yield f"| `{prefix}{name}` | {values} | {default} | {meaning} |"
        if "properties" in setting:
            yield from rows(setting, f"{name}.")


def configuration_page() -> str:
    schemas = {"Top level": root_schema()} | {
        title: definition(name) for title, name in SECTIONS.items()
    }
    header = "| Setting | Values | Default | Meaning |\n|---|---|---|---|"
    tables = [
        "\n".join([f"## {title}\n", header, *rows(schema)]) for title, schema in schemas.items()
    ]
    return "\n".join([INTRODUCTION, "\n\n".join(tables), ""])


if __name__ == "__main__":
    Path(__file__).with_name("configuration.md").write_text(configuration_page(), encoding="utf-8")
