"""Transitional."""

from phaselens.operations.waveforms.results import Fault, TraceFit

__all__ = ["Fault", "TraceFit"]
