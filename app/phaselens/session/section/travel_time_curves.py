"""The predicted travel-time curves of the record section, with their amplitudes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.extrapolation import ExtrapolatedPredictions
from phaselens.processing.prediction.markers import arrival_label
from phaselens.processing.prediction.travel_times import WAVE_TYPES, PredictedRays, Sites
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.section.rows import row_zeros_ns
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

_TARGET_SITE_COUNT = 90


@dataclass(frozen=True, eq=False)
class TravelTimeCurve:
    """An unbroken stretch of one branch's travel-time curve, with its predicted amplitude."""

    phase: str
    wave_type: int
    has_amplitude: bool
    position: FloatArray
    """The vertical position of each point, on the scale of the rows' positions."""
    time_s: FloatArray
    """The time of each point on the section's axis."""
    amplitude: FloatArray
    """The amplitudes, of shape (wave type, point), as fractions of that type's largest arrival at each distance."""
    rows: IntArray
    """The index of each point among the rays of the whole section, whose sites are at `site_position`."""
    predicted: PredictedRays
    site_position: FloatArray

    @cached_property
    def label(self) -> str:
        """Return the phase as it is displayed, which says if it travels the major arc."""
        return arrival_label(self.phase, bool(self.predicted.rays.slowness_s_per_deg[self.rows].mean() < 0))

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """Return the earliest and the latest time."""
        times_s = self.time_s.tolist()
        return min(times_s), max(times_s)

    @cached_property
    def peak_amplitudes(self) -> list[float]:
        """Return the largest amplitude of each wave type."""
        return [float(amplitude) for amplitude in self.amplitude.max(axis=1)]

    @cached_property
    def strength(self) -> float:
        """Return the largest amplitude, or a middling one for a wave that has no ray amplitude."""
        return max(self.peak_amplitudes) if self.has_amplitude else 0.3

    @cached_property
    def dominant_wave_type(self) -> int:
        """Return the index of the wave type that dominates the curve, and gives it its colour."""
        return int(self.amplitude.sum(axis=1).argmax()) if max(self.peak_amplitudes) > 1e-6 else self.wave_type


def curves(review: DisplayedEvent, station_ids: Sequence[str], positions: Sequence[float]) -> list[TravelTimeCurve]:
    """Return the travel-time curves through the rows of these stations, which are at these positions."""
    view = review.view
    key = (review.predictions, *station_ids, *positions, review.band, review.phases, view.sort, view.sensors)
    shown = (view.component, view.rotation, view.align, view.align_on_picks and review.revision)
    return review.memo("curves", (key, shown), lambda: _curves(review, station_ids, positions))


def _curves(review: DisplayedEvent, station_ids: Sequence[str], positions: Sequence[float]) -> list[TravelTimeCurve]:
    predictions, view = review.predictions, review.view
    located = predictions.separations if predictions else {}
    rows = [(key, row_position) for key, row_position in zip(station_ids, positions, strict=True) if key in located]
    if predictions is None or not rows:
        return []
    zeros = dict(zip(station_ids, row_zeros_ns(review, station_ids), strict=True))
    if (exact_review := review.exact_snapshot) and isinstance(predictions, ExtrapolatedPredictions):
        exact_zeros = dict(zip(station_ids, row_zeros_ns(exact_review, station_ids), strict=True))
        zero_shifts = [(row_position, (zeros[key] - exact_zeros[key]) / NS_PER_S) for key, row_position in rows]
        exact_curves = curves(exact_review, station_ids, positions)
        return _shifted(exact_curves, predictions, zero_shifts, is_joined=view.sort == "distance")
    zeros_ns = tuple(zeros[key] for key, _ in rows)
    directions = tuple(_shown_direction(review, key) for key, _ in rows)
    frequency_hz, is_joined = review.band.frequency_hz, view.sort == "distance"
    aligned_phase = view.align if not view.align_on_picks else None

    def rays() -> tuple[PredictedRays, FloatArray, FloatArray, IntArray, IntArray]:
        """Return the rays, and for each site its position, its zero time, its nearest row and its stretch."""
        keys, row_position = [key for key, _ in rows], np.array([position for _, position in rows])
        position, sites, nearest, stretch = _sites(predictions.sites(keys), row_position, is_joined)
        zero_s = (np.array(zeros_ns) - predictions.origin.time_ns) / NS_PER_S
        zero_s = np.interp(position, row_position, zero_s) if is_joined else zero_s[nearest]
        if aligned_phase:
            aligned = predictions.rays_at(sites, [aligned_phase], with_mechanism=False)
            zero_s[aligned.rays.distance_index[::-1]] = aligned.time_s[::-1]
        return predictions.rays_at(sites, review.phases), position, zero_s, nearest, stretch

    key = (predictions, tuple(rows), zeros_ns, is_joined, aligned_phase, review.phases)
    predicted, position, zero_s, nearest, stretch = review.memo("section's rays", key, rays)
    amplitude = _relative_amplitudes(predicted, frequency_hz, np.array(directions)[nearest], len(position))
    return _stretches(predicted, amplitude, position, zero_s, stretch)


