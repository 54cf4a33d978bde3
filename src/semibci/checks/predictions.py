"""The checks of a subject's predictions, and how sure a score can be."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from semibci.checks.findings import Finding, unsupported
from semibci.evaluation.statistics import chance_threshold

ALPHA, Z = 0.05, 1.96
COLLAPSED = 0.2  # of their true share of the trials is all that the other classes are given
SURELY_WRONG = 1.5  # times as far below chance as it takes to beat it
FEWEST_PREDICTIONS = 8


@dataclass(frozen=True)
class Scored:
    """One method at one ratio, on one subject."""

    method: str
    ratio: float
    accuracy: float
    kappa: float
    n_trials: int  # tested and independent: repeats add none, and a block is one
    confusions: np.ndarray  # (repeats, true class, predicted class)

    @property
    def shares(self) -> np.ndarray:
        return self.confusions.sum(axis=(0, 2)) / self.confusions.sum()

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, at 95 %, for the accuracy."""
        p, extra = self.accuracy, Z**2 / self.n_trials
        half = sqrt(p * (1 - p) * extra + extra**2 / 4)
        return max(0, (p + extra / 2 - half) / (1 + extra)), min(
            1, (p + extra / 2 + half) / (1 + extra)
        )

    def kappa_needed(self, alpha: float = ALPHA) -> float:
        """To beat a guess that follows the class shares; NaN if no score could."""
        agreement = self.shares @ self.shares
        if agreement == 1:
            return np.nan
        return (chance_threshold(self.n_trials, agreement, alpha) - agreement) / (1 - agreement)


def chance(runs: Sequence[Scored]) -> Finding:
    """The best of all methods and ratios, each tested at a level that allows for their number."""
    runs = [run for run in runs if np.count_nonzero(run.shares) > 1 and not np.isnan(run.kappa)]
    if not runs:
        return unsupported("the test trials are all of one class; test on both")
    alpha = 1 - (1 - ALPHA) ** (1 / len(runs))
    limits = [run.kappa_needed(alpha) for run in runs]
    passes = [run.kappa >= limit - 1e-9 for run, limit in zip(runs, limits, strict=True)]
    at = max(range(len(runs)), key=lambda at: (passes[at], runs[at].kappa))
    best, limit = runs[at], limits[at]
    score = f"The best kappa, {best.kappa:.2f} by {_name(best)},"
    luck = f"{best.n_trials} independent test trials"
    if len(runs) > 1:
        luck += f" and the best of {len(runs)} results"
    if np.isnan(limit):
        return Finding(
            False, f"{score} proves nothing, as no score could with {luck}: record more."
        )
    if passes[at]:
        return Finding(True, f"{score} beats chance, which takes {limit:.2f} with {luck}.")
    if any(run.kappa <= -SURELY_WRONG * run.kappa_needed() and not run.ratio for run in runs):
        return Finding(
            False,
            f"{score} does not beat chance, and without labels the answers are reliably wrong: "
            "look for swapped classes or cables, or give more labels.",
        )
    return Finding(
        False,
        f"{score} is within chance, which takes {limit:.2f} to beat with {luck}: record more "
        "trials, and do not report this score as decoding.",
    )


def one_class(runs: Sequence[Scored], classes: Sequence[str]) -> Finding:
    runs = [
        run
        for run in runs
        if run.confusions[0].sum() >= FEWEST_PREDICTIONS and np.count_nonzero(run.shares) > 1
    ]
    if not runs:
        return unsupported(f"it takes {FEWEST_PREDICTIONS} test trials of two classes; test more")
    fallen = [run for run in runs if _has_fallen(run).mean() >= 0.5]
    if not fallen:
        most = max(_given(run).max(axis=1).mean() for run in runs)
        return Finding(
            True, f"No method puts more than {100 * most:.0f} % of its predictions in one class."
        )
    worst = max(fallen, key=lambda run: run.ratio)
    given = _given(worst)[_has_fallen(worst)]
    others = f", as do {len(fallen) - 1} more results" if len(fallen) > 1 else ""
    return Finding(
        False,
        f"The method {_name(worst)} puts {100 * given.max(axis=1).mean():.0f} % of its "
        f"predictions in one class (most often {classes[given.sum(axis=0).argmax()]}){others}: "
        "give it more labels, or use a method that recentres on each session.",
    )


def _given(run: Scored) -> np.ndarray:
    """Each class's share of the predictions, (repeats, classes)."""
    return run.confusions.sum(axis=1) / run.confusions.sum(axis=(1, 2))[:, None]


def _has_fallen(run: Scored) -> np.ndarray:
    given = _given(run)
    return 1 - given.max(axis=1) <= COLLAPSED * (1 - run.shares[given.argmax(axis=1)]) + 1e-9


def _name(run: Scored) -> str:
    return f"{run.method} with {f'{100 * run.ratio:.3g} % labelled' if run.ratio else 'no labels'}"
