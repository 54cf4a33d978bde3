"""What the Snakefile needs. Imports nothing heavy: every cluster job parses it again."""
