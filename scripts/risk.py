from semibci.stages.prepare import prepare
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    save(snakemake.output[0], prepare(settings, inputs))
