"""Every setting with its type, default and description. The schema and the manual follow."""
