"""The reading and writing of pick and arrival elements. What QuakeML has no field for is kept in comments."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

from lxml import etree

from phaselens.core.events import Arrival, Pick
from phaselens.core.events.imported import PickDetails
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S, format_iso
from phaselens.io.quakeml.direction_elements import DIRECTION_TAGS, direction_xml, is_measured, read_direction
from phaselens.io.quakeml.elements import (
    BED,
    EVALUATION_STATUSES,
    Fields,
    comment,
    comments_of,
    creation_info,
    finite_number,
    leaf,
    new_elements,
    node,
    patch,
    set_text,
    waveform_id,
)
from phaselens.io.xml import Element

PICK_WITHOUT_TIME = Note("skipped", "a pick that has no time that can be read")
_FILTER_PREFIX = f"{ID_PREFIX}/filter/"
_POLARITIES = ("positive", "negative", "undecidable")
_ONSETS = ("emergent", "impulsive", "questionable")
_NORDIC_WEIGHT_TAG = "{*}nordic_pick_weight"
"""The element in which ObsPy keeps a Nordic analyst's weight code."""
_COMMENT_SUFFIXES = ("/comment", "/weight", "/relative", "/relative-weight", "/snr")


def governing_arrivals(by_origin: Mapping[str, Iterable[Arrival]], preferred_id: str) -> dict[str, Arrival]:
    """Return, by pick id, the arrival whose phase and weight count as the pick's: the preferred origin's, if any."""
    preferred_id = preferred_id if preferred_id in by_origin else next(iter(by_origin), "")
    # Weights in our own origins are the locator's, not the analyst's.
    origin_ids = [key for key in sorted(by_origin, key=preferred_id.__eq__) if "/phaselens/solution/" not in key]
    return {arrival.pick_id: arrival for origin_id in origin_ids for arrival in by_origin[origin_id]}


def _weight_from(arrival: Arrival | None) -> float:
    """Return the weight of a pick that states none. Some programs write -1 for a weight that they do not know."""
    return min(arrival.weight, 1.0) if arrival and arrival.weight >= 0 else 1.0


def read_picks(
    event: Element, arrivals: Mapping[str, Arrival], notes: list[Note]
) -> tuple[tuple[Pick, ...], tuple[PickDetails, ...]]:
    """Return the picks that have a time, and the details of those that have any.

    An arrival's phase counts before the pick's hint, and its weight if the pick has none of its own.
    """
    nordic_codes = {code.getparent().get("publicID"): code.text for code in event.iter(_NORDIC_WEIGHT_TAG)}
    picks, details = dict[str, Pick](), []
    for element in event.iterchildren(BED + "pick"):
        pick_id, fields = element.get("publicID"), Fields(element)
        time = fields.part("time")
        if (time_ns := time.time_ns("value")) is None:
            notes.append(PICK_WITHOUT_TIME)
            continue
        arrival = arrivals.get(pick_id)
        phase = (arrival and arrival.phase) or fields.text("phaseHint")
        optional = _optional_values(fields, time)
        pick = Pick(pick_id, fields.channel(), phase, time_ns, weight=_weight_from(arrival), **optional)
        if "comment" in fields or pick_id in nordic_codes:
            pick = _with_comments(pick, element, finite_number(nordic_codes.get(pick_id)))
        if (direction := read_direction(element, fields)) and is_measured(fields):
            pick, direction = replace(pick, direction=direction), None
        picks[pick_id] = pick
        if direction or "confidenceLevel" in time:
            details.append(PickDetails(pick_id, direction, time.number("confidenceLevel")))
    return tuple(picks.values()), tuple(details)


def _optional_values(fields: Fields, time: Fields) -> dict[str, Any]:
    """Return the arguments of a Pick that an element states. Reading only those halves the time for a catalogue."""
    values: dict[str, Any] = {}
    if "uncertainty" in time:
        values["lower_uncertainty_s"] = values["upper_uncertainty_s"] = time.number("uncertainty")
    if "lowerUncertainty" in time and (lower_s := time.number("lowerUncertainty")) is not None:
        values["lower_uncertainty_s"] = lower_s
    if "upperUncertainty" in time and (upper_s := time.number("upperUncertainty")) is not None:
        values["upper_uncertainty_s"] = upper_s
    if "evaluationMode" in fields:
        values["automatic"] = fields.text("evaluationMode").lower() == "automatic"
    if "evaluationStatus" in fields:
        values["status"] = fields.choice("evaluationStatus", EVALUATION_STATUSES) or None
    if "polarity" in fields:
        values["polarity"] = fields.choice("polarity", _POLARITIES) or None
    if "onset" in fields:
        values["onset"] = fields.choice("onset", _ONSETS) or None
    if "filterID" in fields and (filter_id := fields.text("filterID")).startswith(_FILTER_PREFIX):
        values["filter"] = _decoded(filter_id.removeprefix(_FILTER_PREFIX))
    if "creationInfo" in fields:
        created = fields.part("creationInfo")
        values["author"], values["created_ns"] = created.text("author"), created.time_ns("creationTime")
    return values


def _with_comments(pick: Pick, element: Element, nordic_code: float | None) -> Pick:
    ours = {comment_id.removeprefix(pick.id): text for comment_id, text in comments_of(element)}
    weight = finite_number(ours.get("/weight"))
    if weight is None:
        weight = pick.weight if nordic_code is None else min(max(1 - nordic_code / 4, 0.0), 1.0)
    return replace(
        pick,
        weight=weight,
        comment=ours.get("/comment", ""),
        snr=finite_number(ours.get("/snr")),
        relative="/relative" in ours or nordic_code == 9,
        relative_weight=finite_number(ours.get("/relative-weight")) or 1.0,
    )


