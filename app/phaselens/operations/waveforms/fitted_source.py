"""The choice of the best source among the trials of a search, with its size, errors and warnings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import WaveformFit
from phaselens.core.filters import Filter
from phaselens.core.times import round_to_microsecond, seconds_to_ns
from phaselens.operations.waveforms.fit_report import fit_warnings
from phaselens.operations.waveforms.fit_windows import LeftOutWindow, WindowKey, at_depth
from phaselens.operations.waveforms.results import TraceFit
from phaselens.operations.waveforms.source_search import SHALLOWEST_KM, DepthTrial, SourceSearch
from phaselens.processing.prediction.synthesizer import wavefield
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine.amplitudes import tensor_components
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import depth_off_boundaries
from phaselens_engine.source import DISTINCT_TENSOR_CORRELATION, tensor_correlation

_ACCEPTABLE_MISFIT_RATIO = 1.1
"""A source fits about as well as the best if its misfit is within this factor of the least."""
_SIGMAS_FOR_90_PERCENT = 1.645
_SPEED_ERROR = 0.02
"""The relative standard error of the mean speed above the source."""
_MIN_ERROR_KM = 3.5
"""The error at any depth, from the layering of the crust and from the trade-off with the source's pulse."""
_CORRECTION_ERROR = 0.45
"""The share by which the correction for the mapped crust may be wrong, as a cell of the map is 2° wide."""


@dataclass(frozen=True, slots=True, eq=False)
class FittedSource:
    """A moment tensor as Mrr, Mtt, Mpp, Mrt, Mrp and Mtp, with the details and the windows of its fit."""

    tensor: tuple[float, ...]
    fit: WaveformFit
    traces: tuple[TraceFit, ...]


def best_source(
    initial: Predictions,
    search: SourceSearch,
    trials: list[DepthTrial],
    band: Filter,
    left_out: list[LeftOutWindow],
    excluded: tuple[WindowKey, ...],
) -> FittedSource:
    """Return the source to report. `left_out` are the windows that could not be cut, and `excluded` the analyst's."""
    best, acceptable_km = _best_trial(trials)
    pairs, windows, used = search.observed_and_predicted(best), search.windows, np.flatnonzero(search.weights).tolist()
    # Least squares shrinks the tensor by whatever the rays cannot explain. The amplitude ratios do not.
    ratios = [np.linalg.norm(pairs[n][0]) / np.linalg.norm(pairs[n][1]) for n in used if windows[n].data.is_calibrated]
    moment_factor = float(np.median(ratios)) if ratios else 1.0
    shift_s = float(np.median([best.fit.lags[n] for n in used if windows[n].data.wave == "P"] or [best.fit.shift]))
    traces = tuple(
        TraceFit(
            *windows[index].key,
            observed=observed,
            predicted=predicted * moment_factor,
            correlation=_correlation(observed, predicted),
            lag_s=float(best.fit.lags[index]) - shift_s,
            reason=search.rejections.get(index, ""),
        )
        for index, (observed, predicted) in enumerate(pairs)
    )
    azimuths_deg = sorted(initial.separations[windows[n].station_id].azimuth_deg for n in used)
    time_ns = round_to_microsecond(initial.origin.time_ns + seconds_to_ns(best.delay_s + shift_s))
    fit = WaveformFit(
        centroid=replace(initial.origin, time_ns=time_ns, depth_km=best.depth_km),
        duration_s=round(best.duration_s, 1),
        has_moment=bool(ratios),
        band_hz=(band.low_hz or 0, band.high_hz or 0),
        variance_reduction=round(max(1 - best.fit.misfit, 0), 3),
        used=tuple(windows[n].key for n in used),
        left_out=(*left_out, *((trace.station_id, trace.wave, trace.reason) for trace in traces if trace.reason)),
        excluded=excluded,
        gap_deg=round(float(np.diff(azimuths_deg, append=azimuths_deg[0] + 360).max())),
        depths_km=tuple(trial.depth_km for trial in trials),
        misfits=tuple(round(trial.fit.misfit, 4) for trial in trials),
        depth_range_km=_depth_range_km(initial, best.depth_km, acceptable_km),
    )
    rival_misfits = [trial.fit.misfit for trial in trials if _similarity(trial, best) < DISTINCT_TENSOR_CORRELATION]
    has_rival = min([best.fit.alternative_misfit, *rival_misfits]) <= _ACCEPTABLE_MISFIT_RATIO * min(fit.misfits)
    similarity = search.jackknife_similarity(best)
    warnings = fit_warnings(fit, acceptable_km, similarity, best.fit.inverse_condition, has_rival=has_rival)
    fit = replace(fit, warnings=warnings)
    tensor = best.fit.tensor * (moment_factor if ratios else 1 / np.linalg.norm(best.fit.weights))
    return FittedSource(tuple(float(f"{component:.5g}") for component in tensor_components(tensor)), fit, traces)


def _best_trial(trials: list[DepthTrial]) -> tuple[DepthTrial, list[float]]:
    """Return the best trial and the acceptable depths.

    If the misfit is least at the shallowest depth, the trial in the middle of the acceptable depths is taken.
    """
    best = min(trials, key=lambda trial: trial.fit.misfit)
    acceptable = [trial for trial in trials if trial.fit.misfit <= _ACCEPTABLE_MISFIT_RATIO * best.fit.misfit]
    if best.depth_km == SHALLOWEST_KM:
        similar = [trial for trial in acceptable if _similarity(trial, best) > DISTINCT_TENSOR_CORRELATION]
        best = min(similar, key=lambda trial: abs(trial.depth_km - similar[-1].depth_km / 2))
    return best, [trial.depth_km for trial in acceptable]


def _similarity(trial: DepthTrial, other: DepthTrial) -> float:
    return float(tensor_correlation(trial.fit.weights, other.fit.weights))


def _correlation(observed: FloatArray, predicted: FloatArray) -> float:
    return float(observed @ predicted / (np.linalg.norm(observed) * np.linalg.norm(predicted) + 1e-300))


def _depth_range_km(initial: Predictions, depth_km: float, acceptable_km: Sequence[float]) -> tuple[float, float]:
    """Return the depth's 90% confidence interval in whole km, given the depths that fit about as well as the best.

    A fit measures the delays of pP, sP and sS well. The depth that they mean rests on the speeds and the crust above
    the source, whose errors all stations share, so that no misfit shows them.
    """
    crust_km = math.hypot(_MIN_ERROR_KM, _CORRECTION_ERROR * _crust_correction_km(initial, depth_km))
    model_km = _SIGMAS_FOR_90_PERCENT * math.hypot(_SPEED_ERROR * depth_km, crust_km)
    least_km = depth_km - math.hypot(depth_km - min(acceptable_km), model_km)
    greatest_km = depth_km + math.hypot(max(acceptable_km) - depth_km, model_km)
    is_open_above = min(acceptable_km) <= SHALLOWEST_KM
    return 0.0 if is_open_above else float(max(math.floor(least_km), 0)), float(math.ceil(greatest_km))


def _crust_correction_km(initial: Predictions, depth_km: float) -> float:
    """Return the change of depth that delays pP by as much as the mapped crust does, against the model's crust."""
    source, station_ids = at_depth(initial, depth_off_boundaries(initial.model, depth_km)), list(initial.coordinates)
    in_model = source.rays_at(source.sites(station_ids), ("pP",), with_mechanism=False)
    if not len(in_model.rays):
        return 0.0
    delay_s = wavefield(source, station_ids, ("pP",)).time_s - in_model.time_s
    return float(np.median(delay_s / (2 * in_model.rays.dt_dh_s_per_km)))
