"""What an export lost of origins, magnitudes, amplitudes and mechanisms."""

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.notes import counted, in_words, listed
from phaselens.core.times import NS, date_and_time
from phaselens.io.exports import flat, results
from phaselens.io.exports.fields import in_ascii
from phaselens.io.exports.subject import Subject
from phaselens.io.exports.uncertainties import STANDARD_ERRORS
from phaselens.io.quakeml.hypocentre import origins_of
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.readers.drafts import Located

_MOST_FLAGS, _LONGEST_FLAG = 12, 300
_ORIGIN_FIELDS: dict[str, Callable[[Located], object]] = {
    "depth": lambda located: located.origin.depth_km,
    "RMS": lambda located: located.rms_s,
    "gap": lambda located: located.gap_deg,
    "time error": lambda located: located.time_error_s,
    "horizontal error": lambda located: located.horizontal_error_km,
    "depth error": lambda located: located.depth_error_km,
    "fixed time": lambda located: located.time_is_fixed or None,
    "fixed epicentre": lambda located: located.epicentre_is_fixed or None,
    "fixed depth": lambda located: located.depth_is_fixed or None,
}


def _counterpart(origin: Origin, events: list[tuple[ObsPyEvent, str, Origin]]) -> tuple[ObsPyEvent, str, Origin] | None:
    near = (
        one
        for one in events
        if abs(one[2].time_ns - origin.time_ns) <= NS // 10 and spherical_distance_km(one[2], origin) < 0.2
    )

    def apart(other: Origin) -> tuple[float, ...]:
        return (
            abs(other.time_ns - origin.time_ns),
            round(spherical_distance_km(other, origin), 3),
            abs((other.depth_km or 0) - (origin.depth_km or 0)),
        )

    return min(near, key=lambda one: apart(one[2]), default=None)


