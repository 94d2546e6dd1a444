"""Predictions at the stations for one origin: travel times, envelopes and synthetic waveforms."""
