"""What the planner hands to a stage: settings, and the files to read. Imports nothing heavy."""
