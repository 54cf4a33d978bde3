"""Which jobs a config asks for. Imports nothing heavy: every cluster job parses it again."""
