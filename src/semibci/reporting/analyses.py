"""Gain and harm, labels needed, comparisons and chance, as data frames."""

from itertools import combinations

import numpy as np
import pandas as pd

from semibci.evaluation import statistics
from semibci.reporting.results import Results, by_ratio

DRAW = ["dataset", "ratio", "subject", "repeat", "fold"]
OVERALL = "Overall"


def gain_and_harm(results: Results) -> pd.DataFrame:
    """Each semi-supervised method's kappa less its twin's, on the same draws."""
    scores, rows = results.all_scores, []
    for method in results.methods:
        twin = results.experiments[0].twins.get(method)
        ours = results.scores[results.scores["method"] == method]
        paired = ours.merge(scores[scores["method"] == twin], on=DRAW, suffixes=("", "_twin"))
        paired = paired.assign(gain=paired["kappa"] - paired["kappa_twin"]).dropna(subset="gain")
        for (dataset, ratio), draws in paired.groupby(["dataset", "ratio"], sort=False):
            gains = draws.groupby("subject")["gain"].mean().to_numpy()
            harmed = (gains < -1e-12).mean(), (draws["gain"] < -1e-12).mean()
            interval = statistics.mean_interval(gains)
            rows.append(
                (dataset, method, twin, ratio, len(gains), gains.mean(), *interval, *harmed)
            )
    columns = ["dataset", "method", "twin", "ratio", "n_subjects", "gain", "ci_low", "ci_high"]
    return pd.DataFrame(rows, columns=[*columns, "subjects_harmed", "draws_harmed"])


def labels_needed(results: Results) -> pd.DataFrame:
    """The smallest budget tried at which the mean kappa reaches the target; NaN if none does."""
    scores, rows = results.all_scores, []
    reference = scores[(scores["method"] == "csp_lda") & (scores["ratio"] == 1.0)]
    fixed = results.experiments[0].target_kappa
    for (dataset, method), own in results.subjects.groupby(["dataset", "method"], sort=False):
        targets = reference[reference["dataset"] == dataset].groupby("subject")["kappa"].mean()
        curves = [
            (False, name, curve, targets.get(name, np.nan))
            for name, curve in own.groupby("subject", sort=False)
        ]
        overall = own.groupby("ratio", as_index=False)[["kappa", "n_labelled"]].mean()
        for is_overall, subject, curve, default in [
            *curves,
            (True, OVERALL, overall, targets.mean()),
        ]:
            target = default if fixed is None else fixed
            enough = curve[curve["kappa"] >= target - 1e-12]
            status = "reached" if len(enough) else "not reached"
            if np.isnan(target):  # a stream has no fully labelled reference
                status = "no target"
            least, most = enough[["ratio", "n_labelled"]].min(), curve["n_labelled"].max()
            rows.append((dataset, subject, is_overall, method, target, status, *least, most))
    columns = [
        "dataset",
        "subject",
        "overall",
        "method",
        "target_kappa",
        "status",
        "ratio",
        "n_labelled",
        "most_tried",
    ]
    return pd.DataFrame(rows, columns=columns).assign(labelled=results.experiments[0].labelled)


def comparisons(results: Results) -> pd.DataFrame:
    return compare(results.subjects)


def compare(subjects: pd.DataFrame) -> pd.DataFrame:
    """Every pair of methods. Holm's correction runs over the pairs of one dataset and ratio."""
    rows = []
    for where, own in by_ratio(subjects).groupby(["dataset", "ratio"], sort=False):
        kappas = own.pivot(index="subject", columns="method", values="kappa")
        pairs = list(combinations(own["method"].unique(), 2))
        differences = [
            (kappas[first] - kappas[second]).dropna().to_numpy() for first, second in pairs
        ]
        p_values = [statistics.sign_flip_p(difference) for difference in differences]
        rows += [
            (
                *where,
                *pair,
                len(difference),
                difference.mean(),
                statistics.effect_size(difference),
                *tests,
            )
            for pair, difference, *tests in zip(
                pairs, differences, p_values, statistics.holm(p_values), strict=True
            )
        ]
    columns = [
        "dataset",
        "ratio",
        "method",
        "against",
        "n_subjects",
        "difference",
        "cohens_d",
        "p",
        "p_holm",
    ]
    return pd.DataFrame(rows, columns=columns)


def least_shared_ratio(rows: pd.DataFrame) -> float:
    """The smallest ratio that has all the rows. Methods that need labels have none at 0."""
    return rows.groupby("ratio").size().idxmax()


def too_few_subjects(tests: pd.DataFrame) -> list[str]:
    """A warning for each dataset whose comparisons cannot be significant, whatever the scores."""
    warnings = []
    for (dataset, _), family in tests.groupby(["dataset", "ratio"], sort=False):
        n = int(family["n_subjects"].max())
        if (least := statistics.least_holm_p(n, len(family))) >= 0.05:
            floor = f": no corrected p can fall below {least:.2g}" if least < 1 else ""
            warnings.append(
                f"{dataset} has too few subjects ({n}) for any gap among these methods to be "
                f"significant{floor}."
            )
    return list(dict.fromkeys(warnings))


def chance_levels(results: Results) -> pd.DataFrame:
    """For the independent trials tested in one repeat; in a stream, at the ratio with the fewest.

    Accuracy must beat always naming the commonest class. That guess has a kappa of exactly 0, so
    kappa must beat guessing in the classes' shares instead.
    """
    rows, subject_keys = [], ["dataset", "subject"]
    sizes = results.detail("confusion").groupby([*subject_keys, "label"])["count"].sum()
    tested = results.detail("intervals").groupby(subject_keys, sort=False)["n_trials"].min()
    for (dataset, subject), n_test in tested.items():
        shares = sizes[dataset, subject].to_numpy() / sizes[dataset, subject].sum()
        guess, agreement = shares.max(), shares @ shares
        accuracy = statistics.chance_threshold(n_test, guess)
        excess = statistics.chance_threshold(n_test, agreement) - agreement
        kappa = excess / (1 - agreement) if agreement < 1 else np.nan
        rows.append((dataset, subject, n_test, guess, accuracy, kappa))
    return pd.DataFrame(
        rows, columns=["dataset", "subject", "n_test", "chance", "accuracy_needed", "kappa_needed"]
    )
