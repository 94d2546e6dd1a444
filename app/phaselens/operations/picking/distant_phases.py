"""The named picks at one station of a distant earthquake that has no origin: by a trial source, or by itself.

A station is searched for a weak first wave, the other branches of PKP, pP, sP, PcP, PP, pPKP, S, sS, ScS, SKS and SS. A
phase is sought only if its time is well constrained and well after the previous phase. Up to two strong onsets that the
fit of the phases cannot name are picked with no name.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S
from phaselens.operations.identification.phase_fit import fit_station
from phaselens.operations.picking.guided import AUTHOR
from phaselens.processing.context import EventContext
from phaselens.processing.distant_onsets import DistantOnset, find_later_onsets, sample_runs, vertical_first
from phaselens.processing.polarisation import measure_p_direction
from phaselens.processing.traces.trace import Trace
from phaselens_engine.detection import DISTANT_PHASES, StationFit, find_distant_onset
from phaselens_engine.signal import Onset, OnsetSearch

_FIRST_WAVES = ("P", "PKPdf", "PKPbc", "PKPab")
_FIRST_REACH_SIGMAS, _LATER_REACH_SIGMAS = 3.0, 2.0
_MAX_SIGMA_RATIO = 2.2
"""A phase is sought only if the doubt about the source leaves its error within this many times the model's."""
_FIRST_EVIDENCE, _LATER_EVIDENCE = 12.0, 10.0
_MAX_UNCERTAINTY_S = 5.0
_FIRST_PROBABLE, _LATER_PROBABLE = 0.6, 0.9
"""The probability that a name needs. A later onset can stay unnamed, where a first one would be called P."""
_UNNAMED_EVIDENCE, _MAX_UNNAMED, _UNNAMED_WITHIN_NS = 30.0, 2, 1200 * NS_PER_S
_NOT_SOUGHT = ("SP", "PS")
"""The phases that help to find the source, but have no onset of their own to pick: SP arrives together with PS."""
_MIN_DELAY_S, _MIN_BRANCH_DELAY_S = 14.0, 3.0
"""The least time after another phase on the same component at which an onset can be named: most, and PKP's branches."""
_MIN_SKS_LEAD_S, _LONGEST_RUPTURE_S = 8.0, 100.0
_P_BAND_HZ, _BRANCH_BAND_HZ, _S_BAND_HZ = (0.025, 3.2), (0.4, 3.2), (0.025, 0.4)
_MIN_S_DEG = 8.0
"""The distance within which S is too soon after P for the long periods in which it is sought."""


def picks_from_trial_source(
    context: EventContext, sensor: Sensor, fit: StationFit, zero_ns: int, first: Pick | None
) -> list[Pick]:
    """Return a station's picks in order of time: its first onset if that fits, and those found where phases are due.

    The trial source's times count from `zero_ns`.
    """
    picks = {fit.first_phase: first} if first and fit.first_phase else {}
    traces = vertical_first(sensor, fit.back_azimuth_deg)
    record = sample_runs(traces, zero_ns)
    for phase in sorted(fit.arrivals, key=lambda name: fit.arrivals[name].time_s):
        picked_s = {name: (pick.time_ns - zero_ns) / NS_PER_S for name, pick in picks.items()}
        if _follows_unpicked(phase, fit, picks):
            continue
        is_picked = phase in picks or _name(phase, fit) in (_name(name, fit) for name in picks if name[0] == "p")
        if (
            is_picked
            or phase in _NOT_SOUGHT
            or not traces
            or (search := _search_for(phase, fit, traces, picked_s)) is None
        ):
            continue
        onset = find_distant_onset(record, search)
        needed = _FIRST_EVIDENCE if search.prefer_first else _LATER_EVIDENCE
        if onset and onset.evidence >= needed and onset.upper_uncertainty_s <= _MAX_UNCERTAINTY_S:
            onset = onset if phase in _FIRST_WAVES else _in_a_coda(onset, phase)
            pick = DistantOnset.of(onset, zero_ns, traces[onset.component].component.channel).as_pick(phase, AUTHOR)
            if search.prefer_first:
                pick = replace(pick, direction=measure_p_direction(sensor, context.model, pick.time_ns))
            picks[phase] = pick
    named = (replace(pick, phase=_name(phase, fit)) for phase, pick in picks.items())
    return sorted(named, key=lambda pick: pick.time_ns)


