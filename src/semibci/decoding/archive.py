"""The .decoder format: a zip of `decoder.json` and the fitted objects in skops' format.

Opening one runs no code from the file. It may name only classes of this package, of numpy and of
scikit-learn, and whatever else the person opening it says they trust.
"""

import json
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from skops import io as skops

from semibci.errors import InputError
from semibci.imports import import_object
from semibci.storage import atomic
from semibci.versions import library_versions

FORMAT_VERSION = 1
OWN_PACKAGES = ("semibci.models.", "semibci.features.", "semibci.deep.")


@dataclass
class Decoder:
    about: dict[str, Any]  # dataset, subject, method, note
    classes: list[str]
    epoching: dict[str, Any]  # the dataset's settings, pinned to the channels and rates of training
    view: dict[str, Any]
    kind: str  # of the data it was fitted on: epochs, covariances or table
    transformer: Any
    estimator: Any
    covariance: list[list[float]] | None = None  # typical of training; a table has none


def save_decoder(decoder: Decoder, path: str) -> None:
    manifest = {
        key: value
        for key, value in vars(decoder).items()
        if key not in ("transformer", "estimator")
    }
    manifest |= {"format_version": FORMAT_VERSION, "versions": library_versions()}
    try:
        objects = skops.dumps([decoder.transformer, decoder.estimator])
    except Exception as error:
        raise InputError(
            f"This method's estimator cannot be saved without pickle: {error}"
        ) from error
    with atomic(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("decoder.json", json.dumps(manifest, indent=1))
        archive.writestr("objects.skops", objects)


def load_decoder(path: str, trust: Sequence[str] = ()) -> Decoder:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("decoder.json"))
            if (found := manifest.pop("format_version")) > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {found}, which is newer than this semibci. "
                    "Upgrade it."
                )
            objects = archive.read("objects.skops")
        named = skops.get_untrusted_types(data=objects)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"Cannot open {path} as a decoder: {error}. Copy it again, or refit it."
        ) from error

    _require_trust(path, [name for name in named if not _is_plain_class(name)], trust)
    for name in trust:  # finds a class in the working folder
        import_object(name)
    transformer, estimator = skops.loads(objects, trusted=named)
    for part in _parts([transformer, estimator], set()):
        # A network is rebuilt from its encoder's name, which may be a path to import.
        if isinstance(encoder := part.get("encoder"), str) and "." in encoder:
            _require_trust(path, [encoder], trust)
        if "device" in part and "weights_" in part:
            part["device"] = "auto"
    del manifest["versions"]
    return Decoder(**manifest, transformer=transformer, estimator=estimator)


def _parts(value: Any, seen: set[int]) -> Iterator[dict[Any, Any]]:
    """The attributes of every object within ``value``, however deeply it is nested."""
    if id(value) in seen or isinstance(value, type):
        return
    seen.add(id(value))
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.flat)
    attributes = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    yield attributes
    for inner in [*attributes.values(), *(value if isinstance(value, list | tuple | set) else ())]:
        yield from _parts(inner, seen)


def _is_plain_class(name: str) -> bool:
    """Whether this is one of our or scikit-learn's classes, and not something a module imported."""
    module, _, attribute = name.rpartition(".")
    if not module.startswith((*OWN_PACKAGES, "sklearn.")) or "__" in module:
        return name == "numpy.dtype"
    try:
        found = getattr(import_module(module), attribute, None)
    except ModuleNotFoundError as error:
        if error.name == "torch":
            raise InputError("This decoder needs PyTorch: pip install torch==2.13.0") from error
        return False
    return isinstance(found, type) and found.__module__ == module


def _require_trust(path: str, names: list[str], trust: Sequence[str]) -> None:
    if doubtful := [name for name in names if name not in trust]:
        flags = " ".join(f"--trust {name}" for name in doubtful)
        raise InputError(
            f"{path} needs code from outside semibci. If you trust that code, add: {flags}"
        )
