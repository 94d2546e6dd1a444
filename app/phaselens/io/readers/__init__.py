"""One module for each family of formats; `formats.py` recognises them.

A reader turns one file into `Findings`. It may use `data.quakeml`, and knows nothing of other files.
"""
