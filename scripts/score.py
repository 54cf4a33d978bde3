from semibci.stages.score import score
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    score(settings, inputs, snakemake.output.predictions, snakemake.output.scores)
