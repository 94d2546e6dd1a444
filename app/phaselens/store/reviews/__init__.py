"""Reviews on disk: their versions of items, journals and QuakeML files, and which event each belongs to.

It may use the rest of `storage`.
"""
