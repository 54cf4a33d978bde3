"""Build any table from its kind."""

from semibci.reporting import analysis_tables, score_tables
from semibci.reporting.results import Entry, Results
from semibci.reporting.table import Table

KINDS = {
    "subjects": score_tables.subject_table,
    "summary": score_tables.summary_table,
    "datasets": score_tables.dataset_table,
    "gain": analysis_tables.gain_table,
    "labels_needed": analysis_tables.labels_needed_table,
    "comparisons": analysis_tables.comparisons_table,
    "chance": analysis_tables.chance_table,
    "diagnostics": analysis_tables.diagnostics_table,
    "data_summary": analysis_tables.data_summary_table,
}


def build_table(settings: Entry) -> Table:
    results = Results(settings)
    table = KINDS[results.spec["kind"]](results)
    table.title = results.titled(table.title)
    table.data = table.data.assign(note=[results.note(name) for name in table.data["dataset"]])
    if len(results.published):
        citation = results.published["citation"].iloc[0]
        table.notes.append(f"Published values are from {citation}; they were not measured here.")
        table.data.loc[table.data["origin"] != score_tables.MEASURED, "note"] = citation
    shown = set(table.data.get("method", ()))
    if rebuilt := [name for name in results.gathered("reconstructions") if name in shown]:
        table.notes.append(
            f"Our {', '.join(rebuilt)}: reconstructed from the name or abstract alone."
        )
    table.notes += results.gathered("remarks")
    return table
