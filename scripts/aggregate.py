from semibci.stages.aggregate import aggregate
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    aggregate(inputs, snakemake.output.scores, snakemake.output.subjects)
