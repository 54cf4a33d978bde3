from semibci.reporting.tables.kinds import build_table
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    table = build_table(settings)
    table.write(snakemake.output.csv, snakemake.output.markdown, snakemake.output.latex)
