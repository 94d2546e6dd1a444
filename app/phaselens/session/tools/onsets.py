"""Moving the cursor to the onset nearest to it."""

import math
from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.picking.onset_search import BANDS_HZ, TimedOnset, search_distant_p, search_traces
from phaselens.operations.picking.search_windows import is_vertical
from phaselens.processing.distant_onsets import find_distant_p
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens.session.review import Review
from phaselens.session.tools import navigation, time_window
from phaselens_engine.signal import OnsetSearch

_MIN_EVIDENCE = 3.25
_CLEAR_EVIDENCE = 9.0
_WINDOW_FRACTION = 1 / 12
_NEAR_FRACTION = 0.25
"""The fraction of the search's radius within which a clear onset is preferred to a larger one farther off."""
_NOTABLE_STRENGTH = 0.05
_LONG_PERIOD_HZ, _LONG_PERIOD_ERROR_S = 0.3, 14.0
"""An onset that is found in a band that starts below this frequency may be wrong by up to this time."""
_HOUR_NS = 3600 * NS_PER_S


def go_to_onset(review: Review) -> str:
    """Move the cursor to the nearest onset, favouring the selected component, but never to another phase.

    Raises:
        PreconditionError: If there is no onset within a twelfth of the view, and short of the next arrivals.
    """
    sensor = review.sensor(review.view.station)
    traces = [process_trace(sensor, trace.component, None) for trace in review.traces]
    search = _search_at_cursor(review)
    period_s = 1 / review.band.frequency_hz
    near_s = max(_NEAR_FRACTION * _search_radius_s(review), period_s)
    timed = _find_onset(review, traces, search, _MIN_EVIDENCE)
    if timed is None or abs(timed.time_s) > near_s:
        # A short background, as an arrival not long before would otherwise hide a smaller one.
        near = _narrowed(replace(search, signal_window_s=min(search.signal_window_s, period_s)), -near_s, near_s)
        near = replace(near, noise_start_s=near.earliest_s - near.signal_window_s / 2)
        is_far_back = timed is not None and timed.time_s < -2 * near_s
        timed = _find_onset(review, traces, near, _MIN_EVIDENCE if is_far_back else _CLEAR_EVIDENCE) or timed
    sharper = _distant_p_in_sharpest_band(review, traces, search, timed)
    if (timed := sharper or timed) is None:
        raise PreconditionError("No onset near the cursor.")
    time_window.place_cursor(review, review.view.cursor_ns + seconds_to_ns(timed.time_s))
    band = " in the band searched, {:.2g}-{:.2g} Hz".format(*timed.onset.band_hz) if sharper else ""
    return f"Moved the cursor {timed.time_s:+.3g} s to the onset. Signal-to-noise ratio {timed.onset.snr:.1f}{band}."


def _distant_p_in_sharpest_band(
    review: Review, traces: list[Trace], search: OnsetSearch, timed: TimedOnset | None
) -> TimedOnset | None:
    """Return a distant earthquake's first onset, if a search at long periods has found it or has passed over it.

    Those periods show the wave well, but put its onset some seconds early or late.
    """
    if (timed.onset.band_hz if timed else search.band_hz)[0] > _LONG_PERIOD_HZ:
        return None
    found_s = timed.time_s if timed else math.inf
    for first_s in _distant_first_onsets_s(review):
        is_found = abs(first_s - found_s) < _LONG_PERIOD_ERROR_S
        is_passed_over = abs(first_s) < min(abs(found_s), _LONG_PERIOD_ERROR_S, _search_radius_s(review))
        # A search that ends well short of the first onset was narrowed to a later arrival.
        if (is_found or is_passed_over) and first_s > search.earliest_s - _LONG_PERIOD_ERROR_S / 2:
            limits_s = first_s - _LONG_PERIOD_ERROR_S, first_s + _LONG_PERIOD_ERROR_S
            weights = tuple(1.0 if is_vertical(trace.component) else 0.1 for trace in traces)
            around = OnsetSearch(first_s, _LONG_PERIOD_ERROR_S / 2, *limits_s, weights, search.band_hz, 0.0)
            sharper = search_distant_p(traces, review.view.cursor_ns, around)
            if sharper and sharper.onset.evidence >= _CLEAR_EVIDENCE:
                return sharper
    return None


