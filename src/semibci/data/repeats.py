"""Markers that belong to one trial or block: repeats, pairs, and ticks through a block."""

from bisect import bisect_right
from itertools import groupby, pairwise

import numpy as np

from semibci.data.markers import Marker
from semibci.data.trials import Cue
from semibci.settings.dataset import Reading

REPEATED = "repeated marker"
MOST = 0.9  # of the markers must fit a pattern; a few may have been lost
SLOWEST_TICK = 5.0  # seconds; markers further apart are trials

Marked = list[tuple[Marker, Cue]]


def resolve_repeats(marked: Marked, cuts: list[int], settings: Reading) -> str:
    """Drop or group the cues that are no trials of their own, and say what pattern was found."""
    _drop_repeats(marked, 0)
    cues = [cue for _, cue in marked if not cue.dropped]
    # Labels that say how long they last, and follow on each other, are trials however short.
    spans = [a.sample + a.duration == b.sample for (a, _), (b, _) in pairwise(marked)]
    if spans and np.mean(spans) >= MOST and marked[0][0].duration > 1:
        return ""
    if len({marker.segment for marker, _ in marked}) == 1:
        if pairs := _pairs(cues, settings):
            return _choose_in_pairs(pairs, settings)
        if blocks := _ticks(cues, settings):
            return _group_ticks(blocks, settings)
    cuts = sorted(cuts)  # across one, the time between two markers is unknown
    left = (pair for pair in marked if not pair[1].dropped)
    for _, piece in groupby(left, lambda pair: bisect_right(cuts, pair[0].sample)):
        _drop_repeats(list(piece), settings.min_cue_gap)
    return ""


def _drop_repeats(marked: Marked, gap: float) -> None:
    """Within the gap, a second marker of the same class is a repeat; at one instant, a conflict."""
    if not marked:
        return
    last_marker, last = marked[0]
    for marker, cue in marked[1:]:
        together = marker.segment == last_marker.segment
        if together and cue.label == last.label and cue.onset - last.onset < max(gap, 1e-9):
            cue.dropped = REPEATED
            continue
        if together and marker.sample == last_marker.sample:
            cue.dropped = last.dropped = "markers of two classes at once"
        last_marker, last = marker, cue


def _gaps_within_class(cues: list[Cue]) -> list[float]:
    return [b.onset - a.onset for a, b in pairwise(cues) if a.label == b.label]


def _pairs(cues: list[Cue], settings: Reading) -> list[tuple[Cue, Cue]]:
    """Nearly every marker has a twin at one distance, and the next pair lies at another."""
    if not (gaps := _gaps_within_class(cues)):
        return []
    distance = float(np.percentile(gaps, 50, method="lower"))

    def at_distance(first: Cue, second: Cue, tolerance: float = 0.1) -> bool:
        return abs(second.onset - first.onset - distance) <= tolerance * distance + 0.05

    def twins(among: list[tuple[Cue, Cue]], tolerance: float) -> list[tuple[Cue, Cue]]:
        found: list[tuple[Cue, Cue]] = []
        for first, second in among:
            is_free = not found or found[-1][1] is not first
            if is_free and first.label == second.label and at_distance(first, second, tolerance):
                found.append((first, second))
        return found

    pairs = twins(list(pairwise(cues)), 0.1)
    if 2 * len(pairs) < MOST * len(cues) - 1 and not settings.paired_markers:
        return []
    alike = sum(at_distance(before[1], after[0]) for before, after in pairwise(pairs))
    has_classes = len({first.label for first, _ in pairs}) > 1 or distance < settings.min_cue_gap
    is_pattern = len(pairs) >= 4 and has_classes and alike <= (1 - MOST) * len(pairs)
    if not is_pattern and not (settings.paired_markers and 4 * len(pairs) > len(cues)):
        return []
    # Now and then the program that sends them stalls between the two.
    paired = {id(cue) for pair in pairs for cue in pair}
    late = twins([(a, b) for a, b in pairwise(cues) if not {id(a), id(b)} & paired], 0.75)
    return sorted(pairs + late, key=lambda pair: pair[0].onset)


def _choose_in_pairs(pairs: list[tuple[Cue, Cue]], settings: Reading) -> str:
    distance = np.median([second.onset - first.onset for first, second in pairs])
    choice = settings.paired_markers
    if not choice:
        # An announcement is followed by the longer wait; a start, by an end and a shorter one.
        pause = np.median([after[0].onset - before[1].onset for before, after in pairwise(pairs)])
        choice = "second" if settings.min_cue_gap <= distance < pause else "first"
    for number, (first, second) in enumerate(pairs):
        if choice == "both":
            first.block = second.block = number
        else:
            (second if choice == "first" else first).dropped = REPEATED
    found = f"the class markers come in pairs, each sent twice, {distance:.1f} s apart."
    if choice == "both":
        return f"{found} Both are cues, and stay in one fold."
    other = "second" if choice == "first" else "first"
    return (
        f"{found} Each pair counts once, from its {choice} marker; `paired_markers: {other}` "
        f"takes the {other}."
    )


def _ticks(cues: list[Cue], settings: Reading) -> list[list[Cue]]:
    """Blocks throughout which their class's marker is sent again and again."""
    if not (gaps := _gaps_within_class(cues)) or (tick := np.median(gaps)) > SLOWEST_TICK:
        return []
    blocks = [cues[:1]]
    for before, cue in pairwise(cues):
        if cue.label != before.label or cue.onset - before.onset > 1.25 * tick + 0.05:
            blocks.append([])
        blocks[-1].append(cue)
    if np.mean([len(block) >= 3 for block in blocks]) < MOST:
        return []
    if tick < settings.min_cue_gap:
        return blocks
    return blocks if len(blocks) >= 4 and all(cue.label for cue in cues) else []


def _group_ticks(blocks: list[list[Cue]], settings: Reading) -> str:
    """Keep the ticks whose windows neither overlap nor run on long after the block."""
    tick = np.median([gap for block in blocks for gap in _gaps_within_class(block)])
    begin, end = settings.window
    for number, block in enumerate(blocks):
        kept, last_start = block[:1], block[-1].onset + 1.1 * tick + max(begin, 0) - end
        for cue in block[1:]:
            is_clear = cue.onset - kept[-1].onset >= 0.9 * (end - begin)
            if is_clear and cue.onset <= last_start and settings.block_seconds is None:
                kept.append(cue)
            else:
                cue.dropped = REPEATED
        if len(kept) > 1:
            for cue in kept:
                cue.block = number
    return (
        f"a class's marker repeats every {tick:.2g} s through each of {len(blocks)} blocks. A "
        "block's windows stay in one fold."
    )
