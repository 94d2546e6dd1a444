"""The map's base layers, its symbols and its widget."""