def picks_at_lone_station(context: EventContext, station_id: str, sensor: Sensor, first: Pick) -> list[Pick]:
    """Return a first onset with the clear later ones, named as far as this station's record alone makes probable.

    The strongest few that get no name are kept without one, for the analyst or a fit of the phases to name.
    """
    onsets = find_later_onsets(sensor, first.time_ns, first.direction.back_azimuth_deg if first.direction else None)
    later = {onset: onset.as_pick("", AUTHOR) for onset in onsets}
    names = _probable_names(context, station_id, [first, *later.values()]) if later else {}
    picks = [replace(first, phase=names.get(first.id, first.phase))]
    for onset in sorted(onsets, key=lambda onset: -onset.evidence):
        name, taken = names.get(later[onset].id, ""), [pick.phase for pick in picks]
        # Bursts of local noise are mostly at short periods.
        is_strong = onset.evidence >= _UNNAMED_EVIDENCE * (1 if onset.band_hz[0] < 1 else 3)
        is_strong &= onset.time_ns - first.time_ns < _UNNAMED_WITHIN_NS
        is_kept = name not in (*taken, *_NOT_SOUGHT) if name else is_strong and taken.count("") < _MAX_UNNAMED
        if onset.upper_uncertainty_s <= _MAX_UNCERTAINTY_S and is_kept:
            picks.append(replace(later[onset], phase=name))
    return sorted(picks, key=lambda pick: pick.time_ns)


def _probable_names(context: EventContext, station_id: str, picks: Sequence[Pick]) -> dict[str, str]:
    """Return, by the pick's id, the names that a fit of the phases finds probable. The first pick may be any P wave."""
    try:
        fit = fit_station(context, station_id, [replace(pick, phase="") for pick in picks])
    except PreconditionError:
        return {}
    named = zip(fit.picks, fit.likeliest_names, strict=True)
    return {
        pick.id: name
        for pick, (name, probability) in named
        if name and probability >= (_FIRST_PROBABLE if pick.id == picks[0].id else _LATER_PROBABLE)
    }


def _follows_unpicked(phase: str, fit: StationFit, picked: Collection[str]) -> bool:
    """Tell whether a phase is due soon after an S that has no pick, so that it may be only a long rupture's late S."""
    is_after_s = phase in ("sS", "ScS") and "S" in fit.arrivals and "S" not in picked
    return is_after_s and fit.arrivals[phase].time_s - fit.arrivals["S"].time_s < _LONGEST_RUPTURE_S


def _in_a_coda(onset: Onset, phase: str) -> Onset:
    """Return a later onset with no smaller an uncertainty than the coda of the waves before it allows."""
    least_s = DISTANT_PHASES[phase].sigma_s / 3
    lower_s, upper_s = (max(error_s, least_s) for error_s in (onset.lower_uncertainty_s, onset.upper_uncertainty_s))
    return replace(onset, lower_uncertainty_s=lower_s, upper_uncertainty_s=upper_s)


def _name(phase: str, fit: StationFit) -> str:
    if phase.startswith("pPKP") and "PKPbc" in fit.arrivals:
        return "pPKP"  # an error of 10 km in the depth would turn one branch into another
    if phase == fit.first_phase and not fit.is_sure:
        return "PKP" if phase.startswith("PKP") else "P"
    return f"{phase}dif" if phase in ("P", "S") and fit.is_diffracted else phase


