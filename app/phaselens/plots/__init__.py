"""Charts as plain data, which the panels and the command line's figures both draw.

It may read a `Review` and the rooms below it. It makes no edit, and uses no Qt.
"""
