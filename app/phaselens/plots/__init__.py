"""Charts and maps as plain data, which the panels and the command line's figures both draw.

It reads an event's context or plain values, makes no edit, and does not use Qt.
"""
