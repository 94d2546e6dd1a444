"""The readers of hypoDD's differential times and relocations, and the recognition of its other files."""
