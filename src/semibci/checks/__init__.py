"""Whether to believe a subject's score. Checks read true labels, so no fit may depend on them."""
