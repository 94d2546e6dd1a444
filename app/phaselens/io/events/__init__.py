"""Putting files together into events: which accounts are of one earthquake, and its records and picks.

It works on `Findings` alone, and reads no samples.
"""
