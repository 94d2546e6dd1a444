"""The reader of SEISAN's Nordic format, in both dialects, after the appendix "The Nordic format" of its manual.

ObsPy's reader loses weight codes and line numbers, and the export needs to know which line gave which pick.
"""
