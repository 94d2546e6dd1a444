"""Establishing the unit of a channel's samples, from its response and from the samples themselves.

`ground_units.determine_unit` is the one entry point. The checks need numpy alone, so they run as a channel is loaded.
"""
