"""The ranking of distances and depths that explain one station's onsets.

The first onset may be P, Pn, Pdif, a branch of PKP, PP in the shadow zone, or noise if it is weak. If it takes over 6 s
to reach half its size, all later phases may be late by up to that time. In the prior, distances to 90° are equally
likely, and greater ones are weighted by their sine.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source.phase_fit.first_onset import slowness_score, spectrum_score
from phaselens_engine.source.phase_fit.likelihood import Assignments, RuptureTiming, WeighedOnset, assign_onsets
from phaselens_engine.source.phase_fit.phase_table import (
    DEPTHS_KM,
    DISTANCES_DEG,
    NODE_DEG,
    NODE_KM,
    PHASES,
    PhaseTable,
    phase_index,
    phase_table,
)
from phaselens_engine.source.phase_fit.rayleigh_wave import rayleigh_wave_score
from phaselens_engine.source.phase_fit.record_envelopes import TIMING_ERROR_S, RecordEnvelopes

HYPOTHESIS_WITHIN_DEG, HYPOTHESIS_WITHIN_KM = 3.0, 50.0
"""The distances and depths on either side of a hypothesis that count towards its probability."""
_MIN_HYPOTHESES, _MAX_HYPOTHESES, _MIN_PROBABILITY = 3, 5, 0.002
_SEISMICITY_KM = (0, 35, 70, 150, 300, 450, 570, 660, 700)
_SEISMICITY = (1, 1, 0.14, 0.07, 0.014, 0.012, 0.028, 0.012, 0.002)
"""The relative number of earthquakes in each km of depth: three in four are shallow, with a second peak near 570 km."""
_FIRST_ONSETS = {
    "P": ((0, 100, 120, 150), (1, 1, 0.3, 0.03)),
    "PKPdf": ((100, 110, 125, 180), (0, 0.2, 0.8, 1)),
    "PKPbc": ((140, 180), (0.5, 0.5)),
    "PKPab": ((140, 180), (0.1, 0.1)),
    "PP": ((90, 105, 125, 140, 180), (0, 0.3, 0.3, 0.1, 0.05)),
}
"""The phases that can be the first to show, each with its prior weight against the distance in degrees."""
_PICKED_FALSE_RATE_HZ, _NAMED_FALSE_RATE_HZ = 2e-4, 1e-7
_RISE_FALSE_RATE_HZ, _RISE_SCALE, _RISE_EXPONENT, _MIN_FALSE_RATE_HZ = 0.012, 4.0, 1.7, 1.5e-4
_RUPTURE_FALSE_RATE_HZ = 0.05
"""The rates of onsets of no phase: among an analyst's picks, among rises of a given size, and while the fault slips."""
_ECHO_FRACTION = 0.35
_FOUND_FACTOR = 0.4
"""The rate for a rise that the automatic picker has found too, over that for any rise of its size."""
_WEAK_RISE, _FALSE_FIRST_ODDS = 8.0, 0.1
_SLOW_GROWTH_S, _DELAY_FRACTIONS = 6.0, (0.0, 0.5, 1.0)
"""Where the first wave takes this long to grow, the later phases may all show late, by these fractions of that time."""
_MISFIT_PROBABILITY = 0.03
"""The share that is kept for what the method does not allow for, such as two earthquakes in one record."""
_UNRESOLVED_KM = 40.0
"""The depth down to which pP may be lost in P, so that its absence says nothing."""
_MODEL_ERROR_DEG, _MODEL_ERROR_KM = 0.6, 10.0
"""The errors that all the phases share, at 90%."""


@dataclass(frozen=True, slots=True)
class ObservedOnset:
    """An onset that has been picked.

    Attributes:
        time_s: Its time after the record's first sample.
        error_s: The standard error of that.
        phase: The name that it must keep, if any. "P" for the first onset also allows PKP.
        is_automatic: Whether a program found it, so that it is no surer than the record makes it.
        slowness_s_per_deg: Its slowness and the standard error of that, if they were measured.
    """

    time_s: float
    error_s: float = 0.5
    phase: str = ""
    is_automatic: bool = False
    slowness_s_per_deg: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class PhaseHypothesis:
    """A distance and a depth, with the names that they give to the onsets.

    Attributes:
        distance_deg: The epicentral distance.
        depth_km: The source's depth.
        probability: The probability that the source is within 3° and 50 km of these, and of no likelier hypothesis.
        distance_range_deg: The range that holds 90% of that probability.
        depth_range_km: The same for the depth.
        phases: The name of each onset; empty for one that is of no phase.
        travel_times_s: The travel time of each onset's phase, or None.
    """

    distance_deg: float
    depth_km: float
    probability: float
    distance_range_deg: tuple[float, float]
    depth_range_km: tuple[float, float]
    phases: tuple[str, ...]
    travel_times_s: tuple[float | None, ...]


