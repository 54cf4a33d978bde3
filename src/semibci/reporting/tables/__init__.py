"""Tables of an experiment or a group."""
