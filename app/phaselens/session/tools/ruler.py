"""The travel-time ruler: a trial distance, depth and back-azimuth for an event with no origin. It is never an edit."""

import math
import re
from dataclasses import replace
from typing import Any

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.picks import find_pick
from phaselens.core.phases import direct_wave, is_depth_phase, is_first_p, standard_phase_name
from phaselens.processing.implied_source import implied_distance
from phaselens.processing.prediction.markers import ArrivalMarker
from phaselens.processing.prediction.travel_times import DEPTH_IF_UNKNOWN_KM
from phaselens.processing.prediction.trial_inversion import depth_for_time, distance_for_time
from phaselens.processing.prediction.trial_source import (
    ONLY_WITH_NO_ORIGIN,
    TrialAnchor,
    TrialPredictions,
    TrialSource,
    check_trial,
    first_p_pick,
    format_distance,
    max_distance_deg,
)
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import arming
from phaselens_engine.earth import KM_PER_DEG

_STEPS_KM = ((1, 0.05), (10, 0.2), (50, 1), (150, 2), (400, 5), (1000, 10))
"""The step of the distance up to each of these distances. Beyond them it is in degrees."""
_STEPS_DEG = ((25, 0.2), (math.inf, 0.5))
_TURN_DEG = 2
_USUAL_DISTANCES_DEG = {"local": 50 / KM_PER_DEG, "teleseismic": 60.0}
_USUAL_PKP_DEG = 150.0
_LONG_WAY_ROUND_NS = 5_000_000_000
"""A marker this long after the first ray of its name has gone the long way round the Earth, and is not dragged."""
_SAME_TIME_NS = 1_000_000
_NUMBER = r"([-+]?(?:\d+(?:[.,]\d+)?|\.\d+))\s*"
_TYPED = re.compile(
    rf"{_NUMBER}(°|deg|km)?(?:[,;]?\s+{_NUMBER}(?:km)?(?:[,;]?\s+{_NUMBER}(?:°|deg)?)?)?", re.IGNORECASE
)


def set_trial(
    review: DisplayedEvent,
    station_id: str,
    distance_deg: float,
    depth_km: float,
    *,
    back_azimuth_deg: float | None = None,
    anchor_ns: int | None = None,
    anchor_phase: str = "",
) -> None:
    """Predict from a trial source at a station, with arguments as those of `TrialSource`.

    Raises:
        PreconditionError: If the event has an origin, or there is neither a P pick nor `anchor_ns`.
        InputError: If the distance, the depth or the back-azimuth is impossible.
    """
    pick = first_p_pick(review.picks_by_station.get(station_id, ()))
    if pick and anchor_ns is not None and abs(pick.time_ns - anchor_ns) <= _SAME_TIME_NS:
        anchor_ns = None  # so that the trial follows the pick
    _adopt(review, TrialSource(station_id, distance_deg, depth_km, back_azimuth_deg, anchor_ns, anchor_phase))


def _adopt(review: DisplayedEvent, trial: TrialSource) -> None:
    """Predict from a trial source. The filter goes with it, unless the analyst has chosen another than the default."""
    _require_no_origin(review)
    check_trial(trial, review.model)
    if trial.anchor_ns is None:
        _require_p_pick(review, trial.station)
    _change(review, trial)


def _change(review: DisplayedEvent, trial: TrialSource | None) -> None:
    station_id = review.trial.station if review.trial else review.median_station
    filter_before, phases_before = review.default_filter_at(station_id), review.numbered_phases
    review.update_view(trial=trial)
    if review.view.filter == filter_before:
        review.update_view(filter=review.default_filter_at(trial.station if trial else review.median_station))
    arming.rearm(review, phases_before)


def _require_no_origin(review: DisplayedEvent) -> None:
    if review.has_epicentre:
        raise PreconditionError(ONLY_WITH_NO_ORIGIN)


def _require_p_pick(review: DisplayedEvent, station_id: str) -> Pick:
    if (pick := first_p_pick(review.picks_by_station.get(station_id, ()))) is None:
        raise PreconditionError("A trial distance and depth need a P or PKP pick: pick one at this station.")
    return pick


