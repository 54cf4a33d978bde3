"""Every rule runs this. Its job says which function of the package does the work."""

from semibci.stages.warm_start import run

job, outputs = snakemake.params.job, list(map(str, snakemake.output))
if undeclared := set(job.inputs) - set(snakemake.input):
    raise SystemExit(f"Rule {snakemake.rule} does not declare its input {undeclared.pop()}.")
raise SystemExit(run(job, outputs, str(snakemake.log[0]), snakemake.threads))
