"""What each job does: a function from its typed settings and inputs to a typed result."""
