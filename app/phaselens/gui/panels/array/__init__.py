"""The widget of the array view."""
