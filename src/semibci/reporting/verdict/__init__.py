"""What to use and whether to trust it, for the report and the console."""