def _shifted(
    exact: list[TravelTimeCurve], estimate: ExtrapolatedPredictions, rows: list[tuple[float, float]], *, is_joined: bool
) -> list[TravelTimeCurve]:
    """Shift curves to an extrapolated depth. Each row is a position, and the shift of its zero in seconds."""
    if not exact:
        return []
    rays, site_position = exact[0].predicted.rays, exact[0].site_position
    row_position, zero_shift_s = np.transpose(rows)
    zero_shift_s = np.interp(site_position if is_joined else site_position.round(), row_position, zero_shift_s)
    shift_s = estimate.time_shifts_s(exact[0].predicted) - zero_shift_s[rays.distance_index]
    return [replace(curve, time_s=curve.time_s + shift_s[curve.rows]) for curve in exact]


def _shown_direction(review: DisplayedEvent, station_id: str) -> tuple[float, float, float]:
    components, separation = review.components(station_id).components, review.distance_azimuth(station_id)
    if separation is None or review.view.component >= len(components):
        return 0.0, 0.0, 0.0
    return components[review.view.component].direction_zrt(review.back_azimuth_deg(station_id))


def _sites(stations: Sites, row_position: FloatArray, is_joined: bool) -> tuple[FloatArray, Sites, IntArray, IntArray]:
    """Return the positions at which to predict, their sites, the nearest row of each, and the number of its stretch.

    Rows in order of distance are joined by one stretch of curve. In any other order each row has a short one.
    """
    rows, last = np.arange(len(row_position)), len(row_position) - 1
    if is_joined:
        sites_per_row = max(1, _TARGET_SITE_COUNT // len(rows))
        index = np.concatenate([[0], np.linspace(0, last, last * sites_per_row + 1), [last]])
        position = np.interp(index, rows, row_position)
        position[[0, -1]] += (-0.5, 0.5)
    else:
        index = np.repeat(rows, 2).astype(float)
        position = np.repeat(row_position, 2) + np.tile([-0.4, 0.4], len(rows))
    nearest = np.rint(index).astype(np.intp)
    distance_deg, elevation_km = (np.interp(index, rows, v) for v in (stations.distance_deg, stations.elevation_km))
    delays_s = None if stations.delays_s is None else stations.delays_s[:, nearest]
    sites = Sites(distance_deg, stations.azimuth_deg[nearest], elevation_km, delays_s)
    return position, sites, nearest, np.zeros_like(nearest) if is_joined else nearest


def _relative_amplitudes(
    predicted: PredictedRays, frequency_hz: float, directions: FloatArray, count: int
) -> FloatArray:
    """Return each branch's amplitudes on the shown component, relative to the largest at its site."""
    site = predicted.rays.distance_index
    shown = predicted.amplitudes(frequency_hz, directions[site].T)
    on_z_and_t, on_r = (predicted.amplitudes(frequency_hz, np.array(direction)) for direction in ((1, 0, 1), (0, 1, 0)))
    on_any_component = np.maximum(on_z_and_t, on_r)
    largest, amplitude = np.full((len(WAVE_TYPES), count), 1e-300), np.zeros_like(shown)
    for wave_type in range(len(WAVE_TYPES)):
        np.maximum.at(largest[wave_type], site, on_any_component[wave_type])
        np.maximum.at(amplitude[wave_type], predicted.first_row_of_branch, shown[wave_type])
    if predicted.has_mechanism:
        largest[:] = largest.max(axis=0)
    return np.asarray(np.minimum(amplitude / largest[:, site], 1))


def _stretches(
    predicted: PredictedRays, amplitude: FloatArray, position: FloatArray, zero_s: FloatArray, stretch: IntArray
) -> list[TravelTimeCurve]:
    """Split the earliest rays of the branches into curves, which break wherever a site has no ray."""
    rows = np.unique(predicted.first_row_of_branch[predicted.is_possible])
    rows = rows[np.argsort(predicted.branch[rows], kind="stable")]
    site = predicted.rays.distance_index[rows]
    breaks = (np.diff(predicted.branch[rows]) != 0) | (np.diff(site) != 1) | (np.diff(stretch[site]) != 0)
    stretches = []
    for part in np.split(rows, np.flatnonzero(breaks) + 1):
        if len(part) > 1:
            site_index, phase = predicted.rays.distance_index[part], predicted.name(part[0])
            wave_type = 2 if phase == "LQ" else int(predicted.source_wave[part[0]])
            has_amplitude = bool(predicted.has_amplitude[part].any())
            points = position[site_index], predicted.time_s[part] - zero_s[site_index], amplitude[:, part]
            stretches.append(TravelTimeCurve(phase, wave_type, has_amplitude, *points, part, predicted, position))
    return stretches
