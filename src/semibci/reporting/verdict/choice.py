"""Which method to recommend, and with how many labels."""

from dataclasses import dataclass

import pandas as pd

# Fewer labels are preferred while they lose no more kappa than this, nor this share of it.
TOLERATED_LOSS, TOLERATED_SHARE = 0.05, 0.1


@dataclass(frozen=True)
class Point:
    """One method at one ratio, averaged over the subjects."""

    method: str
    ratio: float
    n_labelled: float
    accuracy: float
    kappa: float

    @property
    def labels(self) -> str:
        return f"{self.n_labelled:.0f} labelled trials" if self.ratio else "no labels"


def mean_points(subjects: pd.DataFrame) -> list[Point]:
    """Over the subjects that have every result, if any has, so that like is compared with like."""
    counts = subjects.groupby("subject")["method"].transform("size")
    whole = subjects[counts == counts.max()].fillna({"kappa": 0})
    means = whole.groupby(["method", "ratio"], sort=False)[["n_labelled", "accuracy", "kappa"]]
    return [Point(*row) for row in means.mean().reset_index().itertuples(index=False)]


def leaders(points: list[Point]) -> list[Point]:
    """The best method at each ratio, from the fewest labels up. A tie goes to the first listed."""
    return [
        max((point for point in points if point.ratio == ratio), key=lambda point: point.kappa)
        for ratio in sorted({point.ratio for point in points})
    ]


def recommend(points: list[Point]) -> Point:
    best = max(point.kappa for point in points)
    enough = best - min(TOLERATED_LOSS, TOLERATED_SHARE * abs(best))
    return next(point for point in leaders(points) if point.kappa >= enough)
