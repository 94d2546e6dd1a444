"""The locator for picks whose times alone do not fix the epicentre."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source.directions.likelihood import DirectionArrays, DirectionLikelihood
from phaselens_engine.source.directions.region import confidence_region
from phaselens_engine.source.directions.sampling import LogDensity, temper
from phaselens_engine.source.location.assessment import Location
from phaselens_engine.source.location.depth import DEFAULT_DEPTH_KM
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre, PickArrays, TrialSources
from phaselens_engine.source.location.uncertainty import azimuthal_gap_deg

_SAMPLES = 4000
_OUTLIER_SIGMAS, _LEAST_USED = 4.5, 0.55
_RESOLVED_PRIOR_SHARE = 0.6
"""A depth is resolved if its 90% interval has less than this share of the prior probability."""
_ONE_SIDED_GAP_DEG, _DISTANT_DEG = 270.0, 20.0
_WELL_LOCATED_KM = 35.0
_OPEN_FRACTION = 1.0
"""An ellipse that is longer than this times the distance curls round the station, and so describes nothing."""


def needs_sampling(model: EarthModel, directions: DirectionArrays, location: Location) -> bool:
    """Tell whether a location from times alone should be made again by `locate_with_directions`.

    That is so if the back-azimuths say about as much of its epicentre, and if a distant source is seen from one side,
    where linear errors are too small.
    """
    if location.gap_deg > _ONE_SIDED_GAP_DEG and location.predicted.distance_deg.min() > _DISTANT_DEG:
        return True
    is_measured = np.isfinite(directions.back_azimuth_deg)
    if not is_measured.any():
        return False
    radius_km = model.radius_km * np.sin(np.radians(location.predicted.distance_deg[is_measured]))
    across_km = np.maximum(radius_km * np.radians(directions.back_azimuth_error_deg[is_measured]), 1e-6)
    is_poor = bool(location.rejection_reason or location.warning)
    return is_poor or float((across_km**-2).sum()) ** -0.5 < location.ellipse.major_km


def locate_with_directions(
    model: EarthModel,
    readings: PickArrays,
    directions: DirectionArrays,
    start: Hypocentre | None,
    fixed_depth_km: float | None,
    *,
    fix_time: bool = False,
    is_independent: bool = False,
) -> Location:
    """Locate an earthquake from times, back-azimuths and slownesses, by sampling its probability over the whole Earth.

    The arguments are those of `locate`. A depth that is not resolved is held, but the errors allow for any other.
    """
    forward = ForwardProblem(model, readings)
    if forward.clock.all() and not fix_time:
        raise EngineError("every pick is marked as having a wrong clock, so the origin time must be fixed")
    likelihood = DirectionLikelihood(forward, directions, start.time_s if start and fix_time else None)
    generator = np.random.default_rng(0)
    prior = generator.random((_SAMPLES, 3))
    if fixed_depth_km is not None:
        prior[:, 2] = likelihood.depth_coordinate(fixed_depth_km)
    points = temper(prior, likelihood.rough, generator)

    best = points[likelihood.rough(points).argmax()]
    sources, rays = likelihood.sources(best[None]), likelihood.rays(best[None])
    exact = forward.traced(
        sources._replace(time_s=np.nanmin(readings.time_s - rays.travel_s, axis=1, initial=1e9))
    ).of_trial(0)
    used = (np.abs(likelihood.rough_sigmas(rays)[0][0]) < _OUTLIER_SIGMAS) & np.isfinite(exact.travel_s)
    if not used[forward.clock == 0].any() and not fix_time:
        raise EngineError("the location does not converge; check the names of the phases")
    likelihood.correction_s = likelihood.correction_s + np.nan_to_num(exact.travel_s - rays.travel_s[0])
    times = likelihood.time_model(exact, float(sources.depth_km[0]), used)
    density = partial(likelihood.correlated, times=times)
    points = temper(prior, density, generator)

    held_km = None if fixed_depth_km is not None else _depth_to_hold_km(likelihood, points, start, is_independent)
    depth_km = fixed_depth_km if held_km is None else held_km
    best = _peak(density, points, None if depth_km is None else likelihood.depth_coordinate(depth_km))
    source = likelihood.sources(best[None])._replace(time_s=likelihood.origin_times_s(best[None], times)).hypocentre(0)
    source = source if depth_km is None else replace(source, depth_km=depth_km)
    time_s = likelihood.origin_times_s(points, times) + generator.normal(0, times.origin_time_error_s, len(points))
    location = _location(
        forward, source, likelihood.sources(points)._replace(time_s=time_s), used, depth_km is not None
    )
    of_azimuths = likelihood.direction_sigmas(likelihood.rays(best[None]))[0][0]
    cosines = likelihood.sources(points).epicentre @ forward.stations[readings.time_s.argmin()]
    nearest, farthest = np.quantile(np.arccos(cosines.clip(-1, 1)), [0.05, 0.95])
    remarks = [] if held_km is None else [f"The depth is fixed at {held_km:g} km, as the picks do not resolve it."]
    return _assessed(
        model,
        replace(location, remarks=tuple(remarks)),
        of_azimuths,
        has_origin=is_independent,
        is_distance_open=farthest > 2 * nearest,
    )


def locate_in_distance(model: EarthModel, phases: Sequence[str], time_s: FloatArray) -> Location:
    """Return a source at the distance and depth that one station's times give. Its direction means nothing."""
    zeros, unknown = np.zeros(len(phases)), np.full(len(phases), np.nan)
    readings = PickArrays(phases, time_s, zeros, zeros, zeros, unknown, zeros + 1)
    return locate_with_directions(model, readings, DirectionArrays.unknown(len(phases)), None, None)


