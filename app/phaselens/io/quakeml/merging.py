"""Two accounts of one earthquake as one, with nothing twice."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from phaselens.core.events.picks import ID_PREFIX
from phaselens.io.quakeml.documents import PREFERRED, editable, shallow_copy
from phaselens.io.read_result import ObsPyEvent


def merged(
    first: ObsPyEvent, second: ObsPyEvent, same_picks: Mapping[str, str | None]
) -> tuple[ObsPyEvent, dict[str, str]]:
    """All that either says. Where both say a thing, or have a preference, the first wins.

    `same_picks` gives, for a pick of the second, the first's id for it, or None to leave it out. Also returned are
    the first's ids for the other elements that the two share under different ids.
    """
    event, renamed = editable(first), {key: same for key, same in same_picks.items() if same and same != key}
    gone = {key for key, same in same_picks.items() if same is None}
    known = {str(pick.resource_id) for pick in event.picks} | same_picks.keys()
    event.picks += [pick for pick in second.picks if str(pick.resource_id) not in known]
    for name, is_same in _SAMENESS.items():
        ours = list(getattr(event, name))
        known = {str(element.resource_id) for element in ours}
        for element in getattr(second, name):
            key = str(element.resource_id)
            if key in known or str(getattr(element, "pick_id", "")) in gone:
                continue
            element = _referring_anew(element, renamed, gone)
            twin = next((other for other in ours if is_same(element, other)), None)
            if twin is None or key.startswith(_MADE_IN_A_REVIEW):
                getattr(event, name).append(element)
            else:
                renamed[key] = str(twin.resource_id)
    repeats = {renamed.get(str(origin.resource_id), str(origin.resource_id)): origin for origin in second.origins}
    event.origins = [_with_flags_of(repeats.get(str(origin.resource_id), origin), origin) for origin in event.origins]
    for name in ("comments", "event_descriptions"):
        texts = {element.text for element in getattr(event, name)}
        getattr(event, name).extend(e for e in getattr(second, name) if e.text not in texts)
    for name in PREFERRED:
        if getattr(event, name) is None and (theirs := getattr(second, name)):
            setattr(event, name, renamed.get(str(theirs), str(theirs)))
    event.event_type = event.event_type or second.event_type
    return event, renamed


def _with_flags_of(repeat: Any, origin: Any) -> Any:
    """Return the origin with the fixed coordinates that only its repeat in another file states."""
    lacking = [name for name in _FLAGS if getattr(origin, name) is None and getattr(repeat, name) is not None]
    if lacking:
        origin = shallow_copy(origin)
    for name in lacking:
        setattr(origin, name, getattr(repeat, name))
    return origin


def _referring_anew(element: Any, renamed: Mapping[str, str], gone: Collection[str]) -> Any:
    if not renamed and not gone:
        return element
    element = shallow_copy(element)
    for name in ("pick_id", "origin_id", "amplitude_id", "triggering_origin_id"):
        if (key := str(getattr(element, name, ""))) in renamed:
            setattr(element, name, renamed[key])
    if arrivals := getattr(element, "arrivals", None):
        element.arrivals = [_referring_anew(a, renamed, gone) for a in arrivals if str(a.pick_id) not in gone]
    return element


def _is_close(a: float | None, b: float | None, within: float) -> bool:
    return a is b if a is None or b is None else abs(a - b) <= within


def _is_same_origin(a: Any, b: Any) -> bool:
    a_s, b_s = (None if origin.time is None else origin.time.timestamp for origin in (a, b))
    places = _is_close(a.latitude, b.latitude, 1e-3) and _is_close(a.longitude, b.longitude, 1e-3)
    return places and _is_close(a_s, b_s, 0.099) and _is_close(a.depth or 0, b.depth or 0, 99)


def _is_same_amplitude(a: Any, b: Any) -> bool:
    if a.pick_id and str(a.pick_id) == str(b.pick_id):
        return (a.type or "").lstrip("I") == (b.type or "").lstrip("I")
    return not a.pick_id and (a.generic_amplitude, a.type, a.waveform_id) == (
        b.generic_amplitude,
        b.type,
        b.waveform_id,
    )


def _is_same_magnitude(a: Any, b: Any) -> bool:
    kinds = {(m.magnitude_type or "").lower() for m in (a, b)} - {""}
    agencies = [m.creation_info and m.creation_info.agency_id for m in (a, b)]
    is_of_one_origin = str(a.origin_id or b.origin_id) == str(b.origin_id or a.origin_id)
    return (
        len(kinds) < 2
        and _is_close(a.mag, b.mag, 0.05)
        and (is_of_one_origin or (all(agencies) and agencies[0] == agencies[1]))
    )


def _is_same_station_magnitude(a: Any, b: Any) -> bool:
    return (a.mag, a.waveform_id, str(a.origin_id)) == (b.mag, b.waveform_id, str(b.origin_id))


def _is_same_mechanism(a: Any, b: Any) -> bool:
    tensors = [m.moment_tensor.tensor if m.moment_tensor else None for m in (a, b)]
    return bool(a.nodal_planes == b.nodal_planes and tensors[0] == tensors[1])


_FLAGS = ("depth_type", "epicenter_fixed", "time_fixed")
_MADE_IN_A_REVIEW = f"{ID_PREFIX}/solution/"
# In an order in which each kind refers only to those before it.
_SAMENESS: dict[str, Callable[[Any, Any], bool]] = {
    "origins": _is_same_origin,
    "amplitudes": _is_same_amplitude,
    "station_magnitudes": _is_same_station_magnitude,
    "magnitudes": _is_same_magnitude,
    "focal_mechanisms": _is_same_mechanism,
}
