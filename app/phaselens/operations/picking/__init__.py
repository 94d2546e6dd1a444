"""Picking onsets automatically."""
