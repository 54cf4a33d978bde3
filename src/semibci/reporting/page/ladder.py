"""The verdict's own chart: accuracy from the fewest labels upward."""

from dataclasses import dataclass
from statistics import fmean

from semibci.reporting.figures.style import look
from semibci.reporting.page.charts import Chart, padded
from semibci.reporting.tables.formats import in_words
from semibci.reporting.verdict.choice import leaders
from semibci.reporting.verdict.summary import Verdict

BASELINE, FAINT = "csp_lda", "#c3c9cf"
MOST_NAMED, MOST_ROWS = 3, 10  # with more subjects, their table fills the screen
LINE_HEIGHT = 13


@dataclass(frozen=True)
class Ladder:
    chart: Chart
    names: list[tuple[str, str, float]]  # a method, its colour, and the height of its name


def ladder(verdict: Verdict) -> Ladder | None:
    steps = leaders(verdict.points)
    if len(steps) < 2 or len(verdict.rows) > MOST_ROWS:
        return None
    chance = 100 * fmean(row.score.chance for row in verdict.rows if row.score)
    heights = [chance, *(100 * point.accuracy for point in verdict.points)]
    without = f", without {in_words(verdict.set_aside, 3)}" if verdict.set_aside else ""
    chart = Chart(
        f"Mean accuracy (%){without}",
        "Labelled trials",
        (-0.15, len(steps) - 0.95),
        padded(heights, 20),
        width=600,
        height=max(170, 290 - 18 * len(verdict.rows)),
        margin=135,
        level=chance,
        named_ticks=[(at, f"{step.n_labelled:.0f}") for at, step in enumerate(steps)],
    )
    places = {step.ratio: at for at, step in enumerate(steps)}
    methods = dict.fromkeys(point.method for point in verdict.points)
    best = list(dict.fromkeys(step.method for step in (verdict.chosen, *steps)))[:MOST_NAMED]
    named = {*best, BASELINE}
    for method in sorted(methods, key=lambda name: (name in named, name == verdict.chosen.method)):
        own = sorted(
            (places[p.ratio], 100 * p.accuracy) for p in verdict.points if p.method == method
        )
        colour = look(method)["color"] if method in named else FAINT
        chart.add(method, colour, [x for x, _ in own], [y for _, y in own], method in named)
    return Ladder(chart, _names(chart))


def _names(chart: Chart) -> list[tuple[str, str, float]]:
    """At the ends of their lines, moved down where they would collide."""
    wanted = [(line.points[-1][1], line.name, line.colour) for line in chart.lines if line.strong]
    wanted.append((chart.y(chart.level or 0), "chance", "#5b6670"))
    names, free = [], 0.0
    for height, name, colour in sorted(wanted):
        names.append((name, colour, max(height, free)))
        free = max(height, free) + LINE_HEIGHT
    return names
