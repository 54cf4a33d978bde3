from semibci.stages.train import train
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    save(snakemake.output[0], train(settings, inputs))
