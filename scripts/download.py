import json

from semibci.stages.download import download
from semibci.storage import write_text
from semibci.workflow.job import job

with job(snakemake, show_progress=True) as (settings, inputs):
    write_text(snakemake.output[0], json.dumps(download(settings), indent=1))
