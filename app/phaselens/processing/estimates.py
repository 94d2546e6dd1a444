"""Predictions for a new depth, estimated from those for another. They are only drawn, until the true ones come."""

import math
from dataclasses import replace

import numpy as np

from phaselens.core.times import NS
from phaselens.processing.marks import Mark
from phaselens.processing.overlay import Envelope, Overlay
from phaselens.processing.predictions import Expected, Predictions
from phaselens_engine.motion import DepthChange

_REACH = 0.05
"""The most that the depth may change, as a share of the distance from the source to the nearest station."""
_FAINT = 0.05


def reach_km(basis: Predictions) -> float:
    """How far from their depth an estimate holds."""
    nearest_km = min((basis.separations[key].distance_km for key in basis.rings[0][:1]), default=0.0)
    return _REACH * math.hypot(nearest_km, basis.depth_km)


class Estimate(Predictions):
    """The stations' times are moved. Sizes, and the angles that rotate the traces, stay those of the basis."""

    def __init__(self, basis: Predictions, depth_km: float) -> None:
        super().__init__(basis.model, replace(basis.origin, depth_km=depth_km), basis.places, basis.mechanism)
        self._basis, self.separations, self.rings = basis, basis.separations, basis.rings
        self.change = DepthChange(basis.model, basis.depth_km, self.depth_km)

    def apparent_incidence_deg(self, station_id: str) -> float | None:
        return self._basis.apparent_incidence_deg(station_id)

    def rays_in_ring(self, phases: tuple[str, ...], ring: int) -> Expected:
        known = self._basis.rays_in_ring(phases, ring)
        return replace(known, time_s=known.time_s + self.change.later_s(known.rays))

    def moved(self, overlay: Overlay) -> Overlay:
        """One of the basis. Each stretch of its envelopes goes with the arrival that begins it."""
        later_s, time_s = self.change.later_s(overlay.expected.rays), overlay.expected.time_s
        later_ns = (later_s * NS).astype(np.int64).tolist()
        marks = [Mark(m.phase, m.time_ns + later_ns[m.row], m.row, m.strength, m.labels) for m in overlay.marks]
        rows, envelopes = [mark.row for mark in marks if mark.strength > _FAINT], overlay.envelopes
        if rows and envelopes:
            grid_s = envelopes[0].time_s
            starts = [0, *grid_s.searchsorted(time_s[rows[1:]]).tolist(), len(grid_s)]
            grid_s = grid_s + later_s[rows].repeat(np.diff(starts))
            # An arrival that gains on the one before it cuts that one's tail short.
            kept = np.append(grid_s[:-1] < np.minimum.accumulate(grid_s[:0:-1])[::-1], True)
            grid_s = grid_s[kept]
            envelopes = tuple(Envelope(one.lane, one.group, grid_s, one.height[kept]) for one in envelopes)
        return replace(overlay, marks=tuple(sorted(marks, key=lambda mark: mark.time_ns)), envelopes=envelopes)
