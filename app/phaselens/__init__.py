"""Phaselens: a seismogram phase picker that draws predicted arrivals and amplitudes over the waveforms.

The names in ``__all__`` are the public interface, and every submodule is private. `__init__.pyi` lists them, and each
is imported when it is first used, so that a command starts quickly. Only `pick` and figures need Qt.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