def pick_xml(pick: Pick, details: PickDetails | None = None, *, with_weight: bool = False) -> str:
    """Return the XML of a pick. `with_weight` states even a full weight."""
    time = f"<value>{format_iso(pick.time_ns)}</value>"
    if pick.lower_uncertainty_s is not None and pick.upper_uncertainty_s is not None:
        time += leaf("uncertainty", (pick.lower_uncertainty_s + pick.upper_uncertainty_s) / 2)
    time += leaf("lowerUncertainty", pick.lower_uncertainty_s) + leaf("upperUncertainty", pick.upper_uncertainty_s)
    if details:
        time += leaf("confidenceLevel", details.time_confidence)
    direction = pick.direction or (details.direction if details else None)
    comment_texts = (
        pick.comment,
        str(float(pick.weight)) if with_weight or pick.weight != 1 else "",
        "The station's clock is wrong." if pick.relative else "",
        str(float(pick.relative_weight)) if pick.relative_weight != 1 else "",
        "" if pick.snr is None else str(float(pick.snr)),
    )
    return node(
        "pick",
        f"<time>{time}</time>",
        waveform_id(pick.channel),
        leaf("filterID", _FILTER_PREFIX + _encoded(pick.filter)) if pick.filter else "",
        direction_xml(direction, pick.id, is_measured=pick.direction is not None) if direction else "",
        leaf("onset", pick.onset),
        leaf("phaseHint", pick.phase),
        leaf("polarity", pick.polarity),
        "<evaluationMode>automatic</evaluationMode>" if pick.automatic else "<evaluationMode>manual</evaluationMode>",
        leaf("evaluationStatus", pick.status),
        *[comment(text, pick.id + end) for end, text in zip(_COMMENT_SUFFIXES, comment_texts, strict=True) if text],
        creation_info(pick.author, pick.created_ns),
        public_id=pick.id,
    )


def patch_pick(element: Element, before: Pick, after: Pick) -> None:
    """Make the element of a pick say what has changed, and leave its other details as they came."""
    had_weight = before.weight != 1 or f"{after.id}/weight" in dict(comments_of(element))
    old, new = new_elements([pick_xml(before), pick_xml(after, with_weight=had_weight)])
    # The element may have left these to a default or to its arrival, and an edited pick states them.
    for child in list(old):
        if child.tag == BED + "evaluationMode" or child.get("id") == f"{after.id}/weight":
            old.remove(child)
    if not (before.phase and element.findtext(BED + "phaseHint")):
        set_text(old, "phaseHint", "")
    if (before.author, before.created_ns) != (after.author, after.created_ns):
        etree.strip_elements(element, BED + "creationInfo")
    if before.relative and not after.relative:
        etree.strip_elements(element, _NORDIC_WEIGHT_TAG)
    if after.direction and not before.direction:  # The input's errors and method are not those of the new values.
        etree.strip_elements(element, *DIRECTION_TAGS)
    patch(element, old, new)


def updated_arrivals(
    arrivals: Iterable[Arrival], before: Mapping[str, Pick], after: Mapping[str, Pick]
) -> tuple[Arrival, ...]:
    """Return the arrivals updated for changes to their picks, without those whose picks have been deleted."""
    followed = []
    for arrival in arrivals:
        if arrival.pick_id not in before:
            followed.append(arrival)
        elif arrival.pick_id in after:
            followed.append(_following(arrival, before[arrival.pick_id], after[arrival.pick_id]))
    return tuple(followed)


def _following(arrival: Arrival, before: Pick, after: Pick) -> Arrival:
    """Return an arrival updated for a change to its pick's time or phase."""
    if after.phase != before.phase:
        return replace(arrival, phase=after.phase, residual_s=None)
    if arrival.residual_s is None or after.time_ns == before.time_ns:
        return arrival
    return replace(arrival, residual_s=arrival.residual_s + (after.time_ns - before.time_ns) / NS_PER_S)


def read_arrival(element: Element) -> Arrival:
    """Return the arrival that an element states."""
    fields = Fields(element)
    weight = fields.number("timeWeight")
    return Arrival(
        fields.text("pickID"),
        fields.text("phase"),
        fields.number("timeResidual"),
        1.0 if weight is None else weight,
        fields.number("distance"),
        fields.number("azimuth"),
        fields.value("takeoffAngle"),
        has_weight=weight is not None,
    )


def patch_arrivals(event: Element, changes: Mapping[str, tuple[Pick, Pick | None]]) -> None:
    """Update arrival elements for changed picks. `changes` has each pick before and after; None if it is deleted."""
    for element in event.findall(f"{BED}origin/{BED}arrival") if changes else ():
        if change := changes.get(element.findtext(BED + "pickID")):
            before, after = change
            if after is None:
                element.getparent().remove(element)
            elif (moved := _following(arrival := read_arrival(element), before, after)) != arrival:
                set_text(element, "phase", moved.phase)
                set_text(element, "timeResidual", "" if moved.residual_s is None else str(moved.residual_s))


def _encoded(text: str) -> str:
    """Return a text in the few characters that a resource id may hold."""
    return quote(text, safe=" ").replace("_", "%5F").replace("~", "%7E").replace("%", "~").replace(" ", "_")


def _decoded(text: str) -> str:
    return unquote(text.replace("_", " ").replace("~", "%"))
