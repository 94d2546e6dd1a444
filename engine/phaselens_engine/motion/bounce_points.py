"""Corrections at surface bounce points, for the real crust there and for the sea above the source.

A global model has a continent's crust everywhere, but most rays bounce under an ocean, and so come some seconds early.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine._arrivals import Arrivals
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.crust import crust_at
from phaselens_engine.earth.geodesy import along_great_circle
from phaselens_engine.earth.profile import P
from phaselens_engine.earth.shells import Shells
from phaselens_engine.motion.spectra import Spectra
from phaselens_engine.rays.model_tables import ARC

_MIN_DISTANCE_DEG = 20.0
"""The distance within which rays cross the crust at too low an angle for a correction by its vertical time."""
_BELOW_ANY_MOHO_KM = 75.0
_LOWER_CRUST_SPEED_RATIO = 0.87
"""The speeds of the lower crust, as a fraction of the mantle's."""
_PERIOD_S = 25.0
"""The middle of the band in which waveforms are compared."""
_WATER_KM_S = 1.5
_WATER_IMPEDANCE = 0.1
"""The impedance of water, as a fraction of the crust's."""
_SEA_FLOOR_REFLECTIVITY = 0.8
"""The fraction of each water reverberation that an uneven sea floor leaves."""


@dataclass(frozen=True, slots=True)
class BounceCorrections:
    """The bounce-point corrections of a set of rays."""

    delay_s: FloatArray
    """What to add to each ray's time."""
    loading: FloatArray
    """For each ray, the sea multiplies it by 1 + loading × `reverberation`. It is 0 except for depth phases."""
    water_km: FloatArray
    """For each station, the depth of the water where its depth phases bounce."""

    def reverberation(self, frequency_hz: FloatArray, stations: slice) -> Spectra:
        """Return the spectrum of the water layer's reverberations on a steep ray, shape (station, frequency)."""
        # Stations are many, and depths that differ by 10 m ring alike.
        depths_km, which = np.unique(self.water_km[stations].round(2), return_inverse=True)
        echo = _SEA_FLOOR_REFLECTIVITY * np.exp(np.outer(depths_km, -4j * np.pi / _WATER_KM_S * frequency_hz))
        load = _WATER_IMPEDANCE * (_SEA_FLOOR_REFLECTIVITY - echo) / (1 + echo)
        return np.asarray((load / (1 + load)).astype(np.complex64)[which])


def bounce_corrections(
    arrivals: Arrivals, epicentre: tuple[float, float], azimuths_deg: FloatArray
) -> BounceCorrections:
    """Return the corrections for the rays' bounce points, from CRUST2.0. There is an azimuth for each station."""
    rays, tables = arrivals._rays, arrivals._rays.tables
    corrections = BounceCorrections(np.zeros(len(arrivals)), np.zeros(len(arrivals)), np.zeros(len(azimuths_deg)))
    points = _find_bounce_points(arrivals)
    if not len(points):
        return corrections
    row, arc_rad, s_legs, is_depth_phase = points[0].astype(np.intp), points[1], points[2], points[3] > 0
    station = rays.distance_index[row]
    crust = crust_at(*along_great_circle(epicentre, azimuths_deg[station], arc_rad * rays.direction_sign[row]))
    from_km = np.where(is_depth_phase, min(tables.depth_km, _BELOW_ANY_MOHO_KM), _BELOW_ANY_MOHO_KM)
    # The map is coarse, and must not leave a shallow source in the water.
    top_km = np.minimum(crust.top_km, from_km / 2)
    moho_km = np.minimum(crust.moho_km, from_km)
    for wave, legs, speed_km_s in ((0, 2 - s_legs, crust.vp_km_s), (1, s_legs, crust.vs_km_s)):
        in_model_s, mantle_km_s = _vertical_time(tables.model.shells, wave, from_km)
        # A source in the crust lies in faster rock the deeper it is.
        lower_crust_weight = np.clip(2 * (from_km - top_km) / (crust.moho_km - top_km) - 1, 0, 1)
        inside_km_s = speed_km_s + lower_crust_weight * np.maximum(
            _LOWER_CRUST_SPEED_RATIO * mantle_km_s - speed_km_s, 0
        )
        beneath_km_s = np.where(from_km > crust.moho_km, mantle_km_s, inside_km_s)
        in_real_crust_s = (
            _long_period_delay_s((moho_km - top_km) / speed_km_s, speed_km_s / beneath_km_s)
            + (from_km - moho_km) / mantle_km_s
        )
        corrections.delay_s[:] += np.bincount(row, legs * (in_real_crust_s - in_model_s), len(arrivals))
    corrections.loading[row[is_depth_phase]] = s_legs[is_depth_phase] - 2
    # Of a station's depth phases, the first ray counts.
    first = np.flatnonzero(is_depth_phase)[np.argsort(-row[is_depth_phase])]
    corrections.water_km[station[first]] = np.maximum(top_km[first], 0)
    return corrections


def _long_period_delay_s(crossing_s: FloatArray, speed_ratio: FloatArray) -> FloatArray:
    """Return half the delay of a long wave that bounces off a slow layer. A thin one delays it by its mass alone.

    Density is taken to go as the fourth root of the speed.
    """
    omega = 2 * np.pi / _PERIOD_S
    angle = omega * crossing_s
    return np.asarray((np.arctan(speed_ratio**1.25 * np.tan(angle)) + np.pi * np.rint(angle / np.pi)) / omega)


def _find_bounce_points(arrivals: Arrivals) -> FloatArray:
    """Return four rows: each bounce's ray, its arc, its number of S legs, and whether it is above the source."""
    rays, start, points = arrivals._rays, 0, []
    is_far = arrivals.distance_deg >= _MIN_DISTANCE_DEG
    for curve, rows in zip(rays.curves, rays.rows_by_curve(), strict=True):
        far, count = rows[is_far[rows]], 1 if curve.follows_boundary else len(curve.p)
        for legs, (before, after) in enumerate(zip(curve.placed_legs, curve.placed_legs[1:], strict=False), start=1):
            if len(far) and before.leg.end_km == 0:
                arc = arrivals._workspace.curves.sums(curve.placed_legs[:legs], curve.first, curve.first + count)[ARC]
                point = np.empty((4, len(far)))
                point[0], point[1] = far, arc[rays.sample[far] - start]
                point[2], point[3] = (before.leg.wave != P) + (after.leg.wave != P), not before.leg.leaves_down
                points.append(point)
        start += len(curve.p)
    return np.concatenate(points, axis=1) if points else np.zeros(0)


def _vertical_time(shells: Shells, wave: int, depth_km: FloatArray) -> tuple[FloatArray, float]:
    """Return the vertical time from each depth to the model's surface, and the speed in its mantle."""
    count = int(shells.edges_km.searchsorted(_BELOW_ANY_MOHO_KM))
    speed_km_s, edges_km = (shells.top[wave, :count] + shells.bottom[wave, :count]) / 2, shells.edges_km[: count + 1]
    return np.interp(depth_km, edges_km, np.append(0, np.cumsum(np.diff(edges_km) / speed_km_s))), float(speed_km_s[-1])
