"""Saved decoders: their file format, and applying one to a new recording."""
