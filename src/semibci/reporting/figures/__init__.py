"""Figures of an experiment or a group."""
