"""Automatic picks: P and S at every station, and the onset nearest to the cursor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phaselens.analysis.detection.hearing import POLARITIES, hear
from phaselens.records.channels import ChannelId
from phaselens.records.errors import CannotError
from phaselens.records.filters import Filter
from phaselens.records.picks import Pick, new_id
from phaselens.records.progress import Progress, no_progress
from phaselens.records.stations import Sensor
from phaselens.records.times import NS, from_seconds, to_microsecond
from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens.traces.ground_motion import resampled
from phaselens.traces.lanes import Lane, lanes_for
from phaselens.traces.processing import Trace, process
from phaselens.traces.runs import cut_to
from phaselens_engine.signal import Onset, Search, find_onset, first_motions

AUTHOR = "Phaselens autopick"

_BANDS_HZ = {"local": (2.0, 64.0), "regional": (0.5, 16.0), "teleseismic": (0.06, 4.0), "core": (0.06, 4.0)}
_DISTANT_S_BAND_HZ = (0.03, 0.5)
_WITHIN_SIGMAS = 3.0
_SURE = 14.0
_LEAST_S_ODDS = 0.004
_CHANCE_WEIGHTS = {"P": (-0.37, -0.31, -0.47, 1.5), "S": (-2.5, -0.04, -1.09, 0.7)}
"""Of 1 and of the logarithms of the evidence, the uncertainty and the signal-to-noise ratio."""
_POLARITY_WITHIN_S = 240.0
"""Of travel, or some 18°. A distant P begins too slowly: on a real one, the proposals were no better than chance."""
_LIKELY = {"P": 9.0, "S": 6.5}
"""Enough evidence, once sure onsets at other stations have shown that there is an earthquake and how late it is."""


@dataclass(frozen=True, slots=True)
class Target:
    """All that picking one station needs, so that the work can leave the review's thread."""

    station_id: str
    sensors: dict[Sensor, tuple[Lane, ...]]
    range: str
    origin_ns: int
    names: dict[str, str]
    """For P and for S, what to call the pick."""
    due_s: dict[str, float]
    """After the origin time."""
    next_s: float
    """When the next large wave after P is due, which must not be taken for it."""


class _Found(NamedTuple):
    time_s: float
    """After the origin time."""
    onset: Onset
    channel: ChannelId
    polarity: str | None = None


def targets(review: Review) -> list[Target]:
    predictions = review.predictions
    if predictions is None or not predictions.separations:
        raise CannotError("Automatic picks need an origin and station coordinates.")
    found = []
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
        # One sensor may be dead or noisy, so any other that is as fast gets its chance.
        sensors = [
            chosen,
            *(s for s in review.stations[key].sensors if s is not chosen and s.rate_hz >= chosen.rate_hz),
        ]
        lanes = {sensor: lanes_for(sensor, rotation, way.back_azimuth_deg, None).lanes for sensor in sensors}
        found.append(Target(key, lanes, review.range(key).name, review.zero_ns, names, due_s, next_s))
    return found


def propose(wanted: Sequence[Target], progress: Progress = no_progress) -> dict[str, list[Pick]]:
    """By station. A first look shows how late the waves are against the model, and guides a second."""

    def look(lateness: dict[str, float] | None) -> list[dict[str, _Found]]:
        found = []
        for done, target in enumerate(wanted):
            progress(done + len(wanted) * bool(lateness), 2 * len(wanted), f"Picking {target.station_id}")
            by_sensor = [_pick_sensor(target, sensor, lateness) for sensor in target.sensors]
            found.append(max(by_sensor, key=lambda waves: sum(at.onset.evidence for at in waves.values())))
        return found

    found = look(None)
    sigmas: dict[str, list[float]] = {"P": [], "S": []}
    for target, waves in zip(wanted, found, strict=True):
        for wave, at in waves.items():
            sigmas[wave].append((at.time_s - target.due_s[wave]) / _sigma_s(target.due_s[wave], wave))
    if len(both := sigmas["P"] + sigmas["S"]) >= 3:
        found = look({wave: float(np.median(own if len(own) >= 2 else both)) for wave, own in sigmas.items()})
    return {
        t.station_id: [_as_pick(t, *pair) for pair in waves.items()] for t, waves in zip(wanted, found, strict=True)
    }


def _sigma_s(travel_s: float, wave: str) -> float:
    """How far a real onset strays from a model that knows nothing of the place."""
    return min(0.25 + 0.08 * travel_s, (2.0 if wave == "P" else 3.5) + 0.002 * travel_s)


