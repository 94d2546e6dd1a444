"""What every part of the window shares: the workbench, background tasks, the theme and small widgets.

It uses no other room of `views`.
"""
