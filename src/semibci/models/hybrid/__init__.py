"""Shallow methods on EEG with EMG."""
