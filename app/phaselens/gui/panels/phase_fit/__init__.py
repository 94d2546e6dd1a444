"""The panel of the fit of the phases."""
