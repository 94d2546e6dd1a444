"""Automatic picks of P and S at every station, guided by the times that the origin predicts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from phaselens.core.channels import Defect
from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick, new_id
from phaselens.core.filters import Filter
from phaselens.core.phases import direct_wave
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds, to_microsecond
from phaselens.operations.detection.hearing import POLARITIES, hear
from phaselens.operations.guided_search import (
    WITHIN_SIGMAS,
    Target,
    clear_of_others,
    is_upright,
    search_for_p,
    search_for_s,
    time_error_s,
)
from phaselens.operations.onset_search import Found, is_unbroken, search_traces
from phaselens.processing.lanes import lanes_for
from phaselens.processing.predictions import Predictions
from phaselens.processing.processing import Trace, process
from phaselens.processing.quality import SPOILS_AMPLITUDES, SPOILS_ONSETS, checked, defect_in
from phaselens.processing.runs import cut_to
from phaselens.session.review import Review
from phaselens_engine.signal import Onset, Search, first_motions, past_precursors

AUTHOR = "Phaselens autopick"

_SURE = 14.0
_UNMISTAKABLE = 2 * _SURE
_ORIGIN_SIGMA_S = 1.0
"""What the error of a catalogue's origin may add to the model's at a near station."""
_CONFIRMING_STATIONS = (2, 6)
"""P at half the stations, within these limits, shows that the origin is an earthquake's."""
_BRANCHES_APART_S = 1.5
_CLEAR_OF_SPIKES_NS = 300_000_000
_LEAST_S_ODDS = 0.004
_CHANCE_WEIGHTS = {"P": (-0.37, -0.31, -0.47, 1.5), "S": (-2.5, -0.04, -1.09, 0.7)}
"""Of 1 and of the logarithms of the evidence, the uncertainty and the signal-to-noise ratio."""
_POLARITY_WITHIN_S = 240.0
"""Of travel, or some 18°. A distant P begins too slowly: on a real one, the proposals were no better than chance."""
_LIKELY = {"P": 9.0, "S": 6.5}
"""Enough evidence, once sure onsets at other stations have shown that there is an earthquake and how late it is."""


def targets(review: Review) -> list[Target]:
    predictions = review.predictions
    if predictions is None or not predictions.separations:
        raise PreconditionError("Automatic picks need an origin and station coordinates.")
    found, places = [], predictions.places
    neighbours = [Predictions(review.model, origin, places) for origin in review.neighbour_origins]
    for key, way in ((key, way) for key, way in predictions.separations.items() if key in review.stations):
        names = (
            {"P": "PKPdf"} if way.distance_deg > 115 else {"P": "P"} | ({"S": "S"} if way.distance_deg < 100 else {})
        )
        due_s = {wave: (ns - review.zero_ns) / NS for wave, name in names.items() if (ns := review.first_ns(key, name))}
        next_ns = review.first_ns(key, "S", "PKPbc", "PKPab")
        next_s = (
            max((next_ns - review.zero_ns) / NS, due_s.get("P", 0) + 3 * (way.distance_deg > 115))
            if next_ns
            else np.inf
        )
        rotation, chosen = "ZRT" if way.distance_deg > 15 else "ZNE", review.sensor(key)
        sensors = [chosen, *(sensor for sensor in review.stations[key].sensors if sensor is not chosen)]
        lanes = {sensor: lanes_for(sensor, rotation, way.back_azimuth_deg, None).lanes for sensor in sensors}
        crustal_s, others_ns = _crustal_due_s(predictions, key), _other_arrivals_ns(review, neighbours, key)
        found.append(
            Target(key, lanes, review.range(key).name, review.zero_ns, names, due_s, next_s, crustal_s, others_ns)
        )
    return found


