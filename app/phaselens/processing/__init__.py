"""Processed traces and the predictions that they are compared with.

It computes from its arguments alone, and depends on neither a review nor Qt.
"""
