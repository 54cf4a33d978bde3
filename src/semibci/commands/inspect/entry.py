"""A dataset's entry in the making, as settings and as YAML."""

from dataclasses import dataclass, field
from typing import Any

from semibci.data.ambiguity import Choice, yaml_line
from semibci.data.discovery import find_files
from semibci.settings.dataset import File, Reading
from semibci.settings.experiment import Experiment


@dataclass
class Entry:
    values: dict[str, Choice]
    comments: dict[str, str] = field(default_factory=dict)  # by setting
    events: dict[str, str] = field(default_factory=dict)  # each class's marker

    def set(self, key: str, value: Choice, comment: str = "") -> None:
        self.values[key], self.comments[key] = value, comment

    def settings(self) -> Reading:
        """As an experiment with the default window would read it."""
        values: dict[str, Any] = self.values
        events = {label: (marker,) for label, marker in self.events.items()}
        return Reading(**values, events=dict(events), window=Experiment.window)

    def files(self) -> dict[str, list[File]]:
        return find_files(self.settings(), "inspect")

    def lines(self) -> list[str]:
        def commented(line: str, key: str) -> str:
            return f"{line}  # {self.comments[key]}" if self.comments.get(key) else line

        lines = [commented(yaml_line(key, value), key) for key, value in self.values.items()]
        if self.events:
            lines.append(commented("events:", "events"))
            lines += [f"  {yaml_line(label, marker)}" for label, marker in self.events.items()]
        elif self.values["source"] != "arrays" and "{class}" not in str(self.values["path"]):
            lines.append("# events: {left_hand: MARKER, right_hand: MARKER}  # no cues were found")
        return ["datasets:", "  lab:", *(f"    {line}" for line in lines)]
