"""The source that a regional search has found, with its errors, its grade, and any reason to refuse it.

A fit is refused if too few of the clear traces agree with it, if it explains little more than chance would, if a quite
different tensor fits as well or fits far better at another origin time, or if resampling turns it too far. Under four
stations, it must also explain as much as grade A and hardly change without any one trace. Any warning gives grade C,
and grade A needs a depth that the records resolve. The error of Mw is a standard error; those of the mechanism and the
depth are for 90%.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Origin, WaveformFit
from phaselens.core.notes import count_noun
from phaselens.core.times import round_to_microsecond, seconds_to_ns
from phaselens.operations.waveforms.fit_report import GRADES
from phaselens.operations.waveforms.fit_windows import LeftOutWindow
from phaselens.operations.waveforms.fitted_source import FittedSource
from phaselens.operations.waveforms.regional.search import DepthSolution, RegionalSearch, correlation
from phaselens.operations.waveforms.results import TraceFit
from phaselens_engine.amplitudes import moment_magnitude, tensor_components
from phaselens_engine.motion import source_duration_s
from phaselens_engine.source import (
    DISTINCT_TENSOR_CORRELATION,
    azimuthal_gap_deg,
    rotation_between_deg,
    tensor_correlation,
    weighted_tensor,
)

_MIN_VARIANCE_REDUCTION = 0.45
_CHANCE_TRACES = 2.5
"""With few traces the tensor and the lags explain much by chance: about as much as this many traces hold."""
_MIN_AGREEING_SHARE = 0.55
_MAX_MECHANISM_ERROR_DEG = 50
_EQUAL_MISFIT_RATIO, _CLOSE_MISFIT_RATIO = 1.05, 1.15
_MAX_SWING_DEG = 20
_MAX_TIME_ERROR_S = 5.0
_MAX_DEPTH_PULL = 0.2
"""The fraction of a resolved depth by which the records alone may prefer another."""
_MAX_DEPTH_SPAN_KM, _MAX_DEPTH_SPAN = 10.0, 0.6
"""The span of the depths that fit alike, in km or as a fraction of the depth, up to which that is resolved."""
_AMPLE_TRACES = 20
"""With fewer traces, the errors of the model on their paths do not average out."""
_MODEL_MW_ERROR, _MODEL_MECHANISM_ERROR_DEG, _MODEL_DEPTH_ERROR_KM, _MODEL_DEPTH_ERROR = 0.05, 15.0, 4.0, 0.2
"""The errors that come from the model, which all stations share, so that no resampling shows them."""


class TooFewStationsError(PreconditionError):
    """The error of a fit that is not good enough to be believed on the word of so few stations."""


def graded_source(
    search: RegionalSearch, solutions: Sequence[DepthSolution], origin: Origin, lacking: Sequence[LeftOutWindow]
) -> FittedSource:
    """Return the best of the solutions with its errors and its grade, or raise PreconditionError if it is poor."""
    best, used, band = min(solutions, key=lambda solution: solution.misfit), search.used, search.band
    windows = [window for window, is_used in zip(search.windows, used, strict=True) if is_used]
    stations = {window.station for window in windows}
    variance_reduction = search.variance_reduction(best)
    rival_ratio = _rival_misfit(solutions, best) / best.misfit
    _require_good_fit(search, variance_reduction, rival_ratio)
    if (delay_s := search.better_time_s(best)) is not None:
        raise PreconditionError(
            f"another tensor fits far better {delay_s:+.0f} s from the origin time; check that time"
        )

    weights, depths_km = search.resampled(solutions)
    # Resampling a few stations understates their scatter.
    inflation = math.sqrt((len(stations) + 1) / max(len(stations) - 1, 1))
    scatter_deg = inflation * np.percentile(rotation_between_deg(weights, best.weights), 90)
    model_deg = _MODEL_MECHANISM_ERROR_DEG * math.sqrt(max(1, _AMPLE_TRACES / len(windows)))
    if (error_deg := math.hypot(scatter_deg, model_deg)) > _MAX_MECHANISM_ERROR_DEG:
        raise PreconditionError(f"the mechanism turns by {scatter_deg:.0f}° when the stations are resampled")
    mw_scatter = inflation * np.std(np.log10(np.linalg.norm(weights, axis=1)) / 1.5)
    depth_km, delay_s = search.depths_km[best.index], search.centroid_delay_s(best)
    close_km = [search.depths_km[one.index] for one in solutions if one.misfit <= _EQUAL_MISFIT_RATIO * best.misfit]
    traces = _traces(search, best, delay_s)
    fit = WaveformFit(
        replace(origin, time_ns=round_to_microsecond(origin.time_ns + seconds_to_ns(delay_s)), depth_km=depth_km),
        duration_s=round(search.duration_s or source_duration_s(magnitude_of(best)), 1),
        has_moment=True,
        band_hz=(band.low_hz, band.high_hz),
        variance_reduction=round(variance_reduction, 3),
        used=tuple(window.key for window in windows),
        left_out=(*lacking, *((trace.station_id, trace.wave, trace.reason) for trace in traces if trace.reason)),
        excluded=(),
        gap_deg=round(azimuthal_gap_deg(np.array([station.path.azimuth_deg for station in stations]))),
        depths_km=tuple(search.depths_km),
        misfits=tuple(round(float(one.misfit / best.misfit * (1 - variance_reduction)), 4) for one in solutions),
        depth_range_km=_depth_range_km(depth_km, [*close_km, *np.percentile(depths_km, [5, 95])]),
        method="regional",
        mw_error=round(math.hypot(mw_scatter, _MODEL_MW_ERROR), 2),
        mechanism_error_deg=round(error_deg),
    )
    swing_deg = rotation_between_deg(search.without_each_trace(solutions)[0], best.weights)
    # A few stations give the tensor and the lags room to fit almost any pulses.
    is_convincing = variance_reduction >= GRADES["A"][0] and swing_deg.max() <= _MAX_SWING_DEG
    if len(stations) < GRADES["B"][1] and not is_convincing:
        raise TooFewStationsError(
            f"{len(stations)} stations are too few for a source that explains {variance_reduction:.0%} of the traces, "
            f"and turns by {swing_deg.max():.0f}° without one of them"
        )
    warnings = _warnings(fit, rival_ratio, float(swing_deg.max()), windows[swing_deg.argmax()].key)
    if abs(late_s := delay_s - fit.duration_s / 2) > max(_MAX_TIME_ERROR_S, fit.duration_s, band.period_s / 6):
        side = "later" if late_s > 0 else "earlier"
        warnings += (f"the waves left {abs(late_s):.0f} s {side} than the origin time allows, so check that time",)
    grade = "C" if warnings else _grade(fit, len(stations))
    if grade == "A" and not _is_depth_resolved(search, solutions, depth_km):
        grade = "B"
    fit = replace(fit, warnings=warnings, grade=grade)
    tensor = tuple(float(f"{component:.5g}") for component in tensor_components(weighted_tensor(best.weights)))
    return FittedSource(tensor, fit, traces)


def magnitude_of(solution: DepthSolution) -> float:
    """Return a solution's Mw."""
    return moment_magnitude(max(float(np.linalg.norm(solution.weights)), 1.0))


