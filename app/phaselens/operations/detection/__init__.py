"""The detection and location of earthquakes in continuous records, and among picks that belong to no origin."""
