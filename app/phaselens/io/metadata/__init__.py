"""Station metadata: matching codes, choosing epochs, and grouping channels into sensors and stations."""
