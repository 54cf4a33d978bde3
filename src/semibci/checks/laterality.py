"""Whether imagining a hand quiets the rhythms of the opposite hemisphere."""

import numpy as np

from semibci.checks.findings import Finding, unsupported
from semibci.checks.probes import levelled
from semibci.checks.spectra import DECIBELS
from semibci.checks.subject import Subject, is_too_small

EXPECTED_FROM, REVERSED_FROM = 1.65, -2.0  # values of t


def laterality(subject: Subject) -> Finding:
    imagined = np.array(subject.imagery)[subject.design.y]
    is_left, is_right = imagined == "left_hand", imagined == "right_hand"
    if not (is_left.any() and is_right.any()):
        return unsupported(
            "it needs a class for each hand; if there are such, name them under imagery"
        )
    if not (areas := subject.cap.hand_areas()):
        return unsupported("it needs channels at or next to C3 and C4, under their 10-05 names")
    if is_too_small(subject.design[is_left | is_right]):
        return unsupported("there are too few trials of the two hands; record more")

    filters = subject.cap.local_reference()[areas]
    balances = [subject.log_power(band, filters) @ [1, -1] for band in subject.rhythm_bands]
    balance = levelled(subject.design, np.mean(balances, axis=0))
    left, right = (
        _by_block(balance[own], subject.design.blocks[own]) for own in (is_left, is_right)
    )
    effect = left.mean() - right.mean()
    error = np.sqrt(left.var(ddof=1) / len(left) + right.var(ddof=1) / len(right))
    t, pair = effect / max(error, 1e-12), " and ".join(subject.cap.names[areas])
    size = f"{abs(DECIBELS * effect):.1f} dB between {pair} (t = {t:.1f})"
    if t >= EXPECTED_FROM:
        return Finding(True, f"Each hand quiets the opposite hemisphere, by {size}.")
    if t <= REVERSED_FROM:
        return Finding(
            False,
            f"Each hand quiets its own side rather than the opposite one, by {size}: check for "
            "swapped labels or cables, and if there are none, give this person's decoder labels.",
        )
    return Finding(
        None, f"No side can be told: the hands differ by only {size}, so record more trials."
    )


def _by_block(values: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    block = np.unique(blocks, return_inverse=True)[1]
    return np.bincount(block, values) / np.bincount(block)
