"""The readers of input files. `formats.py` recognises a file's format and chooses its reader.

A reader turns one file into a `ReadResult`, and knows nothing of other files. Its module offers `recognises`, which
tests a file's first bytes, and `scan`, which reads the file but for its samples.
"""
