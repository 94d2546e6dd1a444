"""The measurement of displacement spectra for Mw: their windows, the spectra themselves, and their plateaus."""
