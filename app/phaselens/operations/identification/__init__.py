"""Ranking the phases that an arrival could be."""
