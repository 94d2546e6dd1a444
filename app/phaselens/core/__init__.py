"""What things are: picks, origins, the other items of a review, stations, times, units and errors.

Frozen values and their arithmetic. It may use the engine, and touches no file, no ObsPy and no Qt.
"""
