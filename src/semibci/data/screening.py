"""Which channels are not EEG, by their names and by their values.

A trigger line that passes for EEG gives the classes away, so no name is trusted to mean EEG.
"""

from collections.abc import Sequence

import numpy as np

from semibci.data.names import (
    CLOCK,
    COUNTER,
    TRIGGER,
    channel_role,
    is_electrode,
    is_spare_input,
    numbered_channels,
)

STEPPED = "steps like a trigger"
RISING = "rises like a counter or clock"
FAINT = "faint like an accelerometer"

_MOTION = [f"{sensor} {axis}" for sensor in ("Accel", "Gyro") for axis in "XYZ"]
_UNICORN = [*numbered_channels(8), *_MOTION, "Battery", "Counter", "Validity"]
_CYTON_REST = [*_MOTION[:3], *(f"Other {n + 1}" for n in range(10)), "Timestamp", "Marker"]
_GANGLION_REST = [*_MOTION[:3], *(f"Impedance {n + 1}" for n in range(5)), "Timestamp", "Marker"]
# Headsets that name no column: the Unicorn, and BrainFlow's Unicorn, Cyton, Daisy and Ganglion.
LAYOUTS = [
    _UNICORN,
    [*_UNICORN, "Timestamp", "Marker"],
    ["Counter", *numbered_channels(8), *_CYTON_REST],
    ["Counter", *numbered_channels(16), *_CYTON_REST],
    ["Counter", *numbered_channels(4), *_GANGLION_REST],
]


def default_names(data: np.ndarray) -> list[str]:
    """A known headset's names if its counter and clock are in place, or else Ch1, Ch2..."""
    for names in LAYOUTS:
        rising = [at for at, name in enumerate(names) if channel_role(name) in (COUNTER, CLOCK)]
        if len(names) == data.shape[1] and all(_rises(_steps(data[:, at])) for at in rising):
            return list(names)
    return numbered_channels(data.shape[1])


def screen(data: np.ndarray, names: Sequence[str], declared: Sequence[str]) -> list[str]:
    """For each channel of (segments, channels, samples), why it is not EEG, or "".

    ``declared`` is the same as far as the file's header tells.
    """
    reasons = [channel_role(name) or kind for name, kind in zip(names, declared, strict=True)]
    if all(reasons):
        reasons = [
            kind if is_spare_input(name) else reason
            for name, kind, reason in zip(names, declared, reasons, strict=True)
        ]
    left = [at for at, reason in enumerate(reasons) if not reason]
    found = {at: _unlike_eeg(data[:, at]) for at in left}
    switching = [at for at in left if not found[at] and _switches(data[:, at])]
    if len(switching) * 3 <= len(left):  # jumps on many channels are the amplifier's
        found |= dict.fromkeys(switching, STEPPED)
    unnamed = [at for at in left if not found[at] and not is_electrode(names[at])]
    if len(pulsing := [at for at in unnamed if _pulses(data[:, at])]) * 3 <= len(left):
        found |= dict.fromkeys(pulsing, STEPPED)
    found |= dict.fromkeys(_faint(data, unnamed), FAINT)
    if all(found.values()) and TRIGGER not in reasons:  # coarse, but all that there is
        return reasons
    return [found.get(at, reason) for at, reason in enumerate(reasons)]


def is_stepped(values: np.ndarray) -> bool:
    """Whether it holds each value for a while. EEG that clips moves freely in between."""
    moves = _steps(values) != 0
    if not moves.any():  # it may still differ between epochs
        return values.ndim == 2 and len(np.unique(values[np.isfinite(values)])) > 1
    in_motion = moves[2:] & moves[1:-1] & moves[:-2]
    if moves.mean() >= 0.1 or in_motion.sum() >= 0.2 * moves.sum():
        return False
    # Under mains hum it leaves the rail for a sample or two, but for another value each time.
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return bool(len(levels) < 10 or np.median(counts) > 1 or not (levels % 1).any())


def holds_codes(values: np.ndarray) -> bool:
    """Whether markers can be read from it: it steps, or holds one value, or is mostly empty."""
    return not _steps(values).any() or is_stepped(values) or is_stepped(np.rint(values))


def _unlike_eeg(values: np.ndarray) -> str:
    if _rises(_steps(values)):
        return RISING
    return STEPPED if is_stepped(values) else ""


def _steps(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(np.asarray(values, dtype=float)).ravel()
    return steps[np.isfinite(steps)]


def _rises(steps: np.ndarray) -> bool:
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(up >= 50 and up > 24 * down)


def _switches(values: np.ndarray) -> bool:
    """A trigger on an analogue input: a few sharp levels, and jumps between them.

    Epochs of EEG may each have an offset of their own, so only jumps within one count.
    """
    finite = values[np.isfinite(values)].astype(float)
    if len(finite) < 100 or not 0 < (span := np.ptp(finite)) < np.inf:
        return False
    if not 8 <= np.count_nonzero(np.abs(_steps(values)) > span / 5) < 0.02 * len(finite):
        return False
    bins = ((finite - finite.min()) / span * 20).astype(int)
    shares = np.bincount(bins) / len(finite)
    levels = np.flatnonzero(shares > 0.01)
    apart = np.count_nonzero(np.diff(levels) > 2)
    if not apart or len(levels) > 3 * (apart + 1) or shares[levels].sum() < 0.95:
        return False
    return all(_is_sharp(finite[np.abs(bins - level) <= 1], span) for level in levels)


def _is_sharp(level: np.ndarray, span: float) -> bool:
    """No wider than its noise. An electrode that jumps does not come back to the same level."""
    width = np.subtract(*np.percentile(level, [75, 25]))
    return bool(width < min(span / 50, 3 * np.median(np.abs(np.diff(level))) + span / 1000))


def _pulses(values: np.ndarray) -> bool:
    """The same with short pulses. An electrode's pops differ in height, and die away slowly."""
    finite = values[np.isfinite(values)].astype(float)
    if len(finite) < 100:
        return False
    heights = np.abs(finite - np.median(finite))
    if not 100 * np.median(heights) < heights.max() < np.inf:
        return False
    if (is_high := heights > heights.max() / 20).mean() > 0.1:
        return False
    shares = np.bincount(np.rint(heights[is_high] / heights.max() * 40).astype(int)) / is_high.sum()
    count = int(np.count_nonzero(is_high[1:] & ~is_high[:-1]))
    return bool(count >= 8 and np.sort(shares)[-min(count // 2, 6) :].sum() > 0.95)


def _faint(data: np.ndarray, picks: list[int]) -> list[int]:
    """An accelerometer among EEG in µV. Unlike a dead electrode, it feels gravity."""
    sizes = {at: np.abs(_steps(data[:20, at, :5000])) for at in picks}
    typical = {at: steps.mean() for at, steps in sizes.items() if steps.any()}
    if not typical or (usual := np.percentile(list(typical.values()), 75)) < 1:
        return []
    faint = [at for at, size in typical.items() if size < min(0.05, usual / 100)]
    gravity = np.linalg.norm([np.nanmedian(data[:20, at, :5000]) for at in faint])
    return faint if 0.5 < gravity < 12 else []
