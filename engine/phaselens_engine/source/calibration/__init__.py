"""The calibration of a layered model and its station corrections, from the picks of many earthquakes."""
