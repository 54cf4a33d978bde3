"""Scores against the labelled share, or against a method's parameters."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from semibci.reporting.figures import style
from semibci.reporting.results import Results, read_csv
from semibci.reporting.tables.formats import percent

BANDS = (
    "Bands: ± 1 standard error over subjects once each subject's own level is removed, or ± 1 SD "
    "over splits for a single subject."
)
NOT_RUN = "Nothing was run for this figure."


def learning_curve(results: Results) -> Figure:
    groups = _panels(results.scores, results)
    if not groups:
        return style.nothing_to_show(NOT_RUN)
    figure, axes = style.panels(len(groups))
    semi_supervised = {name for e in results.experiments for name in e.semi_supervised}
    for ax, (title, scores) in zip(axes, groups, strict=True):
        summary = mean_and_error(scores, ["method", "ratio"], results.metric)
        for method in scores["method"].unique():
            dashes = "-" if method in semi_supervised else "--"
            _draw(
                ax,
                summary.loc[method].index,
                summary.loc[method],
                linestyle=dashes,
                **style.look(method),
            )
        style.ratio_axis(ax, scores)
        style.chance_line(ax, _chance(scores, results))
        ax.set(title=title, ylabel=style.metric_label(results.metric))
    style.shared_legend(figure, axes)
    absent = (
        " Methods that need labels have no point at 0." if 0 in set(results.scores["ratio"]) else ""
    )
    style.footnote(figure, f"Solid: semi-supervised. Dashed: supervised.{absent} {BANDS}")
    return figure


def _chance(scores: pd.DataFrame, results: Results) -> float:
    """For accuracy, the share of the commonest class among the test trials."""
    if results.metric == "kappa":
        return 0.0
    keys = ["experiment", "dataset", "subject"]
    counts = results.detail("confusion").merge(scores[keys].drop_duplicates())
    sizes = counts.groupby([*keys, "label"])["count"].sum().groupby(keys)
    return float((sizes.max() / sizes.sum()).mean())


def sweep(results: Results) -> Figure:
    scores, names = read_csv(results.files[0]), list(results.output.grid)
    groups = _panels(scores, results, by_ratio=scores["ratio"].nunique() > 1)
    if not groups:
        return style.nothing_to_show(NOT_RUN)
    figure, axes = style.panels(len(groups), width=3.3 + 0.5 * (len(names) - 1))
    for ax, (title, own) in zip(axes, groups, strict=True):
        # Grids are seldom evenly spaced, so each value takes one step along its axis.
        steps = {name: pd.factorize(own[name], use_na_sentinel=False) for name in names}
        summary = mean_and_error(
            own.assign(**{n: steps[n][0] for n in names}), names, results.metric
        )
        label = style.metric_label(results.metric)
        if len(names) == 1:
            _draw(ax, summary.index, summary, **style.look(own["method"].iloc[0]))
            ax.set_ylabel(label)
        else:
            image = ax.imshow(
                summary["mean"].unstack().T, origin="lower", aspect="auto", cmap="cividis"
            )
            figure.colorbar(image, ax=ax, label=label)
            ax.set_yticks(*_ticks(steps[names[1]][1]))
            ax.set_ylabel(names[1])
        ax.set_xticks(
            *_ticks(steps[names[0]][1]), rotation=45 if len(steps[names[0]][1]) > 6 else 0
        )
        ax.set(title=title, xlabel=names[0])
    shares = ", ".join(map(percent, scores["ratio"].unique()))
    caution = f"{shares} labelled. Scored on the test trials, so not a way to choose a value."
    style.footnote(figure, f"{caution} {BANDS}" if len(names) == 1 else caution)
    return figure


def mean_and_error(scores: pd.DataFrame, conditions: list[str], metric: str) -> pd.DataFrame:
    """The error is within subjects (Cousineau 2005, with Morey's correction), as tests are."""
    if scores["subject"].nunique() == 1:
        return scores.groupby(conditions)[metric].agg(mean="mean", error="std").fillna({"error": 0})
    means = scores.groupby([*conditions, "subject"])[metric].mean().unstack("subject")
    n = len(means)
    levelled = (means - means.mean()) * np.sqrt(n / (n - 1)) if n > 1 else means
    return pd.DataFrame({"mean": means.mean(axis=1), "error": levelled.sem(axis=1)})


def _draw(ax: Axes, x: Any, summary: pd.DataFrame, **line: Any) -> None:
    mean, error = summary["mean"].to_numpy(), summary["error"].to_numpy()
    style.band(ax, np.asarray(x), mean, mean - error, mean + error, **line)


def _ticks(values: Any) -> tuple[range, list[str]]:
    return range(len(values)), [f"{v:g}" if isinstance(v, float) else str(v) for v in values]


def _panels(
    scores: pd.DataFrame, results: Results, by_ratio: bool = False
) -> list[tuple[str, pd.DataFrame]]:
    is_key = {
        "experiment": len(results.experiments) > 1,
        "dataset": True,
        "subject": results.output.per_subject,
        "ratio": by_ratio,
    }
    keys = [key for key, wanted in is_key.items() if wanted]
    groups = []
    for names, own in scores.groupby(keys, sort=False):
        n_subjects = own["subject"].nunique()
        parts = [percent(name) if isinstance(name, float) else name for name in names]
        if n_subjects > 1:
            parts.append(f"{n_subjects} subjects")
        groups.append((", ".join(parts), own))
    return groups
