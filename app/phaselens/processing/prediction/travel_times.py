"""Predicted rays and travel times at the stations, corrected for ellipticity, elevation and station delays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin, Pick
from phaselens.core.phases import standard_phase_name
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.caching import cached_method, cached_property
from phaselens_engine.earth import KM_PER_DEG, DistanceAzimuth, distance_azimuth_between, distances_azimuths_from
from phaselens_engine.motion import RayMotion, is_lg_blocked
from phaselens_engine.rays import phase_fallbacks
from phaselens_engine.source import delays_at_stations, delays_of_rays, locator_options

DEPTH_IF_UNKNOWN_KM = 10.0
WAVE_TYPES = ("P", "SV", "SH")
"""The types of wave that leave the source. With no mechanism, the three have no common scale."""
FIRST_ARRIVALS = ("P", "PKP", "PKiKP")

_BATCH_SIZE = 128
"""Rays are traced to this many stations at a time, by distance, so that those on screen need not wait for all."""
_separation = lru_cache(maxsize=20_000)(distance_azimuth_between)


def _station_id(key: str) -> str:
    """Return the NET.STA in a key of the stations' coordinates, which may go on with a sensor's elevation."""
    return key.partition(" at ")[0]


def separation_of(origin: Origin, point: Coordinates) -> DistanceAzimuth:
    """Return the distance, azimuth and back-azimuth from an origin to a point."""
    return _separation((origin.latitude, origin.longitude), (point.latitude, point.longitude))


class _CoordinatesKey:
    """A cache key for the stations' coordinates. They are only ever added to, so their number shows any change."""

    def __init__(self, by_key: dict[str, Coordinates]) -> None:
        self.by_key, self.count = by_key, len(by_key)
        self._identity = id(by_key), self.count

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _CoordinatesKey) and self._identity == other._identity


def separations_from(origin: Origin, coordinates: dict[str, Coordinates]) -> dict[str, DistanceAzimuth]:
    """Return the distance and azimuths from an origin to each station. The result is shared: do not change it."""
    return _separations((origin.latitude, origin.longitude), _CoordinatesKey(coordinates))


@lru_cache(maxsize=8)
def _separations(epicentre: tuple[float, float], coordinates: _CoordinatesKey) -> dict[str, DistanceAzimuth]:
    by_key = dict(list(coordinates.by_key.items())[: coordinates.count])
    positions = np.reshape([(point.latitude, point.longitude) for point in by_key.values()], (-1, 2)).astype(float)
    return dict(zip(by_key, distances_azimuths_from(epicentre, *positions.T), strict=True))


@lru_cache(maxsize=8)
def _ranks_by_distance(epicentre: tuple[float, float], coordinates: _CoordinatesKey) -> dict[str, int]:
    """Return each station's rank from 0, in order of distance."""
    by_key = _separations(epicentre, coordinates)
    return {key: rank for rank, key in enumerate(sorted(by_key, key=lambda key: by_key[key].distance_deg))}


@dataclass(frozen=True, slots=True, eq=False)
class Sites:
    """The points at which rays are predicted: stations, or points between them in the record section."""

    distance_deg: FloatArray
    azimuth_deg: FloatArray
    elevation_km: FloatArray
    delays_s: FloatArray | None = None
    """The station corrections for P and S, of shape (2, site)."""


@dataclass(frozen=True, eq=False)
class PredictedRays(RayMotion):
    """The predicted rays at some sites. `rays.distance_index` gives the site of each."""

    time_s: FloatArray
    """The corrected travel time of each ray."""
    epicentre: tuple[float, float] | None
    """None for a trial source of which only the distance is known."""
    sites: Sites

    def is_blocked(self, is_guided: BoolArray) -> BoolArray:
        """Tell which of the rays that the crust guides are blocked by an ocean."""
        return is_guided & self._is_across_an_ocean[self.rays.distance_index] if is_guided.any() else is_guided

    @cached_property
    def _is_across_an_ocean(self) -> BoolArray:
        if self.epicentre is None:
            return np.zeros(len(self.sites.distance_deg), bool)
        return is_lg_blocked(self.epicentre, self.sites.azimuth_deg, self.sites.distance_deg * KM_PER_DEG)


@lru_cache(maxsize=4096)
def phase_covers_branch(branch: str, phase: str) -> bool:
    """Tell whether a pick's phase name covers a predicted branch, as P covers Pg and SKS covers SKSac."""
    branch, phase = standard_phase_name(branch), standard_phase_name(phase)
    return branch.startswith(phase) and branch.removeprefix(phase) in ("", "g", "b", "n", "dif", "ab", "bc", "ac", "df")


