"""Build any table from its kind."""

from importlib import import_module

from semibci.csvfiles import Csv
from semibci.jobs.reporting import TableJob
from semibci.reporting.results import Results
from semibci.reporting.tables import scores
from semibci.reporting.tables.formats import Table
from semibci.settings.output import TABLE_KINDS


def write_table(job: TableJob) -> tuple[Csv, str, str]:
    table = build_table(job)
    return table.csv(), table.markdown(), table.latex()


def build_table(job: TableJob) -> Table:
    results = Results(job.experiments, job.output)
    module, _, name = TABLE_KINDS[job.output.kind].maker.partition(".")
    table: Table = getattr(import_module(f"{__package__}.{module}"), name)(results)
    table.title = results.titled(table.title)
    notes = ["; ".join(results.marks_of(dataset)) for dataset in table.data["dataset"]]
    table.data = table.data.assign(note=notes)
    if len(results.published):
        citation = results.published["citation"].iloc[0]
        table.notes.append(f"Published values are from {citation}; they were not measured here.")
        table.data.loc[table.data["origin"] != scores.MEASURED, "note"] = citation
    shown = set(table.data.get("method", ()))
    rebuilt = dict.fromkeys(n for e in job.experiments for n in e.reconstructions if n in shown)
    if rebuilt:
        table.notes.append(
            f"Our {', '.join(rebuilt)}: reconstructed from the name or abstract alone."
        )
    table.notes += results.remarks
    return table
