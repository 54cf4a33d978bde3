"""Build any table from its kind."""

from semibci.reporting.results import Entry, Results
from semibci.reporting.tables import analyses, scores
from semibci.reporting.tables.formats import Table

KINDS = {
    "subjects": scores.subject_table,
    "summary": scores.summary_table,
    "datasets": scores.dataset_table,
    "gain": analyses.gain_table,
    "labels_needed": analyses.labels_needed_table,
    "comparisons": analyses.comparisons_table,
    "chance": analyses.chance_table,
    "diagnostics": analyses.diagnostics_table,
    "data_summary": analyses.data_summary_table,
}


def build_table(settings: Entry) -> Table:
    results = Results(settings)
    table = KINDS[results.spec["kind"]](results)
    table.title = results.titled(table.title)
    table.data = table.data.assign(note=[results.note(name) for name in table.data["dataset"]])
    if len(results.published):
        citation = results.published["citation"].iloc[0]
        table.notes.append(f"Published values are from {citation}; they were not measured here.")
        table.data.loc[table.data["origin"] != scores.MEASURED, "note"] = citation
    shown = set(table.data.get("method", ()))
    if rebuilt := [name for name in results.gathered("reconstructions") if name in shown]:
        table.notes.append(
            f"Our {', '.join(rebuilt)}: reconstructed from the name or abstract alone."
        )
    table.notes += results.gathered("remarks")
    return table
