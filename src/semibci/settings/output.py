"""The settings of one table or figure."""

from dataclasses import dataclass
from typing import Literal

from semibci.settings.fields import (
    Grid,
    Names,
    Params,
    Ratios,
    setting,
)

Needs = Literal["scores", "twins", "details", "checks"]


@dataclass(frozen=True)
class Kind:
    """A kind of table or figure. The planner reads these, so the function is given by name."""

    maker: str  # module.function under reporting/tables or reporting/figures
    title: str = ""  # of a figure; a table's function gives its own
    needs: Needs = "scores"  # or also the twins' scores, details/, or details/ and the checks
    standard: bool = False  # every experiment has one


TABLE_KINDS = {
    "subjects": Kind("scores.subject_table"),
    "summary": Kind("scores.summary_table"),
    "datasets": Kind("scores.dataset_table", needs="details"),
    "gain": Kind("analyses.gain_table", needs="twins", standard=True),
    "labels_needed": Kind("analyses.labels_needed_table", needs="twins", standard=True),
    "comparisons": Kind("analyses.comparisons_table", standard=True),
    "chance": Kind("analyses.chance_table", needs="checks", standard=True),
    "diagnostics": Kind("analyses.diagnostics_table", needs="details", standard=True),
    "data_summary": Kind("analyses.data_summary_table", needs="details", standard=True),
}
FIGURE_KINDS = {
    "learning_curve": Kind("curves.learning_curve", "Learning curve", standard=True),
    "sweep": Kind("curves.sweep", "Parameter sweep"),
    "gain": Kind("analyses.gain", "Gain and harm from unlabelled trials", "twins", True),
    "labels_needed": Kind("analyses.labels_needed", "Labels needed", "twins", True),
    "comparisons": Kind("analyses.comparisons", "Comparisons between methods", standard=True),
    "diagnostics": Kind("diagnostics.diagnostics", "Pseudo-labels and risks", "details", True),
    "confusion": Kind("diagnostics.confusion", "Confusion matrices", "details", True),
    "csp_patterns": Kind("diagnostics.csp_patterns", "CSP patterns", "details", True),
    "stream": Kind("stream.kappa_by_trials_seen", "Kappa against trials seen", "details"),
    "embedding": Kind("diagnostics.embedding", "Embeddings of the test trials", "details"),
}


@dataclass(frozen=True, kw_only=True)
class Output:
    kind: str = setting(
        "Tables: `subjects` (subjects by methods), `summary` (methods by datasets and ratios), "
        "`datasets`. Figures: `learning_curve`, `sweep`, `embedding` (t-SNE of deep methods). "
        "The standard outputs' names are kinds too.",
        enum=list(dict.fromkeys([*TABLE_KINDS, *FIGURE_KINDS])),
    )
    title: str = setting("The caption.", "")
    experiments: Names = setting("In a group, the experiments to show.", ())
    datasets: Names = setting("The datasets to show.", ())
    methods: Names = setting("The methods to show. A sweep takes one.", ())
    ratios: Ratios = setting("The ratios to show.", ())
    metric: Literal["kappa", "accuracy"] = setting("The score to show.", "kappa")
    per_subject: bool = setting("One panel per subject.", False, only=("learning_curve", "sweep"))
    times: bool = setting("Add training times.", False, only=("summary",))
    published: str = setting(
        "A table of `reporting/published.csv` to set beside ours.",
        "",
        only=("subjects", "summary", "datasets"),
    )
    grid: Grid = setting(
        "One or two parameters, each value scored on the test trials.",
        {},
        only=("sweep",),
        minProperties=1,
        maxProperties=2,
    )
    params: Params = setting("Parameters held fixed in the sweep.", {}, only=("sweep",))
