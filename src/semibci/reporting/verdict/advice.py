"""The verdict's sentences on the recommended method, and on a new day."""

from statistics import fmean

import pandas as pd

from semibci.reporting.analyses import too_few_subjects
from semibci.reporting.tables.formats import counted, in_words, number, whole_percent
from semibci.reporting.verdict.choice import Point, leaders
from semibci.reporting.verdict.standing import Score

MOST_NAMES = 3


def score(chosen: Point, scores: list[Score], aside: list[str]) -> str:
    over = f" over {len(scores)} subjects" if len(scores) > 1 else ""
    without = f", without {in_words(aside, MOST_NAMES)}" if aside else ""
    return (
        f"{chosen.method} gets {whole_percent(chosen.accuracy)} right (kappa "
        f"{number(chosen.kappa, 2)}; chance {whole_percent(fmean(s.chance for s in scores))})"
        f"{over}{without}."
    )


def other_budgets(chosen: Point, points: list[Point]) -> str:
    """The best that the fewest labels and the most give."""
    ladder = leaders(points)
    return " ".join(
        f"With {other.labels}, {other.method} gets {whole_percent(other.accuracy)}."
        for other in dict.fromkeys([ladder[0], ladder[-1]])
        if other != chosen
    )


def rivals(chosen: Point, points: list[Point], tests: pd.DataFrame) -> str:
    """By tests that are corrected for all pairs of methods at the recommended ratio."""
    tests = tests[tests["ratio"] == chosen.ratio]
    own = tests[(tests["method"] == chosen.method) | (tests["against"] == chosen.method)]
    differing = set(own[own["p_holm"] < 0.05][["method", "against"]].to_numpy().ravel())
    others = [p for p in points if p.ratio == chosen.ratio and p.method != chosen.method]
    names = [point.method for point in sorted(others, key=lambda point: -point.kappa)]
    sentences = []
    if beaten := [name for name in names if name in differing]:
        sentences.append(f"It beats {in_words(beaten, MOST_NAMES)} (corrected p < 0.05).")
    if level := [name for name in names if name not in differing]:
        why = (
            f" with {counted(own['n_subjects'].max(), 'subject')}"
            if too_few_subjects(tests)
            else ""
        )
        sentences.append(f"No difference can be shown from {in_words(level, MOST_NAMES)}{why}.")
    return " ".join(sentences)


def new_day(chosen: Point, scores: list[Score], transductive: bool) -> str:
    measured = [score for score in scores if score.new_session]
    accuracies = [score.accuracy for score in measured or scores]
    mean = whole_percent(fmean(accuracies))
    if not measured:
        return (
            f"Not measured, since the labels come from the tested session: expect less than "
            f"{mean}. To measure it, test on a later session: test_sessions, with split: sessions."
        )
    if len(measured) == 1:
        spread = f"95 % interval {100 * measured[0].low:.0f} to {whole_percent(measured[0].high)}"
    else:
        spread = f"{100 * min(accuracies):.0f} to {whole_percent(max(accuracies))} by subject"
    basis = "on a session that gave no labels" if chosen.ratio else "without their own labels"
    if len(measured) < len(scores):
        basis += f", for {len(measured)} of {len(scores)} subjects"
    if transductive:
        basis += ", with all its trials at hand; decoding live may give less"
    return f"Expect about {mean} ({spread}). That was measured {basis}."
