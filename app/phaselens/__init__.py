"""Phaselens: a seismogram phase picker that draws predicted arrivals and amplitudes over the waveforms.

Start with `read`, pass its events to functions such as `autopick`, `locate` and `magnitude`, and save the results with
`write`. A name that ends in a unit, such as `depth_km` or `time_ns`, is in that unit. Times are UTC, and depths are
below sea level.

The names in `__all__` are public, and every submodule is private. Each name is imported on first use, so that commands
start quickly. Only `pick` and figures need Qt.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
