"""An event's origin, magnitudes and mechanism as labelled values, for the summary strip and the panels."""
