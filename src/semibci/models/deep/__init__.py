"""Encoders, losses and training schemes: the only place that imports torch."""
