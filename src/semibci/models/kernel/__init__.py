"""Kernel methods with a term for the unlabelled trials."""
