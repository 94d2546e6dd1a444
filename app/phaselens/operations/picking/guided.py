"""Automatic picks of P and S at every station, guided by the times that the origin predicts.

Clear onsets correct the predictions at the other stations, where weaker onsets are then accepted. If half the stations
have a P, the others are searched 3 s more widely for a clear P with its S. An onset that is nearer to Pg or Sg than to
the head wave gets that name. The detector's onsets supply S where a station has only a vertical.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from phaselens.core.channels import Defect
from phaselens.core.events import Pick
from phaselens.core.events.picks import new_id
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.jobs import Progress, no_progress
from phaselens.operations.picking.onset_search import TimedOnset, is_unbroken, search_distant_p, search_traces
from phaselens.operations.picking.other_earthquakes import among_other_earthquakes
from phaselens.operations.picking.search_windows import (
    PredictedOnsets,
    avoiding_other_events,
    between_onsets,
    is_among,
    is_vertical,
    later_search,
    search_for_p,
    search_for_s,
    widened_for_distant_p,
)
from phaselens.operations.picking.sensor_onsets import POLARITIES, detect_sensor_onsets
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens.processing.traces.continuous_blocks import cut_to
from phaselens.processing.traces.quality import (
    DEFECTS_AFFECTING_AMPLITUDES,
    DEFECTS_AFFECTING_ONSETS,
    checked_channel,
    defect_in,
)
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens_engine.signal import Onset, OnsetSearch, first_motion_polarities, times_after_precursors

AUTHOR = "Phaselens autopick"

_STRONG_EVIDENCE = 14.0
"""The least `Onset.evidence` at which an onset is picked without support from other stations."""
_DECISIVE_EVIDENCE = 2 * _STRONG_EVIDENCE
_ORIGIN_SIGMA_S = 1.2
"""The error that a catalogue's origin may add to the model's at a near station."""
_SIGMA_AFTER_DELAYS = 0.55
"""The share of the uncertainty of a prediction that is left once the delay of the whole network is known."""
_MIN_NARROWED_SIGMA_S = 0.15
_CONFIRMING_STATIONS = (2, 6)
"""The limits on the number of P onsets, usually half the stations, which confirm that there is an earthquake."""
_SPIKE_MARGIN_NS = 300_000_000
_MIN_S_ODDS = 0.004
_LOGISTIC_WEIGHTS = {"P": (-0.37, -0.31, -0.47, 1.5), "S": (-2.5, -0.04, -1.09, 0.7)}
"""The intercept, and the weights of the logarithms of the evidence, the uncertainty and the signal-to-noise ratio."""
_POLARITY_WITHIN_S = 240.0
"""The travel time, some 18°, beyond which P rises too slowly: real automatic polarities were no better than chance."""
_MODERATE_EVIDENCE = {"P": 9.0, "S": 6.5}
"""The evidence needed once strong onsets at other stations have confirmed the earthquake and shown its delay."""


def pick_near_predictions(
    targets: Sequence[PredictedOnsets], progress: Progress = no_progress
) -> dict[str, list[Pick]]:
    """Return picks by station. A first search measures the delay against the model, and guides a second."""

    def search_all(delays: dict[str, float] | None) -> list[dict[str, TimedOnset]]:
        onsets = []
        for done, target in enumerate(targets):
            progress(done + len(targets) * (2 if delays else 1), 3 * len(targets), f"Picking {target.station_id}")
            onsets.append(_pick_station(target, delays))
        return onsets

    targets = among_other_earthquakes(targets, progress)
    by_station, delays = search_all(None), {"P": 0.0, "S": 0.0}
    sigmas: dict[str, list[float]] = {"P": [], "S": []}
    for target, waves in zip(targets, by_station, strict=True):
        for wave, timed in waves.items():
            sigmas[wave].append((timed.time_s - target.predicted_s[wave]) / target.sigma_s[wave])
    if len(both := sigmas["P"] + sigmas["S"]) >= 3:
        delays = {wave: float(np.median(of_wave if len(of_wave) >= 2 else both)) for wave, of_wave in sigmas.items()}
        by_station = search_all(delays)
    if sum("P" in waves for waves in by_station) >= np.clip(len(targets) / 2, *_CONFIRMING_STATIONS):
        by_station = [_with_displaced_p(target, waves) for target, waves in zip(targets, by_station, strict=True)]
    return {
        target.station_id: [_as_pick(target, wave, timed, delays["P"]) for wave, timed in waves.items()]
        for target, waves in zip(targets, by_station, strict=True)
    }


def _pick_station(target: PredictedOnsets, delays: dict[str, float] | None) -> dict[str, TimedOnset]:
    """Pick on the best of the sensors that are as fast as the chosen one, or on any other where that one is faulty."""
    min_rate_hz = next(iter(target.sensors)).rate_hz
    picked = cache(lambda sensor: _pick_sensor(target, sensor, delays))
    fast = [sensor for sensor in target.sensors if sensor.rate_hz >= min_rate_hz]
    best = max(fast, key=lambda sensor: sum(timed.onset.evidence for timed in picked(sensor).values()))
    waves = {}
    for wave in target.predicted_s:
        usable = []
        if len(target.sensors) > 1 and not _is_usable(target, best, wave):
            usable = [sensor for sensor in target.sensors if _is_usable(target, sensor, wave)]
        if timed := next((picked(sensor)[wave] for sensor in (*usable, best) if wave in picked(sensor)), None):
            waves[wave] = timed
    return waves


def _is_usable(target: PredictedOnsets, sensor: Sensor, wave: str) -> bool:
    """Tell whether all the sensor's channels have usable samples around the predicted onset of a wave."""
    predicted_s, reach_s = target.predicted_s[wave], 2 * target.sigma_s[wave]
    start_ns = target.origin_ns + seconds_to_ns(predicted_s - reach_s)
    span_ns = start_ns, target.origin_ns + seconds_to_ns(predicted_s + reach_s)
    is_whole = all(is_unbroken(checked_channel(channel).segments, span_ns) for channel in sensor.channels)
    # Clipping begins after the onset of P, but may well hide that of S.
    return is_whole and not defect_in(
        sensor, span_ns, DEFECTS_AFFECTING_AMPLITUDES if wave == "S" else DEFECTS_AFFECTING_ONSETS
    )


