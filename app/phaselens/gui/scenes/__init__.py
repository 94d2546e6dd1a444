"""Drawings of a station, the record section, maps and charts on any paint device, and the widgets that show them."""