def _crustal_due_s(predictions: Predictions, station_id: str) -> dict[str, float]:
    """Return when Pg and Sg are due, for each that follows the first arrival by enough to tell the two apart."""
    due_s = {}
    for wave in "PS":
        first_s = predictions.times_s(station_id, (wave,))
        # From the lower crust, the wave that analysts call Pg or Sg is the one that the model sends upwards.
        crustal_s = predictions.times_s(station_id, (f"{wave}g",)) or predictions.times_s(station_id, (wave.lower(),))
        if first_s and crustal_s and min(crustal_s) - min(first_s) >= _BRANCHES_APART_S:
            due_s[wave] = min(crustal_s)
    return due_s


def _other_arrivals_ns(review: Review, neighbours: Sequence[Predictions], station_id: str) -> tuple[int, ...]:
    """Return when P and S of the other events in these records arrive: as picked, or else as predicted."""
    picks, times_ns = review.neighbours.get(station_id, []), list[int]()
    times_ns += (pick.time_ns for pick in picks if direct_wave(pick.phase) and not pick.unchecked)
    times_ns += filter(None, (other.first_ns(station_id, wave) for other in neighbours for wave in "PS"))
    return tuple(times_ns)


def propose(wanted: Sequence[Target], progress: Progress = no_progress) -> dict[str, list[Pick]]:
    """By station. A first look shows how late the waves are against the model, and guides a second."""

    def look(lateness: dict[str, float] | None) -> list[dict[str, Found]]:
        found = []
        for done, target in enumerate(wanted):
            progress(done + len(wanted) * bool(lateness), 2 * len(wanted), f"Picking {target.station_id}")
            found.append(_pick_station(target, lateness))
        return found

    found, lateness = look(None), {"P": 0.0, "S": 0.0}
    sigmas: dict[str, list[float]] = {"P": [], "S": []}
    for target, waves in zip(wanted, found, strict=True):
        for wave, at in waves.items():
            sigmas[wave].append((at.time_s - target.due_s[wave]) / time_error_s(target.due_s[wave], wave))
    if len(both := sigmas["P"] + sigmas["S"]) >= 3:
        lateness = {wave: float(np.median(own if len(own) >= 2 else both)) for wave, own in sigmas.items()}
        found = look(lateness)
    if sum("P" in waves for waves in found) >= np.clip(len(wanted) / 2, *_CONFIRMING_STATIONS):
        found = [_with_stray_p(target, waves) for target, waves in zip(wanted, found, strict=True)]
    return {
        t.station_id: [_as_pick(t, wave, at, _name(t, wave, at, lateness["P"])) for wave, at in waves.items()]
        for t, waves in zip(wanted, found, strict=True)
    }


def _pick_station(target: Target, lateness: dict[str, float] | None) -> dict[str, Found]:
    """Pick on the best of the sensors that are as fast as the chosen one, or on any other where that one is faulty."""
    least_rate_hz = next(iter(target.sensors)).rate_hz
    picked = cache(lambda sensor: _pick_sensor(target, sensor, lateness))
    fast = [sensor for sensor in target.sensors if sensor.rate_hz >= least_rate_hz]
    best = max(fast, key=lambda sensor: sum(at.onset.evidence for at in picked(sensor).values()))
    waves = {}
    for wave in target.due_s:
        sound = []
        if len(target.sensors) > 1 and not _is_sound(target, best, wave):
            sound = [sensor for sensor in target.sensors if _is_sound(target, sensor, wave)]
        if at := next((picked(sensor)[wave] for sensor in (*sound, best) if wave in picked(sensor)), None):
            waves[wave] = at
    return waves


def _is_sound(target: Target, sensor: Sensor, wave: str) -> bool:
    """Return whether all the sensor's channels have usable samples around the predicted onset of a wave."""
    due_s, reach_s = target.due_s[wave], 2 * time_error_s(target.due_s[wave], wave)
    span_ns = target.origin_ns + from_seconds(due_s - reach_s), target.origin_ns + from_seconds(due_s + reach_s)
    is_whole = all(is_unbroken(checked(channel).segments, span_ns) for channel in sensor.channels)
    # Clipping begins after the onset of P, but may well hide that of S.
    return is_whole and not defect_in(sensor, span_ns, SPOILS_AMPLITUDES if wave == "S" else SPOILS_ONSETS)


