"""Bring a config into the schema's types, check it, and fill in the defaults."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from semibci.config.yamlfile import NUMBER, Plain
from semibci.errors import InputError, suggest
from semibci.textfiles import heading

Schema = dict[str, Any]


@cache
def root_schema() -> Schema:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"), loader)


def definition(name: str) -> Schema:
    return root_schema()["$defs"][name]


def expand(schema: Schema) -> Schema:
    return definition(schema["$ref"].split("/")[-1]) | schema if "$ref" in schema else schema


def normalise(value: Any, schema: Schema, where: str = "") -> Any:
    """Give each value the type that its setting has, and refuse unknown keys."""
    schema = expand(schema)
    kind = schema.get("type")
    if isinstance(value, dict):
        return _normalise_mapping(value, schema, where)
    if isinstance(value, list | tuple):
        return [normalise(item, schema.get("items", {}), where) for item in value]
    if kind == "array":
        return [normalise(value, schema.get("items", {}), where)]
    if "enum" in schema:
        spellings = {heading(option): option for option in schema["enum"]}
        return spellings.get(heading(str(value)), str(value))
    if kind == "string" and value is not None:
        return str(value).strip()
    if kind in ("number", "integer", "boolean") and isinstance(value, str):
        value = Plain(re.sub(r"^([-+]?\d+),(\d{1,2}|\d{4,})$", r"\1.\2", value.strip()))
    # Snakemake's reader leaves 1e-3 as text.
    if isinstance(value, Plain) or (isinstance(value, str) and _is_exponent(value)):
        value = Plain(value).value()
    if isinstance(value, float) and kind == "integer" and value.is_integer():
        return int(value)
    if isinstance(value, float) and kind and not abs(value) < float("inf"):
        raise InputError(f"{where} must be a finite number, got {value}.")
    return float(value) if kind == "number" and type(value) is int else value


def _is_exponent(text: str) -> bool:
    return "e" in text.lower() and bool(NUMBER.fullmatch(text))


def _normalise_mapping(mapping: dict[Any, Any], schema: Schema, where: str) -> dict[str, Any]:
    known, result = schema.get("properties"), {}
    for key, value in mapping.items():
        name = heading(str(key)) if known else str(key).strip()
        place = f"{where}.{name}".lstrip(".")
        if known and name not in known:
            raise InputError(f"Unknown setting '{place}'. {suggest(name, known)}")
        if name in result:
            raise InputError(f"'{place}' is set twice. Keep one.")
        is_null = value is None or (isinstance(value, Plain) and value.value() is None)
        if known and is_null:
            continue
        inner = known[name] if known else schema.get("additionalProperties", {})
        if name == "when_reduced" and known:
            inner = schema
        if name == "subjects" and inner.get("type") == "object" and not isinstance(value, dict):
            value = {"*": value}  # a plain list holds for every dataset
        result[name] = normalise(value, inner, place)
    return result


def validate(config: dict[str, Any]) -> None:
    from jsonschema import Draft202012Validator

    for error in Draft202012Validator(root_schema()).iter_errors(config):
        place = ".".join(str(part) for part in error.absolute_path if not isinstance(part, int))
        if error.validator == "enum":
            hint = suggest(error.instance, error.validator_value)
            raise InputError(f"{place}: '{error.instance}' is not known. {hint}")
        if place.endswith("ratios") and "imum" in str(error.validator):
            raise InputError(
                f"{place}: {error.instance:g} is outside (0, 1]. A ratio is a share with a "
                "decimal point, such as 0.2 for 20 %."
            )
        raise InputError(f"{place}: {error.message}. See the configuration page of the manual.")


def with_defaults(entry: dict[str, Any], schema: Schema) -> dict[str, Any]:
    """The entry with every default that applies to its source or kind."""
    filled = dict(entry)
    for name, setting in schema["properties"].items():
        if "default" in setting and name not in filled and applies(setting, entry):
            filled[name] = normalise(setting["default"], setting)
        if name in filled and "properties" in setting:
            filled[name] = with_defaults(filled[name], setting)
    return filled


def applies(setting: Schema, entry: dict[str, Any]) -> bool:
    scope = setting.get("sources") or setting.get("kinds")
    return not scope or entry.get("source", entry.get("kind")) in scope
