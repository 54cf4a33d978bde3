# snakemake --profile profiles/slurm
# Add your site's settings here or on the command line, as in:
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100 # in the queue at once
retries: 2 # each attempt doubles the memory and the run time
latency-wait: 60
cores: 4 # per SLURM job; a batch of small jobs runs this many at a time
local-cores: 2 # for downloads, which run on the submitting host

# Small jobs are submitted in batches: a subject's preprocessing, a ratio's training, and an
# experiment's scoring and reporting. Deep jobs are submitted one by one.
groups:
  epoch: subject
  bandpass: subject
  check_subject: subject
  split: shallow
  features: shallow
  lend: shallow
  tune: shallow
  pseudo_label: shallow
  risk: shallow
  train: shallow
  score: outputs
  score_sweep: outputs
  aggregate: outputs
  diagnose: outputs
  describe_subjects: outputs
  gather_checks: outputs
  table: outputs
  figure: outputs
  report: outputs