def _sound_onset(target: Target, sensor: Sensor, traces: Sequence[Trace], search: Search) -> Found | None:
    """Return the onset that a search finds, unless the samples there are flagged as no ground motion."""
    found = search_traces(traces, target.origin_ns, search)
    if found is None:
        return None
    time_ns = target.origin_ns + from_seconds(found.time_s)
    return None if defect_in(sensor, (time_ns, time_ns + NS // 2), SPOILS_ONSETS) else found


def _with_stray_p(target: Target, waves: dict[str, Found]) -> dict[str, Found]:
    """Look again, more widely, at a station that has no P although other stations show an earthquake.

    An error in the origin moves the onsets at a near station by far more than at the others. Such a P must be
    unmistakable, and be followed by its S, so that neither an S wave nor a burst of noise is taken for it.
    """
    if "P" in waves or target.due_s.keys() != {"P", "S"}:
        return waves
    p_due_s, apart_s = target.due_s["P"], target.due_s["S"] - target.due_s["P"]
    for sensor, lanes in target.sensors.items():
        traces = [process(sensor, lane, None) for lane in lanes]
        sigma_s = time_error_s(p_due_s, "P") + _ORIGIN_SIGMA_S
        search = search_for_p(target, lanes, p_due_s, sigma_s, apart_s)
        search = clear_of_others(target, replace(search, latest_s=p_due_s + WITHIN_SIGMAS * sigma_s))
        p = _sound_onset(target, sensor, traces, search)
        if p is None or p.onset.evidence < _UNMISTAKABLE:
            continue
        s_sigma_s = time_error_s(target.due_s["S"], "S")
        search = search_for_s(target, lanes, p.time_s + apart_s, s_sigma_s, apart_s, p.time_s)
        s = _sound_onset(target, sensor, traces, clear_of_others(target, search))
        if s and s.onset.evidence >= _LIKELY["S"]:
            return {"P": _with_first_motion(sensor, traces, target.origin_ns, p), "S": s}
    return waves


def _name(target: Target, wave: str, found: Found, p_lateness: float) -> str:
    """Return Pg or Sg for an onset that is nearer to that wave than to the head wave before it, which is often weak.

    Only the P waves of the network say how late the origin is, as several of its S onsets may be Sg.
    """
    if wave not in target.crustal_due_s:
        return target.names[wave]
    delay_s = p_lateness * time_error_s(target.due_s[wave], "P")
    halfway_s = (target.due_s[wave] + target.crustal_due_s[wave]) / 2
    return f"{wave}g" if found.time_s - delay_s > halfway_s else target.names[wave]


def _pick_sensor(target: Target, sensor: Sensor, lateness: dict[str, float] | None) -> dict[str, Found]:
    """`lateness` is in units of `time_error_s`."""
    lanes = target.sensors[sensor]
    traces = [process(sensor, lane, None) for lane in lanes]
    due_s = {wave: t + (lateness[wave] * time_error_s(t, wave) if lateness else 0) for wave, t in target.due_s.items()}
    apart_s = due_s["S"] - due_s.get("P", 0) if "S" in due_s else target.next_s - target.due_s.get("P", 0)
    found: dict[str, Found] = {}
    is_only_upright = all(is_upright(trace.lane) for trace in traces if trace.segments)
    for wave in due_s:
        sigma_s = time_error_s(target.due_s[wave], wave) / (2 if lateness else 1)
        if wave == "P":
            search = search_for_p(target, lanes, due_s["P"], sigma_s, apart_s)
        else:
            p_s = found["P"].time_s if "P" in found else due_s.get("P", 0)
            delay_s = float(np.clip(p_s - due_s.get("P", 0), -sigma_s, sigma_s))  # what delays P delays S too
            search = search_for_s(target, lanes, due_s["S"] + delay_s, sigma_s, apart_s, p_s)
        search = clear_of_others(target, search)
        at = _sound_onset(target, sensor, traces, search)
        if at and at.onset.evidence >= (_LIKELY[wave] if lateness else _SURE):
            found[wave] = _with_first_motion(sensor, traces, target.origin_ns, at) if wave == "P" else at
        if wave == "S" and "P" in found and target.range in ("local", "regional") and is_only_upright:
            found |= {"S": at} if (at := _s_on_a_vertical(sensor, target.origin_ns, search)) else {}
    return found


def _with_first_motion(sensor: Sensor, traces: Sequence[Trace], zero_ns: int, found: Found) -> Found:
    """Return a P onset with its polarity, and moved past any ringing that the digitiser's filter has put before it."""
    time_ns = zero_ns + from_seconds(found.time_s)
    near_ns = time_ns - _CLEAR_OF_SPIKES_NS, time_ns + _CLEAR_OF_SPIKES_NS
    if found.time_s > _POLARITY_WITHIN_S or defect_in(sensor, near_ns, [Defect.SPIKE]):
        return found
    for trace in (trace for trace in traces if trace.lane.label == "Z"):
        if (segment := trace.segment_near(time_ns)) and segment.start_ns < time_ns < segment.end_ns:
            at_s = np.array([(time_ns - segment.start_ns) / NS])
            onset_s = past_precursors(segment.samples, segment.rate_hz, at_s)
            polarity = POLARITIES.get(int(first_motions(segment.samples, segment.rate_hz, onset_s)[0]))
            return found._replace(time_s=found.time_s + float(onset_s[0] - at_s[0]), polarity=polarity)
    return found


def chance_of(wave: str, onset: Onset) -> float:
    """That it is within 0.25 s of an analyst's pick of a local earthquake."""
    logs = np.log([max(onset.evidence, 1.0), (onset.earlier_s + onset.later_s) / 2, onset.snr])
    return float(1 / (1 + np.exp(-np.array(_CHANCE_WEIGHTS[wave]) @ [1, *logs])))


def _s_on_a_vertical(sensor: Sensor, zero_ns: int, search: Search) -> Found | None:
    """There it hardly stands out from the coda of P, and is known by its frequency and its place among the onsets."""
    span_ns = zero_ns + from_seconds(search.quiet_from_s - 25), zero_ns + from_seconds(search.latest_s + 20)
    best: tuple[float, Found | None] = (_LEAST_S_ODDS, None)
    for stretch in hear(cut_to(sensor, span_ns)):
        onsets = stretch.onsets
        time_s = (stretch.start_ns - zero_ns) / NS + onsets.time_s
        odds = (onsets.s_chance + 0.3 * onsets.p_chance) * (
            1 + ((time_s - search.expected_s) / search.sigma_s) ** 2
        ) ** -2.5
        odds *= (search.earliest_s <= time_s) & (time_s <= search.latest_s)
        if len(odds) and odds[row := int(odds.argmax())] > best[0]:
            error_s, snr, evidence = (float(values[row]) for values in (onsets.error_s, onsets.snr, onsets.evidence))
            onset = Onset(0.0, error_s, error_s, snr, (1.5, min(12.0, 0.45 * sensor.rate_hz)), 0, evidence)
            best = odds[row], Found(float(time_s[row]), onset, stretch.channels["S"])
    return best[1]


def _as_pick(target: Target, wave: str, found: Found, name: str) -> Pick:
    time_s, onset, channel, polarity = found
    low_hz, high_hz = (float(f"{hz:.2g}") for hz in onset.band_hz)
    # The probability was fitted to analysts' picks of near earthquakes, and means nothing for a distant one.
    is_near = target.range in ("local", "regional")
    return Pick(
        new_id("pick"),
        channel,
        name,
        to_microsecond(target.origin_ns + from_seconds(time_s)),
        automatic=True,
        status="preliminary",
        polarity=polarity,
        comment=f"probability {min(chance_of(wave, onset), 0.99):.2f}" if is_near else "",
        earlier_s=round(onset.earlier_s, 3),
        later_s=round(onset.later_s, 3),
        filter=str(Filter(low_hz, high_hz, poles=2)),
        snr=round(onset.snr, 1),
        author=AUTHOR,
    )
