"""Where the electrodes of the 10-05 system lie, worked out from their names on a spherical head.

Positions are in mm: x points to the right ear, y to the nose and z to Cz. The equator runs through
Fpz, T7, Oz and T8, which gives neighbours such as C1 and C3 their usual 36 mm.
"""

import re
from collections.abc import Sequence

import numpy as np

HEAD_RADIUS = 92.0

# The rows from the nasion to the inion, 5 % apart, each with its spellings.
_ROWS = (
    "n", "nfp", "fp", "afp", "af", "aff faf", "f", "ffc fft", "fc ft", "fcc ftt cfc", "c t",
    "ccp ttp", "cp tp", "cpp tpp pcp", "p", "ppo", "po", "poo opo", "o", "oi", "i",
)  # fmt: skip
# From 1 at Fpz to -1 at Oz.
_FORWARD = {name: (10 - index) / 8 for index, row in enumerate(_ROWS) for name in row.split()}
_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8", "t1": "ft9", "t2": "ft10"}


def position(name: str) -> np.ndarray | None:
    """The place (3,) of 'C3', 'c3..', 'EEG C3' or 'C3-REF', or None for an unknown name."""
    words = re.findall(r"[a-z0-9]+", re.sub(r"^\s*eeg", "", name.casefold()))
    label = _OLD_NAMES.get(words[0], words[0]) if words else ""
    parts = re.fullmatch(r"([a-z]+?)(?:z|(10|[1-9])(h?))", label)
    if not parts or parts[1] not in _FORWARD:
        return None
    number = int(parts[2] or 0)
    steps = (number + 1) // 2 - (0.5 if parts[3] else 0)
    x, y, z = _on_unit_sphere(_FORWARD[parts[1]], steps)
    return HEAD_RADIUS * np.array([-x if number % 2 else x, y, z])


def positions(names: Sequence[str]) -> np.ndarray:
    """The places (channels, 3), with NaN for each name that is unknown."""
    places = np.full((len(names), 3), np.nan)
    # On a cap that is numbered in banks (A1 to D32), C3 is not the C3 of the 10-20 system.
    if any(re.fullmatch(r"[c-f](1[1-9]|[23]\d)", str(name).casefold()) for name in names):
        return places
    for row, name in enumerate(names):
        if (place := position(str(name))) is not None:
            places[row] = place
    return places


def _on_unit_sphere(forward: float, steps: float) -> np.ndarray:
    """A point on the right side, so many 10 % steps from the midline along its row."""
    tilt = forward * np.pi / 2
    if abs(forward) >= 1:  # the outermost rows run around the head
        turn = steps * np.pi / 10
        return np.array(
            [abs(np.sin(tilt)) * np.sin(turn), np.sin(tilt) * np.cos(turn), np.cos(tilt)]
        )
    # The others are circles through the midline that reach the equator after four steps.
    middle = np.array([0.0, np.sin(tilt), np.cos(tilt)])
    half_width, end = np.cos(0.8 * tilt), np.array([0.0, np.sin(0.8 * tilt), 0.0])
    height = np.linalg.norm(middle - end)
    radius, up = (half_width**2 + height**2) / (2 * height), (middle - end) / height
    angle = np.arctan2(half_width, radius - height) * steps / 4
    return middle + radius * (np.sin(angle) * np.array([1.0, 0, 0]) + (np.cos(angle) - 1) * up)
