"""One module per data source; each returns the same Trials record."""
