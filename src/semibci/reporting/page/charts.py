"""Small line charts as coordinates, which a template sets as SVG.

A hundred subjects' figures would take matplotlib minutes, and the page tens of megabytes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.ticker import MaxNLocator

LEFT, TOP, BOTTOM = 34, 20, 32  # margins


@dataclass(frozen=True)
class Line:
    name: str
    colour: str
    points: list[tuple[float, float]]
    strong: bool = True

    @property
    def path(self) -> str:
        return " ".join(f"{x:g},{y:g}" for x, y in self.points)


@dataclass
class Chart:
    title: str
    x_label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    width: int = 250
    height: int = 165
    margin: int = 8  # on the right
    lines: list[Line] = field(default_factory=list)
    shaded: tuple[float, float] | None = None  # a stretch of x
    level: float | None = None  # a y to draw a rule at
    named_ticks: list[tuple[float, str]] | None = None

    left, top = LEFT, TOP

    @property
    def right(self) -> int:
        return self.width - self.margin

    @property
    def bottom(self) -> int:
        return self.height - BOTTOM

    def x(self, value: float) -> float:
        return round(float(np.interp(value, self.x_range, (LEFT, self.right))), 1)

    def y(self, value: float) -> float:
        return round(float(np.interp(value, self.y_range, (self.bottom, TOP))), 1)

    def add(
        self, name: str, colour: str, x: Sequence[float], y: Sequence[float], strong: bool = True
    ) -> None:
        points = [(self.x(across), self.y(up)) for across, up in zip(x, y, strict=True)]
        self.lines.append(Line(name, colour, points, strong))

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        return [(self.x(at), name) for at, name in self.named_ticks or _ticks(self.x_range)]

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return [(self.y(at), name) for at, name in _ticks(self.y_range)]


def padded(values: Sequence[float], least: float) -> tuple[float, float]:
    """A range around the values that spans at least ``least``, so that noise does not fill it."""
    low, high = min(values), max(values)
    room = max(0.06 * (high - low), (least - (high - low)) / 2)
    return low - room, high + room


def _ticks(limits: tuple[float, float]) -> list[tuple[float, str]]:
    values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*limits)
    return [(v, f"{v + 0.0:g}".replace("-", "−")) for v in values if limits[0] <= v <= limits[1]]