@dataclass(frozen=True, eq=False)
class HypothesisRanking:
    """The outcome of `rank_hypotheses`.

    Attributes:
        hypotheses: The best few, the likeliest first.
        likeliest_names: For each onset, its likeliest name over all distances and depths, and that name's probability.
        distances_deg: The distances of the grid.
        depths_km: Its depths.
        probability: The probability of each of its cells, of shape (depth, distance).
    """

    hypotheses: tuple[PhaseHypothesis, ...]
    likeliest_names: tuple[tuple[str, float], ...]
    distances_deg: FloatArray
    depths_km: FloatArray
    probability: FloatArray


def is_fitted_phase(name: str) -> bool:
    """Tell whether `rank_hypotheses` predicts the phase of this name."""
    return phase_index(name) is not None


def rank_hypotheses(
    model: EarthModel, onsets: Sequence[ObservedOnset], record: RecordEnvelopes | None = None
) -> HypothesisRanking:
    """Rank distances from 1° to 180° and depths to 700 km by how well they explain a station's onsets.

    The onsets are in order of time, and there is at least one. The record adds their sizes and directions of motion,
    the weaker onsets that were not picked, and the absence of others. There is no hypothesis if no phase can be first.
    """
    table = phase_table(model)
    duration_s = record.duration_s(onsets[0].time_s) if record else 5.0
    growth_s = record.growth_s(onsets[0].time_s, duration_s) if record else 0.0
    weighed = _weighed(onsets, record, duration_s)
    solutions, log_posteriors = [], []
    for anchor, phase, prior in _anchors(table, weighed, onsets):
        score = np.log(prior + 1e-300) + slowness_score(table, phase, onsets[anchor].slowness_s_per_deg)
        if record is not None:
            time_s = onsets[anchor].time_s
            score += spectrum_score(record, time_s)
            score += rayleigh_wave_score(record, time_s + growth_s - table.time_s[phase].astype(float), time_s)
        for fraction in _DELAY_FRACTIONS if growth_s > _SLOW_GROWTH_S else (0.0,):
            rupture = RuptureTiming(duration_s, fraction * growth_s)
            solutions.append(assign_onsets(table, weighed, anchor, phase, np.flatnonzero(prior), record, rupture))
            log_posteriors.append(score + solutions[-1].log_likelihood)
    shape = len(DEPTHS_KM), len(DISTANCES_DEG)
    if not solutions:
        return HypothesisRanking((), (("", 0.0),) * len(onsets), DISTANCES_DEG, DEPTHS_KM, np.zeros(shape))
    posteriors = np.exp(np.array(log_posteriors) - np.max(log_posteriors))
    posteriors *= (1 - _MISFIT_PROBABILITY) / posteriors.sum()
    total = posteriors.sum(axis=0)

    def names_within(region: BoolArray) -> list[tuple[int, str, float]]:
        return _likeliest_names(table, solutions, posteriors * region, len(onsets))

    hypotheses: list[PhaseHypothesis] = []
    for region in _modes(total):
        if len(hypotheses) >= _MIN_HYPOTHESES and total[region].sum() < _MIN_PROBABILITY:
            break
        hypothesis = _hypothesis(table, total * region, names_within(region), onsets)
        if not any(_is_flank(hypothesis, other) for other in hypotheses):
            hypotheses.append(hypothesis)
    hypotheses.sort(key=lambda hypothesis: -hypothesis.probability)
    overall = tuple((name, weight) for _, name, weight in names_within(total >= 0))
    return HypothesisRanking(
        tuple(hypotheses[:_MAX_HYPOTHESES]), overall, DISTANCES_DEG, DEPTHS_KM, total.reshape(shape)
    )


