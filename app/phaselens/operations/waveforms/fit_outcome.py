"""From the trials of a search to the source that is reported."""

from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events.mechanisms import WaveformFit
from phaselens.core.filters import Filter
from phaselens.core.times import from_seconds, to_microsecond
from phaselens.operations.waveforms.depth_range import depth_range_km
from phaselens.operations.waveforms.fit_report import doubts
from phaselens.operations.waveforms.source_search import SHALLOWEST_KM, SourceSearch, Trial
from phaselens.processing.predictions import Predictions
from phaselens.session.comparisons import TraceFit
from phaselens_engine.amplitudes import tensor_components
from phaselens_engine.arrays import FloatArray
from phaselens_engine.source import QUITE_DIFFERENT, likeness

_AS_GOOD = 1.1
"""A misfit within this factor of the least."""


@dataclass(frozen=True, slots=True, eq=False)
class Fitted:
    values: tuple[float, ...]
    fit: WaveformFit
    traces: tuple[TraceFit, ...]


def _best_of(trials: list[Trial]) -> tuple[Trial, list[float]]:
    """And the depths that fit about as well. If the misfit falls all the way to the top, their middle counts."""
    best = min(trials, key=lambda trial: trial.fit.misfit)
    as_good = [trial for trial in trials if trial.fit.misfit <= _AS_GOOD * best.fit.misfit]
    if best.depth_km == SHALLOWEST_KM:
        alike = [trial for trial in as_good if likeness(trial.fit.weights, best.fit.weights) > QUITE_DIFFERENT]
        best = min(alike, key=lambda trial: abs(trial.depth_km - alike[-1].depth_km / 2))
    return best, [trial.depth_km for trial in as_good]


def outcome(
    start: Predictions,
    search: SourceSearch,
    trials: list[Trial],
    band: Filter,
    left_out: list[tuple[str, str, str]],
    excluded: tuple[tuple[str, str], ...],
) -> Fitted:
    best, as_good_km = _best_of(trials)
    pairs, cuts, used = search.pairs(best), search.cuts, np.flatnonzero(search.used).tolist()
    # Least squares shrinks the tensor by whatever the rays cannot explain. The sizes of the waves do not.
    sizes = [np.linalg.norm(pairs[n][0]) / np.linalg.norm(pairs[n][1]) for n in used if cuts[n].window.is_calibrated]
    growth = float(np.median(sizes)) if sizes else 1.0
    shift_s = float(np.median([best.fit.lags[n] for n in used if cuts[n].window.wave == "P"] or [best.fit.shift]))
    traces = tuple(
        TraceFit(*cut.key, seen, due * growth, _correlation(seen, due), lag - shift_s, search.reasons.get(index, ""))
        for index, (cut, (seen, due), lag) in enumerate(zip(cuts, pairs, best.fit.lags.tolist(), strict=True))
    )
    azimuths_deg = sorted(start.separations[cuts[n].station_id].azimuth_deg for n in used)
    time_ns = to_microsecond(start.origin.time_ns + from_seconds(best.later_s + shift_s))
    fit = WaveformFit(
        centroid=replace(start.origin, time_ns=time_ns, depth_km=best.depth_km),
        duration_s=round(best.duration_s, 1),
        has_moment=bool(sizes),
        band_hz=(band.low_hz or 0, band.high_hz or 0),
        variance_reduction=round(max(1 - best.fit.misfit, 0), 3),
        used=tuple(cuts[n].key for n in used),
        left_out=(*left_out, *((t.station_id, t.wave, t.reason) for t in traces if t.reason)),
        excluded=excluded,
        gap_deg=round(float(np.diff(azimuths_deg, append=azimuths_deg[0] + 360).max())),
        depths_km=tuple(trial.depth_km for trial in trials),
        misfits=tuple(round(trial.fit.misfit, 4) for trial in trials),
        depth_range_km=depth_range_km(start, best.depth_km, as_good_km),
    )
    tensor = best.fit.tensor * (growth if sizes else 1 / np.linalg.norm(best.fit.weights))
    rivals = [t.fit.misfit if likeness(t.fit.weights, best.fit.weights) < QUITE_DIFFERENT else np.inf for t in trials]
    has_rival = min(best.fit.rival_misfit, *rivals) <= _AS_GOOD * min(fit.misfits)
    agreement = search.least_agreement(best)
    fit = replace(fit, warnings=doubts(fit, as_good_km, agreement, best.fit.firmness, has_rival=has_rival))
    return Fitted(tuple(float(f"{part:.5g}") for part in tensor_components(tensor)), fit, traces)


def _correlation(seen: FloatArray, due: FloatArray) -> float:
    return float(seen @ due / (np.linalg.norm(seen) * np.linalg.norm(due) + 1e-300))
