"""The result of a query: one array per attribute, one row per ray."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._boundary import boundary_in
from phaselens_engine._checks import numbers_within, one_each
from phaselens_engine._errors import EngineError
from phaselens_engine._workspace import DepthWorkspace
from phaselens_engine.amplitudes.radiation import radiation_pattern
from phaselens_engine.amplitudes.sizes import Sizes, attenuation
from phaselens_engine.arrays import FloatArray, IntArray, StrArray
from phaselens_engine.earth.profile import Profile
from phaselens_engine.earth.shells import vertical
from phaselens_engine.rays import heights
from phaselens_engine.rays.invert import Rays
from phaselens_engine.rays.paths import PathLeg, ray_path

_DIRECT = ("P", "Pg", "Pb", "Pn", "p", "S", "Sg", "Sb", "Sn", "s")
_CURVED_WITHIN_KM = 150


@dataclass(frozen=True, slots=True, eq=False)
class Arrivals:
    """Rays in the order of the distances asked for, and by time at each distance.

    The amplitude attributes are None unless asked for, and NaN for head, diffracted and surface waves.
    """

    phase: StrArray
    """The IASPEI name of the branch."""
    distance_deg: FloatArray
    time_s: FloatArray
    slowness_s_per_deg: FloatArray
    """dT/dΔ: negative for a ray that comes the long way round."""
    dt_dh_s_per_km: FloatArray
    takeoff_deg: FloatArray
    """From the downward vertical."""
    incidence_deg: FloatArray
    """From the vertical, just below the station."""
    extended_distance: FloatArray
    """The cotangent of the take-off angle (Hodgson & Allen 1954, eq. 4)."""
    spreading_per_km: FloatArray | None
    coefficient_psv: FloatArray | None
    coefficient_sh: FloatArray | None
    tstar_s: FloatArray | None
    amplitude_z: FloatArray | None
    amplitude_r: FloatArray | None
    amplitude_t: FloatArray | None
    distance_index: IntArray
    """Each row's place in the list of distances."""
    _rays: Rays = field(repr=False)
    _sizes: Sizes | None = field(repr=False)
    _workspace: DepthWorkspace = field(repr=False)
    _distances: int = field(repr=False)
    _depth_km: float = field(repr=False)
    _profile: Profile = field(repr=False)
    _radiation: FloatArray | None = field(repr=False)
    """F of the motion in the vertical plane and of SH, shape (2, ray), if there is a mechanism."""
    _query: Callable[[], "Arrivals"] = field(repr=False)
    """The call that traced these rays."""

    def __reduce__(self) -> tuple[Any, ...]:
        # The rays refer to megabytes of tables, so it is cheaper to trace them again than to send them.
        return self._query, ()

    def __len__(self) -> int:
        return len(self.time_s)

    def columns(self) -> dict[str, np.ndarray]:
        """The attributes that `phaselens times` prints, by name."""
        names = (f.name for f in fields(self) if not f.name.startswith("_") and f.name != "distance_index")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def apparent_incidence_deg(self) -> FloatArray:
        """The angle that one would infer from the ground's motion in the vertical plane; NaN for a surface wave."""
        rays, tables = self._rays, self._rays.tables.model
        ground, found = boundary_in(tables.shells, tables.landmarks, "surface").below, np.full(len(self), np.nan)
        for index, wave in enumerate(("P", "SV")):
            rows = (rays.station_wave == index) & np.isfinite(self.incidence_deg)
            if rows.any():
                found[rows] = ground.apparent_incidence_deg(wave, self.incidence_deg[rows])
        return found

    def ellipticity_s(self, source_latitude_deg: float, azimuths_deg: ArrayLike) -> FloatArray:
        """What to add to `time_s` for the Earth's flattening; one azimuth per distance. 0 in a flat model."""
        latitude = float(numbers_within(source_latitude_deg, "the latitude", -90, 90, "°")[0])
        azimuths = one_each(azimuths_deg, self._distances, "an azimuth", -360, 360, "°")[self.distance_index]
        if self._rays.tables.model.shells.flat:
            return np.zeros(len(self))
        return self._workspace.ellipticity.corrections_s(self._rays, latitude, azimuths)

    def elevation_s(self, elevations_km: ArrayLike) -> FloatArray:
        """What to add to `time_s` for stations above sea level; one elevation per distance."""
        return np.asarray(self._at_elevations(elevations_km)[0])

    def _at_elevations(self, elevations_km: ArrayLike) -> FloatArray:
        """What to add to the time, the slowness and dT/dh; shape (3, ray).

        Most rays reach the station as a plane wave. A direct one near the source is traced again to the sensor itself.
        """
        elevations = one_each(elevations_km, self._distances, "an elevation", -12, 9, " km")[self.distance_index]
        rays, profile, wave = self._rays, self._profile, self._rays.station_wave.astype(np.intp)
        sensor_km, radius_km = profile.options.datum_km - elevations, profile.radius_km
        found, slowness = np.zeros((3, len(self))), rays.p / radius_km
        found[0] = -sensor_km * np.fmax(vertical(_surface_eta(rays), rays.p), 0) / radius_km
        is_out_of_reach = np.zeros(len(self), bool)
        if len(rows := np.flatnonzero((sensor_km > 0) & np.isfinite(self.incidence_deg))):
            thickness_km, speed_km_s = heights.column(profile, wave[rows], np.zeros(len(rows)), sensor_km[rows])
            found[0, rows] = -heights.delay_s(thickness_km, speed_km_s, slowness[rows])
            is_out_of_reach[rows] = (speed_km_s * (thickness_km > 0)).max(axis=1) * slowness[rows] > 0.9999
        across_km, depth_km = np.radians(self.distance_deg) * radius_km, self._depth_km
        if not (profile.flat or (across_km < _CURVED_WITHIN_KM).any()):
            return found
        is_near = (profile.flat or across_km < _CURVED_WITHIN_KM) & np.isin(self.phase, _DIRECT)
        is_level = (depth_km <= 0) & (self.incidence_deg > 87)
        is_moved = (sensor_km != 0) | (depth_km < 0)
        if len(rows := np.flatnonzero(is_near & is_moved & ((self.takeoff_deg > 90) | is_level | is_out_of_reach))):
            true = heights.direct(profile, wave[rows], depth_km, sensor_km[rows], across_km[rows])
            known = np.array([self.time_s, slowness, self.dt_dh_s_per_km])[:, rows]
            found[:, rows] = (true - known) * [[1], [np.radians(radius_km)], [1]]
            if not profile.flat:
                # A flattened sphere misses a little, and as much on the way to the surface.
                plain_s = heights.direct(profile, wave[rows], max(depth_km, 0), 0 * sensor_km[rows], across_km[rows])[0]
                found[0, rows] += (rays.time_s[rows] - plain_s) * ~is_out_of_reach[rows]
        return found

    def _delayed_s(self, delays_s: FloatArray) -> FloatArray:
        """Each ray's share of the corrections for P and S, which have shape (2, distance). A surface wave has none."""
        wave = self._rays.station_wave.astype(np.intp)
        return np.asarray(delays_s[wave, self.distance_index] * np.isfinite(self.incidence_deg))

    def path(self, row: int) -> list[PathLeg]:
        """The legs of one ray, each with its `wave` and arrays of `distance_deg` and `depth_km`."""
        if not -len(self) <= row < len(self):
            raise EngineError(f"there is no row {row} among {len(self)} rays")
        datum_km = self._profile.options.datum_km
        return [replace(leg, depth_km=leg.depth_km - datum_km) for leg in ray_path(self._rays, row)]


