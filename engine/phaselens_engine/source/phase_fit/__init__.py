"""The distance and depth of an earthquake from the unnamed onsets in one station's record."""