def _pick_sensor(target: Target, sensor: Sensor, lateness: dict[str, float] | None) -> dict[str, _Found]:
    """`lateness` is in units of `_sigma_s`."""
    lanes = target.sensors[sensor]
    traces = [process(sensor, lane, None) for lane in lanes]
    due_s = {wave: t + (lateness[wave] * _sigma_s(t, wave) if lateness else 0) for wave, t in target.due_s.items()}
    apart_s = due_s["S"] - due_s.get("P", 0) if "S" in due_s else target.next_s - target.due_s.get("P", 0)
    found: dict[str, _Found] = {}
    for wave in due_s:
        sigma_s = _sigma_s(target.due_s[wave], wave) / (2 if lateness else 1)
        if wave == "P":
            search = _search_for_p(target, lanes, due_s["P"], sigma_s, apart_s)
        else:
            p_s = found["P"].time_s if "P" in found else due_s.get("P", 0)
            delay_s = float(np.clip(p_s - due_s.get("P", 0), -sigma_s, sigma_s))  # what delays P delays S too
            search = _search_for_s(target, lanes, due_s["S"] + delay_s, sigma_s, apart_s, p_s)
        at = _search(traces, target.origin_ns, search)
        if at and at.onset.evidence >= (_LIKELY[wave] if lateness else _SURE):
            found[wave] = at._replace(polarity=_polarity(traces, target.origin_ns, at.time_s)) if wave == "P" else at
        if wave == "S" and "P" in found and target.range in ("local", "regional") and all(map(_is_upright, lanes)):
            found |= {"S": at} if (at := _s_on_a_vertical(sensor, target.origin_ns, search)) else {}
    return found


def _polarity(traces: Sequence[Trace], zero_ns: int, time_s: float) -> str | None:
    if time_s > _POLARITY_WITHIN_S:
        return None
    time_ns = zero_ns + from_seconds(time_s)
    for trace in (trace for trace in traces if trace.lane.label == "Z"):
        if segment := trace.segment_near(time_ns):
            at_s = np.array([(time_ns - segment.start_ns) / NS])
            return POLARITIES.get(int(first_motions(segment.samples, segment.rate_hz, at_s)[0]))
    return None


def chance_of(wave: str, onset: Onset) -> float:
    """That it is within 0.25 s of an analyst's pick of a local earthquake."""
    logs = np.log([max(onset.evidence, 1.0), (onset.earlier_s + onset.later_s) / 2, onset.snr])
    return float(1 / (1 + np.exp(-np.array(_CHANCE_WEIGHTS[wave]) @ [1, *logs])))


def _s_on_a_vertical(sensor: Sensor, zero_ns: int, search: Search) -> _Found | None:
    """There it hardly stands out from the coda of P, and is known by its frequency and its place among the onsets."""
    span_ns = zero_ns + from_seconds(search.quiet_from_s - 25), zero_ns + from_seconds(search.latest_s + 20)
    best: tuple[float, _Found | None] = (_LEAST_S_ODDS, None)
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
            best = odds[row], _Found(float(time_s[row]), onset, stretch.channels["S"])
    return best[1]


def _is_upright(lane: Lane) -> bool:
    return lane.direction is not None and abs(lane.direction[0]) > 0.7


def _stretch(travel_s: float) -> float:
    """How much longer an onset takes to show than a local one does."""
    return float(max(1.0, travel_s / 12) ** 0.6)


def _search_for_p(target: Target, lanes: Sequence[Lane], expected_s: float, sigma_s: float, apart_s: float) -> Search:
    """`apart_s` is how soon the next large wave follows."""
    weights = tuple(1.0 if _is_upright(lane) or not any(map(_is_upright, lanes)) else 0.3 for lane in lanes)
    reach_s, judged_s = _WITHIN_SIGMAS * sigma_s, min(0.4 * _stretch(target.due_s["P"]), apart_s / 2)
    limits_s = expected_s - reach_s, expected_s + min(reach_s, apart_s / 2)
    return Search(expected_s, sigma_s, *limits_s, weights, _BANDS_HZ[target.range], judged_s, first=True)