def trial_here(review: DisplayedEvent) -> tuple[TrialSource, str]:
    """Return the trial source that keys act on; and if it is a new one, the sentence on where its distance is from.

    That is the present one, unless the selected station is another and has a P pick of its own.
    """
    _require_no_origin(review)
    station_id, present = review.view.station, review.trial
    path = review.distance_azimuth(station_id)
    if present and (present.station == station_id or (path and first_p_pick(review.picks) is None)):
        return present, ""
    pick, direction = _require_p_pick(review, station_id), review.p_directions.get(station_id)
    depth_km = present.depth_km if present else DEPTH_IF_UNKNOWN_KM
    usual_deg = _USUAL_DISTANCES_DEG.get(review.distance_range(station_id).name, 60.0)
    usual_deg = min(usual_deg if direct_wave(pick.phase) else _USUAL_PKP_DEG, max_distance_deg(review.model) / 1.2)
    trial = TrialSource(station_id, usual_deg, depth_km, path.back_azimuth_deg if path and not direction else None)
    s_pick = find_pick(review.picks, "S", pick.time_ns)
    if s_pick and s_pick.enabled and s_pick.time_ns > pick.time_ns:
        back_azimuth_deg = direction.back_azimuth_deg if direction else trial.back_azimuth_deg
        anchor = TrialAnchor(pick.phase, pick.time_ns, back_azimuth_deg, None)
        start = TrialPredictions(review.model, replace(trial, distance_deg=1.0), anchor, review.network.coordinates)
        if distance_deg := distance_for_time(start, s_pick.phase, s_pick.time_ns):
            return replace(trial, distance_deg=distance_deg), "The distance is from S−P."
    if path:
        return replace(
            trial, distance_deg=max(path.distance_deg, 1e-4)
        ), "The trial distance is now measured from this station."
    if direction and (implied := implied_distance(review, pick.phase, direction)):
        branch = "" if implied[0] == standard_phase_name(pick.phase) else implied[0]
        trial = replace(trial, distance_deg=implied[1].distance_deg, anchor_phase=branch)
        return trial, "The distance is a rough estimate from the slowness of P."
    return trial, "The distance is only a guess, as there is no S pick and no usable slowness."


def _step(review: DisplayedEvent, **changes: Any) -> None:
    assert review.trial
    _adopt(review, replace(review.trial, **changes))


def start(review: DisplayedEvent) -> str:
    """Make sure that there is a trial source for the selected station. Return a message if it is a new one."""
    trial, source = trial_here(review)
    if not source:
        return ""
    _adopt(review, trial)
    return f"Trial: {trial.label}. {source}"


def step_distance(review: DisplayedEvent, direction: int) -> str:
    """Step the trial distance out (1) or in (-1), by a few percent or less. The first use only starts the trial."""
    if message := start(review):
        return message
    assert review.trial
    distance_deg = review.trial.distance_deg
    ahead_km = distance_deg * KM_PER_DEG + direction * 1e-6
    step_km = next((step for up_to, step in _STEPS_KM if ahead_km < up_to), None)
    step_deg = step_km / KM_PER_DEG if step_km else next(s for up_to, s in _STEPS_DEG if ahead_km < up_to * KM_PER_DEG)
    steps = distance_deg / step_deg
    steps = math.floor(steps + 1e-6) + 1 if direction > 0 else math.ceil(steps - 1e-6) - 1
    _step(review, distance_deg=min(max(steps, 1) * step_deg, max_distance_deg(review.model)))
    return ""


def turn(review: DisplayedEvent, direction: int) -> str:
    """Turn the trial's back-azimuth clockwise (1) or anticlockwise (-1). With none, it starts from north."""
    message, anchor = start(review), review.trial_anchor
    assert anchor
    known_deg = anchor.back_azimuth_deg
    _step(review, back_azimuth_deg=0.0 if known_deg is None else float(round(known_deg + direction * _TURN_DEG) % 360))
    return message


def set_depth(review: DisplayedEvent, depth_km: float) -> str:
    """Try another depth: for the origin's epicentre, or else for the trial source, which this may start."""
    if review.has_epicentre:
        review.update_view(depth_km=depth_km)
        return ""
    trial, source = (review.trial, "") if review.trial else trial_here(review)
    _adopt(review, replace(trial, depth_km=depth_km))
    return source