def _weighed(onsets: Sequence[ObservedOnset], record: RecordEnvelopes | None, duration_s: float) -> list[WeighedOnset]:
    """Return the picked onsets, and after them the other rises of power in the record."""
    first_s, weighed = onsets[0].time_s, []

    def false_rate_hz(time_s: float, rise: float) -> float:
        # Every phase repeats the later parts of the rupture, though less clearly than the first does.
        lags = [(time_s - first_s) / (duration_s + 1)]
        lags += [(time_s - one.time_s) / (_ECHO_FRACTION * duration_s + 1) for one in onsets if one.time_s < time_s]
        in_rupture_hz = _RUPTURE_FALSE_RATE_HZ * np.exp(-np.square(lags).min())
        by_chance_hz = _RISE_FALSE_RATE_HZ * (_RISE_SCALE / max(rise, 2.0)) ** _RISE_EXPONENT
        return float(_MIN_FALSE_RATE_HZ + by_chance_hz + in_rupture_hz)

    for onset in onsets:
        motion = record.motion_at(onset.time_s) if record else None
        if onset.phase:
            phases = () if (index := phase_index(onset.phase)) is None else (index,)
            weighed.append(WeighedOnset(onset.time_s, onset.error_s, _NAMED_FALSE_RATE_HZ, phases, motion, False))
            continue
        rate_hz = false_rate_hz(onset.time_s, motion.rise if motion else 2 * _RISE_SCALE)
        if onset.is_automatic:
            rate_hz *= _FOUND_FACTOR
        else:
            rate_hz = min(_PICKED_FALSE_RATE_HZ + 0.05 * rate_hz, rate_hz)
        weighed.append(WeighedOnset(onset.time_s, onset.error_s, rate_hz, None, motion, onset.is_automatic))
    for time_s in record.rise_times_s(first_s).tolist() if record else ():
        if record and (motion := record.motion_at(time_s)):
            error_s = float(TIMING_ERROR_S[motion.band])
            if all(abs(time_s - onset.time_s) > 5 + 3 * error_s for onset in onsets):
                weighed.append(WeighedOnset(time_s, error_s, false_rate_hz(time_s, motion.rise), None, motion))
    return weighed


def _anchors(
    table: PhaseTable, onsets: list[WeighedOnset], picked: Sequence[ObservedOnset]
) -> Iterator[tuple[int, int, FloatArray]]:
    """Yield each onset and phase from which the others may be timed, with the prior probability of each node."""
    seismicity = np.interp(DEPTHS_KM, _SEISMICITY_KM, _SEISMICITY) * np.gradient(DEPTHS_KM)
    # The area at each distance goes as its sine, but near earthquakes are recorded down to smaller magnitudes.
    area = np.where(DISTANCES_DEG < 90, 1.0, np.maximum(np.sin(np.radians(DISTANCES_DEG)), 0.1))
    prior = np.outer(seismicity, area).ravel()
    candidates = [index for index in range(len(picked)) if onsets[index].phases != ()]
    weights = dict.fromkeys(candidates[:1], 1.0)
    if len(candidates) > 1 and (first := onsets[candidates[0]]).phases is None:
        is_weak = first.motion is None or first.motion.rise < _WEAK_RISE
        is_overruled = picked[candidates[0]].is_automatic and not picked[candidates[1]].is_automatic
        if is_weak or is_overruled or onsets[candidates[1]].phases == (PHASES.index("P"),):
            weights[candidates[1]] = _FALSE_FIRST_ODDS * first.false_rate_hz / onsets[candidates[1]].false_rate_hz
    for anchor, weight in weights.items():
        by_phase = {PHASES.index(name): np.interp(NODE_DEG, *curve) for name, curve in _FIRST_ONSETS.items()}
        if (named := onsets[anchor].phases) == (PHASES.index("P"),):
            del by_phase[PHASES.index("PP")]
        elif named:
            by_phase = {named[0]: np.ones(len(prior))}
        for phase, by_node in by_phase.items():
            if (nodes := weight * prior * by_node * np.isfinite(table.time_s[phase])).any():
                yield anchor, phase, nodes


def _modes(probability: FloatArray) -> Iterator[BoolArray]:
    """Yield the nodes around each peak of the probability in turn, without those of the peaks before."""
    near_deg, near_km = (
        1.0 * (np.abs(values - values[:, None]) <= within / 2)
        for values, within in ((DISTANCES_DEG, HYPOTHESIS_WITHIN_DEG), (DEPTHS_KM, HYPOTHESIS_WITHIN_KM))
    )
    is_left = np.ones(len(probability), bool)
    for _ in range(2 * _MAX_HYPOTHESES):
        left = probability * is_left
        smoothed = (near_km @ left.reshape(len(DEPTHS_KM), -1) @ near_deg).ravel()
        peak = int((left * _around(int(smoothed.argmax()), 0.5)).argmax())
        region = _around(peak, 1.0) & is_left
        if left[region].sum() < 1e-100:
            return
        yield region
        is_left &= ~region


