"""What the Snakefile needs. Imports nothing heavy: every cluster job parses it again."""

ERROR_MARK = "semibci error: "  # starts each message, on the console and in the logs
