"""The check of what an export lost of origins, magnitudes, amplitudes, mechanisms and comments."""

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from phaselens.core.events import Event, Origin
from phaselens.core.events.origins import CLUSTER_REMARK, spherical_distance_km
from phaselens.core.notes import count_noun, join_names, join_with_and
from phaselens.core.times import NS_PER_S, format_date_time
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.fixed_columns import to_ascii, within_180
from phaselens.io.exports.uncertainties import STANDARD_ERRORS, LocationErrors, errors_at, stated_errors
from phaselens_engine.earth import KM_PER_DEG

_MOST_FLAGS, _LONGEST_FLAG = 12, 300


class _OriginIndex:
    """The origins of the events that were read back, by the second."""

    def __init__(self, events: Sequence[Event]) -> None:
        self._by_second: dict[int, list[tuple[Event, Origin]]] = {}
        for event in events:
            for origin in event.origins:
                for step in (-1, 0, 1):
                    self._by_second.setdefault(origin.time_ns // NS_PER_S + step, []).append((event, origin))

    def copy_of(self, origin: Origin) -> tuple[Event, Origin] | None:
        """Return the nearest origin that is the same but for rounding, with its event."""

        def difference(pair: tuple[Event, Origin]) -> tuple[int, float, float]:
            other = pair[1]
            down_km = abs((other.depth_km or 0) - (origin.depth_km or 0))
            return abs(other.time_ns - origin.time_ns), round(spherical_distance_km(other, origin), 3), down_km

        near = (
            (event, other)
            for event, other in self._by_second.get(origin.time_ns // NS_PER_S, ())
            if abs(other.time_ns - origin.time_ns) <= NS_PER_S // 10 and spherical_distance_km(other, origin) < 0.2
        )
        return min(near, key=difference, default=None)


class _ResultsInFile:
    """The values that some events have in the file, and the text of their comments without its spaces."""

    def __init__(self, events: Sequence[Event]) -> None:
        self.magnitudes = [magnitude.value for event in events for magnitude in results.magnitudes_of(event)]
        self.mechanisms = [values for event in events for values in results.mechanisms_of(event)]
        self.amplitudes = [
            value for event in events for value in map(results.stated_value_of, event.amplitudes) if value
        ]
        self.station_magnitude_count = sum(len(event.station_magnitudes) for event in events)
        self._text = "".join("".join(text.split()) for event in events for text in results.comments_of(event))

    def has_comment(self, comment: str) -> bool:
        """Tell whether the file has a comment, however it is wrapped."""
        return "".join(comment.split()) in self._text


def lost_results(events: Sequence[ExportEvent], read_back: Sequence[Event]) -> list[str]:
    """Return phrases that count the results which the file lacks, and the details which it lacks of the others."""
    index, lost, details = _OriginIndex(read_back), Counter[str](), Counter[str]()
    in_unlocated = _ResultsInFile([event for event in read_back if not event.origins])
    typed_unlocated = [event for event in read_back if event.type not in ("", "earthquake") and not event.origins]
    for exported in events:
        copy = index.copy_of(exported.origin) if exported.origin else None
        in_file = _ResultsInFile([copy[0]]) if copy else in_unlocated
        noun = "origin" if exported.origin and not copy else "other origin"
        lost[noun] += _count_lost_origins(exported.as_quakeml.origins, index)
        altered = [text for text in results.comments_of(exported.as_quakeml) if not in_file.has_comment(text)]
        without_accents = sum(in_file.has_comment(to_ascii(text)) for text in altered)
        for noun, count in (*_lost_values(exported, in_file).items(), ("comment", len(altered) - without_accents)):
            lost[noun] += count
        if copy and exported.origin:
            details.update(_lost_details(exported.as_quakeml, exported.origin, *copy))
        details.update(_lost_type(exported.as_quakeml, [copy[0]] if copy else typed_unlocated))
        if without_accents:
            details["special letters in the comments"] += 1
    phrases = (
        [join_with_and([count_noun(count, noun) for noun, count in lost.items() if count])] if lost.total() else []
    )
    for count in dict.fromkeys(details.values()):
        names = [name for name in details if details[name] == count]
        phrases.append(f"the {join_with_and(names)} of {count_noun(count, 'event')}")
    return phrases


def _count_lost_origins(origins: Sequence[Origin], index: _OriginIndex) -> int:
    """Count the origins that have no copy. That of a relocated one does not stand for another, however near."""
    copies = [(origin, pair[1]) for origin in origins if (pair := index.copy_of(origin))]
    taken = {copy for origin, copy in copies if origin.is_relative}
    return len(origins) - len(taken) - sum(copy not in taken for _, copy in copies)


def _lost_values(exported: ExportEvent, in_file: _ResultsInFile) -> dict[str, int]:
    """Count the results that the file lacks, by kind. Superseded ones count apart, not to be taken for current ones."""
    event = exported.as_quakeml

    def lost_magnitudes(*, superseded: bool) -> int:
        values = [magnitude.value for magnitude in results.magnitudes_of(event, superseded=superseded)]
        return _count_unmatched(values, in_file.magnitudes, lambda a, b: abs(a - b) < 0.0501)

    def lost_mechanisms(*, superseded: bool) -> int:
        values = results.mechanisms_of(event, superseded=superseded)
        return _count_unmatched(values, in_file.mechanisms, _is_same_mechanism)

    # A file may have an amplitude as it came, or as the ground's motion.
    stated = {amplitude.id: results.stated_value_of(amplitude) for amplitude in event.amplitudes}
    amplitudes = [(value, exported.ground_amplitudes_m.get(key, value)) for key, value in stated.items() if value]
    return {
        "magnitude": lost_magnitudes(superseded=False),
        "superseded magnitude": lost_magnitudes(superseded=True) - lost_magnitudes(superseded=False),
        "station magnitude": max(0, len(results.station_magnitudes_of(event)) - in_file.station_magnitude_count),
        "amplitude": _count_unmatched(amplitudes, in_file.amplitudes, _is_either_amplitude),
        "mechanism": lost_mechanisms(superseded=False),
        "superseded mechanism": lost_mechanisms(superseded=True) - lost_mechanisms(superseded=False),
    }


def _count_unmatched(ours: Sequence[Any], theirs: Sequence[Any], is_same: Callable[[Any, Any], bool]) -> int:
    taken: set[int] = set()
    for value in ours:
        matches = (at for at, other in enumerate(theirs) if at not in taken and is_same(value, other))
        if (at := next(matches, None)) is not None:
            taken.add(at)
    return len(ours) - len(taken)


def _is_either_amplitude(values: tuple[float, float], other: float) -> bool:
    return any(math.isclose(value, other, rel_tol=0.01) for value in values)


def _is_same_mechanism(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
    if len(a) != len(b):
        return False
    if len(a) == 3:
        return all(abs(within_180(x - y)) < 0.1 for x, y in zip(a, b, strict=True))
    return math.dist(a, b) < 0.005 * math.hypot(*a)


def _origin_details(origin: Origin, errors: LocationErrors) -> dict[str, object]:
    """Return the details of an origin by their names in messages, each None if the origin lacks it."""
    quality = results.quality_of(origin)
    return {
        "depth": origin.depth_km,
        "double-difference method": origin.is_relative or None,
        "RMS": quality.rms_s,
        "gap": quality.gap_deg,
        "time error": errors.time_s,
        "horizontal error": errors.horizontal_km,
        "depth error": errors.depth_km,
        "asymmetric depth interval": _has_lopsided_depth(origin) or None,
        "fixed time": "time" in quality.fixed or None,
        "fixed epicentre": "epicentre" in quality.fixed or None,
        "fixed depth": results.has_fixed_depth(origin) or None,
    }


def _has_lopsided_depth(origin: Origin) -> bool:
    """Tell whether the depth's interval reaches so much farther one way that a single error misstates it."""
    reaches_km = [abs(km - (origin.depth_km or 0.0)) for km in origin.depth_interval_km or (0.0,)]
    return max(reaches_km) > 2 * min(reaches_km)


def _lost_details(event: Event, origin: Origin, event_copy: Event, origin_copy: Origin) -> list[str]:
    """Return the names of what the file lacks of an event's preferred origin and magnitude."""
    ours, theirs = (_origin_details(one, stated_errors(one)) for one in (origin, origin_copy))
    with_levels = _origin_details(origin, errors_at(STANDARD_ERRORS, origin))
    lost = [name for name, value in ours.items() if value and theirs[name] is None]
    names = [f"{name} (of unknown confidence level)" if with_levels[name] is None else name for name in lost]
    if _has_residuals(origin) and not _has_residuals(origin_copy):
        names.append("residuals")
    magnitude, magnitude_copy = event.magnitude, event_copy.magnitude
    if magnitude and magnitude_copy and magnitude.type.lower() not in ("", magnitude_copy.type.lower()):
        names.append("magnitude's type")
    return names


def _lost_type(event: Event, copies: list[Event]) -> list[str]:
    """Return what the file lacks of an event's type, and take the event's copy from among those that it may be.

    An event of no stated type is taken for an earthquake, so that type is never lost.
    """
    if event.type in ("", "earthquake", "not reported"):
        return []
    is_suspected = event.type_certainty == "suspected"
    same = [at for at, copy in enumerate(copies) if copy.type == event.type]
    if not same:
        return ["type"]
    copy = copies.pop(min(same, key=lambda at: (copies[at].type_certainty == "suspected") != is_suspected))
    return ["type's certainty"] if is_suspected and copy.type_certainty != "suspected" else []


def _has_residuals(origin: Origin) -> bool:
    return any(arrival.residual_s is not None for arrival in origin.arrivals)


def lost_flags(title: str, events: Sequence[ExportEvent]) -> list[str]:
    """Return sentences that give the flags on origins and mechanisms, for a format that has no comments."""
    times_by_flag: dict[tuple[str, str], list[str]] = {}
    for exported in events:
        # Every relocated origin has such a remark, and the loss of its method is named once for them all.
        for prefix, text in (flag for flag in results.flags_of(exported) if not flag[1].startswith(CLUSTER_REMARK)):
            noun = "origin" if prefix == results.ORIGIN_FLAG_PREFIX else "mechanism"
            shortened = textwrap.shorten(text, _LONGEST_FLAG, placeholder="…")
            times_by_flag.setdefault((noun, shortened), []).append(format_date_time(exported.event.listed_time_ns))
    sentences = [
        f"{title} cannot hold this flag on the {noun} of {join_names(times, 3)}: {text}"
        for (noun, text), times in times_by_flag.items()
    ]
    if (rest := len(sentences) - _MOST_FLAGS) > 0:
        sentences[_MOST_FLAGS:] = [f"{title} cannot hold {count_noun(rest, 'more flag')}, which QuakeML would."]
    return sentences


def origin_rounding(title: str, origins: Sequence[Origin], read_back: Sequence[Event]) -> list[str]:
    """Return a sentence on how far the file's rounding has moved these origins, if by over 0.5 ms or 1 m."""
    index, shifts = _OriginIndex(read_back), []
    for origin in origins:
        if copy := index.copy_of(origin):
            other = copy[1]
            across_deg = math.hypot(origin.latitude - other.latitude, within_180(origin.longitude - other.longitude))
            down_km = 0 if origin.depth_km is None or other.depth_km is None else origin.depth_km - other.depth_km
            shift_ms = abs(origin.time_ns - other.time_ns) / 1e6
            shift_m = 1000 * math.hypot(KM_PER_DEG * across_deg, down_km)
            if shift_ms > 0.5 or shift_m > 1:
                shifts.append((shift_ms, shift_m))
    if not shifts:
        return []
    most_ms, most_m = (max(values) for values in zip(*shifts, strict=True))
    sizes = [f"{most_ms:.0f} ms" if most_ms > 0.5 else "", f"{most_m:.0f} m" if most_m > 1 else ""]
    return [f"{title} rounds {count_noun(len(shifts), 'origin')}, by up to {' and '.join(filter(None, sizes))}."]
