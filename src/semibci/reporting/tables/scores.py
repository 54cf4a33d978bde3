"""Tables of scores, with published values in rows of their own."""

from typing import Any

import pandas as pd

from semibci.data.names import subject_key
from semibci.evaluation.metrics import POOLED
from semibci.reporting.results import Results, by_ratio
from semibci.reporting.tables.formats import BLANK, Table, metric_name, percent, score

VALUE_COLUMNS = [
    "experiment",
    "dataset",
    "ratio",
    "subject",
    "method",
    "metric",
    "mean",
    "sd",
    "origin",
]
MEASURED, PUBLISHED, QUOTED = "measured", "published", "published; quoted only"
SD_NOTE = (
    "A subject's SD is over its splits. A mean's SD is over subjects, or over splits if there is "
    "one subject."
)


def _notes(results: Results) -> list[str]:
    if results.subjects["note"].str.contains(POOLED).any():
        return [SD_NOTE, "Where a fold lacks a class, each repeat's folds are scored as one."]
    return [SD_NOTE]


def subject_table(results: Results) -> Table:
    """Subjects by methods, for each dataset and ratio."""
    metric, published, rows = results.metric, results.published, []
    subjects = by_ratio(results.subjects)
    for where, ours in subjects.groupby(["experiment", "dataset", "ratio"], sort=False):
        theirs = published[published["dataset"] == where[1]]
        each = theirs[(theirs["subject"] != "") & (theirs["metric"] == metric)]
        each = each[each["subject"].isin(ours["subject"].map(subject_key))]
        for subject, own in ours.groupby("subject", sort=False):
            rows += [(*where, subject, *value, MEASURED) for value in _means(own, metric)]
            same = each[each["subject"] == subject_key(str(subject))]
            rows += [(*where, subject, *value, PUBLISHED) for value in _quotes(same)]
        for shown in dict.fromkeys([metric, "kappa"]):
            name = "Mean" if shown == metric else "Mean kappa"
            rows += [(*where, name, *value, MEASURED) for value in _means(ours, shown)]
            if shown == metric and 0 < each["subject"].nunique() < theirs["subject"].nunique() - 1:
                subset = each.groupby("method", sort=False)["value"].mean()
                rows += [
                    (*where, "Mean of these", m, metric, v, None, PUBLISHED)
                    for m, v in subset.items()
                ]
            overall = theirs[(theirs["subject"] == "") & (theirs["metric"] == shown)]
            rows += [(*where, f"{name} of all", *value, PUBLISHED) for value in _quotes(overall)]
    for row in published[~published["dataset"].isin(results.subjects["dataset"])].itertuples():
        name = row.subject or ("Mean" if row.metric == metric else "Mean kappa")
        rows.append(
            ("", row.dataset, None, name, row.method, row.metric, row.value, row.sd, QUOTED)
        )

    data = pd.DataFrame(rows, columns=VALUE_COLUMNS)
    labels = {
        "Experiment": data["experiment"],
        "Dataset": data["dataset"],
        "Labelled": data["ratio"].map(percent),
        "Subject": _with_origin(data["subject"], data["origin"]),
    }
    if len(results.experiments) == 1:
        del labels["Experiment"]
    display = _pivot(data, labels, data["method"])
    methods = [method for method in results.methods if method in display]
    title = f"{metric_name(metric).capitalize()} per subject, mean ± SD"
    display = display[[*labels, *methods]].rename(
        columns={m: results.qualified(m) for m in methods}
    )
    return Table(title, data, display, _notes(results))


