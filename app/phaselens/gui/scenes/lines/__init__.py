"""Recorded and predicted traces as lines: reducing their samples to pixels, and drawing those."""
