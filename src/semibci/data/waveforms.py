"""What triggers, counters and accelerometers look like, and EEG does not."""

import numpy as np

RAIL = 187_500  # µV, at which an OpenBCI's input rests while its electrode is loose


def is_stepped(values: np.ndarray) -> bool:
    """Whether it holds each value for a while. EEG that clips moves freely in between."""
    moves = steps_of(values) != 0
    if not moves.any():  # it may still differ between epochs
        return values.ndim == 2 and len(np.unique(values[np.isfinite(values)])) > 1
    in_motion = moves[2:] & moves[1:-1] & moves[:-2]
    if moves.mean() >= 0.1 or in_motion.sum() >= 0.2 * moves.sum():
        return False
    # Under mains hum it leaves the rail for a sample or two, but for another value each time.
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if abs(abs(levels[counts.argmax()]) / RAIL - 1) < 1e-3:
        return False
    return bool(len(levels) < 10 or np.median(counts) > 1 or not (levels % 1).any())


def holds_codes(values: np.ndarray) -> bool:
    """Whether markers can be read from it: it steps, or holds one value, or is mostly empty."""
    return not steps_of(values).any() or is_stepped(values) or is_stepped(np.rint(values))


def steps_of(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(np.asarray(values, dtype=float)).ravel()
    return steps[np.isfinite(steps)]


def rises(steps: np.ndarray) -> bool:
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(up >= 50 and up > 24 * down)


def switches(values: np.ndarray) -> bool:
    """A trigger on an analogue input: a few sharp levels, and jumps between them.

    Epochs of EEG may each have an offset of their own, so only jumps within one count.
    """
    finite = values[np.isfinite(values)].astype(float)
    if len(finite) < 100 or not 0 < (span := np.ptp(finite)) < np.inf:
        return False
    if not 8 <= np.count_nonzero(np.abs(steps_of(values)) > span / 5) < 0.02 * len(finite):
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


def pulses(values: np.ndarray) -> bool:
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


def ringing_channels(data: np.ndarray, picks: list[int]) -> list[int]:
    """A trigger that was filtered with the EEG: bursts of a few sizes, that die away to nothing.

    Between an electrode's artefacts there is noise, and no two of them have one size. A filter
    that starts anew in each trial, and zeros between trials, show on the other channels too.
    """
    if len(picks := [at for at in picks if np.isfinite(data[:, at]).any()]) < 3:
        return []
    is_finite = np.all([np.isfinite(data[:, at]) for at in picks], axis=0)
    is_whole = is_finite[:, 2:] & is_finite[:, 1:-1] & is_finite[:, :-2]
    energies = np.array([_roughness(data[:, at], is_whole) for at in picks])
    usual = np.median(energies, axis=0)
    return [
        at
        for at, energy in zip(picks, energies, strict=True)
        if _has_bursts(energy)
        and np.median(usual[energy > energy.max() / 100])
        < 3 * np.median(usual[energy <= np.percentile(energy, 10)])
    ]


def _roughness(values: np.ndarray, is_whole: np.ndarray) -> np.ndarray:
    """The energy of the second difference in each 16 samples, which slow tails do not reach."""
    with np.errstate(invalid="ignore", over="ignore"):
        bends = np.diff(values.astype(float), 2)[is_whole].clip(-1e15, 1e15)
    return np.square(bends[: len(bends) // 16 * 16]).reshape(-1, 16).sum(axis=1)


def _has_bursts(energy: np.ndarray) -> bool:
    if len(energy) < 50 or not (peak := energy.max()):
        return False
    quiet, busy = np.percentile(energy, [10, 75])
    if quiet > max(busy / 100, peak / 1e9) or busy > peak / 10:
        return False
    is_loud = energy > peak / 1e3
    bursts = np.cumsum(np.diff(is_loud, prepend=False) & is_loud)
    sizes = np.sqrt(np.bincount(bursts[is_loud] - 1, energy[is_loud]) / peak)
    sizes = np.sort(sizes[sizes > 0.1])
    kinds = 1 + np.count_nonzero(sizes[1:] > 1.01 * sizes[:-1])
    spread = len(set(np.rint(np.log(sizes) / 0.04)))
    return bool(len(sizes) >= 8 and kinds <= len(sizes) / 2 and spread <= 12)


def faint_channels(data: np.ndarray, picks: list[int]) -> list[int]:
    """An accelerometer among EEG in µV. Unlike a dead electrode, it feels gravity."""
    sizes = {at: np.abs(steps_of(data[:20, at, :5000])) for at in picks}
    typical = {at: steps.mean() for at, steps in sizes.items() if steps.any()}
    if not typical or (usual := np.percentile(list(typical.values()), 75)) < 1:
        return []
    faint = [at for at, size in typical.items() if size < min(0.05, usual / 100)]
    gravity = np.linalg.norm([np.nanmedian(data[:20, at, :5000]) for at in faint])
    return faint if 0.5 < gravity < 12 else []
