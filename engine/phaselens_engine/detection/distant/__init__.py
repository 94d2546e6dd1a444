"""Distant earthquakes in records that have no origin: their onsets at each sensor, and the source that they share."""
