"""From files and downloads to trials."""
