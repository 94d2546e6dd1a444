"""The record section's contents. It only reads a review."""

from phaselens.session.section.branches import Curve, curves
from phaselens.session.section.rows import positions, row_zero_ns, row_zeros_ns, station_order, time_range_s, traces

__all__ = ["Curve", "curves", "positions", "row_zero_ns", "row_zeros_ns", "station_order", "time_range_s", "traces"]
