"""From the markers of a stimulus program to cues on the decoder's clock."""

import time
from collections import Counter, deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pylsl

from semibci.data.events import classes_by_marker
from semibci.data.names import marker_key, matching_keys
from semibci.live.finding import Network, describe
from semibci.live.inlets import FAILURES, MarkerInlet
from semibci.settings.dataset import Reading

LOOK_EVERY = 1.0  # seconds


class LiveCue(NamedTuple):
    time: float  # on the decoder's clock
    label: str


class Cues:
    """Listens to one marker stream, which may start late, stop and return."""

    def __init__(
        self,
        network: Network,
        wanted: str | None,
        reading: Reading,
        classes: list[str],
        say: Callable[[str], None],
    ) -> None:
        self._network, self._wanted, self._say = network, wanted, say
        by_name = {marker_key(name): name for name in classes} if reading.any_markers else {}
        known = by_name | classes_by_marker(reading)
        self._labels = {key: label if label in classes else "" for key, label in known.items()}
        self._of_pairs, self._counts = reading.paired_markers, Counter[str]()
        self._least_gap = 0 if self._of_pairs else reading.min_cue_gap
        self._mute = ""  # the id of a marker stream that did not answer
        self._inlet: MarkerInlet | None = None
        self._waiting: deque[tuple[float, str]] = deque(maxlen=1000)
        self._latest: dict[str, float] = {}  # time stamps, by label
        self._looked, self._seen_streams = -np.inf, ""
        self._unknown: set[str] = set()
        self._unbroken_since = -np.inf

    def look(self) -> None:
        """Connect to the marker stream, if there is just one and it is new."""
        if time.monotonic() - self._looked < LOOK_EVERY:
            return
        self._looked, found = time.monotonic(), self._network.markers(self._wanted)
        if self._inlet and any(info.uid() == self._inlet.uid for info in found):
            return
        if len(found) == 1:
            self._connect(found[0])
        elif found and (names := ", ".join(map(describe, found))) != self._seen_streams:
            self._seen_streams = names
            self._say(f"No markers are read, as there are several: {names}. Use --markers NAME.")

    def due(self, stamps: np.ndarray, start: float, sfreq: float, after_gap: bool) -> list[LiveCue]:
        """Up to the end of a piece of signal that begins at ``start`` on the decoder's clock."""
        self._take_in()
        if after_gap:
            self._unbroken_since = stamps[0]
        cues = []
        while self._waiting and self._waiting[0][0] <= stamps[-1]:
            stamp, label = self._waiting.popleft()
            if stamp < self._unbroken_since:  # the decoder's clock stood still in the gap
                continue
            nearest = int(np.abs(stamps - stamp).argmin())
            cues.append(LiveCue(start + nearest / sfreq + stamp - stamps[nearest], label))
        return cues

    def _connect(self, info: pylsl.StreamInfo) -> None:
        if info.uid() == self._mute:  # each try holds up the decisions
            return
        try:
            self._inlet = MarkerInlet(info)
            self._say(f"Markers: {describe(info)}")
        except FAILURES:
            self._mute = info.uid()
            self._say(f"No markers are read: {describe(info)} does not answer. Restart it.")

    def _is_cue(self, label: str) -> bool:
        """Where markers come in pairs, only one of each is."""
        self._counts[label] += 1
        return self._of_pairs != ("second" if self._counts[label] % 2 else "first")

    def _take_in(self) -> None:
        for stamp, text in self._inlet.pull() if self._inlet else []:
            keys = sorted(matching_keys(text, self._labels))
            if not keys:
                if text not in self._unknown and len(self._unknown) < 10:
                    self._unknown.add(text)
                    self._say(f"The marker {text!r} is none of the decoder's cues.")
                continue
            label = self._labels[keys[0]]
            if abs(stamp - self._latest.get(label, -np.inf)) >= self._least_gap:
                self._latest[label] = stamp
                if self._is_cue(label):
                    self._waiting.append((stamp, label))