def _is_depth_resolved(search: RegionalSearch, solutions: Sequence[DepthSolution], depth_km: float) -> bool:
    """Tell whether the records alone, without the pull towards the origin's depth, put the source at a depth."""
    misfits, depths_km = search.own_misfits(solutions), np.array([search.depths_km[one.index] for one in solutions])
    span_km = np.ptp(depths_km[misfits <= _EQUAL_MISFIT_RATIO * misfits.min()])
    is_pulled = abs(depths_km[misfits.argmin()] - depth_km) > _MAX_DEPTH_PULL * depth_km
    is_broad = span_km > max(_MAX_DEPTH_SPAN_KM, _MAX_DEPTH_SPAN * depth_km)
    return not (is_pulled or is_broad or depth_km == depths_km[0])


def _rival_misfit(solutions: Sequence[DepthSolution], best: DepthSolution) -> float:
    """Return the least misfit of a quite different tensor, at this depth or another."""
    others = [one for one in solutions if tensor_correlation(one.weights, best.weights) < DISTINCT_TENSOR_CORRELATION]
    return min([best.rival_misfit, *(one.misfit for one in others)])


def _require_good_fit(search: RegionalSearch, variance_reduction: float, rival_ratio: float) -> None:
    used, clear = int(search.used.sum()), sum(not window.reason for window in search.windows)
    if used < _MIN_AGREEING_SHARE * clear:
        raise PreconditionError(f"only {used} of the {clear} clear traces agree with the best source")
    if variance_reduction < _MIN_VARIANCE_REDUCTION + (1 - _MIN_VARIANCE_REDUCTION) * _CHANCE_TRACES / used:
        raise PreconditionError(f"the best source explains only {max(variance_reduction, 0):.0%} of {used} traces")
    if rival_ratio < (_EQUAL_MISFIT_RATIO if used >= _AMPLE_TRACES else _CLOSE_MISFIT_RATIO):
        raise PreconditionError("quite different tensors fit about equally well")


def _traces(search: RegionalSearch, best: DepthSolution, delay_s: float) -> tuple[TraceFit, ...]:
    lags_s = best.lags[search.inversion.groups] * search.band.step_s - delay_s
    return tuple(
        TraceFit(*window.key, window.observed, predicted, correlation(window.observed, predicted), round(lag_s, 1), why)
        for window, predicted, lag_s, why in zip(
            search.windows, search.predicted(best), lags_s.tolist(), search.reasons, strict=True
        )
    )


def _depth_range_km(depth_km: float, acceptable_km: Sequence[float]) -> tuple[float, float]:
    model_km = math.hypot(_MODEL_DEPTH_ERROR_KM, _MODEL_DEPTH_ERROR * min(depth_km, 100))
    least_km = depth_km - math.hypot(depth_km - min(acceptable_km), model_km)
    greatest_km = depth_km + math.hypot(max(acceptable_km) - depth_km, model_km)
    return float(max(math.floor(least_km), 0)), float(math.ceil(greatest_km))


def _warnings(fit: WaveformFit, rival_ratio: float, swing_deg: float, decisive: tuple[str, str]) -> tuple[str, ...]:
    stations, (_, min_stations, max_gap_deg, _) = len({station for station, _ in fit.used}), GRADES["B"]
    conditions = {
        f"it uses only {count_noun(stations, 'station')}": stations < min_stations,
        f"the stations leave a gap of {fit.gap_deg:.0f}° in azimuth": fit.gap_deg > max_gap_deg,
        "a quite different tensor fits about as well": rival_ratio < _CLOSE_MISFIT_RATIO,
        f"the mechanism turns by {swing_deg:.0f}° without {' '.join(decisive).strip('.')}": swing_deg > _MAX_SWING_DEG,
        "the best depth is the last that was tried": fit.centroid.depth_km == fit.depths_km[-1],
    }
    return tuple(warning for warning, applies in conditions.items() if applies)


def _grade(fit: WaveformFit, station_count: int) -> str:
    for grade, (min_reduction, min_stations, max_gap_deg, max_error_deg) in GRADES.items():
        is_covered = station_count >= min_stations and fit.gap_deg <= max_gap_deg
        if is_covered and fit.variance_reduction >= min_reduction and (fit.mechanism_error_deg or 0) <= max_error_deg:
            return grade
    return "C"
