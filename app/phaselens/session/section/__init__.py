"""The contents of the record section, computed from a review without changing it."""

from phaselens.session.section.rows import positions, row_zero_ns, row_zeros_ns, station_order, time_range_s, traces
from phaselens.session.section.travel_time_curves import TravelTimeCurve, curves

__all__ = [
    "TravelTimeCurve",
    "curves",
    "positions",
    "row_zero_ns",
    "row_zeros_ns",
    "station_order",
    "time_range_s",
    "traces",
]
