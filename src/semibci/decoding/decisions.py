"""What a stream answers, and how that is written down."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semibci.errors import InputError

TOO_EARLY = "too little signal so far"


@dataclass(frozen=True)
class Decision:
    time: float  # seconds from the stream's first sample to the end of the window
    predicted: str  # "" when it abstains
    confidence: float  # of the likeliest class; 0 when the signal was not decoded at all
    reason: str  # why it abstains
    probabilities: tuple[float, ...]  # in the order of the decoder's classes

    @classmethod
    def undecoded(cls, time: float, reason: str, n_classes: int) -> "Decision":
        return cls(time, "", 0.0, reason, (1 / n_classes,) * n_classes)

    def row(self, decoder_note: str) -> tuple[str | float, ...]:
        numbers = np.round([self.time, self.confidence, *self.probabilities], 6).tolist()
        note = note_for(self.reason, decoder_note)
        return numbers[0], self.predicted, numbers[1], note, *numbers[2:]


def decision_columns(classes: Sequence[str]) -> tuple[str, ...]:
    return "time", "predicted", "confidence", "note", *(f"p_{name}" for name in classes)


def note_for(reason: str, decoder_note: str, verb: str = "abstained") -> str:
    return "; ".join(filter(None, [reason and f"{verb}: {reason}", decoder_note]))


def check_min_confidence(least: float) -> None:
    if not 0 <= least <= 1:
        raise InputError(f"min_confidence must lie between 0 and 1, got {least}.")


def lack_of_confidence(confidence: float, least: float) -> str:
    """The reason to abstain, if this is one."""
    if least and np.isnan(confidence):
        raise InputError("min_confidence: this decoder's estimator gives no confidence.")
    return f"a confidence under {least:g}" if confidence < least else ""
