from semibci.stages.epoch import epoch
from semibci.storage import save
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    signals, truth = epoch(settings)
    save(snakemake.output.signals, signals)
    save(snakemake.output.truth, truth)
