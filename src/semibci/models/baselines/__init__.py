"""Standard methods that the others are measured against."""
