from semibci.stages.score import score_sweep
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    score_sweep(settings, snakemake.output[0])
