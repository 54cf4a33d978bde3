"""The line that shows the latest decision."""

import math
import shutil
from contextlib import suppress
from typing import TextIO

from semibci.decoding.decisions import Decision

BAR = 20  # characters
LINE_EVERY = 1.0  # seconds, where the output is no terminal


class Readout:
    def __init__(self, file: TextIO, classes: list[str]) -> None:
        self._file, self._is_terminal = file, file.isatty()
        self._width = max(map(len, classes))
        self._shown: Decision | None = None

    def say(self, text: str) -> None:
        self._write(f"{text}\n")

    def show(self, decision: Decision) -> None:
        line = f"{decision.time:8.2f} s  {self._answer(decision)}"
        if self._is_terminal:
            columns = shutil.get_terminal_size().columns - 1
            self._write(line[:columns])
        elif self._is_news(decision):
            self._shown = decision
            self.say(line)

    def _write(self, text: str) -> None:
        with suppress(OSError):  # a closed pipe or terminal must not cost the session
            self._file.write(f"\r\x1b[K{text}" if self._is_terminal else text)
            self._file.flush()

    def _answer(self, decision: Decision) -> str:
        if not decision.predicted:
            return f"abstains: {decision.reason}"
        if math.isnan(decision.confidence):
            return decision.predicted
        bar = "#" * round(BAR * decision.confidence)
        answer = f"{decision.predicted:{self._width}}  [{bar:.<{BAR}}] {decision.confidence:4.0%}"
        return f"{answer}  doubtful: {decision.reason}" if decision.reason else answer

    def _is_news(self, decision: Decision) -> bool:
        if not (shown := self._shown):
            return True
        if decision.reason != shown.reason and not decision.predicted and shown.predicted:
            return True
        has_changed = (decision.predicted, decision.reason) != (shown.predicted, shown.reason)
        return has_changed and decision.time - shown.time >= LINE_EVERY
