"""The panel of a calibrated model."""
