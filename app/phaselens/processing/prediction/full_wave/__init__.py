"""Local and regional waveforms from the complete Green's functions of a layered model."""
