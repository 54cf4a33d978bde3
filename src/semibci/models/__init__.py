"""scikit-learn estimators. Nothing here knows files, config or Snakemake."""