def _distant_first_onsets_s(review: Review) -> list[float]:
    """Return when the first waves of a distant earthquake come after the cursor: as predicted, or else as found."""
    station, cursor_ns = review.view.station, review.view.cursor_ns
    if review.origin is None:
        span_ns = cursor_ns - _HOUR_NS, cursor_ns + _HOUR_NS
        times_ns = [onset.time_ns for onset in find_distant_p(review.sensor(station), span_ns)]
    elif review.distance_range(station).name in ("teleseismic", "core"):
        times_ns = list(filter(None, (review.first_arrival_ns(station, phase) for phase in ("P", "PKPdf"))))
    else:
        times_ns = []
    return [(time_ns - cursor_ns) / NS_PER_S for time_ns in times_ns]


def _find_onset(review: Review, traces: list[Trace], search: OnsetSearch, min_evidence: float) -> TimedOnset | None:
    timed = search_traces(traces, review.view.cursor_ns, search)
    if timed is None or timed.onset.evidence < min_evidence:
        return None
    # A large wave just outside the search raises the variance at its edge, and is then timed where it really begins.
    return timed if search.earliest_s <= timed.time_s <= search.latest_s else None


def _search_radius_s(review: Review) -> float:
    start_ns, end_ns = review.window_ns
    return max(_WINDOW_FRACTION * (end_ns - start_ns) / NS_PER_S, 10 / review.sensor(review.view.station).rate_hz)


def _narrowed(search: OnsetSearch, earliest_s: float, latest_s: float) -> OnsetSearch:
    earliest_s, latest_s = max(search.earliest_s, earliest_s), min(search.latest_s, latest_s)
    return replace(
        search,
        earliest_s=earliest_s,
        latest_s=latest_s,
        signal_window_s=min(search.signal_window_s, latest_s - earliest_s),
    )


def _search_at_cursor(review: Review) -> OnsetSearch:
    """Return a search whose times count from the cursor, and which ends half way to the neighbouring arrivals."""
    rate_hz, band_pass, radius_s = review.sensor(review.view.station).rate_hz, review.filter, _search_radius_s(review)
    low_hz, high_hz = BANDS_HZ[review.distance_range(review.view.station).name]
    if band_pass and band_pass.low_hz and band_pass.at_rate(rate_hz):
        # The band on screen, and an octave more, in which the onset is sharper.
        low_hz, high_hz = band_pass.low_hz, 2 * (band_pass.high_hz or rate_hz)
    weights = tuple(1.0 if index == review.component else 0.1 for index in range(len(review.traces)))
    onset_length_s = min(2.5 / math.sqrt(low_hz * min(high_hz, rate_hz / 2)), 2 * radius_s)
    search = OnsetSearch(0, radius_s / 3, -radius_s, radius_s, weights, (low_hz, high_hz), onset_length_s)
    arrivals = _known_arrivals(review)
    if not arrivals:
        return search
    nearest_s, tolerance_s = min(arrivals, key=lambda arrival: abs(arrival[0]))
    before_s = max((time_s for time_s, _ in arrivals if time_s < min(nearest_s, 0) - tolerance_s), default=-math.inf)
    after_s = min((time_s for time_s, _ in arrivals if time_s > max(nearest_s, 0) + tolerance_s), default=math.inf)
    search = _narrowed(
        search, min((before_s + nearest_s) / 2, -tolerance_s), max((nearest_s + after_s) / 2, tolerance_s)
    )
    if abs(nearest_s) < tolerance_s:
        search = _narrowed(search, -2 * tolerance_s, 2 * tolerance_s)
    # The arrival before would otherwise count as background, and hide a smaller one.
    return replace(search, noise_start_s=min(before_s / 2, search.earliest_s - search.signal_window_s))


def _known_arrivals(review: Review) -> list[tuple[float, float]]:
    """Return each known arrival's time after the cursor, and how far from that its onset may be, in seconds.

    They are the station's picks, and the predicted arrivals that are armed or large enough to be seen.
    """
    cursor_ns, resolution_s = review.view.cursor_ns, 0.25 / review.band.frequency_hz
    arrivals = [((pick.time_ns - cursor_ns) / NS_PER_S, 4 * resolution_s) for pick in review.picks if pick.is_usable]
    if overlay := review.overlay:
        sigmas_s = overlay.alignment.sigma_s
        current = navigation.current_marker(review)
        markers = [m for m in overlay.markers if m.strength >= _NOTABLE_STRENGTH or m is current]
        arrivals += [((m.time_ns - cursor_ns) / NS_PER_S, 2 * float(sigmas_s[m.row]) + resolution_s) for m in markers]
    return arrivals
