"""The ranking of the phases that an arrival could be."""
