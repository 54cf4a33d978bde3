"""Progress as a bar on a terminal, and as a few plain lines in a log."""

import os
from contextlib import suppress
from typing import TextIO

from semibci.workflow.console.progress import Progress

BAR_WIDTH = 24
ERASE = "\r\x1b[K"
MOST_LINES, LONGEST_SILENCE = 8, 300  # for a log; the second in seconds


class Display:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.is_terminal = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._last_part, self._last_time = 0, 0.0

    def show(self, progress: Progress) -> None:
        total = len(progress.jobs)
        if progress.n_done == total:  # the last lines say so
            return
        if self.is_terminal:
            self._write(ERASE + self._bar(progress.n_done / total, progress.describe()))
            return
        part, elapsed = MOST_LINES * progress.n_done // total, progress.clock() - progress.started
        if part > self._last_part or elapsed > self._last_time + LONGEST_SILENCE:
            self._last_part, self._last_time = part, elapsed
            self.say(progress.describe())

    def say(self, line: str) -> None:
        self._write(f"{ERASE if self.is_terminal else ''}{line}\n")

    def _bar(self, share: float, text: str) -> str:
        """Cut to the terminal, since a line that wraps cannot be erased."""
        columns = os.get_terminal_size(self.stream.fileno()).columns or 80
        width = max(0, min(BAR_WIDTH, columns - 60))
        full, empty = "█░" if self.stream.encoding.lower().startswith("utf") else "#-"
        filled = int(share * width)
        return f"{full * filled}{empty * (width - filled)} {text}".lstrip()[: columns - 1]

    def _write(self, text: str) -> None:
        with suppress(OSError):  # a closed pipe must not stop the run
            self.stream.write(text)
            self.stream.flush()
