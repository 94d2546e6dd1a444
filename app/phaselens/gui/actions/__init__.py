"""The one table of actions, and those actions that need Qt.

They reach the window only through `Desk`, and may use the dialogs, panels and printed output.
"""
