"""From a trial source to the earthquake that fits the onsets, picked again at every station as it moves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.network import Network
from phaselens_engine.detection.pool import MISSED, Pool
from phaselens_engine.detection.trials import cell_error_s
from phaselens_engine.source.depth import default_depth_km

_NARROWING = (1.0, 0.5, 0.0, 0.0)
"""Round by round, how much of its cell's size a source is still unsure by."""
_LEAST_GAIN = 0.9
"""An onset counts as a wave's pick from this logarithm of its likelihood ratio."""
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


def fit_quakes(network: Network, pool: Pool, starts: Sequence[Start], times_s: Sequence[float]) -> list[Quake | None]:
    """Many at once, each as if it were alone. None where too few picks are left to fix it.

    Arrays go by wave, source and station, as far as they have those.
    """
    heard, time_s, begun = pool.heard, np.array(times_s), np.array([start.place for start in starts])
    depth_km, cell_km, spread_km, error_share = np.array(
        [(s.depth_km, s.cell_km, s.spread_km, s.error_share) for s in starts]
    ).T
    corrections_s = np.stack([np.zeros((2, len(network.stations))) + start.corrections_s for start in starts], axis=1)
    # Depth is seldom well known, so it is drawn a little towards the upper crust.
    prior = (
        np.stack(np.broadcast_arrays(_USUAL_INTERVAL_S, spread_km, spread_km, network.deepest_km / 5), axis=1) ** -2.0
    )
    place, is_fixed = begun, np.ones(len(starts), bool)
    for number, unsure in enumerate(_NARROWING, start=1):
        axes, distance_km = _north_and_east(place), network.distances_km(place)
        north, east = (axes @ network.stations.T).transpose(1, 0, 2)
        azimuth_rad = np.arctan2(east, north)
        travel_s, slowness, down = network.travel(distance_km, depth_km[:, None], np.s_[:])
        due_s = time_s[:, None] + travel_s + corrections_s
        sigma_s = np.hypot(
            network.error_s(travel_s, distance_km) * error_share[:, None], unsure * cell_error_s(cell_km)[..., None]
        )
        onsets, gains = pool.best(due_s, sigma_s)
        is_picked, support = _within_earshot(gains, distance_km, pool.listening(due_s[0]))
        is_picked[1] &= ~is_picked[0] | (onsets[1] > onsets[0])
        is_fixed &= (is_picked.sum(axis=(0, 2)) >= 5) & (is_picked.any(axis=0).sum(axis=1) >= 3)
        slopes = np.stack(
            [np.ones_like(down), -slowness * np.cos(azimuth_rad), -slowness * np.sin(azimuth_rad), down], axis=-1
        )
        sigma_s = np.hypot(sigma_s, heard.error_s[onsets])
        residual, scaled = (heard.time_s[onsets] - due_s) / sigma_s, slopes / sigma_s[..., None]
        weighted = (scaled * (is_picked * 1.25 / (1 + residual**2 / 4) * -np.expm1(-gains))[..., None]).swapaxes(2, 3)
        normal = (weighted @ scaled).sum(axis=0) + prior[..., None] * np.eye(4)
        if number < len(_NARROWING):
            wanted = (weighted @ residual[..., None]).sum(axis=0)[..., 0]
            wanted[:, 1:3] += prior[:, 1:3] * network.radius_km * (axes @ begun[..., None])[..., 0]
            wanted[:, 3] += prior[:, 3] * (default_depth_km(network.top_km) - depth_km)
            step = _bounded_step(normal, wanted, network.top_km - depth_km, network.deepest_km - depth_km)
            place = place + (step[:, None, 1:3] @ axes)[:, 0] / network.radius_km
            place /= np.linalg.norm(place, axis=1, keepdims=True)
            time_s, depth_km = time_s + step[:, 0], depth_km + step[:, 3]
    # A source that was free to go anywhere must pay for that freedom.
    score = support - np.log(np.linalg.det(normal) / prior.prod(axis=1)) / 2

    def quake(n: int) -> Quake:
        picks = onsets[:, n], is_picked[:, n], gains[:, n], due_s[:, n], sigma_s[:, n], slopes[:, n]
        return Quake(
            float(time_s[n]), place[n], float(depth_km[n]), *picks, distance_km[n], azimuth_rad[n], float(score[n])
        )

    return [quake(n) if is_fixed[n] else None for n in range(len(starts))]


def _north_and_east(places: FloatArray) -> FloatArray:
    """Shape (place, 2, 3)."""
    longitude = np.arctan2(places[:, 1], places[:, 0])
    cosine, sine, up = np.cos(longitude), np.sin(longitude), places[:, 2]
    return np.array(
        [[-up * cosine, -up * sine, np.hypot(places[:, 0], places[:, 1])], [-sine, cosine, 0 * up]]
    ).transpose(2, 0, 1)


def _within_earshot(
    gains: FloatArray, distance_km: FloatArray, is_listening: BoolArray
) -> tuple[BoolArray, FloatArray]:
    """The picks, and their support. A small earthquake is heard only so far, but by most stations within that."""
    sources, order = np.arange(len(distance_km)), distance_km.argsort(axis=1)
    support = (gains.sum(axis=0) - 2 * MISSED * is_listening)[sources[:, None], order].cumsum(axis=1)
    farthest_km = distance_km[sources, order[sources, support.argmax(axis=1)]]
    return (gains > _LEAST_GAIN) & (distance_km <= 1.3 * farthest_km[:, None]), support.max(axis=1)


def _bounded_step(normal: FloatArray, wanted: FloatArray, up_km: FloatArray, down_km: FloatArray) -> FloatArray:
    deeper_km = np.clip(np.linalg.solve(normal, wanted[..., None])[:, 3], up_km[:, None], down_km[:, None])
    others = np.linalg.solve(normal[:, :3, :3], (wanted[:, :3] - normal[:, :3, 3] * deeper_km)[..., None])
    return np.hstack([others[..., 0], deeper_km])