def _around(node: int, scale: float) -> BoolArray:
    is_as_far = np.abs(NODE_DEG - NODE_DEG[node]) <= scale * HYPOTHESIS_WITHIN_DEG
    return np.asarray(is_as_far & (np.abs(NODE_KM - NODE_KM[node]) <= scale * HYPOTHESIS_WITHIN_KM))


def _likeliest_names(
    table: PhaseTable, solutions: list[Assignments], posteriors: FloatArray, count: int
) -> list[tuple[int, str, float]]:
    """Return the likeliest phase of each of the first `count` onsets, its likeliest branch, and its probability."""
    weights = np.zeros((count, len(PHASES), len(table.branch_names)))
    for solution, posterior in zip(solutions, posteriors, strict=True):
        pairs = np.flatnonzero((solution.onset < count) & (posterior[solution.node] > 1e-6 * posteriors.max()))
        node, phase = solution.node[pairs], solution.phase[pairs]
        cells = solution.onset[pairs], phase, table.branch[phase, node]
        np.add.at(weights, cells, posterior[node] * solution.probability[pairs])
    phases = weights.sum(axis=2).argmax(axis=1).tolist()
    best = [weights[onset, phase] for onset, phase in enumerate(phases)]
    return [
        (phase, table.branch_names[branches.argmax()] if branches.any() else "", float(branches.sum()))
        for phase, branches in zip(phases, best, strict=True)
    ]


def _hypothesis(
    table: PhaseTable, probability: FloatArray, names: list[tuple[int, str, float]], onsets: Sequence[ObservedOnset]
) -> PhaseHypothesis:
    """Return the hypothesis of one mode, outside which `probability` is 0."""
    total = float(probability.sum())
    core = probability**2 * _around(int(probability.argmax()), 0.4)
    distance_deg, depth_km = (float(np.average(values, weights=core)) for values in (NODE_DEG, NODE_KM))
    phases, times_s, taken = [""] * len(onsets), list[float | None]([None] * len(onsets)), set()
    for index in sorted(range(len(onsets)), key=lambda index: -names[index][2]):
        (phase, branch, weight), given = names[index], onsets[index].phase
        phases[index] = given
        if weight > 0.4 * total and phase not in taken:
            taken.add(phase)
            phases[index] = given if given and phase_index(given) == phase else branch
            if (weights := core * np.isfinite(table.time_s[phase])).any():
                times_s[index] = float(np.average(np.nan_to_num(table.time_s[phase]), weights=weights))
    top_km, bottom_km = _range(NODE_KM, probability, depth_km, _MODEL_ERROR_KM, np.inf)
    if not any(name.startswith(("p", "s")) for name in phases):
        bottom_km = max(bottom_km, _UNRESOLVED_KM)
    return PhaseHypothesis(
        distance_deg,
        depth_km,
        total,
        _range(NODE_DEG, probability, distance_deg, _MODEL_ERROR_DEG, 180.0),
        (top_km, bottom_km),
        tuple(phases),
        tuple(times_s),
    )


def _range(values: FloatArray, weights: FloatArray, best: float, margin: float, limit: float) -> tuple[float, float]:
    """Return the 5th and the 95th percentile, widened by an error that is independent of them."""
    unique, index = np.unique(values, return_inverse=True)
    cumulative = np.cumsum(np.bincount(index, weights))
    low, high = unique[np.searchsorted(cumulative, np.array([0.05, 0.95]) * cumulative[-1])]
    return max(0.0, best - float(np.hypot(best - low, margin))), min(limit, best + float(np.hypot(high - best, margin)))


def _is_flank(hypothesis: PhaseHypothesis, other: PhaseHypothesis) -> bool:
    """Tell whether a hypothesis is only the edge of a far likelier one."""
    return (
        hypothesis.phases == other.phases
        and hypothesis.probability < 0.1 * other.probability
        and abs(hypothesis.distance_deg - other.distance_deg) < 2 * HYPOTHESIS_WITHIN_DEG
        and abs(hypothesis.depth_km - other.depth_km) < 1.5 * HYPOTHESIS_WITHIN_KM
    )
