"""The result of tracing rays: one array for each attribute, and one row for each ray."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._boundary import find_boundary
from phaselens_engine._checks import checked_numbers, checked_per_distance
from phaselens_engine._errors import EngineError
from phaselens_engine._workspace import DepthWorkspace
from phaselens_engine.amplitudes.radiation import radiation_pattern
from phaselens_engine.amplitudes.ray_amplitudes import RayAmplitudes, attenuation
from phaselens_engine.arrays import FloatArray, IntArray, StrArray
from phaselens_engine.earth.profile import VelocityProfile
from phaselens_engine.earth.shells import vertical_eta
from phaselens_engine.rays import elevation
from phaselens_engine.rays.paths import PathLeg, ray_path
from phaselens_engine.rays.two_point import TracedRays

_DIRECT_PHASES = ("P", "Pg", "Pb", "Pn", "p", "S", "Sg", "Sb", "Sn", "s")
_CURVED_WITHIN_KM = 150


@dataclass(frozen=True, slots=True, eq=False)
class Arrivals:
    """The rays that `EarthModel.arrivals` found, as arrays in the order of the distances and then of time.

    The attributes from `spreading_per_km` to `amplitude_t` are None unless amplitudes were asked for, and NaN for head,
    diffracted and surface waves.

    Attributes:
        phase: The IASPEI name of the branch.
        distance_deg: The epicentral distance.
        time_s: The travel time on a sphere, to sea level or to the model's datum.
        slowness_s_per_deg: The derivative dT/dΔ, which is negative for a ray that comes the long way round.
        dt_dh_s_per_km: The derivative of the time by the source's depth.
        takeoff_deg: The angle at the source, from the downward vertical.
        incidence_deg: The angle from the vertical, just below the station.
        extended_distance: The cotangent of the take-off angle (Hodgson & Allen 1954, eq. 4).
        spreading_per_km: The geometric spreading.
        coefficient_psv: The modulus of the product of the P-SV coefficients along the path.
        coefficient_sh: The same for SH.
        tstar_s: The integral of the time over Q along the path.
        amplitude_z: The relative vertical ground displacement.
        amplitude_r: The relative radial ground displacement.
        amplitude_t: The relative transverse ground displacement.
        distance_index: The index of the row's distance in the list that was given.

    Examples:
        >>> from phaselens_engine import load_model
        >>> rays = load_model().arrivals(300, [50, 150], ["P"])
        >>> len(rays), rays.phase.tolist(), rays.distance_index.tolist()
        (2, ['P', 'Pdif'], [0, 1])
    """

    phase: StrArray
    distance_deg: FloatArray
    time_s: FloatArray
    slowness_s_per_deg: FloatArray
    dt_dh_s_per_km: FloatArray
    takeoff_deg: FloatArray
    incidence_deg: FloatArray
    extended_distance: FloatArray
    spreading_per_km: FloatArray | None
    coefficient_psv: FloatArray | None
    coefficient_sh: FloatArray | None
    tstar_s: FloatArray | None
    amplitude_z: FloatArray | None
    amplitude_r: FloatArray | None
    amplitude_t: FloatArray | None
    distance_index: IntArray
    _rays: TracedRays = field(repr=False)
    _amplitudes: RayAmplitudes | None = field(repr=False)
    _workspace: DepthWorkspace = field(repr=False)
    _distance_count: int = field(repr=False)
    _depth_km: float = field(repr=False)
    _profile: VelocityProfile = field(repr=False)
    _radiation: FloatArray | None = field(repr=False)
    """The radiation coefficients of the P-SV motion and of SH, shape (2, ray), if there is a mechanism."""
    _query: Callable[[], "Arrivals"] = field(repr=False)
    """The call that traced these rays."""

    def __reduce__(self) -> tuple[Any, ...]:
        # The rays refer to megabytes of tables, so it is cheaper to trace them again than to send them.
        return self._query, ()

    def __len__(self) -> int:
        return len(self.time_s)

    def columns(self) -> dict[str, np.ndarray]:
        """Return the arrays that `phaselens times` prints, by name, as `pandas.DataFrame` takes them.

        Examples:
            >>> from phaselens_engine import load_model
            >>> list(load_model().arrivals(10, [60], ["P"]).columns())[:3]
            ['phase', 'distance_deg', 'time_s']
        """
        names = (f.name for f in fields(self) if not f.name.startswith("_") and f.name != "distance_index")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def apparent_incidence_deg(self) -> FloatArray:
        """Return the apparent angle of incidence, as measured from particle motion; NaN for a surface wave.

        Examples:
            >>> from phaselens_engine import load_model
            >>> rays = load_model().arrivals(10, [60], ["P"])
            >>> rays.incidence_deg.round().tolist(), rays.apparent_incidence_deg.round().tolist()
            ([21.0], [24.0])
        """
        rays, tables = self._rays, self._rays.tables.model
        ground = find_boundary(tables.shells, tables.boundary_depths, "surface").below
        angles_deg = np.full(len(self), np.nan)
        for index, wave in enumerate(("P", "SV")):
            rows = (rays.station_wave == index) & np.isfinite(self.incidence_deg)
            if rows.any():
                angles_deg[rows] = ground.apparent_incidence_deg(wave, self.incidence_deg[rows])
        return angles_deg

    def ellipticity_s(self, source_latitude_deg: float, azimuths_deg: ArrayLike) -> FloatArray:
        """Return the seconds to add to each `time_s` for the Earth's flattening; 0 in a flat model.

        Args:
            source_latitude_deg: The source's geographic latitude.
            azimuths_deg: The azimuth from the source at each distance, or one for all.

        Raises:
            EngineError: An angle is out of range, or the number of azimuths is wrong.

        Examples:
            >>> from phaselens_engine import load_model
            >>> load_model().arrivals(10, [60], ["P"]).ellipticity_s(90, 180).round(1).tolist()
            [-0.5]
        """
        latitude = float(checked_numbers(source_latitude_deg, "the latitude", -90, 90, "°")[0])
        azimuths = checked_per_distance(azimuths_deg, self._distance_count, "an azimuth", -360, 360, "°")[
            self.distance_index
        ]
        if self._rays.tables.model.shells.flat:
            return np.zeros(len(self))
        return self._workspace.ellipticity.corrections_s(self._rays, latitude, azimuths)

    def elevation_s(self, elevations_km: ArrayLike) -> FloatArray:
        """Return the seconds to add to each `time_s` for stations above or below sea level.

        Args:
            elevations_km: The station's elevation at each distance, or one for all.

        Raises:
            EngineError: An elevation is out of range, or their number is wrong.

        Examples:
            >>> from phaselens_engine import load_model
            >>> load_model().arrivals(10, [60], ["P"]).elevation_s(2.0).round(2).tolist()
            [0.32]
        """
        return np.asarray(self._elevation_corrections(elevations_km)[0])

    def _elevation_corrections(self, elevations_km: ArrayLike) -> FloatArray:
        """Return what the elevations add to the time, the slowness and dT/dh; shape (3, ray).

        Most rays reach the station as a plane wave. A direct one near the source is traced again to the sensor itself.
        """
        elevations = checked_per_distance(elevations_km, self._distance_count, "an elevation", -12, 9, " km")[
            self.distance_index
        ]
        rays, profile, wave = self._rays, self._profile, self._rays.station_wave.astype(np.intp)
        sensor_km, radius_km = profile.options.datum_km - elevations, profile.radius_km
        corrections, slowness = np.zeros((3, len(self))), rays.p / radius_km
        corrections[0] = -sensor_km * np.fmax(vertical_eta(_surface_eta(rays), rays.p), 0) / radius_km
        is_out_of_reach = np.zeros(len(self), bool)
        if len(rows := np.flatnonzero((sensor_km > 0) & np.isfinite(self.incidence_deg))):
            thickness_km, speed_km_s = elevation.layer_slices(profile, wave[rows], np.zeros(len(rows)), sensor_km[rows])
            corrections[0, rows] = -elevation.delay_time_s(thickness_km, speed_km_s, slowness[rows])
            is_out_of_reach[rows] = (speed_km_s * (thickness_km > 0)).max(axis=1) * slowness[rows] > 0.9999
        across_km, depth_km = np.radians(self.distance_deg) * radius_km, self._depth_km
        if not (profile.flat or (across_km < _CURVED_WITHIN_KM).any()):
            return corrections
        is_near = (profile.flat or across_km < _CURVED_WITHIN_KM) & np.isin(self.phase, _DIRECT_PHASES)
        is_horizontal = (depth_km <= 0) & (self.incidence_deg > 87)
        is_moved = (sensor_km != 0) | (depth_km < 0)
        if len(
            rows := np.flatnonzero(is_near & is_moved & ((self.takeoff_deg > 90) | is_horizontal | is_out_of_reach))
        ):
            retraced = elevation.direct_ray(profile, wave[rows], depth_km, sensor_km[rows], across_km[rows])
            at_surface = np.array([self.time_s, slowness, self.dt_dh_s_per_km])[:, rows]
            corrections[:, rows] = (retraced - at_surface) * [[1], [np.radians(radius_km)], [1]]
            if not profile.flat:
                # A flattened sphere misses a little, and as much on the way to the surface.
                flattened_s = elevation.direct_ray(
                    profile, wave[rows], max(depth_km, 0), 0 * sensor_km[rows], across_km[rows]
                )[0]
                corrections[0, rows] += (rays.time_s[rows] - flattened_s) * ~is_out_of_reach[rows]
        return corrections

    def _station_corrections_s(self, delays_s: FloatArray) -> FloatArray:
        """Return each ray's station correction, from those of P and S, shape (2, distance); 0 for a surface wave."""
        wave = self._rays.station_wave.astype(np.intp)
        return np.asarray(delays_s[wave, self.distance_index] * np.isfinite(self.incidence_deg))

    def path(self, row: int) -> list[PathLeg]:
        """Return the path of one ray.

        Args:
            row: The ray's index.

        Returns:
            Its legs, each with its `wave` ("P" or "S") and arrays of `distance_deg` and of `depth_km` below sea level.

        Raises:
            EngineError: There is no such row.

        Examples:
            >>> from phaselens_engine import load_model
            >>> legs = load_model().arrivals(10, [40], ["ScP"]).path(0)
            >>> [leg.wave for leg in legs], round(legs[0].depth_km[-1])
            (['S', 'P'], 2889)
        """
        if not -len(self) <= row < len(self):
            raise EngineError(f"there is no row {row} among {len(self)} rays")
        datum_km = self._profile.options.datum_km
        return [replace(leg, depth_km=leg.depth_km - datum_km) for leg in ray_path(self._rays, row)]


