"""The Spectra panel, which shows what Mw rests on."""