def _search_for(phase: str, fit: StationFit, traces: Sequence[Trace], picked_s: dict[str, float]) -> OnsetSearch | None:
    """Return the search for a phase, or None if an onset there could not be told from another phase."""
    (expected_s, sigma_s), seen_on = fit.arrivals[phase], DISTANT_PHASES[phase].components
    weights = _weights(phase, fit, traces)
    is_too_near = phase not in _FIRST_WAVES and fit.distance_deg < _MIN_S_DEG
    if sigma_s > _MAX_SIGMA_RATIO * DISTANT_PHASES[phase].sigma_s or not any(weights) or is_too_near:
        return None
    # A station's delay moves all of its phases.
    anchor = next((name for name in _FIRST_WAVES if name in picked_s), None)
    delay_s = picked_s[anchor] - fit.arrivals[anchor].time_s if anchor else 0.0
    others_s = {
        name: picked_s.get(name, arrival.time_s + delay_s)
        for name, arrival in fit.arrivals.items()
        if name != phase and DISTANT_PHASES[name].components[0] == seen_on[0] and not _yields(name, phase, picked_s)
    }
    due_s = expected_s + delay_s
    before_s = max((time_s for time_s in others_s.values() if time_s <= due_s), default=-math.inf)
    after_s = min(
        (time_s for name, time_s in others_s.items() if time_s > due_s and _is_rival(name, phase)), default=math.inf
    )
    is_branch = "PKP" in phase and fit.distance_deg > DISTANT_PHASES["PKPbc"].from_deg
    if due_s - before_s < (_MIN_BRANCH_DELAY_S if is_branch else _MIN_DELAY_S):
        return None
    if phase == "SKS" and "S" in fit.arrivals and fit.arrivals["S"].time_s - expected_s < _MIN_SKS_LEAD_S:
        return None
    reach_s = sigma_s * (_FIRST_REACH_SIGMAS if phase in _FIRST_WAVES else _LATER_REACH_SIGMAS)
    earliest_s = max(due_s - reach_s, (before_s + due_s) / 2)
    latest_s = min(due_s + reach_s, (due_s + after_s) / 2)
    is_first = phase in _FIRST_WAVES and all(time_s > due_s for time_s in picked_s.values())
    band_hz = (
        _S_BAND_HZ if seen_on != "Z" else _BRANCH_BAND_HZ if is_branch and _has_short_periods(traces) else _P_BAND_HZ
    )
    noise_start_s = max((others_s[name] for name in picked_s if others_s.get(name, due_s) < due_s), default=-math.inf)
    return OnsetSearch(due_s, sigma_s, earliest_s, latest_s, weights, band_hz, 0.0, noise_start_s, is_first)


def _yields(other: str, phase: str, picked_s: dict[str, float]) -> bool:
    """Tell whether another phase, which has no pick, is so much weaker that an onset at both times is not its own."""
    return other not in picked_s and other == "PcP" and phase != "PcP"


def _is_rival(later: str, phase: str) -> bool:
    """Tell whether a later phase could be taken for this one. A phase's own depth phases only follow its onset."""
    return later[1:] != phase and not (phase == "S" and later == "ScS")


def _has_short_periods(traces: Sequence[Trace]) -> bool:
    return any(segment.rate_hz > 4 * _BRANCH_BAND_HZ[0] for segment in traces[0].segments)


def _weights(phase: str, fit: StationFit, traces: Sequence[Trace]) -> tuple[float, ...]:
    """Return the weight of each trace in the search for a phase. The first trace is the vertical."""
    seen_on = DISTANT_PHASES[phase].components
    if "SKS" in fit.arrivals and seen_on == "TR":
        seen_on = "T"  # SKS and the waves that follow it fill R
    by_label = dict(zip(seen_on, (1.0, 0.6), strict=False))
    unrotated = 0.7 if seen_on == "TR" else 0.0
    labels = ["Z", *(trace.component.label for trace in traces[1:])]
    return tuple(by_label.get(label, 0.0) if label in ("Z", "R", "T") else unrotated for label in labels)
