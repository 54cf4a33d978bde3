from semibci.stages.decoder import fit_decoder
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    fit_decoder(settings, inputs, snakemake.output.decoder, snakemake.output.labels)
