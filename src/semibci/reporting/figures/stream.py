"""How decoding improves as a stream goes on."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from semibci.evaluation.metrics import accuracy_and_kappa, confusion
from semibci.reporting.figures import style
from semibci.reporting.results import Results
from semibci.reporting.tables.formats import percent

MOST_STRETCHES, SHORTEST_STRETCH = 8, 15  # kappa from fewer trials is mostly noise


def kappa_by_trials_seen(results: Results) -> Figure:
    decisions = results.detail("stream")
    if decisions.empty:
        return style.nothing_to_show("This figure needs split: stream.")
    length = max(SHORTEST_STRETCH, -(-(decisions["n_seen"].max() + 1) // MOST_STRETCHES))
    groups = decisions.assign(stretch=decisions["n_seen"] // length).groupby(["dataset", "ratio"])
    figure, axes = style.panels(groups.ngroups)
    for ax, ((dataset, ratio), own) in zip(axes, groups, strict=True):
        for method in (name for name in results.methods if name in set(own["method"])):
            curve = _curve(own[own["method"] == method], length)
            mean, error = curve["kappa"], curve["error"]
            style.band(ax, curve["seen"], mean, mean - error, mean + error, **style.look(method))
        ax.axhline(0, color=style.GREY, linewidth=0.7)
        ax.set(title=f"{dataset}, first {percent(ratio)} labelled", xlabel="Trials seen")
        ax.set(ylabel=style.metric_label("kappa"), xlim=(0, None))
        ax.sharey(axes[0])
    axes[0].autoscale(axis="y")
    style.shared_legend(figure, axes)
    style.footnote(
        figure,
        f"Each point scores up to {length} successive trials, each decoded from those before it. "
        "Bands: ± 1 standard error over subjects.",
    )
    return figure


def _curve(decisions: pd.DataFrame, length: int) -> pd.DataFrame:
    rows = []
    for (stretch, _), own in decisions.groupby(["stretch", "subject"]):
        if len(own) >= min(length / 2, len(decisions) / decisions["subject"].nunique() / 2):
            names, codes = np.unique(own[["label", "predicted"]], return_inverse=True)
            _, kappa = accuracy_and_kappa(confusion(codes[:, 0], codes[:, 1], len(names)))
            rows.append((stretch, own["n_seen"].mean(), kappa))
    points = pd.DataFrame(rows, columns=["stretch", "seen", "kappa"]).groupby("stretch")
    return points.mean().assign(error=points["kappa"].sem().fillna(0))