def _unmasked_onset(
    target: PredictedOnsets, wave: str, sensor: Sensor, traces: Sequence[Trace], search: OnsetSearch
) -> TimedOnset | None:
    """Return the onset that a search finds, unless it is another earthquake's or the samples there are masked."""
    others_s = target.other_onsets_s.get(wave, [])
    search_in = search_distant_p if wave == "P" and not target.is_near else search_traces
    found = (search_in(traces, target.origin_ns, part) for part in between_onsets(others_s, search))
    own = (timed for timed in found if timed and not is_among(others_s, search, timed.time_s))
    timed = max(own, key=lambda timed: timed.onset.evidence, default=None)
    if timed is None:
        return None
    time_ns = target.origin_ns + seconds_to_ns(timed.time_s)
    return None if defect_in(sensor, (time_ns, time_ns + NS_PER_S // 2), DEFECTS_AFFECTING_ONSETS) else timed


def _with_displaced_p(target: PredictedOnsets, waves: dict[str, TimedOnset]) -> dict[str, TimedOnset]:
    """Search a wider window at a station that has no P although other stations show an earthquake.

    An error in the origin moves the onsets at a near station by far more than at the others. Such a P must be
    unmistakable, and be followed by its S, so that neither an S wave nor a burst of noise is taken for it.
    """
    if "P" in waves or target.predicted_s.keys() != {"P", "S"}:
        return waves
    p_predicted_s, separation_s = target.predicted_s["P"], target.predicted_s["S"] - target.predicted_s["P"]
    for sensor, components in target.sensors.items():
        traces = [process_trace(sensor, component, None) for component in components]
        sigma_s = target.sigma_s["P"] + _ORIGIN_SIGMA_S
        search = search_for_p(target, components, p_predicted_s, sigma_s, separation_s)
        search = avoiding_other_events(target, replace(search, latest_s=p_predicted_s + BAND_SIGMAS * sigma_s))
        p = _unmasked_onset(target, "P", sensor, traces, search)
        if p is None or p.onset.evidence < _DECISIVE_EVIDENCE:
            continue
        s_sigma_s = target.sigma_s["S"]
        search = search_for_s(target, components, p.time_s + separation_s, s_sigma_s, separation_s, p.time_s)
        s = _unmasked_onset(target, "S", sensor, traces, avoiding_other_events(target, search))
        if s and s.onset.evidence >= _MODERATE_EVIDENCE["S"]:
            return {"P": _with_first_motion(sensor, traces, target.origin_ns, p), "S": s}
    return waves


def _phase_name(target: PredictedOnsets, wave: str, timed: TimedOnset, p_delay: float) -> str:
    """Return Pg or Sg for an onset that is nearer to that wave than to the head wave before it, which is often weak.

    Only the P waves of the network say how late the origin is, as several of its S onsets may be Sg.
    """
    if wave not in target.crustal_s:
        return target.names[wave]
    delay_s = p_delay * target.sigma_s[wave]
    halfway_s = (target.predicted_s[wave] + target.crustal_s[wave]) / 2
    return f"{wave}g" if timed.time_s - delay_s > halfway_s else target.names[wave]


def _pick_sensor(target: PredictedOnsets, sensor: Sensor, delays: dict[str, float] | None) -> dict[str, TimedOnset]:
    """Return one sensor's onsets by wave. `delays` are those of the network, in standard deviations."""
    components = target.sensors[sensor]
    traces = [process_trace(sensor, component, None) for component in components]
    shifts_s = {wave: delays[wave] * sigma_s if delays else 0 for wave, sigma_s in target.sigma_s.items()}
    predicted_s = {wave: time_s + (shifts_s | target.shifts_s)[wave] for wave, time_s in target.predicted_s.items()}
    if "S" in predicted_s:
        separation_s = predicted_s["S"] - predicted_s.get("P", 0)
    else:
        separation_s = target.next_s - target.predicted_s.get("P", 0)
    waves: dict[str, TimedOnset] = {}
    has_only_verticals = all(is_vertical(trace.component) for trace in traces if trace.segments)
    for wave in predicted_s:
        sigma_s = target.sigma_s[wave]
        sigma_s = min(sigma_s, max(_SIGMA_AFTER_DELAYS * sigma_s, _MIN_NARROWED_SIGMA_S)) if delays else sigma_s
        if wave == "P":
            search = search_for_p(target, components, predicted_s["P"], sigma_s, separation_s)
            search = search if target.is_near else widened_for_distant_p(target, search)
        else:
            p_s = waves["P"].time_s if "P" in waves else predicted_s.get("P", 0)
            delay_s = float(np.clip(p_s - predicted_s.get("P", 0), -sigma_s, sigma_s))  # what delays P delays S too
            expected_s = predicted_s["S"] + (0 if "S" in target.shifts_s else delay_s)
            search = search_for_s(target, components, expected_s, sigma_s, separation_s, p_s)
        search = avoiding_other_events(target, search)
        timed = _unmasked_onset(target, wave, sensor, traces, search)
        needed = _MODERATE_EVIDENCE[wave] if delays else _STRONG_EVIDENCE
        if not (timed and timed.onset.evidence >= needed) and (later := later_search(target, wave, search)):
            timed = _unmasked_onset(target, wave, sensor, traces, later)
        if timed and timed.onset.evidence >= needed:
            waves[wave] = _with_first_motion(sensor, traces, target.origin_ns, timed) if wave == "P" else timed
        needs_vertical = wave == "S" and "P" in waves and target.is_near and has_only_verticals
        if needs_vertical and (timed := _s_on_a_vertical(target, sensor, search)):
            waves["S"] = timed
    return waves


def _with_first_motion(sensor: Sensor, traces: Sequence[Trace], zero_ns: int, timed: TimedOnset) -> TimedOnset:
    """Return a P onset with its polarity, and moved past any ringing that the digitiser's filter has put before it."""
    time_ns = zero_ns + seconds_to_ns(timed.time_s)
    near_ns = time_ns - _SPIKE_MARGIN_NS, time_ns + _SPIKE_MARGIN_NS
    if timed.time_s > _POLARITY_WITHIN_S or defect_in(sensor, near_ns, [Defect.SPIKE]):
        return timed
    for trace in (trace for trace in traces if trace.component.label == "Z"):
        if (segment := trace.segment_near(time_ns)) and segment.start_ns < time_ns < segment.end_ns:
            at_s = np.array([(time_ns - segment.start_ns) / NS_PER_S])
            onset_s = times_after_precursors(segment.samples, segment.rate_hz, at_s)
            polarity = POLARITIES.get(int(first_motion_polarities(segment.samples, segment.rate_hz, onset_s)[0]))
            return timed._replace(time_s=timed.time_s + float(onset_s[0] - at_s[0]), polarity=polarity)
    return timed


def pick_probability(wave: str, onset: Onset) -> float:
    """Return the probability that an onset is within 0.25 s of an analyst's pick of a local earthquake."""
    logs = np.log([max(onset.evidence, 1.0), (onset.lower_uncertainty_s + onset.upper_uncertainty_s) / 2, onset.snr])
    return float(1 / (1 + np.exp(-np.array(_LOGISTIC_WEIGHTS[wave]) @ [1, *logs])))


def _s_on_a_vertical(target: PredictedOnsets, sensor: Sensor, search: OnsetSearch) -> TimedOnset | None:
    """Return S on a vertical, where it is told from the coda of P by its frequency and its place among the onsets."""
    zero_ns = target.origin_ns
    span_ns = zero_ns + seconds_to_ns(search.noise_start_s - 25), zero_ns + seconds_to_ns(search.latest_s + 20)
    best: tuple[float, TimedOnset | None] = (_MIN_S_ODDS, None)
    for block in detect_sensor_onsets(cut_to(sensor, span_ns)):
        onsets = block.onsets
        time_s = (block.start_ns - zero_ns) / NS_PER_S + onsets.time_s
        time_weight = (1 + ((time_s - search.expected_s) / search.sigma_s) ** 2) ** -2.5
        odds = (onsets.s_probability + 0.3 * onsets.p_probability) * time_weight
        odds *= (search.earliest_s <= time_s) & (time_s <= search.latest_s)
        odds *= [not is_among(target.other_onsets_s.get("S", []), search, at_s) for at_s in time_s.tolist()]
        if len(odds) and odds[row := int(odds.argmax())] > best[0]:
            error_s, snr, evidence = (float(values[row]) for values in (onsets.error_s, onsets.snr, onsets.evidence))
            onset = Onset(0.0, error_s, error_s, snr, (1.5, min(12.0, 0.45 * sensor.rate_hz)), 0, evidence)
            best = odds[row], TimedOnset(float(time_s[row]), onset, block.channels["S"])
    return best[1]


def _as_pick(target: PredictedOnsets, wave: str, timed: TimedOnset, p_delay: float) -> Pick:
    time_s, onset, channel, polarity = timed
    low_hz, high_hz = (float(f"{hz:.2g}") for hz in onset.band_hz)
    return Pick(
        new_id("pick"),
        channel,
        _phase_name(target, wave, timed, p_delay),
        round_to_microsecond(target.origin_ns + seconds_to_ns(time_s)),
        automatic=True,
        status="preliminary",
        polarity=polarity,
        # The probability was fitted to analysts' picks of near earthquakes, and means nothing for a distant one.
        comment=f"probability {min(pick_probability(wave, onset), 0.99):.2f}" if target.is_near else "",
        lower_uncertainty_s=round(onset.lower_uncertainty_s, 3),
        upper_uncertainty_s=round(onset.upper_uncertainty_s, 3),
        filter=str(Filter(low_hz, high_hz, poles=2)),
        snr=round(onset.snr, 1),
        author=AUTHOR,
    )
