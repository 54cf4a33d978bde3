from semibci.stages.prepare import meta_train
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    save(snakemake.output[0], meta_train(settings, inputs))
