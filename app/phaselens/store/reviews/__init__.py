"""Reviews on disk: the versions of their items, their journals and QuakeML files, and the event of each."""
