"""What `semibci run` shows in place of Snakemake's bookkeeping."""
