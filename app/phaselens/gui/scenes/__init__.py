"""The pictures of a station, the record section and charts, on any paint device, and the widgets that show them.

It may use `views.common`.
"""
