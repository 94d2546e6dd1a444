"""The readers of waveform files, and of the stations, events and picks in their headers."""
