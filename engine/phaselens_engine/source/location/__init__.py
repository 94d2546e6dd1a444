"""Earthquake location from arrival times, with errors that allow for those of the model."""
