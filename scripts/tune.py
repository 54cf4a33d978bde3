from semibci.stages.tune import tune
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    save(snakemake.output[0], tune(settings, inputs))
