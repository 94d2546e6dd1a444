"""The map: its ground, what stands on it, and the widget."""
