from semibci.stages.sweep import sweep
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    save(snakemake.output[0], sweep(settings, inputs))
