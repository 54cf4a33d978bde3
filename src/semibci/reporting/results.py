"""The stored results that one table or figure draws on."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from semibci.csvfiles import unguard
from semibci.errors import InputError, suggest

Entry = dict[str, Any]
# Read as text whatever they look like: a subject may be called 01, 1.0 or NA.
TEXT_COLUMNS = (
    *("table", "experiment", "dataset", "subject", "session", "run", "method", "note", "label"),
    *("predicted", "dropped", "remarks", "contrast", "channel", "kind", "split", "embedding"),
)


def read_csv(path: str | Path) -> pd.DataFrame:
    try:
        columns = pd.read_csv(path, nrows=0).columns
        texts = {name: str for name in columns if name in TEXT_COLUMNS}
        blanks = {name: [""] for name in columns if name not in texts}
        frame = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=blanks)
    except ValueError as error:
        raise InputError(f"{path} is damaged. Delete it and run again.") from error
    for name in ("accuracy", "kappa"):  # where a repeat was scored as a whole, that score counts
        if f"pooled_{name}" in frame:
            frame[name] = frame[name].where(
                frame["pooled_accuracy"].isna(), frame[f"pooled_{name}"]
            )
    return frame.assign(**{name: frame[name].map(unguard).astype(str) for name in texts})


class Results:
    """Rows of the chosen experiments, narrowed to the output's datasets, methods and ratios."""

    def __init__(self, settings: Entry) -> None:
        self.spec: Entry = settings.get("spec", {})
        self.experiments: list[Entry] = settings["experiments"]
        self.metric: str = self.spec.get("metric", "kappa")

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self._read("scores.csv")

    @cached_property
    def subjects(self) -> pd.DataFrame:
        return self._read("subjects.csv")

    @cached_property
    def all_scores(self) -> pd.DataFrame:
        """With the twins and the reference, which the experiment need not list."""
        extra = [
            read_csv(path) for experiment in self.experiments for path in experiment["supporting"]
        ]
        return pd.concat([self.scores, *extra], ignore_index=True)

    def detail(self, name: str) -> pd.DataFrame:
        return self._read(f"details/{name}.csv")

    @cached_property
    def published(self) -> pd.DataFrame:
        everything = read_csv(Path(__file__).with_name("published.csv"))
        name = self.spec.get("published")
        if name and name not in set(everything["table"]):
            raise InputError(
                f"published: there is no '{name}'. {suggest(name, everything['table'])}"
            )
        return self._narrow(everything[everything["table"] == name])

    def names(self, key: str) -> list[str]:
        """The datasets or the methods, in the order of the config."""
        listed = (name for experiment in self.experiments for name in experiment[key])
        return self.spec.get(key) or list(dict.fromkeys(listed))

    def gathered(self, key: str) -> list[str]:
        return list(dict.fromkeys(item for e in self.experiments for item in e[key]))

    @property
    def marks(self) -> list[str]:
        """Simulated, reduced and the like, for the datasets shown."""
        shown = self.names("datasets")
        own = (e["marks"].get(dataset, []) for e in self.experiments for dataset in shown)
        return list(dict.fromkeys(mark for marks in own for mark in marks))

    def titled(self, default: str) -> str:
        title = self.spec.get("title", default)
        return f"{title} ({'; '.join(self.marks)})" if self.marks else title

    def note(self, dataset: str) -> str:
        marks = (mark for e in self.experiments for mark in e["marks"].get(dataset, []))
        return "; ".join(dict.fromkeys(marks))

    def _read(self, name: str) -> pd.DataFrame:
        frames = [
            read_csv(Path("results", experiment["name"], name)).assign(
                experiment=experiment["name"]
            )
            for experiment in self.experiments
        ]
        return self._narrow(pd.concat([f for f in frames if len(f)] or frames, ignore_index=True))

    def _narrow(self, frame: pd.DataFrame) -> pd.DataFrame:
        for column in ("dataset", "method", "ratio"):
            if column in frame and (wanted := self.spec.get(f"{column}s")):
                frame = frame[frame[column].isin([*wanted, ""]) | frame[column].isna()]
        return frame
