"""The rays that make up one source's synthetic waveforms, and the limits within which ray theory holds.

Rays are unreliable at periods shorter than the source, above 0.5 Hz, in the triplications within 25°, among the trapped
waves after S within 40°, and among the surface waves. Beyond 15°, rays that never leave the crust are left out, because
a real crust scatters them into Pg and Lg.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin, PointSource
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import moment_from_magnitude, moment_magnitude, moment_tensor
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray
from phaselens_engine.caching import cached_method
from phaselens_engine.motion import WAVEFORM_PHASES, Wavefield, depth_off_boundaries, source_duration_s

_MAX_CENTROID_OFFSET = (500.0, 300.0)
"""The limits in km and s from the origin. A centroid that is farther is that of another earthquake."""
_TRIPLICATED_TO_DEG = 25.0
_TRAPPED_S_TO_DEG = 40.0
SURFACE_WAVES_KM_S = 4.6
_MAX_COHERENT_HZ = 0.5
_MAX_DEPTH_PHASE_DELAY_S = 35.0
_CRUSTAL_RAYS_TO_DEG = 15.0
_CRUSTAL = re.compile("[ps]?([PS][gb]|[PS]m[PS])+")


@dataclass(frozen=True, slots=True)
class RayValidity:
    """The time until which ray theory holds in one record."""

    until_s: float
    """The limit after the centroid time; 0 if ray theory holds nowhere in the record."""
    reason: str
    """Why ray theory does not hold after the limit."""


class Synthesizer:
    """A point source with its rays to the stations, from which synthetic waveforms are computed.

    The source is at the centroid. With no centroid it is at the origin, half the source's duration later.
    """

    def __init__(
        self,
        model: EarthModel,
        source: PointSource,
        origin: Origin,
        coordinates: dict[str, Coordinates],
        magnitude: float | None,
        trial_depth_km: float | None = None,
    ) -> None:
        self.source = source
        best_magnitude = moment_magnitude(source.moment_nm) if source.moment_nm else magnitude
        self.duration_s = source.duration_s or source_duration_s(best_magnitude)
        self.moment_nm = source.moment_nm or moment_from_magnitude(5.0 if magnitude is None else magnitude)
        """The source's scalar moment, or else a guess from the magnitude."""
        centroid = source.centroid
        self.is_at_centroid = centroid is not None and _is_same_earthquake(centroid, origin)
        if centroid is None or not self.is_at_centroid:
            centroid = replace(origin, time_ns=origin.time_ns + seconds_to_ns(self.duration_s / 2))
        depth_km = next((z for z in (trial_depth_km, centroid.depth_km, origin.depth_km) if z is not None), None)
        self.predictions = Predictions(model, replace(centroid, depth_km=depth_km), coordinates)
        self.centroid_ns = centroid.time_ns

    @cached_method(16)
    def wavefield_at(self, station_ids: tuple[str, ...]) -> Wavefield:
        """Return the wavefield at these stations."""
        return wavefield(self.predictions, station_ids)

    def motion(self, field: Wavefield) -> ComplexArray:
        """Return the ground motion of each term of a wavefield.

        At teleseismic distances, rays that never leave the crust are left out: a real crust scatters them into Pg and
        Lg.
        """
        motion = field.motion(self.moment_nm * moment_tensor(self.source.mechanism))
        is_far = field.rays.distance_deg[field.row] > _CRUSTAL_RAYS_TO_DEG
        names, name_index = np.unique(field.rays.phase[field.row], return_inverse=True)
        is_crustal = np.array([bool(_CRUSTAL.fullmatch(name)) for name in names.tolist()], bool)[name_index]
        return np.asarray(motion * ~(is_far & is_crustal))

    def term_sizes(self, station_id: str, direction: FloatArray) -> tuple[Wavefield, FloatArray]:
        """Return the wavefield at a station, and its terms' sizes along a direction of up, radial and transverse.

        The sizes have shape (wave type, term), for the waves that leave the source as P, SV and SH.
        """
        field = self.wavefield_at((station_id,))
        motion = self.motion(field)
        in_plane, is_s = direction[:2] @ motion[:2], field.leaves_as_s > 0
        return field, np.abs([in_plane * ~is_s, in_plane * is_s, direction[2] * motion[2]])

    def rays_rise_steeply(self, station_id: str) -> bool:
        """Tell whether a station is so nearly above the source that no trapped waves reach it."""
        return self.predictions.separations[station_id].distance_km < 1.5 * self.predictions.depth_km

    def validity(self, station_id: str, frequency_hz: float, low_hz: float) -> RayValidity:
        """Return how long ray theory holds at a station, for a passband with this centre and this lower corner."""
        separation = self.predictions.separations[station_id]
        if low_hz * self.duration_s > 1:
            return RayValidity(0, "the source lasts longer than these periods")
        if self.rays_rise_steeply(station_id):
            return RayValidity(np.inf, "")
        if separation.distance_deg < _TRIPLICATED_TO_DEG:
            return RayValidity(0, "crust and upper mantle dominate at this distance")
        if frequency_hz > _MAX_COHERENT_HZ:
            return RayValidity(0, "scattering dominates at these periods")
        s_ns = self.predictions.first_ns(station_id, "S")
        if separation.distance_deg < _TRAPPED_S_TO_DEG and s_ns:
            until_s = (s_ns - self.centroid_ns) / NS_PER_S - 0.5 / frequency_hz
            return RayValidity(until_s, "it omits the waves that reverberate in the crust after S")
        return RayValidity(separation.distance_km / SURFACE_WAVES_KM_S, "surface waves dominate")


