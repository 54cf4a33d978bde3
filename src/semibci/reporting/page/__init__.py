"""The parts of the report. Python works out numbers and words, and the templates set them."""
