"""MATLAB files of any version, as nested dicts."""

from typing import Any

from pymatreader import read_mat as _read_mat

from semibci.errors import InputError


def read_mat(path: str) -> dict[str, Any]:
    try:
        contents = _read_mat(path)
    except MemoryError:
        raise
    except Exception as error:
        raise InputError(
            f"Cannot read {path} as a MATLAB file ({error}). Copy or download it again."
        ) from error
    return {name: value for name, value in contents.items() if not name.startswith("__")}
