"""Merging the QuakeML of two files that describe one earthquake, with nothing twice."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from phaselens.core.channels import ChannelId
from phaselens.core.times import NS_PER_S
from phaselens.io.quakeml.elements import (
    BED,
    PLANE_ANGLES,
    PREFERRED_TAGS,
    RESULT_TAGS,
    REVIEW_ORIGIN_ID_PREFIX,
    TENSOR_COMPONENTS,
    Fields,
    children_by_id,
    is_double_difference,
    set_text,
    sort_children,
)
from phaselens.io.xml import Element

_REFERENCE_TAGS = [BED + name for name in ("pickID", "originID", "amplitudeID", "triggeringOriginID")]
_FIXED_COORDINATES = ("depthType", "epicenterFixed", "timeFixed")


def merge_into(first: Element, second: Element, same_picks: Mapping[str, str | None]) -> dict[str, str]:
    """Move into one event element all that only the other says. Where both say a thing, the first wins.

    `same_picks` gives, for a pick of the second, the first's id for it, or None to leave it out. Returned are the
    first's ids for all the elements that the two share under different ids.
    """
    renamed = {key: same for key, same in same_picks.items() if same and same != key}
    left_out = {key for key, same in same_picks.items() if same is None}
    known = children_by_id(first, "pick").keys() | same_picks.keys()
    first.extend([pick for key, pick in children_by_id(second, "pick").items() if key not in known])
    for tag in RESULT_TAGS:
        _merge_results(first, second, tag, renamed, left_out)
    for tag in ("comment", "description"):
        texts = {Fields(child).text("text") for child in first.iterchildren(BED + tag)}
        first.extend([child for child in second.findall(BED + tag) if Fields(child).text("text") not in texts])
    for tag in (*PREFERRED_TAGS, "type"):
        if not first.findtext(BED + tag) and (theirs := second.findtext(BED + tag)):
            set_text(first, tag, renamed.get(theirs, theirs))
    sort_children(first)
    return renamed


def _merge_results(
    first: Element, second: Element, tag: str, renamed: dict[str, str], left_out: Collection[str]
) -> None:
    """Move the results of one kind that the first lacks, and note in `renamed` those that it has under other ids."""
    ours, theirs = children_by_id(first, tag), children_by_id(second, tag)
    values = {key: _ResultValues.of(element) for key, element in ours.items()} if theirs.keys() - ours.keys() else {}
    for key, element in theirs.items():
        if key not in ours:
            if element.findtext(BED + "pickID") in left_out:
                continue
            _update_references(element, renamed, left_out)
            stated = _ResultValues.of(element)
            same = next((our_id for our_id, other in values.items() if _IS_SAME_BY_TAG[tag](stated, other)), None)
            if same is None or key.startswith(REVIEW_ORIGIN_ID_PREFIX):
                first.append(element)
                continue
            renamed[key] = same
        if tag == "origin":
            _copy_fixed_coordinates(element, ours[key if key in ours else renamed[key]])


def _copy_fixed_coordinates(repeat: Element, origin: Element) -> None:
    """Give an origin the fixed coordinates that only its repeat in another file states."""
    for name in _FIXED_COORDINATES:
        if not origin.findtext(BED + name) and (text := repeat.findtext(BED + name)):
            set_text(origin, name, text)


def _update_references(result: Element, renamed: Mapping[str, str], left_out: Collection[str]) -> None:
    for reference in list(result.iter(_REFERENCE_TAGS)):
        if reference.text in left_out:
            result.remove(reference.getparent())  # an arrival
        elif reference.text in renamed:
            reference.text = renamed[reference.text]


@dataclass(frozen=True, slots=True)
class _ResultValues:
    """The values by which results are compared, complete or not. Each kind of result has only some of them."""

    time_ns: int | None
    latitude: float | None
    longitude: float | None
    depth_m: float
    size: float | None
    """The value of a magnitude or of an amplitude."""
    type: str
    channel: ChannelId
    pick_id: str
    origin_id: str
    agency: str
    mechanism: tuple[float | None, ...]
    is_relocation: bool

    @classmethod
    def of(cls, result: Element) -> "_ResultValues":
        """Return the values that the element of a result states."""
        fields = Fields(result)
        planes, tensor = fields.part("nodalPlanes"), fields.part("momentTensor").part("tensor")
        angles = [planes.part(plane).value(name) for plane in ("nodalPlane1", "nodalPlane2") for name in PLANE_ANGLES]
        return cls(
            time_ns=fields.part("time").time_ns("value"),
            latitude=fields.value("latitude"),
            longitude=fields.value("longitude"),
            depth_m=fields.value("depth") or 0.0,
            size=fields.value("mag" if "mag" in fields else "genericAmplitude"),
            type=fields.text("type"),
            channel=fields.channel(),
            pick_id=fields.text("pickID"),
            origin_id=fields.text("originID"),
            agency=fields.part("creationInfo").text("agencyID"),
            mechanism=(*angles, *map(tensor.value, TENSOR_COMPONENTS)),
            is_relocation=is_double_difference(fields.text("methodID")),
        )


def _is_close(a: float | None, b: float | None, within: float) -> bool:
    return a is b if a is None or b is None else abs(a - b) <= within


def _is_same_origin(a: _ResultValues, b: _ResultValues) -> bool:
    if a.is_relocation or b.is_relocation:  # It may differ from another origin by only metres.
        return (a.time_ns, a.latitude, a.longitude, a.depth_m) == (b.time_ns, b.latitude, b.longitude, b.depth_m)
    is_same_epicentre = _is_close(a.latitude, b.latitude, 1e-3) and _is_close(a.longitude, b.longitude, 1e-3)
    return (
        is_same_epicentre and _is_close(a.time_ns, b.time_ns, 0.099 * NS_PER_S) and _is_close(a.depth_m, b.depth_m, 99)
    )


def _is_same_amplitude(a: _ResultValues, b: _ResultValues) -> bool:
    if a.pick_id:
        return a.pick_id == b.pick_id and a.type.lstrip("I") == b.type.lstrip("I")
    return (a.size, a.type, a.channel) == (b.size, b.type, b.channel)


def _is_same_magnitude(a: _ResultValues, b: _ResultValues) -> bool:
    is_of_one_type = not (a.type and b.type) or a.type.lower() == b.type.lower()
    is_of_one_origin = not (a.origin_id and b.origin_id) or a.origin_id == b.origin_id
    is_of_one_agency = bool(a.agency) and a.agency == b.agency
    return is_of_one_type and _is_close(a.size, b.size, 0.05) and (is_of_one_origin or is_of_one_agency)


_IS_SAME_BY_TAG: dict[str, Callable[[_ResultValues, _ResultValues], bool]] = {
    "origin": _is_same_origin,
    "amplitude": _is_same_amplitude,
    "stationMagnitude": lambda a, b: (a.size, a.channel, a.origin_id) == (b.size, b.channel, b.origin_id),
    "magnitude": _is_same_magnitude,
    "focalMechanism": lambda a, b: a.mechanism == b.mechanism,
}
