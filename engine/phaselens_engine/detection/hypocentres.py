"""The final hypocentre of a detection, with its depth fixed where its picks do not resolve it."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection.fitting import CandidateEvent
from phaselens_engine.detection.search_grid import SearchGrid
from phaselens_engine.earth.geodesy import latitude_longitude, north_east_axes
from phaselens_engine.source.location.density import LocationDensity
from phaselens_engine.source.location.depth import DepthChoice, TrialFit, choose_depth
from phaselens_engine.source.location.forward import Hypocentre
from phaselens_engine.source.location.ground_surface import surface_depth_km
from phaselens_engine.source.location.uncertainty import Ellipse, UsedPicks, location_errors, sensor_offsets_km
from phaselens_engine.source.model_errors import calibration_weight

_STEPS = 12
_DEEP_STARTS_KM = (150.0, 450.0)
_SIGNIFICANT_CHI_SQUARED = 12.0
_CONVERGED_KM = 0.02


@dataclass(frozen=True, slots=True, eq=False)
class FinalFit:
    """A hypocentre that was fitted to a detection's final picks. The arrays have a value for each pick."""

    time_s: float
    epicentre: FloatArray
    """The epicentre, as a unit vector."""
    fit: TrialFit
    distance_km: FloatArray
    azimuth_deg: FloatArray
    choice: DepthChoice

    @property
    def source(self) -> Hypocentre:
        """Return the hypocentre in geographic coordinates."""
        return Hypocentre(self.time_s, *latitude_longitude(self.epicentre), self.fit.depth_km)


def final_hypocentre(grid: SearchGrid, event: CandidateEvent, times_s: FloatArray) -> FinalFit:
    """Relocate a candidate event from its picks, whose times are `times_s`, and choose its depth."""
    limits_km = _depth_limits_km(grid, event)
    # The corrections of its cluster stay with the picks.
    travel_s = grid.travel_times(event.distance_km, event.depth_km, np.s_[:])[0]
    times_s = times_s - (event.predicted_s - event.time_s - travel_s)[event.is_picked]
    free = _refit(grid, event, times_s, limits_km)
    # A source below the search is found at its floor, or far off at the side.
    first = grid.stations[np.nonzero(event.is_picked)[1][times_s.argmin()]]
    for depth_km in (depth_km for depth_km in _DEEP_STARTS_KM if depth_km < limits_km[1]):
        if _misfit(event, free) > _SIGNIFICANT_CHI_SQUARED:
            deep = _refit(grid, replace(event, epicentre=first, depth_km=depth_km), times_s, limits_km)
            free = deep if _misfit(event, deep) < _misfit(event, free) - _SIGNIFICANT_CHI_SQUARED else free
    fits: dict[float, FinalFit] = {}

    def fit_at(depth_km: float) -> TrialFit:
        if depth_km not in fits:
            fits[depth_km] = _refit(grid, event, times_s, (depth_km, depth_km))
        return fits[depth_km].fit

    choice = choose_depth(free.fit, event.sigma_s[event.is_picked], [0, 1, 2], fit_at, limits_km)
    if choice.fixed_km is None:
        return free
    fit_at(choice.fixed_km)
    return replace(fits[choice.fixed_km], choice=choice)


def detection_errors(grid: SearchGrid, event: CandidateEvent, final: FinalFit) -> tuple[Ellipse, LocationDensity]:
    """Return the confidence region and the probability density of a detection's final hypocentre."""
    (wave, stations), fit, source = np.nonzero(event.is_picked), final.fit, final.source
    weight = calibration_weight(grid.model, source.latitude, source.longitude, source.depth_km)
    picks = UsedPicks(
        fit.residual_s,
        event.sigma_s[event.is_picked],
        fit.travel_s,
        fit.derivatives,
        fit.is_s,
        sensor_offsets_km(final.distance_km, final.azimuth_deg, source.depth_km + grid.elevation_km[stations]),
        calibrated=weight * (grid.delays_s[wave, stations] != 0),
        clock=np.zeros(len(wave), np.intp),
        has_corrections=bool(grid.delays_s[wave, stations].any()),
    )
    ellipse, density = location_errors(grid.model, picks, range(4), source.depth_km, _depth_limits_km(grid, event))
    return ellipse if final.choice.fixed_km is None else replace(ellipse, depth_km=None), density


def _depth_limits_km(grid: SearchGrid, event: CandidateEvent) -> tuple[float, float]:
    top_km = surface_depth_km(event.distance_km, grid.ground_km, *latitude_longitude(event.epicentre))
    return max(top_km, grid.top_km), grid.tables_end_km


def _misfit(event: CandidateEvent, refit: FinalFit) -> float:
    """Return a robust chi-squared."""
    return float(5 * np.log1p((refit.fit.residual_s / event.sigma_s[event.is_picked]) ** 2 / 4).sum())


def _refit(grid: SearchGrid, event: CandidateEvent, times_s: FloatArray, depths_km: tuple[float, float]) -> FinalFit:
    """Fit by damped steps from where the association left it, with the depth between these two."""
    (wave, stations), sigma_s = np.nonzero(event.is_picked), event.sigma_s[event.is_picked]
    rows, station_vectors = np.arange(len(wave)), grid.stations[stations]
    epicentre, depth_km = event.epicentre, float(np.clip(event.depth_km, *depths_km))
    # A source outside the network could otherwise run along a valley of equal fit.
    damping = np.diag([1e-6, *[(0.1 * np.hypot(event.distance_km[stations].min(), depth_km) + 2) ** -2] * 3])
    first_s = grid.travel_times(grid.distances_km(epicentre)[stations], depth_km, stations)[0][wave, rows]
    time_s = float(np.median(times_s - first_s))
    for steps_left in reversed(range(_STEPS)):
        axes, distance_km = north_east_axes(epicentre), grid.distances_km(epicentre)[stations]
        azimuth = np.arctan2(*(axes @ station_vectors.T)[::-1])
        travel_s, slowness, dt_dh = (
            values[wave, rows] for values in grid.travel_times(distance_km, depth_km, stations)
        )
        derivatives = np.column_stack(
            [np.ones(len(rows)), -slowness * np.cos(azimuth), -slowness * np.sin(azimuth), dt_dh]
        )
        residual_s = times_s - time_s - travel_s
        weighted = derivatives.T / sigma_s**2 / (1 + (residual_s / sigma_s) ** 2 / 4)
        normal, right_side = weighted @ derivatives + damping, weighted @ residual_s
        deeper_km = float(np.clip(depth_km + np.linalg.solve(normal, right_side)[3], *depths_km)) - depth_km
        step = np.linalg.solve(normal[:3, :3], right_side[:3] - normal[:3, 3] * deeper_km)
        if not steps_left or max(6 * abs(step[0]), *np.abs(step[1:]), abs(deeper_km)) < _CONVERGED_KM:
            break
        epicentre = epicentre + step[1:] @ axes / grid.radius_km
        time_s = time_s + float(step[0])
        epicentre = epicentre / np.linalg.norm(epicentre)
        depth_km = depth_km + deeper_km
    fit = TrialFit(depth_km, residual_s, travel_s, derivatives, wave == 1, float(distance_km.min()))
    return FinalFit(time_s, epicentre, fit, distance_km, np.degrees(azimuth) % 360, DepthChoice(None))
