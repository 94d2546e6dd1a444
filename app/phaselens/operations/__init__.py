"""The operations on events: automatic picks, identification, locations, magnitudes, mechanisms and detection.

Python, the command line and the window all call these. Each takes what it needs and returns a value, with no Qt.
"""
