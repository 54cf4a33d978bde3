"""The settings of an experiment, and of a group of them."""

from dataclasses import dataclass
from typing import Literal

from semibci.settings.fields import (
    Band,
    Interval,
    Names,
    Positive,
    Ratios,
    Yaml,
    setting,
)
from semibci.settings.method import Method
from semibci.settings.output import Output

SplitKind = Literal["sessions", "kfold", "runs", "holdout", "stream"]


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """What decides the splits."""

    labelled: Literal["random", "first"] = setting(
        "`first` labels the earliest trials of each class, as a real calibration does.", "random"
    )
    repeats: int = setting("Draws.", 10, minimum=1, maximum=1000)
    seed: int = setting("Fixes the splits and the methods.", 0)
    split: SplitKind | None = setting(
        "`sessions` is the dataset's own test part, and the default if it has one; otherwise "
        "the default is `kfold`. `runs` leaves one run out at a time. `stream` labels the first"
        " trials and decodes each later one from those before it.",
        None,
    )
    folds: int = setting("For `kfold`.", 10, minimum=2, maximum=1000)
    test_size: float = setting("For `holdout`.", 0.6, exclusiveMinimum=0, exclusiveMaximum=1)
    transductive: bool = setting(
        "Test signals join the unlabelled pool. If false, `fit` sees nothing of them.", True
    )
    online: bool = setting(
        "Causal filters, and each test trial decoded from the trials before it. Overrides "
        "`transductive`. Needs `sessions`, or `holdout`, which then tests the last trials.",
        False,
    )
    training_part_only: bool = setting("Set the dataset's own test part aside unused.", False)
    exact_shares: bool = setting(
        "Meet each share's total and spread the remainder over the classes, rather than round "
        "in each class.",
        False,
    )

    @property
    def causal(self) -> bool:
        """Whether nothing may come from the future."""
        return self.online or self.split == "stream"


@dataclass(frozen=True, kw_only=True)
class Tuning:
    folds: int = setting("Folds within the labelled trials.", 5, minimum=2)
    validation: Positive | None = setting(
        "In place of folds, one validation part taken from the labelled trials: a count, or a "
        "share of the training part.",
        None,
    )
    refit: bool = setting(
        "Whether the final estimator also uses the validation part; its features do.", True
    )


@dataclass(frozen=True, kw_only=True)
class Experiment(Protocol):
    extends: str = setting("Start from this experiment.", "")
    description: str = setting("Shown by `semibci list` and in the report.", "")
    datasets: Names = setting("Datasets by name.")
    methods: Names = setting("Methods by name.")
    on_request: Names = setting(
        "Further methods, whose files and decoders are built only when they are named as targets.",
        (),
    )
    ratios: Ratios = setting(
        "Labelled share of each class in the training part; rounded half up, at least one "
        "trial. At 0, methods that need labels are left out."
    )
    band: Band = setting("Band-pass in Hz.", (8.0, 30.0))
    window: Interval = setting("Seconds from the cue.", (0.5, 2.0))
    subjects: dict[str, Names] = setting(
        "Per dataset, the subjects to use; `8` also matches `A08`. A simulated dataset also offers "
        "`jaw`, who has hardly any imagery but clenches the jaw in one class.",
        {},
    )
    standardize: bool | None = setting("Overrides the setting of `table` datasets.", None)
    csp_labels: Literal["labelled", "all", "before_folds"] = setting(
        "`all` shows CSP every training label, hidden ones too, as the papers may have done. "
        "`before_folds` also shows it the scored folds, which is a leak; it needs "
        "`training_part_only`. Every output is marked.",
        "labelled",
    )
    tuning: Tuning = setting("How grids are searched.", Tuning())
    method_settings: dict[str, Method] = setting(
        "Per method, settings that hold in this experiment alone.", {}
    )
    target_kappa: float | None = setting(
        'Target of "labels needed". By default, fully labelled CSP + LDA.', None, maximum=1
    )
    tables: dict[str, Output] = setting("Further tables by name.", {})
    figures: dict[str, Output] = setting("Further figures by name.", {})
    when_reduced: Yaml = setting("Settings that replace these in a reduced run.", {})


@dataclass(frozen=True, kw_only=True)
class Group:
    extends: str = setting("Start from this group.", "")
    description: str = setting("Shown by `semibci list` and in the report.", "")
    experiments: Names = setting("Experiments or other groups.")
    tables: dict[str, Output] = setting("Further tables by name.", {})
    figures: dict[str, Output] = setting("Further figures by name.", {})
