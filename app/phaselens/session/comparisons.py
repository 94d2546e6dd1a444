"""What comparing the records with predicted waveforms has found. None of it is stored, or changes a record."""

from dataclasses import dataclass

from phaselens_engine.arrays import FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class TraceFit:
    station_id: str
    wave: str
    observed: FloatArray
    predicted: FloatArray
    correlation: float
    lag_s: float
    """Against the centroid's time."""
    reason: str
    """Why it does not count; empty if it does."""


@dataclass(frozen=True, slots=True)
class Fault:
    station_id: str
    kind: str
    """One of "gain", "polarity", "orientation", "clock" and "dead"."""
    brief: str
    """For a mark in the window; empty if another of the station's faults says it."""
    text: str
