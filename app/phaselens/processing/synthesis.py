"""The rays that make up one source's waveforms at the stations, and where they can be trusted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events.mechanisms import PointSource
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS, from_seconds
from phaselens.processing.predictions import Predictions
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import moment_magnitude, moment_nm_of, moment_tensor
from phaselens_engine.arrays import BoolArray, ComplexArray
from phaselens_engine.caching import cached_method
from phaselens_engine.motion import WAVEFORM_PHASES, Wavefield, inside_a_layer, source_duration_s

_FARTHEST_CENTROID = (500.0, 300.0)
"""In km and s from the origin. One that is farther is of some other earthquake."""
_TRIPLICATED_TO_DEG = 25.0
_TRAPPED_S_TO_DEG = 40.0
SURFACE_WAVES_KM_S = 4.6
_HIGHEST_HZ = 0.5
_ONE_WAVE_S = 35.0
_CRUSTAL_RAYS_TO_DEG = 15.0
_CRUSTAL = re.compile("[ps]?([PS][gb]|[PS]m[PS])+")


@dataclass(frozen=True, slots=True)
class Trust:
    until_s: float
    """After the centroid's time; 0 if rays hold nowhere in this record."""
    reason: str
    """Why not after that."""


class Synthesis:
    """Waveforms belong at the centroid. With none, that is at the origin, half the source's duration later."""

    def __init__(
        self,
        model: EarthModel,
        source: PointSource,
        origin: Origin,
        places: dict[str, Coordinates],
        magnitude: float | None,
        trial_depth_km: float | None = None,
    ) -> None:
        self.source = source
        known = moment_magnitude(source.moment_nm) if source.moment_nm else magnitude
        self.duration_s = source.duration_s or source_duration_s(known)
        self.moment_nm = source.moment_nm or moment_nm_of(5.0 if magnitude is None else magnitude)
        """Only a guess, unless the source has one."""
        centroid = source.centroid
        self.is_at_centroid = centroid is not None and _belongs(centroid, origin)
        if centroid is None or not self.is_at_centroid:
            centroid = replace(origin, time_ns=origin.time_ns + from_seconds(self.duration_s / 2))
        depth_km = next((z for z in (trial_depth_km, centroid.depth_km, origin.depth_km) if z is not None), None)
        self.predictions = Predictions(model, replace(centroid, depth_km=depth_km), places)
        self.zero_ns = centroid.time_ns

    @cached_method(16)
    def field(self, station_ids: tuple[str, ...]) -> Wavefield:
        return wavefield(self.predictions, station_ids)

    def motion(self, field: Wavefield) -> ComplexArray:
        """Far off, without the rays that never leave the crust: a real one scatters them into Pg and Lg."""
        motion = field.motion(self.moment_nm * moment_tensor(self.source.mechanism))
        is_far = field.rays.distance_deg[field.row] > _CRUSTAL_RAYS_TO_DEG
        names, which = np.unique(field.rays.phase[field.row], return_inverse=True)
        is_crustal = np.array([bool(_CRUSTAL.fullmatch(name)) for name in names.tolist()], bool)[which]
        return np.asarray(motion * ~(is_far & is_crustal))

    def trust(self, station_id: str, frequency_hz: float, low_hz: float) -> Trust:
        """For a band with this middle and this lower corner."""
        way = self.predictions.separations[station_id]
        if low_hz * self.duration_s > 1:
            return Trust(0, "the source outlasts these periods")
        if way.distance_km < 1.5 * self.predictions.depth_km:
            return Trust(np.inf, "")
        if way.distance_deg < _TRIPLICATED_TO_DEG:
            return Trust(0, "the crust and upper mantle rule this near")
        if frequency_hz > _HIGHEST_HZ:
            return Trust(0, "scattering rules at these periods")
        s_ns = self.predictions.first_ns(station_id, "S")
        if way.distance_deg < _TRAPPED_S_TO_DEG and s_ns:
            return Trust((s_ns - self.zero_ns) / NS - 0.5 / frequency_hz, "trapped waves follow S")
        return Trust(way.distance_km / SURFACE_WAVES_KM_S, "surface waves take over")


def _belongs(centroid: Origin, origin: Origin) -> bool:
    apart = spherical_distance_km(centroid, origin), abs(centroid.time_ns - origin.time_ns) / NS
    return all(found < most for found, most in zip(apart, _FARTHEST_CENTROID, strict=True))


def wavefield(
    predictions: Predictions, station_ids: Sequence[str], phases: Sequence[str] = WAVEFORM_PHASES
) -> Wavefield:
    sites, origin = predictions.sites(station_ids), predictions.origin
    if (depth_km := inside_a_layer(predictions.model, predictions.depth_km)) != predictions.depth_km:
        predictions = Predictions(predictions.model, replace(origin, depth_km=depth_km), predictions.places)
    expected = predictions.at(sites, phases, sized=False)
    epicentre = (origin.latitude, origin.longitude)
    return Wavefield(predictions.model, expected.rays, expected.time_s, sites.azimuth_deg, epicentre)


def family_of(phase: str) -> str:
    """The phase that a branch or a depth phase goes with: PP for sPnPn, and SKS for SKSac."""
    return re.sub("^[ps](?=[PS])|(?<=[PS])(dif|[gbn]|m[PS])|(ab|bc|ac|df)$", "", phase)


def is_with(field: Wavefield, phase: str) -> BoolArray:
    """For each term, whether it is part of this phase's wave: its depth phases are, unless they come well after."""
    names, which = np.unique(field.rays.phase[field.row], return_inverse=True)
    is_kin = np.array([family_of(name) == family_of(phase) for name in names.tolist()], bool)[which]
    is_named = np.array([_start_of(name) == _start_of(phase) for name in names.tolist()], bool)[which] & is_kin
    first_s, time_s = np.full(field.site.max(initial=0) + 1, np.inf), field.time_s[field.row]
    np.minimum.at(first_s, field.site[is_named], time_s[is_named])
    return np.asarray(is_kin & (np.abs(time_s - first_s[field.site]) < _ONE_WAVE_S))


def _start_of(phase: str) -> str:
    return phase[0] if phase[:1] in ("p", "s") and len(phase) > 1 else ""
