"""Draw any figure from its kind."""

from textwrap import fill

import matplotlib as mpl

from semibci.reporting.figures import analyses, curves, diagnostics, style
from semibci.reporting.results import Entry, Results
from semibci.storage import atomic

KINDS = {
    "learning_curve": (curves.learning_curve, "Learning curve"),
    "sweep": (curves.sweep, "Parameter sweep"),
    "gain": (analyses.gain, "Gain and harm from unlabelled trials"),
    "labels_needed": (analyses.labels_needed, "Labels needed"),
    "comparisons": (analyses.comparisons, "Comparisons between methods"),
    "diagnostics": (diagnostics.diagnostics, "Pseudo-labels and risks"),
    "confusion": (diagnostics.confusion, "Confusion matrices"),
    "csp_patterns": (diagnostics.csp_patterns, "CSP patterns"),
    "embedding": (diagnostics.embedding, "Embeddings of the test trials"),
}


def draw_figure(settings: Entry, png_path: str, pdf_path: str) -> None:
    results = Results(settings)
    draw, title = KINDS[results.spec["kind"]]
    mpl.use("agg")
    with mpl.rc_context(style.RC):
        figure = draw(results)
        title = results.titled(title)
        ran = {dataset for experiment in results.experiments for dataset in experiment["marks"]}
        if missing := [name for name in results.names("datasets") if name not in ran]:
            title += f"; without {', '.join(missing)}"
        figure.suptitle(fill(title, int(figure.get_figwidth() * 11)), fontsize=10)
        with atomic(png_path) as partial:
            figure.savefig(partial, format="png", dpi=200, metadata={"Title": title})
        figure.set_layout_engine("none")  # the layout is solved already
        with atomic(pdf_path) as partial:
            figure.savefig(partial, format="pdf", metadata={"Title": title, "CreationDate": None})