class Predictions:
    """The rays, travel times and residuals that one origin and model predict at the stations, computed on demand."""

    has_epicentre = True
    """Whether the origin's latitude and longitude, and the azimuths from it, mean anything."""

    def __init__(
        self,
        model: EarthModel,
        origin: Origin,
        coordinates: dict[str, Coordinates],
        mechanism: tuple[float, ...] | None = None,
    ) -> None:
        self.model, self.origin, self.mechanism = model, origin, mechanism
        low_km, high_km = model.depth_range_km
        self.depth_km = min(max(DEPTH_IF_UNKNOWN_KM if origin.depth_km is None else origin.depth_km, low_km), high_km)
        self.coordinates = coordinates
        self._geometry = (origin.latitude, origin.longitude), _CoordinatesKey(coordinates)
        self.separations = _separations(*self._geometry)

    def sites(self, station_ids: Sequence[str]) -> Sites:
        """Return the sites of these stations."""
        model, separations = self.model, [self.separations[key] for key in station_ids]
        # A flat model stands for the true distance along the ground.
        distances = [s.distance_km / model.km_per_deg if model.is_flat else s.distance_deg for s in separations]
        return Sites(
            np.minimum(distances, 180.0),
            np.array([separation.azimuth_deg for separation in separations]),
            np.array([self.coordinates[key].elevation_km for key in station_ids]),
            delays_at_stations(model, list(map(_station_id, station_ids))) if locator_options(model).delays_s else None,
        )

    def rays_at(self, sites: Sites, phases: Sequence[str], *, with_mechanism: bool = True) -> PredictedRays:
        """Return the rays of phases at some sites. `with_mechanism` lets the mechanism set their amplitudes."""
        rays = self.model.arrivals(
            self.depth_km,
            sites.distance_deg,
            self.model.possible_phases(phases),
            mechanism=self.mechanism if with_mechanism else None,
            azimuths_deg=sites.azimuth_deg,
        )
        time_s = rays.time_s
        if len(rays):
            time_s = time_s + (rays.ellipticity_s(self.origin.latitude, sites.azimuth_deg) if self.has_epicentre else 0)
            time_s += rays.elevation_s(sites.elevation_km)
            time_s += 0 if sites.delays_s is None else delays_of_rays(rays, sites.delays_s)
        epicentre = (self.origin.latitude, self.origin.longitude) if self.has_epicentre else None
        return PredictedRays(phases, rays, time_s, epicentre, sites)

    def first_ns(self, station_id: str, *phases: str) -> int | None:
        """Return the earliest arrival time of these phases at a station, or None if none of them arrives."""
        times_s = self.times_s(station_id, phases)
        return self.origin.time_ns + seconds_to_ns(min(times_s)) if times_s else None

    def residual_s(self, station_id: str, pick: Pick) -> float | None:
        """Return a pick's observed minus predicted time: for P and S of the first ray, and otherwise of the nearest."""
        observed_s = (pick.time_ns - self.origin.time_ns) / NS_PER_S
        for name in phase_fallbacks(standard_phase_name(pick.phase)):
            if times_s := self.times_s(station_id, (name,)):
                return observed_s - min(times_s, key=None if name in ("P", "S") else lambda t: abs(t - observed_s))
        return None

    def apparent_incidence_deg(self, station_id: str) -> float | None:
        """Return the angle from the vertical at which the first P wave moves the ground at a station."""
        rank = self.ranks.get(station_id)
        return None if rank is None else self._angles_in_batch(rank // _BATCH_SIZE).get(station_id)

    @cached_method(1024)
    def _angles_in_batch(self, batch: int) -> dict[str, float]:
        station_ids, rays = self._stations_in(batch), self.rays_in_batch(FIRST_ARRIVALS, batch).rays
        angles = rays.apparent_incidence_deg
        return {station_ids[index]: float(a) for index, a in zip(rays.distance_index[::-1], angles[::-1], strict=True)}

    @cached_method(64)
    def rays_at_station(self, station_id: str, phases: tuple[str, ...]) -> PredictedRays:
        """Return the rays of some phases at one station."""
        return self.rays_at(self.sites([station_id]), phases)

    def times_s(self, station_id: str, phases: tuple[str, ...]) -> list[float]:
        """Return the travel times of all the rays of some phases at a station."""
        if station_id not in self.ranks:
            return []
        batch, index = divmod(self.ranks[station_id], _BATCH_SIZE)
        starts, times_s = self._times_in_batch(phases, batch)
        return times_s[starts[index] : starts[index + 1]]

    def first_ray(self, station_id: str, *phases: str) -> tuple[PredictedRays, int]:
        """Return the rays of phases at a station and its neighbours, and the row of the first that reaches it."""
        batch, index = divmod(self.ranks[station_id], _BATCH_SIZE)
        return self.rays_in_batch(phases, batch), self._times_in_batch(phases, batch)[0][index]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Return each station's rank from 0, in order of distance."""
        return _ranks_by_distance(*self._geometry)

    def _stations_in(self, batch: int) -> list[str]:
        return list(self.ranks)[batch * _BATCH_SIZE : (batch + 1) * _BATCH_SIZE]

    @cached_method(64)
    def rays_in_batch(self, phases: tuple[str, ...], batch: int) -> PredictedRays:
        """Return the rays of some phases at one batch of stations, without the mechanism."""
        return self.rays_at(self.sites(self._stations_in(batch)), phases, with_mechanism=False)

    @cached_method(1024)
    def _times_in_batch(self, phases: tuple[str, ...], batch: int) -> tuple[list[int], list[float]]:
        """Return the index at which each station's travel times start, and all the travel times."""
        try:
            predicted = self.rays_in_batch(phases, batch)
        except EngineError:  # picks may be named anything, such as IAML
            return [0] * (_BATCH_SIZE + 1), []
        starts = predicted.rays.distance_index.searchsorted(np.arange(_BATCH_SIZE + 1))
        return starts.tolist(), predicted.time_s.tolist()


def origin_timed_by_picks(
    model: EarthModel, epicentre: Origin, coordinates: dict[str, Coordinates], picks: list[tuple[str, Pick]]
) -> Origin | None:
    """Return an epicentre with the origin time that the picks give it, or None if they give none.

    Each pick comes with its station's key in `coordinates`.
    """
    if not picks:
        return None
    trial = Predictions(model, replace(epicentre, time_ns=picks[0][1].time_ns), coordinates)
    residuals_s = [residual_s for key, pick in picks if (residual_s := trial.residual_s(key, pick)) is not None]
    if not residuals_s:
        return None
    return replace(epicentre, time_ns=trial.origin.time_ns + seconds_to_ns(float(np.median(residuals_s))))