def _search_for_s(
    target: Target, lanes: Sequence[Lane], expected_s: float, sigma_s: float, apart_s: float, p_s: float
) -> Search:
    # SKS and the coda of P are on R, and S alone is on T.
    weights = tuple(0.15 if _is_upright(lane) else 0.3 if lane.label == "R" else 1.0 for lane in lanes)
    reach_s, judged_s, band_hz = _WITHIN_SIGMAS * sigma_s, 0.3 * _stretch(target.due_s["S"]), _BANDS_HZ[target.range]
    limits_s = max(expected_s - reach_s, p_s + 0.45 * apart_s), expected_s + reach_s
    if target.range == "teleseismic":
        band_hz, judged_s = _DISTANT_S_BAND_HZ, 2 * judged_s
    return Search(expected_s, sigma_s, *limits_s, weights, band_hz, judged_s, quiet_from_s=p_s)


def _search(traces: Sequence[Trace], zero_ns: int, search: Search) -> _Found | None:
    """For a search whose times count from `zero_ns`, in the unbroken stretch of record around it."""
    main = traces[int(np.argmax(search.weights))].segment_near(zero_ns + from_seconds(search.expected_s))
    if main is None:
        return None
    slowest_hz = search.band_hz[0]
    span = (search.earliest_s - 4 / slowest_hz - 7 * search.after_s, search.latest_s + 2 / slowest_hz + search.after_s)
    part = main.between(*(zero_ns + from_seconds(seconds) for seconds in span))
    if len(part.samples) < 30:
        return None
    samples = resampled(traces, part.start_ns, 1 / part.rate_hz, len(part.samples))
    # A component with a gap here, or a dead one, has no say.
    usable = np.isfinite(samples).all(axis=1) & (np.ptp(np.nan_to_num(samples), axis=1) > 0)
    weights = np.array(search.weights) * usable
    if not weights.any():
        return None
    start_s = (part.start_ns - zero_ns) / NS
    shifted = replace(
        search,
        expected_s=search.expected_s - start_s,
        earliest_s=search.earliest_s - start_s,
        latest_s=search.latest_s - start_s,
        quiet_from_s=max(0.0, search.quiet_from_s - start_s),
        weights=tuple(weights),
    )
    onset = find_onset(np.nan_to_num(samples), part.rate_hz, shifted)
    return _Found(start_s + onset.time_s, onset, traces[onset.component].lane.channel) if onset else None


def _as_pick(target: Target, wave: str, found: _Found) -> Pick:
    time_s, onset, channel, polarity = found
    low_hz, high_hz = (float(f"{hz:.2g}") for hz in onset.band_hz)
    return Pick(
        new_id("pick"),
        channel,
        target.names[wave],
        to_microsecond(target.origin_ns + from_seconds(time_s)),
        automatic=True,
        status="preliminary",
        polarity=polarity,
        comment=f"probability {min(chance_of(wave, onset), 0.99):.2f}",
        earlier_s=round(onset.earlier_s, 3),
        later_s=round(onset.later_s, 3),
        filter=str(Filter(low_hz, high_hz, poles=2)),
        snr=round(onset.snr, 1),
        author=AUTHOR,
    )


def go_to_onset(review: Review) -> str:
    """Within about a twelfth of the view of the cursor, mostly on the chosen component."""
    start_ns, end_ns = review.window_ns
    sensor, shown = review.sensor(review.view.station), review.filter
    reach_s = max((end_ns - start_ns) / NS / 12, 10 / sensor.rate_hz)
    low_hz, high_hz = _BANDS_HZ[review.range(review.view.station).name]
    if shown and shown.low_hz and shown.at_rate(sensor.rate_hz):
        # The band on screen, and an octave more, in which the onset is sharper.
        low_hz, high_hz = shown.low_hz, 2 * (shown.high_hz or sensor.rate_hz)
    traces = [process(sensor, trace.lane, None) for trace in review.traces]
    weights = tuple(1.0 if lane == review.component else 0.1 for lane in range(len(traces)))
    judged_s = min(2.5 / np.sqrt(low_hz * min(high_hz, sensor.rate_hz / 2)), 2 * reach_s)
    found = _search(
        traces, review.view.cursor_ns, Search(0, reach_s / 3, -reach_s, reach_s, weights, (low_hz, high_hz), judged_s)
    )
    if found is None or found.onset.evidence < _LIKELY["S"] / 2:
        raise CannotError("No onset near the cursor.")
    navigation.place_cursor(review, review.view.cursor_ns + from_seconds(found.time_s))
    return f"Onset {found.time_s:+.3g} s away, signal to noise {found.onset.snr:.1f}."
