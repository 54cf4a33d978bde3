"""Gain and harm, labels needed and comparisons, drawn."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from semibci.reporting import analyses
from semibci.reporting.figures import style
from semibci.reporting.results import Results
from semibci.reporting.tables.analyses import target_description
from semibci.reporting.tables.formats import number, percent


def gain(results: Results) -> Figure:
    data = analyses.gain_and_harm(results)
    if data.empty:
        return style.nothing_to_show("No method here has a supervised twin, or labels for one.")
    figure, axes = style.panels(2 * data["dataset"].nunique(), columns=2)
    for gains, harms, (dataset, own) in zip(
        axes[::2], axes[1::2], data.groupby("dataset", sort=False), strict=True
    ):
        for method, curve in own.sort_values("ratio", kind="stable").groupby("method", sort=False):
            x, look = curve["ratio"], style.look(method)
            style.band(gains, x, curve["gain"], curve["ci_low"], curve["ci_high"], **look)
            harms.plot(x, curve["draws_harmed"], **look)
        gains.axhline(0, color=style.BLACK, linewidth=0.7)
        gains.set(title=dataset, ylabel="Kappa gained over the twin")
        harms.set(title=dataset, ylabel="Draws harmed", ylim=(-0.03, 1.03))
        harms.yaxis.set_major_formatter(PercentFormatter(1))
        for ax in (gains, harms):
            style.ratio_axis(ax, own)
    style.shared_legend(figure, axes)
    style.footnote(figure, "Bands: 95 % confidence interval over subjects.")
    return figure


def labels_needed(results: Results) -> Figure:
    data = analyses.labels_needed(results)
    if data.empty:
        return style.nothing_to_show("Nothing was run.")
    if (data := data[data["status"] != "no target"]).empty:
        return style.nothing_to_show(
            "There is no fully labelled result to reach; set target_kappa."
        )
    figure, axes = style.panels(data["dataset"].nunique(), 4.2, 1 + 0.22 * data["method"].nunique())
    for ax, (dataset, own) in zip(axes, data.groupby("dataset", sort=False), strict=True):
        most, methods = max(own["most_tried"].max(), 1), list(own["method"].unique())
        for row, method in enumerate(methods):
            found = own[own["method"] == method]
            x = found["n_labelled"].fillna(1.25 * most)
            each, colour = x[~found["overall"]], style.look(method)["color"]
            spread = np.linspace(-0.25, 0.25, len(each) + 2)[1:-1]
            ax.scatter(each, row + spread, s=10, color=colour, alpha=0.5, linewidths=0)
            ax.scatter(x[found["overall"]], [row], s=170, marker="|", color=colour, linewidths=2)
        ticks = np.unique(np.linspace(0, most, 5).round().astype(int))
        ax.axvline(1.1 * most, color=style.GREY, linewidth=0.6, linestyle=":")
        ax.set_xticks([*ticks, 1.25 * most], [*map(str, ticks), "not\nreached"])
        ax.set_yticks(range(len(methods)), methods)
        ax.set(
            title=dataset,
            xlabel="Labelled trials",
            xlim=(-0.03 * most, 1.38 * most),
            ylim=(len(methods) - 0.5, -0.5),
        )
    style.footnote(
        figure, f"To reach {target_description(results)}. Dots: subjects. Bars: the mean curve."
    )
    return figure


def comparisons(results: Results) -> Figure:
    data = analyses.comparisons(results)
    if data.empty:
        return style.nothing_to_show("There is only one method, so nothing to compare.")
    data = data[data["ratio"] == analyses.least_shared_ratio(data)]
    side = 2.2 + 0.36 * len(results.methods)
    figure, axes = style.panels(data["dataset"].nunique(), side + 0.6, side - 0.6)
    if len(axes) == 1:
        figure.set_size_inches(max(side + 0.8, 5.6), side + 0.3)
    for ax, (dataset, own) in zip(axes, data.groupby("dataset", sort=False), strict=True):
        methods = list(dict.fromkeys([*own["method"], *own["against"]]))
        grid, limit = np.full((len(methods),) * 2, np.nan), own["difference"].abs().max() or 1.0
        for pair in own.itertuples():
            row, column = methods.index(pair.against), methods.index(pair.method)
            grid[row, column] = -pair.difference
            text = number(-pair.difference, 2, signed=True) + ("*" if pair.p_holm < 0.05 else "")
            ink = "white" if abs(pair.difference) > 0.65 * limit else "black"
            ax.text(column, row - 1, text, ha="center", va="center", fontsize=6.5, color=ink)
        image = ax.imshow(grid[1:, :-1], cmap="RdBu", vmin=-limit, vmax=limit)
        ax.set_xticks(range(len(methods) - 1), methods[:-1], rotation=45, ha="right")
        ax.set_yticks(range(len(methods) - 1), methods[1:])
        ax.set_title(f"{dataset}, {percent(own['ratio'].iloc[0])} labelled")
        figure.colorbar(image, ax=ax, label="Kappa of row less column", shrink=0.7)
    note = "* Holm-corrected p < 0.05, in a paired permutation test over subjects."
    style.footnote(figure, " ".join([note, *analyses.too_few_subjects(data)]))
    return figure
