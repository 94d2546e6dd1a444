"""What one origin predicts at the stations, with corrections for ellipticity and elevation."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from phaselens.data.picks import Pick
from phaselens.data.records import Origin, Place
from phaselens.data.times import NS, from_seconds
from phaselens_engine import Arrivals, EarthModel, EngineError
from phaselens_engine._arrays import BoolArray, ComplexArray, FloatArray, IntArray
from phaselens_engine.amplitudes.coefficients import (
    VACUUM,
    apparent_p_incidence_deg,
    displacement_coefficients,
    ground_motion,
)
from phaselens_engine.amplitudes.sizes import attenuation
from phaselens_engine.earth.geodesy import Separation, separation
from phaselens_engine.rays.aliases import stand_ins

DEPTH_IF_UNKNOWN_KM = 10.0
GROUPS = ("P", "SV", "SH")
"""The wave that leaves the source. With no mechanism, the three have no common scale."""
FIRST_ARRIVALS = ("P", "PKP", "PKiKP")

_separation = lru_cache(maxsize=20_000)(separation)


@dataclass(frozen=True, slots=True, eq=False)
class Sites:
    """Points at which to predict: stations, or the spaces between them in the record section."""

    distance_deg: FloatArray
    azimuth_deg: FloatArray
    elevation_km: FloatArray


@dataclass(frozen=True, eq=False)
class Expected:
    """The rays at some sites; `rays.distance_index` says which."""

    phases: Sequence[str]
    rays: Arrivals
    time_s: FloatArray
    """After the origin time, corrected."""

    @cached_property
    def group(self) -> IntArray:
        """P or SV, for each ray's motion in the vertical plane."""
        return self.rays._rays.source_wave

    @cached_property
    def radiation(self) -> FloatArray:
        """Of the motion in the vertical plane and of SH; all 1 with no mechanism."""
        return np.ones((2, len(self.rays))) if self.rays._radiation is None else self.rays._radiation

    def has_sh(self, row: int) -> bool:
        return all(
            course.leg.letter in "Ss" for course in self.rays._rays.curves[self.rays._rays.curve_index[row]].courses
        )

    def surface_motion(self, row: int) -> ComplexArray:
        """The direction of motion alone, which a head wave or a diffracted wave has too. NaN for a marker."""
        rays = self.rays._rays
        if not rays.curves[rays.curve_index[row]].courses:
            return np.full(3, np.nan, np.complex128)
        shells = rays.tables.model.shells
        ground = ground_motion(
            displacement_coefficients(VACUUM, shells.top[:, 0], np.array(rays.p[row] / shells.radius_km))
        )
        up, radial = ground[:, int(not self.arrives_as_p[row])]
        return np.array([up, radial * rays.heading[row], 2 * self.has_sh(row)])

    @cached_property
    def arrives_as_p(self) -> BoolArray:
        rays = self.rays._rays
        return rays.per_curve([bool(c.courses) and c.courses[-1].leg.wave == 0 for c in rays.curves])

    @cached_property
    def _labels(self) -> list[str]:
        """Unless asked for by name, PnPn is just PP and SPn just SP: their many branches would crowd the picture."""
        names = self.rays._rays.names.tolist()
        plain = [re.sub("m[PS]|(?<=[PS])[gbn]", "", name) for name in names]
        return [
            short if short in self.phases and name not in self.phases and len(short.lstrip("ps")) > 1 else name
            for name, short in zip(names, plain, strict=True)
        ]

    def name(self, row: int) -> str:
        return self._labels[int(self.rays._rays.name_index[row])]

    @cached_property
    def branch(self) -> IntArray:
        """A number for each name and way round the Earth."""
        rays, numbers = self.rays._rays, np.array([self._labels.index(label) for label in self._labels], np.intp)
        return np.asarray(numbers[rays.name_index] * 64 + (rays.arc_rad / np.pi).astype(np.intp))

    @cached_property
    def leader(self) -> IntArray:
        """For each ray, the row of the earliest ray of its branch at its site."""
        key = self.branch * (self.rays.distance_index.max(initial=0) + 1) + self.rays.distance_index
        _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
        return first[inverse]

    def motion(self, frequency_hz: float) -> ComplexArray:
        """Up, away from the source and to its right, shape (3, ray); NaN where there is no ray amplitude."""
        sizes = self.rays._sizes
        assert sizes is not None
        heading = self.rays._rays.heading
        motion = sizes.motion * (self.radiation[[0, 0, 1]] * attenuation(sizes.tstar_s, frequency_hz))
        motion[1:] *= heading
        return motion

    def sizes(self, frequency_hz: float, along: FloatArray) -> FloatArray:
        """Amplitudes by group, shape (3, ray), along a direction (up, radial, transverse) or one for each ray."""
        up, radial, transverse = np.nan_to_num(self.motion(frequency_hz))
        in_plane = np.abs(along[0] * up + along[1] * radial)
        return np.stack([in_plane * (self.group == 0), in_plane * (self.group == 1), np.abs(along[2] * transverse)])


