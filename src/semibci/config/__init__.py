"""Reading, checking and resolving the configuration."""
