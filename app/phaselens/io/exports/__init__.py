"""The writers of events, with one module for each family of formats; `formats.py` lists them.

A writer turns `ExportEvent`s into bytes. The package may use the rest of `io`.
"""
