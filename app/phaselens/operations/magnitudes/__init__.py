"""Magnitudes: the scales, the measurement of amplitudes, and the station and network values."""
