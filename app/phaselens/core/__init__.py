"""The data model: events, stations, waveforms, times, units and errors.

It holds frozen values and their arithmetic. It may use the engine, and touches no file, no ObsPy and no Qt.
"""