def make_arrivals(
    workspace: DepthWorkspace,
    rays: TracedRays,
    distances_deg: FloatArray,
    depth_km: float,
    profile: VelocityProfile,
    frequency_hz: float | None,
    source: tuple[FloatArray, FloatArray] | None,
    query: Callable[[], Arrivals],
) -> Arrivals:
    """Return the public form of some traced rays, with amplitudes if there is a frequency.

    `depth_km` is negative above the model's surface. `source` is a moment tensor and the azimuth at each distance.
    `query` traces the rays again.
    """
    tables, height_km = rays.tables, max(-depth_km, 0.0)
    source_q = vertical_eta(rays.from_curves([curve.source_eta for curve in rays.curves]), rays.p)
    source_q *= rays.from_curves([1 if c.placed_legs and c.placed_legs[0].leg.leaves_down else -1 for c in rays.curves])
    dt_dh = -source_q / tables.model.shells.radius_at(tables.depth_km)
    with np.errstate(divide="ignore"):
        extended_distance = source_q / rays.p
    amplitudes = None if frequency_hz is None else workspace.amplitude_calculator.amplitudes(rays)
    takeoff_deg, radiated = np.degrees(np.arctan2(rays.p, source_q)), None
    if source:
        tensor, azimuths_deg = source
        ray_azimuth_deg = azimuths_deg[rays.distance_index] + 90 * (1 - rays.direction_sign)
        p, sv, sh = radiation_pattern(tensor, takeoff_deg, ray_azimuth_deg)
        radiated = np.array([np.where(rays.source_wave, sv, p), sh])
    factor = 1.0 if radiated is None else np.abs(radiated[[0, 0, 1]])
    z = r = t = None
    if amplitudes:
        z, r, t = np.abs(amplitudes.motion) * factor * attenuation(amplitudes.tstar_s, frequency_hz or 0)
    return Arrivals(
        phase=rays.names.take(rays.name_index),
        distance_deg=distances_deg[rays.distance_index],
        time_s=rays.time_s - height_km * np.nan_to_num(dt_dh) if height_km else rays.time_s,
        slowness_s_per_deg=rays.direction_sign * rays.p * (np.pi / 180),
        dt_dh_s_per_km=dt_dh,
        takeoff_deg=takeoff_deg,
        incidence_deg=np.degrees(np.arctan2(rays.p, vertical_eta(_surface_eta(rays), rays.p))),
        extended_distance=extended_distance,
        spreading_per_km=amplitudes.spreading_per_km if amplitudes else None,
        coefficient_psv=amplitudes.coefficient_psv if amplitudes else None,
        coefficient_sh=amplitudes.coefficient_sh if amplitudes else None,
        tstar_s=amplitudes.tstar_s if amplitudes else None,
        amplitude_z=z,
        amplitude_r=r,
        amplitude_t=t,
        distance_index=rays.distance_index,
        _rays=rays,
        _amplitudes=amplitudes,
        _workspace=workspace,
        _distance_count=len(distances_deg),
        _depth_km=depth_km,
        _profile=profile,
        _radiation=radiated,
        _query=query,
    )


def _surface_eta(rays: TracedRays) -> FloatArray:
    eta = rays.tables.eta[:, 0]
    return rays.from_curves([eta[c.placed_legs[-1].leg.wave] if c.placed_legs else np.nan for c in rays.curves])
