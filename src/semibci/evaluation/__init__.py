"""Splits, tuning, scoring and statistics."""