def same_family(branch: str, phase: str) -> bool:
    """Whether a pick's name covers a predicted branch, as P covers Pg and SKS covers SKSac."""
    return branch.startswith(phase) and branch.removeprefix(phase) in ("", "g", "b", "n", "dif", "ab", "bc", "ac", "df")


def uncertainty_s(time_s: FloatArray, slowness_s_per_deg: FloatArray) -> FloatArray:
    """How well a one-dimensional model and a catalogue's origin predict a time, as one standard deviation.

    Rays in the crust are good to some 8%, and deep ones to a second plus a little for their length.
    """
    shallow = np.clip((np.abs(slowness_s_per_deg) - 12) / 12, 0, 1)
    return np.asarray(np.minimum(0.15 + 0.08 * time_s, 1 + time_s * (0.0015 + 0.003 * shallow) + shallow))


class Predictions:
    def __init__(
        self, model: EarthModel, origin: Origin, places: dict[str, Place], mechanism: tuple[float, ...] | None = None
    ) -> None:
        self.model, self.origin, self.mechanism = model, origin, mechanism
        low_km, high_km = model._depth_range_km
        self.depth_km = min(max(DEPTH_IF_UNKNOWN_KM if origin.depth_km is None else origin.depth_km, low_km), high_km)
        self._places = places
        self.ways: dict[str, Separation] = {
            key: _separation((origin.latitude, origin.longitude), (place.latitude, place.longitude))
            for key, place in self._places.items()
        }
        self.at_station = lru_cache(maxsize=64)(self._at_station)
        self.times_s = lru_cache(maxsize=64)(self._times_s)

    def sites(self, station_ids: Sequence[str]) -> Sites:
        ways = [self.ways[key] for key in station_ids]
        # A flat model stands for the true distance along the ground.
        distances = [w.distance_km / self.model._km_per_deg if self.model._flat else w.distance_deg for w in ways]
        return Sites(
            np.minimum(distances, 180.0),
            np.array([way.azimuth_deg for way in ways]),
            np.array([self._places[key].elevation_km for key in station_ids]),
        )

    def at(self, sites: Sites, phases: Sequence[str], *, sized: bool = True) -> Expected:
        rays = self.model.arrivals(
            self.depth_km,
            sites.distance_deg,
            self.model._possible(phases),
            amplitudes=sized,
            mechanism=self.mechanism if sized else None,
            azimuths_deg=sites.azimuth_deg,
        )
        time_s = rays.time_s
        if len(rays):
            time_s = time_s + rays.ellipticity_s(self.origin.latitude, sites.azimuth_deg)
            time_s += rays.elevation_s(sites.elevation_km)
        return Expected(phases, rays, time_s)

    def first_ns(self, station_id: str, *phases: str) -> int | None:
        """When the earliest ray of these phases gets to a station."""
        times_s = self.times_s(phases).get(station_id)
        return self.origin.time_ns + from_seconds(min(times_s)) if times_s else None

    def residual_s(self, station_id: str, pick: Pick) -> float | None:
        """P and S mean the first arrival; any other name, its nearest ray."""
        observed_s = (pick.time_ns - self.origin.time_ns) / NS
        name, times_s = next(
            ((n, t) for n in stand_ins(pick.phase) if (t := self.times_s((n,)).get(station_id))), ("", [])
        )
        if not times_s:
            return None
        return observed_s - min(times_s, key=None if name in ("P", "S") else lambda t: abs(t - observed_s))

    @cached_property
    def apparent_incidence_deg(self) -> dict[str, float]:
        """The angle from the vertical at which the first P wave moves the ground, by station."""
        station_ids = list(self.ways)
        rays = self.at(self.sites(station_ids), FIRST_ARRIVALS, sized=False).rays
        angles = apparent_p_incidence_deg(rays.incidence_deg, *self.model._surface_speeds_km_s)
        return {station_ids[index]: float(a) for index, a in zip(rays.distance_index[::-1], angles[::-1], strict=True)}

    def _at_station(self, station_id: str, phases: tuple[str, ...]) -> Expected:
        return self.at(self.sites([station_id]), phases)

    def _times_s(self, phases: tuple[str, ...]) -> dict[str, list[float]]:
        station_ids = list(self.ways)
        try:
            expected = self.at(self.sites(station_ids), phases, sized=False)
        except EngineError:  # picks may be named anything, such as IAML
            return {}
        found: dict[str, list[float]] = {}
        for index, time_s in zip(expected.rays.distance_index.tolist(), expected.time_s.tolist(), strict=True):
            found.setdefault(station_ids[index], []).append(time_s)
        return found
