"""The time window in which each magnitude's amplitude is measured, which ends before the next earthquake.

The record need not cover the whole window, but must cover the part in which the largest amplitude usually is. For ML
that is from S until a wave at 3 km/s has passed. Another listed earthquake's waves in that part spoil the reading.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import Predictions, separation_of
from phaselens.processing.traces.trace import Trace

ML_SLOWEST_KM_S = 1.8
"""The group velocity at which the window of ML ends. Across sediments, the largest wave comes well after Lg."""
_SLOWEST_S_KM_S = 2.2
_MAX_CODA_S = 900
_NEGLIGIBLE_DIFFERENCE = 0.7
"""Another earthquake is ignored if its waves are this many units of magnitude smaller, which is a fifth as large."""
_NOISE_LOG_AMPLITUDE = -3.0
"""The `_log_amplitude` of an ML 0 at 250 km, which is lost in the noise."""


@dataclass(frozen=True, slots=True)
class AmplitudeWindow:
    """The times that govern the measurement of one type of amplitude at one station.

    Attributes:
        span_ns: The window that is searched.
        required_ns: The part in which the largest amplitude usually is, which the record must cover.
        p_ns: The arrival of P.
        latest_s_ns: The time by which S has arrived, however slow the crust.
        problem: Why no amplitude from this window can be used, if none can.
    """

    span_ns: TimeSpan
    required_ns: TimeSpan
    p_ns: int
    latest_s_ns: int
    problem: str = ""


def p_arrival_ns(context: EventContext, station_id: str) -> int:
    """Return the time of P at a station: its pick, or else its prediction."""
    return _picked_ns(context, station_id, "P") or context.first_arrival_ns(station_id) or context.reference_ns


def _picked_ns(context: EventContext, station_id: str, wave: str) -> int | None:
    picks = context.picks_by_station.get(station_id, [])
    return min((pick.time_ns for pick in picks if pick.enabled and direct_wave(pick.phase) == wave), default=None)


def amplitude_window(context: EventContext, origin: Origin, station_id: str, kind: str) -> AmplitudeWindow:
    """Return a scale's window at a station, cut short where the waves of another known earthquake arrive."""
    window = _standard_window(context, origin, station_id, kind)
    return before_other_earthquakes(context, origin, station_id, kind, window)


