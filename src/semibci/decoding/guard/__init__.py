"""Whether a window of signal is of the kind that a decoder knows, and if not, why."""
