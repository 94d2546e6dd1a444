"""An average crust in place of a global model's, for the directions in which rays leave local events.

A global model's upper crust is uniform, so its rays to distant stations leave horizontally where real ones dive. That
stretches a relocated cluster in depth, by 40% on the Calaveras fault, and the double differences do not show it.
"""

from dataclasses import replace

import numpy as np

from phaselens_engine._model import EarthModel, shared_model
from phaselens_engine.earth.builtin import BUILT_IN_MODELS
from phaselens_engine.earth.crust import AVERAGE_CRUST_DEPTHS_KM, average_crust_speeds_km_s, crust_at
from phaselens_engine.earth.profile import S, VelocityProfile, linear_profile
from phaselens_engine.source.corrections import uncorrected_name
from phaselens_engine.source.relocation.observations import (
    DELAY,
    DOWN,
    UNKNOWNS,
    CatalogPicks,
    CatalogRays,
    CorrelationTimes,
    RelocationProblem,
)

_MIN_CRUST_KM, _RAMP_KM = 6.0, 10.0
_SAMPLE_EVENTS, _STEPS = 200, 5
_TYPICAL_RESIDUAL_S, _TYPICAL_SHIFT_KM = 0.1, 3.0


def with_better_crust(problem: RelocationProblem) -> RelocationProblem:
    """Return the problem with an average crust, if its model is a global one whose own crust fits the picks worse."""
    if uncorrected_name(problem.model) not in BUILT_IN_MODELS:
        return problem
    other = replace(problem, model=_with_average_crust(problem))
    return problem if len(problem.picks.event) and _misfit_s(problem) < _misfit_s(other) else other


def _with_average_crust(problem: RelocationProblem) -> EarthModel:
    base, events = problem.model._profile, problem.events
    ground_km = round(float(np.median(problem.top_km)), 1)
    moho_km = round(
        max(float(np.median(crust_at(events.latitude, events.longitude).moho_km)), ground_km + _MIN_CRUST_KM)
    )
    in_crust_km = np.unique(np.clip([0, *(ground_km + np.array(AVERAGE_CRUST_DEPTHS_KM)), moho_km], 0, moho_km))
    values = np.full((len(in_crust_km) + 2, base.coefficients.shape[1]), np.nan)
    values[:-2, : S + 1] = average_crust_speeds_km_s(in_crust_km - ground_km).T
    join_km = np.array([max(moho_km, base.moho_km() or 0) + _RAMP_KM])
    first = base.layer_at(join_km)
    values[-2:] = base.values(first, join_km).T
    top = linear_profile(np.concatenate([in_crust_km, [moho_km], join_km]), values)
    profile = VelocityProfile(
        np.concatenate([top.edges_km, base.edges_km[first[0] + 1 :]]),
        np.concatenate([top.coefficients, base.coefficients[first[0] :]]),
        named_moho_km=moho_km,
    )
    return shared_model(f"an average crust on {uncorrected_name(problem.model)}", profile)


def _misfit_s(problem: RelocationProblem) -> float:
    """Return the median size of the picks' residuals, with each of a sample of the events located alone."""
    count = len(problem.top_km)
    is_sampled = problem.picks.event % -(-count // _SAMPLE_EVENTS) == 0
    picks = CatalogPicks(*(column[is_sampled] for column in problem.picks))
    no_times = CorrelationTimes._make(column[:0] for column in problem.correlations)
    rays, shift = CatalogRays(replace(problem, picks=picks, correlations=no_times)), np.zeros((count, len(UNKNOWNS)))
    for _ in range(_STEPS):
        predicted = rays.predict(shift)
        residual_s, derivatives = np.nan_to_num(rays.observed_s - predicted.time_s), predicted.derivatives[:, :DELAY]
        weighted = derivatives / (_TYPICAL_RESIDUAL_S**2 + residual_s**2)[:, None]
        normal, gradient = np.tile(np.eye(DELAY) / _TYPICAL_SHIFT_KM**2, (count, 1, 1)), np.zeros((count, DELAY, 1))
        np.add.at(normal, rays.event, weighted[:, :, None] * derivatives[:, None])
        np.add.at(gradient[..., 0], rays.event, weighted * residual_s[:, None])
        shift[:, :DELAY] += np.linalg.solve(normal, gradient)[..., 0]
        shift[:, DOWN] = np.maximum(shift[:, DOWN], problem.top_km - problem.events.depth_km)
    return float(np.median(np.nan_to_num(np.abs(rays.observed_s - rays.predict(shift).time_s))))
