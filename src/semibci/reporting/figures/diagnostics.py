"""Looking inside the methods: pseudo-labels, risks, confusions, patterns and embeddings."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Circle

from semibci.reporting.analyses import least_shared_ratio
from semibci.reporting.figures import style
from semibci.reporting.figures.curves import BANDS, mean_and_error
from semibci.reporting.results import Results
from semibci.reporting.scalp import scalp
from semibci.reporting.tables.formats import percent

MOST_PATTERN_SUBJECTS, MOST_PATTERN_CLASSES = 6, 8
MOST_NAMED_CLASSES = 10


def diagnostics(results: Results) -> Figure:
    labels, risks = results.detail("pseudo_labels"), results.detail("risk")
    if labels.empty:
        return style.nothing_to_show("No method gave labels to trials whose class is known.")
    columns = 1 if risks.empty else 2
    figure, axes = style.panels(
        columns * labels["dataset"].nunique(), columns=2 if columns == 2 else None
    )
    for at, (dataset, own) in enumerate(labels.groupby("dataset", sort=False)):
        ax, summary = axes[columns * at], mean_and_error(own, ["method", "ratio"], "accuracy")
        for method in own["method"].unique():
            mean, error = summary.loc[method]["mean"], summary.loc[method]["error"]
            style.band(ax, mean.index, mean, mean - error, mean + error, **style.look(method))
        style.ratio_axis(ax, own)
        ax.set(title=dataset, ylabel="Pseudo-label accuracy")
        if columns == 2:
            ax = axes[2 * at + 1]
            for method, rows in risks[risks["dataset"] == dataset].groupby("method"):
                ax.plot(rows.groupby("quintile")["error"].mean(), **style.look(method))
            ax.set(
                title=dataset,
                xlabel="Risk, from safest to riskiest fifth",
                ylabel="Error rate",
                xticks=range(1, 6),
            )
            ax.set_ylim(bottom=0)
    style.shared_legend(figure, axes)
    style.footnote(figure, BANDS)
    return figure


def confusion(results: Results) -> Figure:
    counts = results.detail("confusion")
    if counts.empty:
        return style.nothing_to_show("Nothing was run.")
    ratio = least_shared_ratio(counts)
    groups = counts[counts["ratio"] == ratio].groupby(["dataset", "method"], sort=False)
    figure, axes = style.panels(groups.ngroups, 2.5, 2.3, columns=min(groups.ngroups, 4))
    for ax, (names, own) in zip(axes, groups, strict=True):
        matrix = own.pivot_table("count", "label", "predicted", "sum", fill_value=0)
        shares = matrix.div(matrix.sum(axis=1), axis=0).fillna(0).to_numpy()
        image = ax.imshow(shares, cmap="Blues", vmin=0, vmax=1)
        ax.set(title=", ".join(names), xlabel="Predicted", ylabel="True", xticks=[], yticks=[])
        if len(matrix) <= MOST_NAMED_CLASSES:
            ax.set_xticks(range(len(matrix)), matrix.columns, rotation=45, ha="right", fontsize=7)
            ax.set_yticks(range(len(matrix)), matrix.index, fontsize=7)
        for (row, column), share in np.ndenumerate(shares) if len(matrix) <= 5 else ():
            ink = "white" if share > 0.55 else "black"
            ax.text(column, row, f"{share:.2f}", ha="center", va="center", fontsize=7, color=ink)
    figure.colorbar(image, ax=axes, label="Share of the true class", shrink=0.5)
    style.footnote(figure, f"{percent(ratio)} labelled, over all subjects and splits.")
    return figure


def csp_patterns(results: Results) -> Figure:
    subjects = [
        own
        for _, own in results.detail("patterns").groupby(["dataset", "subject"], sort=False)
        if scalp(own["channel"].unique().tolist(), pixels=1)
    ]
    if not subjects:
        return style.nothing_to_show(
            "Scalp maps need a CSP method, and three or more channels with 10-05 names."
        )
    shown = subjects[:MOST_PATTERN_SUBJECTS]
    maps = [
        (f"{own['subject'].iloc[0]}: {name}", pattern)
        for own in shown
        for name, pattern in list(own.groupby("contrast"))[:MOST_PATTERN_CLASSES]
    ]
    n_classes = len(maps) // len(shown)
    figure, axes = style.panels(len(maps), 1.6, 1.5, max(n_classes, 4 // n_classes * n_classes))
    for ax, (title, pattern) in zip(axes, maps, strict=True):
        image = _draw_head(ax, pattern)
        ax.set_title(title, fontsize=8)
    figure.colorbar(image, ax=axes, label="Weight, relative to the peak", shrink=0.5)
    style.footnote(
        figure,
        "The source that is quietest in each class, from the first split at "
        f"{percent(shown[0]['ratio'].iloc[0])} labelled. {len(shown)} of {len(subjects)} subjects.",
    )
    return figure


def _draw_head(ax: Axes, pattern: pd.DataFrame) -> AxesImage:
    head = scalp(pattern["channel"].tolist(), pixels=96)
    assert head
    values, outline = head.image(pattern["weight"].to_numpy()), Circle((0, 0), 1, fill=False)
    image = ax.imshow(values, "RdBu_r", vmin=-1, vmax=1, alpha=head.opacity, extent=(-1, 1, -1, 1))
    image.set_clip_path(ax.add_patch(outline))
    ax.plot([-0.12, 0, 0.12], [0.99, 1.14, 0.99], color=style.BLACK, linewidth=1)
    ax.scatter(head.places[:, 0], head.places[:, 1], s=1.5, color=style.BLACK, linewidths=0)
    ax.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.16))
    ax.set_axis_off()
    return image


def embedding(results: Results) -> Figure:
    from sklearn.manifold import TSNE

    rows = results.detail("embeddings")
    first = rows.groupby(["experiment", "dataset"])[["subject", "ratio"]].transform("first")
    groups = rows[(rows[["subject", "ratio"]] == first).all(axis=1)].groupby(
        ["dataset", "subject", "method"], sort=False
    )
    if not groups.ngroups:
        return style.nothing_to_show("No deep method was run for this figure.")
    figure, axes = style.panels(groups.ngroups, 3.6, 3.0, columns=min(groups.ngroups, 2))
    for ax, (names, own) in zip(axes, groups, strict=True):
        vectors = np.array([text.split() for text in own["embedding"]], dtype=float)
        points = vectors[:, :2]
        if len(vectors) > 3:
            points = TSNE(perplexity=min(30, (len(vectors) - 1) / 3), random_state=0).fit_transform(
                vectors
            )
        classes = sorted(set(own["label"]))
        dots = [
            ax.scatter(
                points[own["label"] == name, 0],
                points[own["label"] == name, 1],
                s=12,
                color=style.PALETTE[at % 12],
                marker=style.MARKERS[at % 11],
                linewidths=0,
            )
            for at, name in enumerate(classes)
        ]
        ax.legend(
            dots, classes, fontsize=7, loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0
        )
        ax.set(title=", ".join(names), xlabel="t-SNE 1", ylabel="t-SNE 2", xticks=[], yticks=[])
    style.footnote(figure, "The first subject's first split, coloured by the true class.")
    return figure
