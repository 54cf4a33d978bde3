"""Extreme learning machines: plain, hierarchical, semi-supervised and safe."""
