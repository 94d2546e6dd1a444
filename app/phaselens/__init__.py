"""Phaselens: a seismogram phase picker that draws predicted arrivals and amplitudes over the waveforms.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from phaselens._script import pick

__all__ = ["pick"]
