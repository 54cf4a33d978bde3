"""Broad learning systems."""
