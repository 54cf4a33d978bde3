"""How figures look. A method has the same colour and marker in every one."""

from collections.abc import Iterable
from math import ceil
from textwrap import fill
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

RC: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
}
# From the colour-blind-safe schemes of Okabe and Ito and of Paul Tol.
BLACK = "#000000"
GREY = "#888888"
CHARACTER_WIDTH = 0.027  # of a tick label, as a share of a panel's axis
ORANGE = "#E69F00"
SKY = "#56B4E9"
GREEN = "#009E73"
BLUE = "#0072B2"
RED = "#D55E00"
PINK = "#CC79A7"
INDIGO = "#332288"
WINE = "#882255"
OLIVE = "#999933"
TEAL = "#44AA99"
PALETTE = (BLUE, ORANGE, GREEN, RED, PINK, SKY, INDIGO, OLIVE, WINE, TEAL, GREY, BLACK)
MARKERS = "os^Dv<>PXph"
LEAST_WIDTH = 5.6  # inches, which a title and a footnote need
# Methods that the papers draw together differ in colour. Others that share one differ in marker.
_LOOKS = {
    BLACK: ("csp_lda", "svm", "csp_erp", "maml_eegnet"),
    GREY: ("ts_lr", "sae", "fbcsp", "spectrum_correlation"),
    SKY: ("elm", "linear_elm", "shallow_convnet", "hybrid_shallow_convnet"),
    BLUE: ("ss_elm", "lapsvm", "progressive_shallow_convnet", "fusion_shallow_convnet"),
    INDIGO: ("safe_sselm", "smir", "progressive_deep_convnet", "emg_eegnet"),
    TEAL: ("bls", "psrt", "deep_convnet", "coherence"),
    GREEN: ("gss_bls", "fusion_eegnet_emg", "hybrid_deep_convnet"),
    PINK: ("h_elm", "eegnet", "cross_association", "kernel_least_squares"),
    WINE: ("hss_elm", "progressive_eegnet", "fusion_deep_convnet", "guided_tangent"),
    OLIVE: ("cr_sselm", "label_spreading", "fusion_eegnet", "transfer_tangent"),
    ORANGE: ("recentred_ts_lr", "hybrid_eegnet", "self_training", "linear_svm"),
    RED: ("safe_tangent", "fusion_eegnet_eeg"),
}
LOOKS = {
    name: (colour, MARKERS[place])
    for colour, names in _LOOKS.items()
    for place, name in enumerate(names)
}


def look(method: str) -> dict[str, Any]:
    """A user's method gets its look from its name, with a marker that no built-in one has."""
    row, column = divmod(crc32(method.encode()), len(PALETTE))
    colour, marker = LOOKS.get(method, (PALETTE[column], MARKERS[4 + row % (len(MARKERS) - 4)]))
    return {"color": colour, "marker": marker, "markersize": 4, "label": method}


def panels(
    count: int, width: float = 3.3, height: float = 2.7, columns: int | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a figure with so many axes, each of about this size in inches."""
    if not columns:
        columns = 2 if count == 4 else min(count, 3)
    rows = ceil(count / columns)
    size = (max(width * columns, LEAST_WIDTH), height * rows + 1)
    if count == 1:
        size = (LEAST_WIDTH, 4.0)
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def nothing_to_show(reason: str) -> Figure:
    figure = Figure(figsize=(LEAST_WIDTH, 1.2), layout="constrained")
    figure.text(0.5, 0.35, fill(reason, 80), ha="center", va="center", color=GREY)
    return figure


def shared_legend(figure: Figure, axes: Iterable[Axes]) -> None:
    entries = {
        str(line.get_label()): line
        for ax in axes
        for line in ax.get_lines()
        if line.get_gid() == "series"
    }
    figure.set_figwidth(figure.get_figwidth() + 0.6 + 0.07 * max(map(len, entries), default=0))
    figure.legend(entries.values(), entries.keys(), loc="outside right center")


def band(ax: Axes, x: Any, y: Any, low: Any, high: Any, **line: Any) -> None:
    """Draw a line with its error band, or an error bar if it is a single point."""
    ax.plot(x, y, gid="series", linewidth=1.4, **line)
    if len(x) > 1:
        ax.fill_between(x, low, high, color=line["color"], alpha=0.13, linewidth=0)
    else:
        ax.vlines(x, low, high, color=line["color"], linewidth=1)
    ax.grid(axis="y", color="#e8e8e8", linewidth=0.6)
    ax.set_axisbelow(True)


def ratio_axis(ax: Axes, rows: pd.DataFrame) -> None:
    """Where the rows say how many trials each ratio labels, that is shown under it."""
    ticks = np.unique(rows["ratio"])
    least = min(ticks[ticks > 0], default=1.0)
    if ticks[-1] >= 10 * least:  # logarithmic, with a linear stretch down to 0
        ax.set_xscale("symlog", linthresh=least, linscale=0.3 if ticks[0] else 0.45)
        ax.xaxis.set_minor_locator(NullLocator())
    names = [f"{100 * tick:.3g}" for tick in ticks]
    label = "Labelled share (%)"
    if "n_labelled" in rows:
        counts = rows.groupby("ratio")["n_labelled"].mean()[ticks]
        names = [f"{name}\n({count:.0f})" for name, count in zip(names, counts, strict=True)]
        label = "Labelled share in % (labelled trials)"
    shown = _without_collisions(ax.xaxis.get_transform().transform(ticks), names)
    ax.set_xticks(ticks[shown], [names[index] for index in shown])
    ax.set_xlabel(label)


def _without_collisions(places: np.ndarray, names: list[str]) -> list[int]:
    """Return the indices of the tick labels that have room beside each other."""
    n_characters = [max(map(len, name.splitlines())) for name in names]
    widths = CHARACTER_WIDTH * np.ptp(places) * np.array(n_characters)
    shown = [0]
    for index in range(1, len(places)):
        previous = shown[-1]
        if places[index] - places[previous] > (widths[index] + widths[previous]) / 2:
            shown.append(index)
    return shown


def chance_line(ax: Axes, level: float) -> None:
    ax.axhline(level, color=GREY, linewidth=0.8, linestyle=":")
    place = ax.get_yaxis_transform()
    ax.text(0.99, level, "chance", transform=place, ha="right", va="bottom", size=7, color=GREY)


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(fill(text, int(figure.get_figwidth() * 17)), fontsize=7, color="#555555")


def metric_label(metric: str) -> str:
    return "Cohen's kappa" if metric == "kappa" else "Accuracy"
