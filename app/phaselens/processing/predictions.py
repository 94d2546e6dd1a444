"""What one origin predicts at the stations, with corrections for ellipticity, elevation and the station."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.phases import standard_name
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS, from_seconds
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.caching import cached_method, cached_property
from phaselens_engine.earth import Separation, separation, separations
from phaselens_engine.motion import RayMotion, blocks_lg
from phaselens_engine.rays import stand_ins
from phaselens_engine.source import delays_along, delays_at, options_of

DEPTH_IF_UNKNOWN_KM = 10.0
GROUPS = ("P", "SV", "SH")
"""The wave that leaves the source. With no mechanism, the three have no common scale."""
FIRST_ARRIVALS = ("P", "PKP", "PKiKP")

_RING = 128
_KM_PER_DEG = 111.195
_separation = lru_cache(maxsize=20_000)(separation)


def _station_id(key: str) -> str:
    """Return the NET.STA in a key of `Predictions.places`, which may go on with a sensor's level."""
    return key.partition(" at ")[0]


def separation_of(origin: Origin, place: Coordinates) -> Separation:
    return _separation((origin.latitude, origin.longitude), (place.latitude, place.longitude))


class _Places:
    """As a key for a cache. Places are only ever added, so their number tells whether they have changed."""

    def __init__(self, by_key: dict[str, Coordinates]) -> None:
        self.by_key, self.count = by_key, len(by_key)
        self._identity = id(by_key), self.count

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Places) and self._identity == other._identity


def separations_from(origin: Origin, places: dict[str, Coordinates]) -> dict[str, Separation]:
    """Shared, so not to be changed."""
    return _separations((origin.latitude, origin.longitude), _Places(places))


@lru_cache(maxsize=8)
def _separations(epicentre: tuple[float, float], places: _Places) -> dict[str, Separation]:
    by_key = dict(list(places.by_key.items())[: places.count])
    positions = np.reshape([(place.latitude, place.longitude) for place in by_key.values()], (-1, 2)).astype(float)
    return dict(zip(by_key, separations(epicentre, *positions.T), strict=True))


@lru_cache(maxsize=8)
def _rings(epicentre: tuple[float, float], places: _Places) -> tuple[list[str], dict[str, tuple[int, int]]]:
    ways = _separations(epicentre, places)
    order = sorted(ways, key=lambda key: ways[key].distance_deg)
    return order, {key: divmod(at, _RING) for at, key in enumerate(order)}


@dataclass(frozen=True, slots=True, eq=False)
class Sites:
    """Points at which to predict: stations, or the spaces between them in the record section."""

    distance_deg: FloatArray
    azimuth_deg: FloatArray
    elevation_km: FloatArray
    delays_s: FloatArray | None = None
    """The corrections for P and S, shape (2, site)."""


@dataclass(frozen=True, eq=False)
class Expected(RayMotion):
    """The rays at some sites; `rays.distance_index` says which."""

    time_s: FloatArray
    """After the origin time, corrected."""
    epicentre: tuple[float, float]
    sites: Sites

    def is_blocked(self, is_guided: BoolArray) -> BoolArray:
        return is_guided & self._is_across_an_ocean[self.rays.distance_index] if is_guided.any() else is_guided

    @cached_property
    def _is_across_an_ocean(self) -> BoolArray:
        return blocks_lg(self.epicentre, self.sites.azimuth_deg, self.sites.distance_deg * _KM_PER_DEG)


@lru_cache(maxsize=4096)
def same_family(branch: str, phase: str) -> bool:
    """Whether a pick's name covers a predicted branch, as P covers Pg and SKS covers SKSac."""
    branch, phase = standard_name(branch), standard_name(phase)
    return branch.startswith(phase) and branch.removeprefix(phase) in ("", "g", "b", "n", "dif", "ab", "bc", "ac", "df")


def uncertainty_s(time_s: FloatArray, slowness_s_per_deg: FloatArray) -> FloatArray:
    """How well a one-dimensional model and a catalogue's origin predict a time, as one standard deviation.

    Rays in the crust are good to some 8%, and deep ones to a second plus a little for their length.
    """
    shallow = np.clip((np.abs(slowness_s_per_deg) - 12) / 12, 0, 1)
    return np.asarray(np.minimum(0.15 + 0.08 * time_s, 1 + time_s * (0.0015 + 0.003 * shallow) + shallow))


