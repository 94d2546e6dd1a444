"""What rays meet where they bounce off the surface: the crust that is really there, and the sea above the source.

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
from phaselens_engine.rays.tables import ARC

_NEAREST_DEG = 20.0
"""Nearer rays cross the crust at too low an angle for a correction by its vertical time."""
_BELOW_ANY_MOHO_KM = 75.0
_LOWER_CRUST = 0.87
"""Its speeds, as a share of the mantle's."""
_PERIOD_S = 25.0
"""The middle of the band in which waveforms are compared."""
_WATER_KM_S = 1.5
_WATER_IMPEDANCE = 0.1
"""As a share of the crust's."""
_ECHO = 0.8
"""What a sea floor that is not level leaves of each echo."""


@dataclass(frozen=True, slots=True)
class Bounces:
    delay_s: FloatArray
    """Of each ray."""
    loading: FloatArray
    """Of each ray: the sea multiplies it by 1 + loading × `ringing`. Only depth phases have any."""
    water_km: FloatArray
    """For each site, where its depth phases bounce."""

    def ringing(self, frequency_hz: FloatArray, sites: slice) -> Spectra:
        """From the load of a layer of water on a steep ray; shape (site, frequency)."""
        # Sites are many, and depths that differ by 10 m ring alike.
        depths_km, which = np.unique(self.water_km[sites].round(2), return_inverse=True)
        echo = _ECHO * np.exp(np.outer(depths_km, -4j * np.pi / _WATER_KM_S * frequency_hz))
        load = _WATER_IMPEDANCE * (_ECHO - echo) / (1 + echo)
        return np.asarray((load / (1 + load)).astype(np.complex64)[which])


def bounces(arrivals: Arrivals, epicentre: tuple[float, float], azimuths_deg: FloatArray) -> Bounces:
    rays, tables = arrivals._rays, arrivals._rays.tables
    found = Bounces(np.zeros(len(arrivals)), np.zeros(len(arrivals)), np.zeros(len(azimuths_deg)))
    points = _points(arrivals)
    if not len(points):
        return found
    row, arc_rad, s_legs, is_depth_phase = points[0].astype(np.intp), points[1], points[2], points[3] > 0
    site = rays.distance_index[row]
    crust = crust_at(*along_great_circle(epicentre, azimuths_deg[site], arc_rad * rays.heading[row]))
    from_km = np.where(is_depth_phase, min(tables.depth_km, _BELOW_ANY_MOHO_KM), _BELOW_ANY_MOHO_KM)
    # The map is coarse, and must not leave a shallow source in the water.
    top_km = np.minimum(crust.top_km, from_km / 2)
    moho_km = np.minimum(crust.moho_km, from_km)
    for wave, legs, speed_km_s in ((0, 2 - s_legs, crust.vp_km_s), (1, s_legs, crust.vs_km_s)):
        in_model_s, mantle_km_s = _vertical_time(tables.model.shells, wave, from_km)
        # A source in the crust lies in faster rock the deeper it is.
        lowness = np.clip(2 * (from_km - top_km) / (crust.moho_km - top_km) - 1, 0, 1)
        inside_km_s = speed_km_s + lowness * np.maximum(_LOWER_CRUST * mantle_km_s - speed_km_s, 0)
        beneath_km_s = np.where(from_km > crust.moho_km, mantle_km_s, inside_km_s)
        really_s = (
            _felt_s((moho_km - top_km) / speed_km_s, speed_km_s / beneath_km_s) + (from_km - moho_km) / mantle_km_s
        )
        found.delay_s[:] += np.bincount(row, legs * (really_s - in_model_s), len(arrivals))
    found.loading[row[is_depth_phase]] = s_legs[is_depth_phase] - 2
    # Of a site's depth phases, the first ray counts.
    first = np.flatnonzero(is_depth_phase)[np.argsort(-row[is_depth_phase])]
    found.water_km[site[first]] = np.maximum(top_km[first], 0)
    return found


def _felt_s(crossing_s: FloatArray, speed_ratio: FloatArray) -> FloatArray:
    """Half the delay of a long wave that bounces off a slow layer. One that is thin delays it by its mass alone.

    Density is taken to go as the fourth root of the speed.
    """
    omega = 2 * np.pi / _PERIOD_S
    angle = omega * crossing_s
    return np.asarray((np.arctan(speed_ratio**1.25 * np.tan(angle)) + np.pi * np.rint(angle / np.pi)) / omega)


def _points(arrivals: Arrivals) -> FloatArray:
    """For each bounce: its ray, the arc to it, how many of its two legs are S, and whether it is above the source."""
    rays, start, found = arrivals._rays, 0, []
    is_far = arrivals.distance_deg >= _NEAREST_DEG
    for curve, rows in zip(rays.curves, rays.rows_by_curve(), strict=True):
        far, count = rows[is_far[rows]], 1 if curve.creeps else len(curve.p)
        for legs, (before, after) in enumerate(zip(curve.courses, curve.courses[1:], strict=False), start=1):
            if len(far) and before.leg.end_km == 0:
                arc = arrivals._workspace.curves.sums(curve.courses[:legs], curve.first, curve.first + count)[ARC]
                point = np.empty((4, len(far)))
                point[0], point[1] = far, arc[rays.sample[far] - start]
                point[2], point[3] = (before.leg.wave != P) + (after.leg.wave != P), not before.leg.leaves_down
                found.append(point)
        start += len(curve.p)
    return np.concatenate(found, axis=1) if found else np.zeros(0)


def _vertical_time(shells: Shells, wave: int, depth_km: FloatArray) -> tuple[FloatArray, float]:
    """From each depth to the model's surface; and the speed in its mantle."""
    count = int(shells.edges_km.searchsorted(_BELOW_ANY_MOHO_KM))
    speed_km_s, edges_km = (shells.top[wave, :count] + shells.bottom[wave, :count]) / 2, shells.edges_km[: count + 1]
    return np.interp(depth_km, edges_km, np.append(0, np.cumsum(np.diff(edges_km) / speed_km_s))), float(speed_km_s[-1])
