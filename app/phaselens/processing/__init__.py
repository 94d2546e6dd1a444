"""From channels and predictions to what is drawn: rotation, responses, filters and overlays.

It computes from what it is handed. It may use the rooms below it, and knows no review and no Qt.
"""