def reset(review: DisplayedEvent) -> None:
    """Go back to the origin's depth, or end the trial source."""
    review.update_view(depth_km=None)
    if review.trial:
        _change(review, None)
    review.update_view(trial=None)


def typed_text(review: DisplayedEvent) -> str:
    """Return the present or the starting values of the trial source, as `type_trial` reads them."""
    trial = trial_here(review)[0]
    km, back_azimuth_deg = trial.distance_deg * KM_PER_DEG, trial.back_azimuth_deg
    values = [format_distance(trial.distance_deg) if km >= 1 else f"{km:.3f} km", f"{round(trial.depth_km, 2):g} km"]
    return "  ".join(values + ([] if back_azimuth_deg is None else [f"{round(back_azimuth_deg, 1):g}°"]))


def type_trial(review: DisplayedEvent, text: str) -> None:
    """Set the trial source from a distance, and optionally a depth and a back-azimuth, such as "65.3 609 321"."""
    if (match := _TYPED.fullmatch(text.strip())) is None:
        raise InputError("type a distance, and optionally a depth and a back azimuth, like 65.3 609 321 or 80 km 12")
    distance, depth_km, turned_deg = (float(n.replace(",", ".")) if n else None for n in match.group(1, 3, 4))
    trial = trial_here(review)[0]
    distance_deg = (distance or 0.0) / (KM_PER_DEG if (match[2] or "").lower() == "km" else 1)
    depth_km = trial.depth_km if depth_km is None else depth_km
    _adopt(review, replace(trial, distance_deg=distance_deg, depth_km=depth_km, back_azimuth_deg=turned_deg))


def follow_pick(review: DisplayedEvent, pick: Pick) -> None:
    """Anchor the trial source on a P pick that the analyst has made, moved or renamed at its station."""
    trial = review.view.trial
    if trial and is_first_p(pick.phase) and review.recorded_station_of(pick) == trial.station:
        is_later_phase = bool(trial.anchor_phase) and not is_first_p(trial.anchor_phase) and trial.anchor_ns is not None
        if not is_later_phase:
            review.update_view(trial=replace(trial, anchor_ns=None, anchor_phase=""))


def can_drag(review: DisplayedEvent, marker: ArrivalMarker) -> bool:
    """Tell whether dragging a predicted arrival at the selected station would set the trial distance or depth."""
    trial = review.trial
    if trial is None or (trial.station != review.view.station and first_p_pick(review.picks) is None):
        return False
    first_ns = review.first_arrival_ns(review.view.station, marker.phase)
    if first_ns is None or marker.model_time_ns - first_ns > _LONG_WAY_ROUND_NS:
        return False
    anchor = review.trial_anchor if trial.station == review.view.station else None
    if anchor and abs(marker.model_time_ns - anchor.time_ns) <= _SAME_TIME_NS:
        return False
    return anchor is not None or not is_first_p(marker.phase)


def dragged_phase(review: DisplayedEvent, marker: ArrivalMarker) -> str:
    """Return the phase that a drag of a marker follows: S and not Sg, say, if that is the first S here."""
    covering = (re.sub("g|b|n|dif", "", re.sub("ab|bc|ac|df", "", marker.phase)), marker.phase)
    times_ns = {name: review.first_arrival_ns(review.view.station, name) for name in covering}
    same = (name for name, ns in times_ns.items() if ns and abs(ns - marker.model_time_ns) <= _SAME_TIME_NS)
    return next(same, marker.phase)


def drag(review: DisplayedEvent, phase: str, time_ns: int) -> None:
    """Put a predicted phase at a time: a depth phase by the trial depth, and any other by the distance."""
    if review.trial is None:  # a job has located the event meanwhile
        return
    start(review)
    predictions = review.predictions
    assert isinstance(predictions, TrialPredictions)
    if is_depth_phase(phase):
        if (depth_km := depth_for_time(predictions, phase, time_ns)) is not None:
            _step(review, depth_km=round(depth_km, 1))
    elif (distance_deg := distance_for_time(predictions, phase, time_ns)) is not None:
        _step(review, distance_deg=distance_deg)