def before_other_earthquakes(
    context: EventContext, origin: Origin, station_id: str, kind: str, window: AmplitudeWindow
) -> AmplitudeWindow:
    """Return a window that ends before another known earthquake's waves, or that has them as its problem."""
    (start_ns, end_ns), required_end_ns = window.span_ns, window.required_ns[1]
    for first_ns, peak_ns in _interfering_waves_ns(context, origin, station_id, kind, window.span_ns):
        if first_ns < required_end_ns and peak_ns > start_ns:
            return replace(window, problem="another earthquake's waves are in the window")
        if first_ns >= required_end_ns:
            # The other earthquake may arrive somewhat ahead of its prediction.
            spare_ns = first_ns - required_end_ns
            end_ns = min(end_ns, first_ns - min(2 * NS_PER_S + spare_ns // 20, spare_ns // 2))
    return replace(window, span_ns=(start_ns, end_ns))


def _standard_window(context: EventContext, origin: Origin, station_id: str, kind: str) -> AmplitudeWindow:
    def after_origin(seconds: float) -> int:
        return origin.time_ns + seconds_to_ns(seconds)

    km = separation_of(origin, context.network.coordinates[station_id]).distance_km
    hypocentral_km, p_ns = math.hypot(km, origin.depth_km or 0), p_arrival_ns(context, station_id)
    if kind in ("mb", "mB_BB"):
        pp_or_s_ns = context.first_arrival_ns(station_id, "PP") or context.first_arrival_ns(station_id, "S")
        next_phase_ns = pp_or_s_ns or p_ns + 120 * NS_PER_S
        span_ns = p_ns - 3 * NS_PER_S, max(next_phase_ns - 3 * NS_PER_S, p_ns + 15 * NS_PER_S)
        depth_phases_ns = max(context.first_arrival_ns(station_id, "sP") or 0, p_ns + 20 * NS_PER_S)
        required_ns = p_ns, min(span_ns[1], depth_phases_ns + 5 * NS_PER_S)
    elif kind == "mb_Lg":
        span_ns = required_ns = after_origin(km / 3.6), after_origin(max(km / 3.2, km / 3.6 + 5))
    elif kind.startswith("Ms"):
        span_ns = after_origin(km / 4.3), after_origin(km / 2.5) + 30 * NS_PER_S
        required_ns = after_origin(km / 3.9), after_origin(km / 3.1)
    else:
        s_ns = max(context.first_arrival_ns(station_id, "S") or p_ns, p_ns)
        end_ns = p_ns + _MAX_CODA_S * NS_PER_S if kind == "Mc" else after_origin(10 + hypocentral_km / ML_SLOWEST_KM_S)
        span_ns = (p_ns - NS_PER_S, end_ns)
        required_ns = (s_ns, max(s_ns + NS_PER_S, after_origin(hypocentral_km / 3.0)))
    latest_s_ns = max(after_origin(hypocentral_km / _SLOWEST_S_KM_S), _picked_ns(context, station_id, "S") or 0)
    return AmplitudeWindow(span_ns, required_ns, p_ns, latest_s_ns + 2 * NS_PER_S)


def _interfering_waves_ns(
    context: EventContext, own: Origin, station_id: str, kind: str, span_ns: TimeSpan
) -> list[TimeSpan]:
    """Return, for each other earthquake that could be measured by mistake, when its waves begin and when they peak."""
    station, spans = context.network.coordinates[station_id], []

    def hypocentral_km(origin: Origin) -> float:
        return max(math.hypot(spherical_distance_km(origin, station), origin.depth_km or 0), 1.0)

    for other, magnitude in context.neighbour_origins.items():
        km = hypocentral_km(other)
        if other.time_ns > span_ns[1] or other.time_ns + seconds_to_ns(km / 3 + 30) < span_ns[0]:
            continue
        if not _could_interfere(kind, magnitude, km, context.magnitude, hypocentral_km(own)):
            continue
        if kind.startswith("Ms"):
            spans.append((other.time_ns + seconds_to_ns(km / 4.3), other.time_ns + seconds_to_ns(km / 3.1)))
            continue
        predictions = Predictions(context.model, other, {station_id: station})
        if first_ns := predictions.first_ns(station_id, "P", "PKP"):
            s_ns = predictions.first_ns(station_id, "S") if km < 2000 else None
            spans.append((first_ns, (s_ns or first_ns) + NS_PER_S))
    return spans


def _could_interfere(kind: str, magnitude: float | None, km: float, own_magnitude: float | None, own_km: float) -> bool:
    if magnitude is None:
        return kind in ("ML", "Mc", "mb_Lg") and km < max(300, 2 * own_km)
    if kind.startswith("Ms") and magnitude < 4:
        return False
    if own_magnitude is None or kind == "Mc":
        return _log_amplitude(magnitude, km) > _NOISE_LOG_AMPLITUDE
    return _log_amplitude(magnitude, km) > _log_amplitude(own_magnitude, own_km) - _NEGLIGIBLE_DIFFERENCE


def _log_amplitude(magnitude: float, hypocentral_km: float) -> float:
    """Return a rough log amplitude from Hutton and Boore's decay, whose absorption holds only in the crust."""
    return magnitude - 1.11 * math.log10(hypocentral_km) - 0.00189 * min(hypocentral_km, 1000)


def span_before_unknown_earthquake(trace: Trace, window: AmplitudeWindow) -> TimeSpan:
    """Return the ML window, cut at the lull before any larger waves from an uncatalogued earthquake."""
    start_ns, end_ns = window.span_ns
    own_peak = trace.peak(start_ns, window.latest_s_ns)
    if not own_peak:
        return window.span_ns
    # The farther the source, the longer the lulls between its own waves.
    step_ns = max(NS_PER_S, (window.required_ns[0] - window.p_ns) // 4)
    edges_ns = range(window.required_ns[1], end_ns + step_ns, step_ns)
    peaks = np.array([trace.peak(edge_ns, edge_ns + step_ns) or 0.0 for edge_ns in edges_ns])
    is_late = np.array(edges_ns) + step_ns > window.latest_s_ns
    larger = np.flatnonzero(is_late & (peaks > 1.2 * own_peak))
    if not len(larger) or larger[0] == 0:
        return window.span_ns
    lull = int(peaks[: larger[0]].argmin())
    return (start_ns, min(edges_ns[lull] + step_ns, end_ns)) if peaks[lull] < own_peak / 4 else window.span_ns
