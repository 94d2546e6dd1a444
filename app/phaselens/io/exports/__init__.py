"""One module for each family of formats that can be written; `formats.py` lists them.

A writer turns `Subject`s into bytes. It may use the rest of `data`.
"""
