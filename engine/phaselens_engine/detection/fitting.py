"""From a trial source to the earthquake that fits the onsets, picked again at every station as it moves."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.network import Network
from phaselens_engine.detection.pool import MISSED, Pool
from phaselens_engine.detection.trials import cell_error_s
from phaselens_engine.source.forward import north_and_east

_NARROWING = (1.0, 0.5, 0.0, 0.0)
"""Round by round, how much of its cell's size a source is still unsure by."""
_LEAST_GAIN = 0.9
"""An onset counts as a wave's pick from this logarithm of its likelihood ratio."""
_USUAL_DEPTH_KM = 10.0
_USUAL_INTERVAL_S = 100.0


@dataclass(frozen=True, slots=True, eq=False)
class Quake:
    time_s: float
    place: FloatArray
    """A unit vector."""
    depth_km: float
    onsets: IntArray
    """By wave and station, as are the next four. It means nothing where the wave is not picked."""
    is_picked: BoolArray
    gains: FloatArray
    due_s: FloatArray
    sigma_s: FloatArray
    slopes: FloatArray
    """Of each time, by the origin's time and by km north, east and down."""
    distance_km: FloatArray
    azimuth_rad: FloatArray
    score: float
    """The logarithm of the odds that it is an earthquake, and no coincidence."""


@dataclass(frozen=True, slots=True, eq=False)
class Start:
    """Where to look, and what is known of earthquakes there."""

    place: FloatArray
    depth_km: float
    cell_km: float
    spread_km: float
    """How far from here they are to be expected."""
    corrections_s: FloatArray | float = 0.0
    """By wave and station."""
    error_share: float = 1.0
    """What the corrections leave of the model's error."""


def fit_quake(network: Network, pool: Pool, start: Start, time_s: float) -> Quake | None:
    """None once too few picks are left to fix it."""
    heard, place, depth_km, cell_s = pool.heard, start.place, start.depth_km, cell_error_s(start.cell_km)[:, None]
    # Depth is seldom well known, so it is drawn a little towards the upper crust.
    prior = np.array([_USUAL_INTERVAL_S, start.spread_km, start.spread_km, network.deepest_km / 5]) ** -2.0
    for number, unsure in enumerate(_NARROWING, start=1):
        axes, distance_km = north_and_east(place), network.distances_km(place)
        north, east = axes @ network.stations.T
        azimuth_rad = np.arctan2(east, north)
        travel_s, slowness, down = network.travel(distance_km, depth_km, np.s_[:])
        due_s, sigma_s = (
            time_s + travel_s + start.corrections_s,
            np.hypot(network.error_s(travel_s, distance_km) * start.error_share, unsure * cell_s),
        )
        onsets, gains = pool.best(due_s, sigma_s)
        is_picked, support = _within_earshot(gains, distance_km, pool.listening(due_s[0]))
        is_picked[1] &= ~is_picked[0] | (onsets[1] > onsets[0])
        if is_picked.sum() < 5 or is_picked.any(axis=0).sum() < 3:
            return None
        slopes = np.stack(
            [np.ones_like(down), -slowness * np.cos(azimuth_rad), -slowness * np.sin(azimuth_rad), down], axis=-1
        )
        sigma_s = np.hypot(sigma_s, heard.error_s[onsets])
        residual = ((heard.time_s[onsets] - due_s) / sigma_s)[is_picked]
        scaled = slopes[is_picked] / sigma_s[is_picked, None]
        weighted = scaled * (1.25 / (1 + residual**2 / 4) * -np.expm1(-gains[is_picked]))[:, None]
        normal = weighted.T @ scaled + np.diag(prior)
        if number < len(_NARROWING):
            wanted = weighted.T @ residual
            wanted[1:3] += prior[1] * network.radius_km * (axes @ start.place)
            wanted[3] += prior[3] * (_USUAL_DEPTH_KM - depth_km)
            step = _bounded_step(normal, wanted, -depth_km, network.deepest_km - depth_km)
            place = place + step[1:3] @ axes / network.radius_km
            time_s, place, depth_km = time_s + step[0], place / np.sqrt(place @ place), depth_km + step[3]
    # A source that was free to go anywhere must pay for that freedom.
    score = support - float(np.log(np.linalg.det(normal) / prior.prod())) / 2
    return Quake(
        float(time_s),
        place,
        float(depth_km),
        onsets,
        is_picked,
        gains,
        due_s,
        sigma_s,
        slopes,
        distance_km,
        azimuth_rad,
        score,
    )


def _within_earshot(gains: FloatArray, distance_km: FloatArray, is_listening: BoolArray) -> tuple[BoolArray, float]:
    """The picks, and their support. A small earthquake is heard only so far, but by most stations within that."""
    order = distance_km.argsort()
    support = (gains.sum(axis=0) - 2 * MISSED * is_listening)[order].cumsum()
    farthest = int(support.argmax())
    return (gains > _LEAST_GAIN) & (distance_km <= 1.3 * distance_km[order[farthest]]), float(support[farthest])


def _bounded_step(normal: FloatArray, wanted: FloatArray, up_km: float, down_km: float) -> FloatArray:
    step = np.linalg.solve(normal, wanted)
    if not up_km <= step[3] <= down_km:
        step[3] = min(max(step[3], up_km), down_km)
        step[:3] = np.linalg.solve(normal[:3, :3], wanted[:3] - normal[:3, 3] * step[3])
    return np.asarray(step)