def summary_table(results: Results) -> Table:
    """Methods by datasets and ratios. A column takes the metric that its paper reports."""
    published, rows = results.published[results.published["subject"] == ""], []
    scored = published[published["metric"] != "fit_seconds"]
    metrics = {
        dataset: results.metric if results.metric in set(given) else given.iloc[0]
        for dataset, given in scored.groupby("dataset")["metric"]
    }
    is_shown = published["metric"] == published["dataset"].map(metrics)
    published = published[is_shown | (published["metric"] == "fit_seconds")]
    keys, columns = ["experiment", "dataset", "ratio"], []
    for where, ours in results.subjects.groupby(keys, sort=False):
        columns.append(where)
        metric = metrics.get(where[1], results.metric)
        rows += [(*where, "Mean", *value, MEASURED) for value in _means(ours, metric)]
    if results.output.times:
        times = (
            results.detail("timings").groupby([*keys, "method"], sort=False)["fit_seconds"].mean()
        )
        rows += [
            (*where[:3], "Mean", where[3], "fit_seconds", mean, None, MEASURED)
            for where, mean in times.items()
        ]
    ran = set(results.subjects["method"])
    for row in published.itertuples():
        fits = (
            where
            for where in columns
            if where[1] == row.dataset
            and row.experiment in ("", where[0])
            and (pd.isna(row.ratio) or row.ratio == where[2])
        )
        where = next(fits, (row.experiment, row.dataset, row.ratio))
        rows.append(
            (
                *where,
                "Mean",
                row.method,
                row.metric,
                row.value,
                row.sd,
                PUBLISHED if row.method in ran else QUOTED,
            )
        )

    data = pd.DataFrame(rows, columns=VALUE_COLUMNS)
    order = {
        key: {name: at for at, name in enumerate(names)}
        for key, names in (("dataset", results.datasets), ("method", results.methods))
    }
    data = data.sort_values(
        ["dataset", "ratio"], kind="stable", key=lambda c: c.map(order.get(c.name, float))
    )
    several = data.groupby("dataset")["experiment"].transform("nunique") > 1
    headings = pd.Series(
        [
            _heading(row, named, results)
            for row, named in zip(data.itertuples(), several, strict=True)
        ],
        index=data.index,
        dtype=str,
    )
    by_method = data.assign(rank=data["method"].map(order["method"])).sort_values(
        ["rank", "origin"], kind="stable"
    )
    names = by_method["method"]
    names = names.mask(by_method["origin"] == MEASURED, names.map(results.qualified))
    labels = {"Method": _with_origin(names, by_method["origin"])}
    display = _pivot(by_method, labels, headings)[["Method", *headings.unique()]]
    return Table("Mean ± SD of each method", data, display, _notes(results))


def _heading(row: Any, with_experiment: bool, results: Results) -> str:
    """Experiments side by side are told apart by their names, and by marks that not all have."""
    parts = [row.dataset, "" if pd.isna(row.ratio) else percent(row.ratio), metric_name(row.metric)]
    heading = ", ".join(filter(None, [row.experiment if with_experiment else "", *parts]))
    if not (with_experiment and row.experiment):
        return heading
    others = [
        results.marks_of(row.dataset, e.name) for e in results.experiments if row.dataset in e.marks
    ]
    own = [
        m for m in results.marks_of(row.dataset, row.experiment) if any(m not in o for o in others)
    ]
    return f"{heading} ({'; '.join(own)})" if own else heading


def dataset_table(results: Results) -> Table:
    data, trials = (
        results.detail("data").drop_duplicates(["dataset", "subject"]),
        results.detail("trials"),
    )
    kept = trials[trials["dropped"] == ""].drop_duplicates(["dataset", "subject", "trial"])
    ours = data.groupby("dataset")[["dimension", "n_classes"]].max()
    ours["n_trials"] = kept.groupby("dataset").size()
    theirs = results.published.pivot(index="dataset", columns="metric", values="value")
    sizes = ["dimension", "n_trials", "n_classes"]
    rows = [
        (name, origin, *(int(size) for size in frame.loc[name, sizes]))
        for name in results.datasets
        for frame, origin in (
            (ours, MEASURED),
            (theirs, PUBLISHED if name in ours.index else QUOTED),
        )
        if name in frame.index
    ]
    table = pd.DataFrame(rows, columns=["dataset", "origin", *sizes])
    display = table[sizes].set_axis(["Dimension", "Samples", "Classes"], axis=1)
    display.insert(0, "Dataset", _with_origin(table["dataset"], table["origin"]))
    return Table("The datasets", table, display)


def _means(subjects: pd.DataFrame, metric: str) -> list[tuple[Any, ...]]:
    return [
        (
            method,
            metric,
            own[metric].mean(),
            own[metric].std() if len(own) > 1 else own[f"{metric}_sd"].iloc[0],
        )
        for method, own in subjects.groupby("method", sort=False)
    ]


def _quotes(published: pd.DataFrame) -> list[tuple[Any, ...]]:
    return list(published[["method", "metric", "value", "sd"]].itertuples(index=False, name=None))


def _with_origin(names: pd.Series, origins: pd.Series) -> pd.Series:
    pairs = zip(names, origins, strict=True)
    return pd.Series(
        [n if o == MEASURED else f"{n} ({o})" for n, o in pairs], index=names.index, dtype=str
    )


def _pivot(data: pd.DataFrame, labels: dict[str, pd.Series], columns: pd.Series) -> pd.DataFrame:
    """Rows in order of first appearance, which pandas' own pivot would sort."""
    cells: dict[tuple[str, ...], dict[str, str]] = {}
    for row in data.itertuples():
        key = tuple(label[row.Index] for label in labels.values())
        cells.setdefault(key, dict(zip(labels, key, strict=True)))[columns[row.Index]] = score(
            row.mean, row.sd, row.metric
        )
    return pd.DataFrame(list(cells.values()), columns=[*labels, *columns.unique()]).fillna(BLANK)
