"""ObsPy's QuakeML events, in which everything that came with an earthquake is held, and our records out of them.

It may use `records` and ObsPy, and opens no file.
"""