def _depth_to_hold_km(
    likelihood: DirectionLikelihood, points: FloatArray, start: Hypocentre | None, is_independent: bool
) -> float | None:
    """Return None if the depth is resolved, and otherwise the known or the default depth, if the picks allow that."""
    shallowest, deepest = np.quantile(points[:, 2], [0.05, 0.95])
    if deepest - shallowest < _RESOLVED_PRIOR_SHARE:
        return None
    wanted_km = start.depth_km if start and is_independent else DEFAULT_DEPTH_KM
    depths_km = likelihood.sources(points).depth_km
    return round(
        float(wanted_km if np.quantile(depths_km, 0.01) <= wanted_km <= depths_km.max() else np.median(depths_km)), 1
    )


def _peak(density: LogDensity, points: FloatArray, depth: float | None) -> FloatArray:
    """Return the most probable point, at a third coordinate if one is given."""
    from scipy.optimize import minimize  # Its import would delay the window's first picture.

    points = points if depth is None else np.column_stack([points[:, :2], np.full(len(points), depth)])
    start, free = points[density(points).argmax()], 3 if depth is None else 2
    spread = np.maximum(np.median(np.abs((points - start + 0.5) % 1 - 0.5), axis=0), 1e-9)

    def at(steps: FloatArray) -> FloatArray:
        point = start + spread * np.append(steps, [0] * (3 - free))
        return np.array([point[0] % 1, *point[1:].clip(0, 1)])

    def misfit(steps: FloatArray) -> float:
        return -float(density(at(steps)[None])[0])

    simplex = 0.3 * np.vstack([np.zeros(free), np.eye(free)])
    options: Any = {"initial_simplex": simplex, "xatol": 0.01, "fatol": 0.001}
    found = minimize(misfit, np.zeros(free), method="Nelder-Mead", options=options)
    return at(found.x)


def _location(
    forward: ForwardProblem, source: Hypocentre, samples: TrialSources, used: BoolArray, is_fixed: bool
) -> Location:
    trial = TrialSources.of([source])
    predicted = forward.traced(trial)
    residual_s = forward.residual_s(trial.time_s, predicted.travel_s)[0]
    used, predicted = used & np.isfinite(residual_s), predicted.of_trial(0)
    if not used.any():
        raise EngineError("the location does not converge; check the names of the phases")
    sigma_s = forward.pick_errors_s(source, predicted.travel_s)
    ellipse, density = confidence_region(source, samples)
    return Location(
        source,
        is_fixed,
        predicted,
        residual_s,
        np.where(used, sigma_s[used].min() / sigma_s, 0.0),
        float(np.sqrt(np.mean(residual_s[used] ** 2))),
        azimuthal_gap_deg(predicted.azimuth_deg[used]),
        replace(ellipse, depth_km=None) if is_fixed else ellipse,
        density,
    )


def _assessed(
    model: EarthModel, location: Location, azimuth_sigmas: FloatArray, *, has_origin: bool, is_distance_open: bool
) -> Location:
    """Return a location with its warning, and any reason to reject it. A rough one does not displace an origin."""
    used, major_km = location.weight > 0, location.ellipse.major_km
    distance_km = float(location.predicted.distance_deg[used].min()) * model.km_per_deg
    is_rough = major_km > min(_WELL_LOCATED_KM, 0.5 * distance_km)
    rejection = ""
    if used.mean() < _LEAST_USED:
        rejection = f"the picks do not agree on one source ({used.sum()} of {len(used)} fit); check their phases"
    elif np.nanmin(np.abs(azimuth_sigmas), initial=np.inf) > _OUTLIER_SIGMAS and np.isfinite(azimuth_sigmas).any():
        rejection = "the back azimuths do not agree with the times; check the sensors' orientations"
    elif used.sum() < 2 and major_km > 0.5 * distance_km:
        rejection = "one onset leaves the distance unknown. Add S or other later phases"
    elif major_km > _OPEN_FRACTION * distance_km:
        lack, remedy = ("distance", "S or other phases") if is_distance_open else ("direction", "more stations")
        rejection = f"the {lack} is too uncertain, with an error of {major_km:,.0f} km in the epicentre. Add {remedy}"
    elif has_origin and is_rough:
        doubt = f"with an azimuthal gap of {location.gap_deg:.0f}°, the epicentre is uncertain by {major_km:,.0f} km"
        rejection = f"{doubt}. Add stations on other sides"
    warning = f"Poorly constrained: the epicentre is uncertain by {major_km:,.0f} km." * (is_rough and not rejection)
    return replace(
        location, remarks=(*location.remarks, *filter(None, [warning])), warning=warning, rejection_reason=rejection
    )
