from pathlib import Path

from semibci.stages.diagnose import diagnose
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    diagnose(settings, Path(snakemake.output[0]).parent)
