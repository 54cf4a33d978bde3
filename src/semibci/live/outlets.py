"""The LSL streams that decisions go out on."""

from collections.abc import Sequence

import pylsl

from semibci.decoding.decisions import Decision

OWN_TYPES = DECISIONS, PROBABILITIES = "Decisions", "Probabilities"


def described(info: pylsl.StreamInfo, channels: Sequence[dict[str, str]]) -> pylsl.StreamInfo:
    """With each channel's label and so on, where other programs look for them."""
    parent = info.desc().append_child("channels")
    for channel in channels:
        node = parent.append_child("channel")
        for key, value in channel.items():
            node.append_child_value(key, value)
    return info


class Publisher:
    def __init__(self, name: str, classes: Sequence[str]) -> None:
        self.names = decisions, probabilities = f"{name}-decisions", f"{name}-probabilities"
        words = pylsl.StreamInfo(decisions, DECISIONS, 1, 0, "string", decisions)
        shares = pylsl.StreamInfo(
            probabilities, PROBABILITIES, len(classes), 0, "float32", probabilities
        )
        self._words = pylsl.StreamOutlet(described(words, [{"label": "predicted"}]))
        self._shares = pylsl.StreamOutlet(described(shares, [{"label": c} for c in classes]))

    def publish(self, decision: Decision, stamp: float) -> None:
        self._words.push_sample([decision.predicted], stamp)
        self._shares.push_sample(list(decision.probabilities), stamp)