def describe(
    workspace: DepthWorkspace,
    rays: Rays,
    distances_deg: FloatArray,
    depth_km: float,
    profile: Profile,
    frequency_hz: float | None,
    source: tuple[FloatArray, FloatArray] | None,
    query: Callable[[], Arrivals],
) -> Arrivals:
    """`depth_km` is negative above the model's surface. A frequency sizes the rays too.

    `source` is a moment tensor, and the azimuth at each distance.
    """
    tables, height_km = rays.tables, max(-depth_km, 0.0)
    source_q = vertical(rays.per_curve([curve.source_eta for curve in rays.curves]), rays.p)
    source_q *= rays.per_curve([1 if c.courses and c.courses[0].leg.leaves_down else -1 for c in rays.curves])
    dt_dh = -source_q / tables.model.shells.radius_at(tables.depth_km)
    with np.errstate(divide="ignore"):
        extended_distance = source_q / rays.p
    sizes = None if frequency_hz is None else workspace.sizer.sizes(rays)
    takeoff_deg, radiated = np.degrees(np.arctan2(rays.p, source_q)), None
    if source:
        p, sv, sh = radiation_pattern(source[0], takeoff_deg, source[1][rays.distance_index] + 90 * (1 - rays.heading))
        radiated = np.array([np.where(rays.source_wave, sv, p), sh])
    factor = 1.0 if radiated is None else np.abs(radiated[[0, 0, 1]])
    z, r, t = np.abs(sizes.motion) * factor * attenuation(sizes.tstar_s, frequency_hz or 0) if sizes else (None,) * 3
    return Arrivals(
        rays.names.take(rays.name_index),
        distances_deg[rays.distance_index],
        rays.time_s - height_km * np.nan_to_num(dt_dh) if height_km else rays.time_s,
        rays.heading * rays.p * (np.pi / 180),
        dt_dh,
        takeoff_deg,
        np.degrees(np.arctan2(rays.p, vertical(_surface_eta(rays), rays.p))),
        extended_distance,
        spreading_per_km=sizes.spreading_per_km if sizes else None,
        coefficient_psv=sizes.coefficient_psv if sizes else None,
        coefficient_sh=sizes.coefficient_sh if sizes else None,
        tstar_s=sizes.tstar_s if sizes else None,
        amplitude_z=z,
        amplitude_r=r,
        amplitude_t=t,
        distance_index=rays.distance_index,
        _rays=rays,
        _sizes=sizes,
        _workspace=workspace,
        _distances=len(distances_deg),
        _depth_km=depth_km,
        _profile=profile,
        _radiation=radiated,
        _query=query,
    )


def _surface_eta(rays: Rays) -> FloatArray:
    eta = rays.tables.eta[:, 0]
    return rays.per_curve([eta[c.courses[-1].leg.wave] if c.courses else np.nan for c in rays.curves])
