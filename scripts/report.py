from semibci.reporting.report import write_report
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    write_report(settings, inputs, snakemake.output[0])