def _by_second(events: list[ObsPyEvent]) -> dict[int, list[tuple[ObsPyEvent, str, Origin]]]:
    index: dict[int, list[tuple[ObsPyEvent, str, Origin]]] = {}
    for event in events:
        for key, origin in origins_of(event).items():
            for step in (-1, 0, 1):
                index.setdefault(origin.time_ns // NS + step, []).append((event, key, origin))
    return index


def lost_of_events(subjects: Sequence[Subject], events: list[ObsPyEvent]) -> list[str]:
    index, lost, details = _by_second(events), Counter[str](), Counter[str]()
    unlocated = [event for event in events if not origins_of(event)]
    for subject in subjects:
        found = _counterpart(subject.origin, index.get(subject.origin.time_ns // NS, [])) if subject.origin else None
        theirs = [found[0]] if found else unlocated
        lost["origin" if subject.origin and not found else "other origin"] += sum(
            not _counterpart(o, index.get(o.time_ns // NS, [])) for o in origins_of(subject.event).values()
        )
        for noun, count in _lost_results(subject, theirs).items():
            lost[noun] += count
        if found:
            details.update(_lost_details(subject, *found))
        text, altered = _altered_comments(subject.event, theirs)
        details.update(["special letters in the comments"] * any(_is_among(in_ascii(c), text) for c in altered))
    texts = [in_words([counted(count, noun) for noun, count in lost.items() if count])] if +lost else []
    for count in dict.fromkeys(details.values()):
        texts.append(
            f"the {in_words([name for name in details if details[name] == count])} of {counted(count, 'event')}"
        )
    return texts


def _lost_results(subject: Subject, theirs: list[ObsPyEvent]) -> dict[str, int]:
    event = subject.event
    magnitudes = [m.value for other in theirs for m in results.magnitudes_of(other)]
    mechanisms = [values for other in theirs for values in results.mechanisms_of(other)]
    sizes = [a.generic_amplitude for other in theirs for a in other.amplitudes if a.generic_amplitude]
    text, altered = _altered_comments(event, theirs)
    ours = [
        (a.generic_amplitude, subject.amplitudes_m.get(str(a.resource_id), a.generic_amplitude))
        for a in event.amplitudes
        if a.generic_amplitude
    ]
    # What has been superseded is told apart, lest its loss be taken for that of the result.
    (lost_magnitudes, lost_mechanisms), (all_magnitudes, all_mechanisms) = (
        (
            _unmatched([m.value for m in results.magnitudes_of(event, superseded=with_old)], magnitudes, _is_same_size),
            _unmatched(results.mechanisms_of(event, superseded=with_old), mechanisms, _is_same_mechanism),
        )
        for with_old in (False, True)
    )
    return {
        "magnitude": lost_magnitudes,
        "superseded magnitude": all_magnitudes - lost_magnitudes,
        "station magnitude": max(
            0, len(results.station_magnitudes_of(event)) - sum(len(other.station_magnitudes) for other in theirs)
        ),
        "amplitude": _unmatched(ours, sizes, lambda both, b: any(math.isclose(a, b, rel_tol=0.01) for a in both)),
        "mechanism": lost_mechanisms,
        "superseded mechanism": all_mechanisms - lost_mechanisms,
        "comment": sum(not _is_among(in_ascii(comment), text) for comment in altered),
    }


def _altered_comments(event: ObsPyEvent, theirs: list[ObsPyEvent]) -> tuple[str, list[str]]:
    """All the text of theirs, without spaces; and those of ours that are not in it."""
    text = "".join("".join(text.split()) for other in theirs for text in results.comments_of(other))
    return text, [comment for comment in results.comments_of(event) if not _is_among(comment, text)]


def _is_among(comment: str, text: str) -> bool:
    return "".join(comment.split()) in text


def _unmatched(ours: Sequence[Any], theirs: list[Any], is_same: Callable[[Any, Any], bool]) -> int:
    left = list(theirs)
    for value in ours:
        at = next((at for at, other in enumerate(left) if is_same(value, other)), None)
        left = left if at is None else left[:at] + left[at + 1 :]
    return len(ours) - (len(theirs) - len(left))


def _is_same_size(a: float, b: float) -> bool:
    return abs(a - b) < 0.0501


def _is_same_mechanism(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
    if len(a) != len(b):
        return False
    if len(a) == 3:
        return all(abs((x - y + 180) % 360 - 180) < 0.1 for x, y in zip(a, b, strict=True))
    return math.dist(a, b) < 0.005 * math.hypot(*a)


def _lost_details(subject: Subject, event: ObsPyEvent, origin_id: str, origin: Origin) -> list[str]:
    """Of the preferred origin and magnitude, and of the event."""
    ours, element = flat.located_of(subject), next(o for o in event.origins if str(o.resource_id) == origin_id)
    theirs, own = flat.located_from(origin, element), subject.origin_element
    names = [name for name, value in _ORIGIN_FIELDS.items() if ours and value(ours) and value(theirs) is None]
    with_levels = flat.located_of(subject, STANDARD_ERRORS)
    names = [
        f"{name} (of unknown confidence level)" if with_levels and _ORIGIN_FIELDS[name](with_levels) is None else name
        for name in names
    ]
    has_residuals = [any(a.time_residual is not None for a in one.arrivals) if one else False for one in (own, element)]
    kinds = [[m.kind.lower() for m in results.magnitudes_of(one)[:1]] for one in (subject.event, event)]
    checks = {
        "residuals": has_residuals[0] and not has_residuals[1],
        "magnitude's type": all(kinds) and kinds[0] != kinds[1] and kinds[0] != [""],
        "type": subject.event.event_type not in (None, "earthquake", "not reported", event.event_type),
    }
    return names + [name for name, is_lost in checks.items() if is_lost]


def lost_flags(title: str, subjects: Sequence[Subject]) -> list[str]:
    """Return sentences that give the flags on origins and mechanisms, for a format that has no comments."""
    events_by_flag: dict[tuple[str, str], list[str]] = {}
    for subject in subjects:
        for prefix, text in results.flags_of(subject):
            noun = "origin" if prefix == results.ORIGIN_NOTE else "mechanism"
            shortened = textwrap.shorten(text, _LONGEST_FLAG, placeholder="…")
            events_by_flag.setdefault((noun, shortened), []).append(date_and_time(subject.entry.time_ns))
    sentences = [
        f"{title} cannot hold this flag on the {noun} of {listed(events, 3)}: {text}"
        for (noun, text), events in events_by_flag.items()
    ]
    if (rest := len(sentences) - _MOST_FLAGS) > 0:
        sentences[_MOST_FLAGS:] = [f"{title} cannot hold {counted(rest, 'more flag')}, which QuakeML would."]
    return sentences


def rounding_of_origins(title: str, subjects: Sequence[Subject], events: list[ObsPyEvent]) -> list[str]:
    index, shifts = _by_second(events), []
    for origin in (subject.origin for subject in subjects if subject.origin):
        if found := _counterpart(origin, index.get(origin.time_ns // NS, [])):
            theirs = found[2]
            across_km = 111.2 * math.hypot(
                origin.latitude - theirs.latitude, (origin.longitude - theirs.longitude + 180) % 360 - 180
            )
            down_km = 0 if origin.depth_km is None or theirs.depth_km is None else origin.depth_km - theirs.depth_km
            shift = (abs(origin.time_ns - theirs.time_ns) / 1e6, 1000 * math.hypot(across_km, down_km))
            shifts += [shift] if shift[0] > 0.5 or shift[1] > 1 else []
    if not shifts:
        return []
    most_ms, most_m = (max(values) for values in zip(*shifts, strict=True))
    sizes = [f"{most_ms:.0f} ms"] * (most_ms > 0.5) + [f"{most_m:.0f} m"] * (most_m > 1)
    return [f"{title} rounds {counted(len(shifts), 'origin')}, by up to {in_words(sizes)}."]
