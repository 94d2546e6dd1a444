"""Downloading one event from FDSN web services into an ordinary folder. Nothing else uses the network."""
