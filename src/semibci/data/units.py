"""Units of voltage, as files state them."""

import re

PREFIXES = {
    "": 1e6,
    "m": 1e3,
    "milli": 1e3,
    "u": 1.0,
    "μ": 1.0,
    "micro": 1.0,
    "n": 1e-3,
    "nano": 1e-3,
}


def microvolts_in(unit: str) -> float | None:
    """None for what is no voltage."""
    found = re.fullmatch(r"(\w*?)(v|volts?)", unit.strip().casefold())
    return PREFIXES.get(found[1]) if found else None


def split_unit(heading: str) -> tuple[str, float]:
    """'C3 (mV)' is the channel C3, in units of 1000 µV."""
    found = re.fullmatch(r"(.+?)\s*[(\[](\w+)[)\]]|(.+?)[ _/](\wV)", heading)
    if found and (scale := microvolts_in(found[2] or found[4])):
        return found[1] or found[3], scale
    return heading, 1.0
