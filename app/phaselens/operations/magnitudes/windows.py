"""The time in which each magnitude's amplitude is read, which ends before the next earthquake."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS, from_seconds
from phaselens.io.read_result import Span
from phaselens.processing.predictions import Predictions, separation_of
from phaselens.processing.processing import Trace
from phaselens.session.review import Review

SLOWEST_KM_S = 1.8
"""Across sediments, the largest swing for ML comes well after Lg."""
OVERLAP = "another earthquake's waves are in the window"
_SLOWEST_S_KM_S = 2.2
_LONGEST_CODA_S = 900
_NEGLIGIBLE = 0.7
"""In units of magnitude: waves a fifth as large."""
_FAINTEST = -3.0
"""The `_log_amplitude` of an ML 0 at 250 km, which is lost in the noise."""


@dataclass(frozen=True, slots=True)
class Window:
    span_ns: Span
    needed_ns: Span
    """The part in which the largest swing usually is. The record must hold it whole."""
    p_ns: int
    latest_s_ns: int
    """The S wave has come by then, however slow the crust."""
    flaw: str = ""


def onset_ns(review: Review, key: str) -> int:
    """Return the time of P: its pick, or else its prediction."""
    return _picked_ns(review, key, "P") or review.first_ns(key) or review.zero_ns


def _picked_ns(review: Review, key: str, wave: str) -> int | None:
    picks = review.picks_by_station.get(key, [])
    return min((pick.time_ns for pick in picks if pick.enabled and direct_wave(pick.phase) == wave), default=None)


def window_for(review: Review, key: str, kind: str) -> Window:
    """Return the scale's window at a station, cut short where a listed earthquake's waves arrive."""
    window = _standard_window(review, key, kind)
    (start_ns, end_ns), needed_end_ns = window.span_ns, window.needed_ns[1]
    for first_ns, largest_ns in _other_waves_ns(review, key, kind, window.span_ns):
        if first_ns < needed_end_ns and largest_ns > start_ns:
            return replace(window, flaw=OVERLAP)
        if first_ns >= needed_end_ns:
            end_ns = min(end_ns, max(first_ns - _lead_ns(first_ns - needed_end_ns), needed_end_ns))
    return replace(window, span_ns=(start_ns, end_ns))


def _lead_ns(room_ns: int) -> int:
    """Return how far ahead of its prediction the next earthquake may arrive."""
    return min(2 * NS + room_ns // 20, room_ns // 2)


def _standard_window(review: Review, key: str, kind: str) -> Window:
    assert review.origin is not None
    zero_ns, p_ns = review.zero_ns, onset_ns(review, key)
    km = separation_of(review.origin, review.network.places[key]).distance_km
    ray_km = math.hypot(km, review.origin.depth_km or 0)
    s_ns = max(review.first_ns(key, "S") or p_ns, p_ns)
    if kind in ("mb", "mB_BB"):
        next_ns = review.first_ns(key, "PP") or review.first_ns(key, "S") or p_ns + 120 * NS
        span_ns = p_ns - 3 * NS, max(next_ns - 3 * NS, p_ns + 15 * NS)
        needed_ns = p_ns, min(span_ns[1], max(review.first_ns(key, "sP") or 0, p_ns + 20 * NS) + 5 * NS)
    elif kind == "mb_Lg":
        span_ns = needed_ns = zero_ns + from_seconds(km / 3.6), zero_ns + from_seconds(max(km / 3.2, km / 3.6 + 5))
    elif kind.startswith("Ms"):
        first_ns, early_ns, late_ns, last_ns = (zero_ns + from_seconds(km / speed) for speed in (4.3, 3.9, 3.1, 2.5))
        span_ns, needed_ns = (first_ns, last_ns + 30 * NS), (early_ns, late_ns)
    else:
        end_ns = p_ns + _LONGEST_CODA_S * NS if kind == "Mc" else zero_ns + from_seconds(10 + ray_km / SLOWEST_KM_S)
        span_ns, needed_ns = (p_ns - NS, end_ns), (s_ns, max(s_ns + NS, zero_ns + from_seconds(ray_km / 3.0)))
    latest_s_ns = max(zero_ns + from_seconds(ray_km / _SLOWEST_S_KM_S), _picked_ns(review, key, "S") or 0) + 2 * NS
    return Window(span_ns, needed_ns, p_ns, latest_s_ns)


def _other_waves_ns(review: Review, key: str, kind: str, span_ns: Span) -> list[Span]:
    """Return, for each other earthquake that could be read by mistake, when its waves begin and when they peak."""
    assert review.origin is not None
    place, found = review.network.places[key], []
    own_km = _ray_km(review.origin, spherical_distance_km(review.origin, place))
    for origin, magnitude in review.neighbour_origins.items():
        km = _ray_km(origin, spherical_distance_km(origin, place))
        if origin.time_ns > span_ns[1] or origin.time_ns + from_seconds(km / 3 + 30) < span_ns[0]:
            continue
        if not _is_large_enough(kind, (magnitude, km), (review.magnitude, own_km)):
            continue
        if kind.startswith("Ms"):
            found.append((origin.time_ns + from_seconds(km / 4.3), origin.time_ns + from_seconds(km / 3.1)))
            continue
        waves = Predictions(review.model, origin, {key: place})
        if first_ns := waves.first_ns(key, "P", "PKP"):
            found.append((first_ns, ((km < 2000 and waves.first_ns(key, "S")) or first_ns) + NS))
    return found


def _ray_km(origin: Origin, distance_km: float) -> float:
    return max(math.hypot(distance_km, origin.depth_km or 0), 1.0)


def _is_large_enough(kind: str, other: tuple[float | None, float], own: tuple[float | None, float]) -> bool:
    """Tell whether another earthquake could rival this one at a station. Each is a magnitude and a distance in km."""
    if other[0] is None:
        return kind in ("ML", "Mc", "mb_Lg") and other[1] < max(300, 2 * own[1])
    least = _FAINTEST if own[0] is None or kind == "Mc" else _log_amplitude(own[0], own[1]) - _NEGLIGIBLE
    return _log_amplitude(other[0], other[1]) > least and not (kind.startswith("Ms") and other[0] < 4)


def _log_amplitude(magnitude: float, ray_km: float) -> float:
    """Return a rough size of the waves, by Hutton and Boore's decay, whose absorption holds only in the crust."""
    return magnitude - 1.11 * math.log10(ray_km) - 0.00189 * min(ray_km, 1000)


def before_unlisted_earthquake(trace: Trace, window: Window) -> Span:
    """Return the window of ML, up to where the waves have died away if larger ones then begin."""
    start_ns, end_ns = window.span_ns
    own = trace.peak(start_ns, window.latest_s_ns)
    # The farther the source, the longer the lulls between its own waves.
    step_ns = max(NS, (window.needed_ns[0] - window.p_ns) // 4)
    edges_ns = range(window.needed_ns[1], end_ns + step_ns, step_ns)
    peaks = np.array([trace.peak(edge_ns, edge_ns + step_ns) or 0.0 for edge_ns in edges_ns])
    is_late = np.array(edges_ns) + step_ns > window.latest_s_ns
    if not own or not len(larger := np.flatnonzero(is_late & (peaks > 1.2 * own))) or not larger[0]:
        return window.span_ns
    lull = int(peaks[: larger[0]].argmin())
    return (start_ns, min(edges_ns[lull] + step_ns, end_ns)) if peaks[lull] < own / 4 else window.span_ns