def _is_same_earthquake(centroid: Origin, origin: Origin) -> bool:
    max_km, max_s = _MAX_CENTROID_OFFSET
    offset_s = abs(centroid.time_ns - origin.time_ns) / NS_PER_S
    return spherical_distance_km(centroid, origin) < max_km and offset_s < max_s


def wavefield(
    predictions: Predictions, station_ids: Sequence[str], phases: Sequence[str] = WAVEFORM_PHASES
) -> Wavefield:
    """Return the wavefield of some phases at some stations, with the source moved off any layer boundary."""
    sites, origin = predictions.sites(station_ids), predictions.origin
    if (depth_km := depth_off_boundaries(predictions.model, predictions.depth_km)) != predictions.depth_km:
        predictions = Predictions(predictions.model, replace(origin, depth_km=depth_km), predictions.coordinates)
    predicted = predictions.rays_at(sites, phases, with_mechanism=False)
    epicentre = (origin.latitude, origin.longitude)
    return Wavefield(predictions.model, predicted.rays, predicted.time_s, sites.azimuth_deg, epicentre)


def parent_phase(phase: str) -> str:
    """Return the phase that a branch or a depth phase belongs to: PP for sPnPn, and SKS for SKSac."""
    return re.sub("^[ps](?=[PS])|(?<=[PS])(dif|[gbn]|m[PS])|(ab|bc|ac|df)$", "", phase)


def terms_of_phase(field: Wavefield, phase: str) -> BoolArray:
    """Tell which terms of a wavefield belong to a phase. Its depth phases do, unless they come well after it."""
    names, name_index = np.unique(field.rays.phase[field.row], return_inverse=True)
    is_phase_covers_branch = np.array([parent_phase(name) == parent_phase(phase) for name in names.tolist()], bool)[
        name_index
    ]
    has_same_prefix = [_depth_phase_prefix(name) == _depth_phase_prefix(phase) for name in names.tolist()]
    is_named = np.array(has_same_prefix, bool)[name_index] & is_phase_covers_branch
    first_s, time_s = np.full(field.station.max(initial=0) + 1, np.inf), field.time_s[field.row]
    np.minimum.at(first_s, field.station[is_named], time_s[is_named])
    return np.asarray(is_phase_covers_branch & (np.abs(time_s - first_s[field.station]) < _MAX_DEPTH_PHASE_DELAY_S))


def _depth_phase_prefix(phase: str) -> str:
    return phase[0] if phase[:1] in ("p", "s") and len(phase) > 1 else ""
