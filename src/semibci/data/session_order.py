"""What the names of sessions tell of their order in time, where sorting them would not."""

import re
from collections.abc import Sequence
from typing import Any

from semibci.data.names import natural_order

EARLY = r"t|train(ing)?|calib\w*|pre(_?test)?|before|offline|baseline"
TEST = r"e|test(ing)?|eval\w*"
LATE = rf"{TEST}|post(_?test)?|after|online|feedback"
YEAR_LAST = re.compile(r"(\d\d?)\D(\d\d?)\D(\d{4})")


def likely_order(sessions: Sequence[str]) -> list[str]:
    """As they are given, unless all their names say otherwise."""
    dates = [found for name in sessions if (found := YEAR_LAST.search(name))]
    keys: list[Any] = list(range(len(sessions)))
    if len(dates) == len(sessions):
        month, day = (1, 2) if any(int(date[2]) > 12 for date in dates) else (2, 1)
        keys = [(int(date[3]), int(date[month]), int(date[day])) for date in dates]
    elif all(_is(f"{EARLY}|{LATE}", name) for name in sessions):
        keys = [
            (natural_order(re.split(r"\D", name)[0]), _is(LATE, name), natural_order(name))
            for name in sessions
        ]
    return [name for _, name in sorted(zip(keys, sessions, strict=True))]


def likely_test_sessions(sessions: Sequence[str]) -> list[str]:
    tests = [name for name in sessions if _is(TEST, name)]
    return tests if all(_is(f"{EARLY}|{TEST}", name) for name in sessions) else []


def tells_when(name: str) -> bool:
    """E1 and T2 could as well be people."""
    return bool(YEAR_LAST.fullmatch(name) or re.fullmatch(f"{EARLY}|{LATE}", name.casefold()))


def _is(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, re.sub(r"^[\d_ -]+|[\d_ -]+$", "", name.casefold())))
