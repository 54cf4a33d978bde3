from semibci.stages.bandpass import bandpass
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    save(snakemake.output[0], bandpass(settings, inputs))
