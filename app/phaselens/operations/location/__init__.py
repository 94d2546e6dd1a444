"""Locating events from their picks, and estimating station corrections."""
