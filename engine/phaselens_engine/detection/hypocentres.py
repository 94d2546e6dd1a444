"""A detection's final hypocentre from the picks that it has, with the depth held where they do not resolve it."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection.fitting import Quake
from phaselens_engine.detection.network import Network
from phaselens_engine.source.depth import DepthChoice, TrialFit, choose_depth
from phaselens_engine.source.forward import Hypocentre, north_and_east, position_of
from phaselens_engine.source.ground_surface import surface_depth_km

_STEPS = 12
_DEEP_STARTS_KM = (150.0, 450.0)
_MUCH_BETTER = 12.0
_SETTLED_KM = 0.02


@dataclass(frozen=True, slots=True, eq=False)
class Refit:
    """The arrays have a value for each pick."""

    time_s: float
    place: FloatArray
    fit: TrialFit
    distance_km: FloatArray
    azimuth_deg: FloatArray
    choice: DepthChoice

    @property
    def source(self) -> Hypocentre:
        return Hypocentre(self.time_s, *position_of(self.place), self.fit.depth_km)


def final_hypocentre(network: Network, quake: Quake, times_s: FloatArray) -> Refit:
    """`times_s` are those of the earthquake's picks."""
    top_km = surface_depth_km(quake.distance_km, network.ground_km, *position_of(quake.place))
    limits_km = max(top_km, network.top_km), network.tables_end_km
    # The corrections of its cluster stay with the picks.
    travel_s = network.travel(quake.distance_km, quake.depth_km, np.s_[:])[0]
    times_s = times_s - (quake.due_s - quake.time_s - travel_s)[quake.is_picked]
    free = _refit(network, quake, times_s, limits_km)
    # A source below the search is found at its floor, or far off at the side.
    first = network.stations[np.nonzero(quake.is_picked)[1][times_s.argmin()]]
    for depth_km in (depth_km for depth_km in _DEEP_STARTS_KM if depth_km < limits_km[1]):
        if _misfit(quake, free) > _MUCH_BETTER:
            deep = _refit(network, replace(quake, place=first, depth_km=depth_km), times_s, limits_km)
            free = deep if _misfit(quake, deep) < _misfit(quake, free) - _MUCH_BETTER else free
    fits: dict[float, Refit] = {}

    def fit_at(depth_km: float) -> TrialFit:
        if depth_km not in fits:
            fits[depth_km] = _refit(network, quake, times_s, (depth_km, depth_km))
        return fits[depth_km].fit

    choice = choose_depth(free.fit, quake.sigma_s[quake.is_picked], [0, 1, 2], fit_at, limits_km)
    if choice.held_km is None:
        return free
    fit_at(choice.held_km)
    return replace(fits[choice.held_km], choice=choice)


def _misfit(quake: Quake, refit: Refit) -> float:
    """Return a robust chi-squared."""
    return float(5 * np.log1p((refit.fit.residual_s / quake.sigma_s[quake.is_picked]) ** 2 / 4).sum())


def _refit(network: Network, quake: Quake, times_s: FloatArray, depths_km: tuple[float, float]) -> Refit:
    """Fit by damped steps from where the association left it, with the depth between these two."""
    (wave, stations), sigma_s = np.nonzero(quake.is_picked), quake.sigma_s[quake.is_picked]
    rows, sites = np.arange(len(wave)), network.stations[stations]
    place, depth_km = quake.place, float(np.clip(quake.depth_km, *depths_km))
    # A source outside the network could otherwise run along a valley of equal fit.
    damping = np.diag([1e-6, *[(0.1 * np.hypot(quake.distance_km[stations].min(), depth_km) + 2) ** -2] * 3])
    first_s = network.travel(network.distances_km(place)[stations], depth_km, stations)[0][wave, rows]
    time_s = float(np.median(times_s - first_s))
    for steps_left in reversed(range(_STEPS)):
        axes, distance_km = north_and_east(place), network.distances_km(place)[stations]
        azimuth = np.arctan2(*(axes @ sites.T)[::-1])
        travel_s, slowness, down = (values[wave, rows] for values in network.travel(distance_km, depth_km, stations))
        slopes = np.column_stack([np.ones(len(rows)), -slowness * np.cos(azimuth), -slowness * np.sin(azimuth), down])
        residual_s = times_s - time_s - travel_s
        weighted = slopes.T / sigma_s**2 / (1 + (residual_s / sigma_s) ** 2 / 4)
        normal, wanted = weighted @ slopes + damping, weighted @ residual_s
        deeper_km = float(np.clip(depth_km + np.linalg.solve(normal, wanted)[3], *depths_km)) - depth_km
        step = np.linalg.solve(normal[:3, :3], wanted[:3] - normal[:3, 3] * deeper_km)
        if not steps_left or max(6 * abs(step[0]), *np.abs(step[1:]), abs(deeper_km)) < _SETTLED_KM:
            break
        place = place + step[1:] @ axes / network.radius_km
        time_s, place, depth_km = time_s + float(step[0]), place / np.linalg.norm(place), depth_km + deeper_km
    fit = TrialFit(depth_km, residual_s, travel_s, slopes, wave == 1, float(distance_km.min()))
    return Refit(time_s, place, fit, distance_km, np.degrees(azimuth) % 360, DepthChoice(None))
