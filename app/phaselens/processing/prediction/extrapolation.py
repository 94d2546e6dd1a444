"""Predictions extrapolated from a nearby depth or trial distance, to draw while the exact ones are computed.

Each ray keeps its slowness and amplitude. It gains the delay time of the layers between the two depths, and its
slowness times the change of distance. The estimate is used for changes of up to 5% of the distance from the source to
the nearest station.
"""

import math
from dataclasses import replace

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.overlay import Envelope, Overlay
from phaselens.processing.prediction.travel_times import PredictedRays, Predictions
from phaselens.processing.prediction.trial_source import TrialPredictions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.motion import DepthChange

_MAX_RELATIVE_CHANGE = 0.05
"""The largest change of depth, as a fraction of the distance from the source to the nearest station."""
_MIN_STRENGTH = 0.05


def max_depth_change_km(exact: Predictions) -> float:
    """Return the largest change of depth over which these predictions can be extrapolated."""
    nearest_km = min((separation.distance_km for separation in exact.separations.values()), default=0.0)
    return _MAX_RELATIVE_CHANGE * math.hypot(nearest_km, exact.depth_km)


def can_extrapolate(exact: Predictions, wanted: Predictions) -> bool:
    """Tell whether the source of some predictions is near enough to that of others to be extrapolated from them."""
    moved_km = abs(wanted.depth_km - exact.depth_km)
    if isinstance(exact, TrialPredictions) and isinstance(wanted, TrialPredictions):
        if exact.anchor_phases != wanted.anchor_phases or not exact.anchor_phases:
            return False
        moved_km = math.hypot(moved_km, KM_PER_DEG * (wanted.trial.distance_deg - exact.trial.distance_deg))
    return moved_km <= max_depth_change_km(exact)


class ExtrapolatedPredictions(Predictions):
    """Predictions whose times are extrapolated to a new depth, and for a trial source to a new distance.

    Amplitudes and rotation angles stay unchanged. So does the origin time: a trial's times are shifted to its anchor.
    """

    def __init__(self, exact: Predictions, depth_km: float, farther_deg: float = 0.0) -> None:
        super().__init__(exact.model, replace(exact.origin, depth_km=depth_km), exact.coordinates, exact.mechanism)
        # Stations may have been added since, and the batches must be those of the exact rays.
        self._exact, self.separations, self._geometry = exact, exact.separations, exact._geometry  # noqa: SLF001
        self.has_epicentre = exact.has_epicentre
        self._depth_change = DepthChange(exact.model, exact.depth_km, self.depth_km)
        self._farther_deg, self._azimuth_deg, self._anchor_shift_s = farther_deg, 0.0, 0.0
        if isinstance(exact, TrialPredictions) and exact.anchor_phases:
            self._azimuth_deg = exact.separations[exact.trial.station].azimuth_deg
            anchor = exact.rays_at_station(exact.trial.station, exact.anchor_phases)
            self._anchor_shift_s = float(self.time_shifts_s(anchor)[anchor.time_s.argmin()])

    @property
    def ranks(self) -> dict[str, int]:
        """Return the stations' ranks by their original distances."""
        return self._exact.ranks

    def time_shifts_s(self, exact: PredictedRays) -> FloatArray:
        """Return what to add to the time of each of the exact rays."""
        shift_s = self._depth_change.time_shifts_s(exact.rays) - self._anchor_shift_s
        if self._farther_deg:
            farther_deg = self._farther_deg * np.cos(np.radians(exact.sites.azimuth_deg - self._azimuth_deg))
            shift_s += exact.rays.slowness_s_per_deg * farther_deg[exact.rays.distance_index]
        return shift_s

    def apparent_incidence_deg(self, station_id: str) -> float | None:
        """Return the apparent angle of incidence at the original depth."""
        return self._exact.apparent_incidence_deg(station_id)

    def rays_in_batch(self, phases: tuple[str, ...], batch: int) -> PredictedRays:
        """Return the rays to one batch of stations, with their times extrapolated."""
        rays = self._exact.rays_in_batch(phases, batch)
        return replace(rays, time_s=rays.time_s + self.time_shifts_s(rays))

    def shift_overlay(self, overlay: Overlay) -> Overlay:
        """Return an overlay of the original depth with each arrival and its envelope shifted, still on their picks."""
        before, origin_ns = overlay.alignment, self.origin.time_ns
        model_s = before.predicted.time_s + self.time_shifts_s(before.predicted)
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
