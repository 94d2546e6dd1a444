"""Predictions extrapolated from a nearby depth, which are drawn while the exact ones are being computed."""

import math
from dataclasses import replace

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.overlay import Envelope, Overlay
from phaselens.processing.prediction.travel_times import PredictedRays, Predictions
from phaselens_engine.motion import DepthChange

_MAX_RELATIVE_CHANGE = 0.05
"""The largest change of depth, as a fraction of the distance from the source to the nearest station."""
_MIN_STRENGTH = 0.05


def max_depth_change_km(exact: Predictions) -> float:
    """Return the largest change of depth over which these predictions can be extrapolated."""
    nearest_km = min((separation.distance_km for separation in exact.separations.values()), default=0.0)
    return _MAX_RELATIVE_CHANGE * math.hypot(nearest_km, exact.depth_km)


class ExtrapolatedPredictions(Predictions):
    """Predictions whose times are extrapolated to a new depth. Amplitudes and rotation angles stay unchanged."""

    def __init__(self, exact: Predictions, depth_km: float) -> None:
        super().__init__(exact.model, replace(exact.origin, depth_km=depth_km), exact.coordinates, exact.mechanism)
        # Stations may have been added since, and the batches must be those of the exact rays.
        self._exact, self.separations, self._geometry = exact, exact.separations, exact._geometry  # noqa: SLF001
        self.depth_change = DepthChange(exact.model, exact.depth_km, self.depth_km)

    def apparent_incidence_deg(self, station_id: str) -> float | None:
        """Return the apparent angle of incidence at the original depth."""
        return self._exact.apparent_incidence_deg(station_id)

    def rays_in_batch(self, phases: tuple[str, ...], batch: int) -> PredictedRays:
        """Return the rays to one batch of stations, with their times extrapolated."""
        rays = self._exact.rays_in_batch(phases, batch)
        return replace(rays, time_s=rays.time_s + self.depth_change.time_shifts_s(rays.rays))

    def shift_overlay(self, overlay: Overlay) -> Overlay:
        """Return an overlay of the original depth with each arrival and its envelope shifted, still on their picks."""
        before, origin_ns = overlay.alignment, self.origin.time_ns
        model_s = before.predicted.time_s + self.depth_change.time_shifts_s(before.predicted.rays)
        after = before.with_model_times(model_s)
        time_s, shift_s = before.time_s, after.time_s - before.time_s
        marker_ns, model_ns = (origin_ns + (s * NS_PER_S).astype(np.int64) for s in (after.marker_time_s, model_s))
        times = list(zip(marker_ns.tolist(), model_ns.tolist(), after.shift_s.tolist(), strict=True))
        markers = [
            replace(
                marker, time_ns=times[marker.row][0], model_time_ns=times[marker.row][1], shift_s=times[marker.row][2]
            )
            for marker in overlay.markers
        ]
        rows = sorted((marker.row for marker in markers if marker.strength > _MIN_STRENGTH), key=time_s.item)
        envelopes = overlay.envelopes
        if rows and envelopes:
            grid_s = envelopes[0].time_s
            starts = [0, *grid_s.searchsorted(time_s[rows[1:]]).tolist(), len(grid_s)]
            grid_s = grid_s + shift_s[rows].repeat(np.diff(starts))
            # An arrival that gains on the one before it cuts that one's tail short.
            kept = np.append(grid_s[:-1] < np.minimum.accumulate(grid_s[:0:-1])[::-1], True)
            grid_s = grid_s[kept]
            envelopes = tuple(Envelope(e.component, e.wave_type, grid_s, e.height[kept]) for e in envelopes)
        markers.sort(key=lambda marker: marker.model_time_ns)
        return replace(overlay, markers=tuple(markers), envelopes=envelopes)