class Predictions:
    def __init__(
        self,
        model: EarthModel,
        origin: Origin,
        places: dict[str, Coordinates],
        mechanism: tuple[float, ...] | None = None,
    ) -> None:
        self.model, self.origin, self.mechanism = model, origin, mechanism
        low_km, high_km = model.depth_range_km
        self.depth_km = min(max(DEPTH_IF_UNKNOWN_KM if origin.depth_km is None else origin.depth_km, low_km), high_km)
        self.places = places
        self._geometry = (origin.latitude, origin.longitude), _Places(places)
        self.separations = _separations(*self._geometry)

    def sites(self, station_ids: Sequence[str]) -> Sites:
        ways = [self.separations[key] for key in station_ids]
        # A flat model stands for the true distance along the ground.
        distances = [w.distance_km / self.model.km_per_deg if self.model.is_flat else w.distance_deg for w in ways]
        return Sites(
            np.minimum(distances, 180.0),
            np.array([way.azimuth_deg for way in ways]),
            np.array([self.places[key].elevation_km for key in station_ids]),
            delays_at(self.model, list(map(_station_id, station_ids))) if options_of(self.model).delays_s else None,
        )

    def at(self, sites: Sites, phases: Sequence[str], *, sized: bool = True) -> Expected:
        rays = self.model.arrivals(
            self.depth_km,
            sites.distance_deg,
            self.model.possible_phases(phases),
            mechanism=self.mechanism if sized else None,
            azimuths_deg=sites.azimuth_deg,
        )
        time_s = rays.time_s
        if len(rays):
            time_s = time_s + rays.ellipticity_s(self.origin.latitude, sites.azimuth_deg)
            time_s += rays.elevation_s(sites.elevation_km)
            time_s += 0 if sites.delays_s is None else delays_along(rays, sites.delays_s)
        return Expected(phases, rays, time_s, (self.origin.latitude, self.origin.longitude), sites)

    def first_ns(self, station_id: str, *phases: str) -> int | None:
        """When the earliest ray of these phases gets to a station."""
        times_s = self.times_s(station_id, phases)
        return self.origin.time_ns + from_seconds(min(times_s)) if times_s else None

    def firsts_ns(self, station_ids: Sequence[str], *phases: str) -> list[int | None]:
        """The same for many stations."""
        zero_ns, places, found = self.origin.time_ns, self.rings[1], list[int | None]()
        ring, starts, times_s = -1, list[int](), list[float]()
        for place in map(places.get, station_ids):
            if place and place[0] != ring:
                ring, (starts, times_s) = place[0], self._times_in_ring(phases, place[0])
            own_s = times_s[starts[place[1]] : starts[place[1] + 1]] if place else None
            found.append(zero_ns + from_seconds(min(own_s)) if own_s else None)
        return found

    def residual_s(self, station_id: str, pick: Pick) -> float | None:
        """P and S mean the first arrival; any other name, its nearest ray."""
        observed_s = (pick.time_ns - self.origin.time_ns) / NS
        name, times_s = next(
            ((n, t) for n in stand_ins(standard_name(pick.phase)) if (t := self.times_s(station_id, (n,)))),
            ("", []),
        )
        if not times_s:
            return None
        return observed_s - min(times_s, key=None if name in ("P", "S") else lambda t: abs(t - observed_s))

    def apparent_incidence_deg(self, station_id: str) -> float | None:
        """The angle from the vertical at which the first P wave moves the ground."""
        place = self.rings[1].get(station_id)
        return None if place is None else self._angles_in_ring(place[0]).get(station_id)

    @cached_method(1024)
    def _angles_in_ring(self, ring: int) -> dict[str, float]:
        station_ids, rays = self._stations_in(ring), self.rays_in_ring(FIRST_ARRIVALS, ring).rays
        angles = rays.apparent_incidence_deg
        return {station_ids[index]: float(a) for index, a in zip(rays.distance_index[::-1], angles[::-1], strict=True)}

    @cached_method(64)
    def at_station(self, station_id: str, phases: tuple[str, ...]) -> Expected:
        return self.at(self.sites([station_id]), phases)

    def times_s(self, station_id: str, phases: tuple[str, ...]) -> list[float]:
        """Stations are worked out in rings of distance, so that those on screen need not wait for all the others."""
        if (place := self.rings[1].get(station_id)) is None:
            return []
        starts, times_s = self._times_in_ring(phases, place[0])
        return times_s[starts[place[1]] : starts[place[1] + 1]]

    @cached_property
    def rings(self) -> tuple[list[str], dict[str, tuple[int, int]]]:
        """The stations by distance; and the ring of each, with its place there."""
        return _rings(*self._geometry)

    def _stations_in(self, ring: int) -> list[str]:
        return self.rings[0][ring * _RING : (ring + 1) * _RING]

    @cached_method(64)
    def rays_in_ring(self, phases: tuple[str, ...], ring: int) -> Expected:
        return self.at(self.sites(self._stations_in(ring)), phases, sized=False)

    @cached_method(1024)
    def _times_in_ring(self, phases: tuple[str, ...], ring: int) -> tuple[list[int], list[float]]:
        """Where each station's times start, and all the times."""
        try:
            expected = self.rays_in_ring(phases, ring)
        except EngineError:  # picks may be named anything, such as IAML
            return [0] * (_RING + 1), []
        return expected.rays.distance_index.searchsorted(np.arange(_RING + 1)).tolist(), expected.time_s.tolist()


def timed_by_picks(
    model: EarthModel, epicentre: Origin, places: dict[str, Coordinates], picks: list[tuple[str, Pick]]
) -> Origin | None:
    """An epicentre that has no time, with the one that the picks give it. Each pick comes with its key in `places`."""
    if not picks:
        return None
    trial = Predictions(model, replace(epicentre, time_ns=picks[0][1].time_ns), places)
    residuals_s = [residual_s for key, pick in picks if (residual_s := trial.residual_s(key, pick)) is not None]
    if not residuals_s:
        return None
    return replace(epicentre, time_ns=trial.origin.time_ns + from_seconds(float(np.median(residuals_s))))
