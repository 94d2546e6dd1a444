"""Reading and writing: file formats, FDSN web services and ObsPy's objects.

This is the only package that imports ObsPy. It assembles files into events, and knows nothing of reviews.
"""
