"""The location of events from their picks, and the estimation of station corrections."""
