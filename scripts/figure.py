from semibci.reporting.figures.kinds import draw_figure
from semibci.workflow.job import job

with job(snakemake) as (settings, inputs):
    draw_figure(settings, snakemake.output.png, snakemake.output.pdf)
