"""The QuakeML element of an Event: the text that came with it, patched wherever the Event differs from that."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple

from phaselens.core.events import Amplitude, Event, Item, Magnitude, Mechanism, Origin, Pick, ReviewStatus
from phaselens.core.events.event import NOT_EXISTING
from phaselens.core.events.items import STATUSES
from phaselens.core.events.out_of_date import COMMENT_SUFFIX, PREFIX, OutOfDate, out_of_date
from phaselens.core.times import format_iso
from phaselens.io.quakeml import result_elements as results
from phaselens.io.quakeml.elements import (
    BED,
    PREFERRED_TAGS,
    RESULT_TAGS,
    REVIEW_STATUS_ID,
    add_children,
    children_by_id,
    comment,
    creation_info,
    leaf,
    new_elements,
    node,
    parse_event,
    reference,
    set_text,
    sort_children,
)
from phaselens.io.quakeml.mechanism_elements import mechanism_xml
from phaselens.io.quakeml.pick_elements import (
    following_arrivals,
    governing_arrivals,
    patch_arrivals,
    patch_pick,
    pick_xml,
)
from phaselens.io.quakeml.reading import read_normalised
from phaselens.io.xml import Element, valid_id

_Result = Origin | Magnitude | Mechanism
_EMPTY_EVENT = Event("")
_MAIN_RESULT_TAGS = ("origin", "magnitude", "focalMechanism")
"""The kinds of result that can be out of date, and that an agency signs."""


def event_element(event: Event, stale: Mapping[str, OutOfDate] | None = None, agency: str = "") -> Element:
    """Return a new element with all that an event holds. Whatever is unchanged stays as it came.

    Args:
        event: The event, with or without a review.
        stale: By id, the results to mark as out of date; by default, those that `out_of_date` finds with no model.
        agency: The agency to name in the results that were computed in Phaselens.
    """
    return with_review(input_element(event), event, out_of_date(event) if stale is None else stale, agency)


def with_review(element: Element, event: Event, stale: Mapping[str, OutOfDate], agency: str = "") -> Element:
    """Add to an event's `input_element` the rest of what `event_element` writes, and return it."""
    made: tuple[_Result | Amplitude, ...] = (*event.origins, *event.amplitudes, *event.magnitudes, *event.mechanisms)
    own: list[Item] = [result for result in made if not result.imported]
    if own or event.review or event.preferences:
        remove_items(element, [*own, event.review] if event.review else own)
        for tag, chosen_id in zip(PREFERRED_TAGS, astuple(event.preferred), strict=True):
            if chosen_id:
                set_text(element, tag, valid_id(chosen_id))
        add_children(element, _own_results(event, element.findtext(BED + "preferredOriginID", "")))
    if event.is_rejected:
        set_text(element, "type", NOT_EXISTING)
        set_text(element, "typeCertainty", "")
    elif event.type == NOT_EXISTING:
        set_text(element, "type", "")
    mark_out_of_date(element, stale)
    if agency:
        _name_agency(element, event, agency)
    sort_children(element)
    return element


def input_element(event: Event) -> Element:
    """Return a new element with an event's picks and imported results, and nothing else that a review has added.

    What the event's text lacks is written from its fields. A pick, origin, magnitude, mechanism or comment that only
    the text has is removed.
    """
    if text := event.provenance.quakeml:
        element, stated = parse_event(text), event.provenance.quakeml_event
        if stated is None or stated.provenance.quakeml != text:
            stated = read_normalised(element)
        _patch(element, stated, event)
        add_children(element, _missing_parts(event, stated))
    else:
        element = new_elements([*_heading(event), *_missing_parts(event, _EMPTY_EVENT)])
    element.set("publicID", valid_id(event.id))
    return element


def remove_items(event: Element, items: Iterable[Item]) -> None:
    """Remove what `event_element` wrote for these items. The id of each element starts with that of its item."""
    ids = tuple(REVIEW_STATUS_ID if isinstance(item, ReviewStatus) else item.id for item in items if item.id)
    for child in list(event.iterchildren([BED + name for name in (*RESULT_TAGS, "comment")])):
        if (child.get("publicID") or child.get("id", "")).startswith(ids):
            event.remove(child)


def mark_out_of_date(event: Element, stale: Mapping[str, OutOfDate]) -> None:
    """Give these results, and no others, a comment that says why they are out of date."""
    for result_id, result in children_by_id(event, *_MAIN_RESULT_TAGS).items():
        for mark in [c for c in result.iterchildren(BED + "comment") if c.get("id", "").endswith(COMMENT_SUFFIX)]:
            result.remove(mark)
        if result_id in stale:
            add_children(result, [comment(f"{PREFIX}{stale[result_id].reason}.", result_id + COMMENT_SUFFIX)])


def review_status_in(event: Element) -> ReviewStatus | None:
    """Return the status and the notes that `event_element` wrote as a comment, if the element has that."""
    text = event.findtext(f"{{*}}comment[@id='{REVIEW_STATUS_ID}']/{{*}}text", "")
    parts = re.fullmatch(rf"Review: ({'|'.join(STATUSES)})\.\s*(.*)", text.strip(), re.DOTALL)
    return ReviewStatus(parts[1], parts[2]) if parts else None


def _heading(event: Event) -> Iterator[str]:
    """Yield the XML of the preferences and the type of an event that has no text."""
    source = event.provenance
    yield reference("preferredOriginID", source.origin_id) + reference("preferredMagnitudeID", source.magnitude_id)
    if event.mechanisms and source.mechanism_id != event.mechanisms[0].id:
        yield reference("preferredFocalMechanismID", source.mechanism_id)
    yield leaf("type", event.type) + leaf("typeCertainty", event.type_certainty)


def _patch(element: Element, stated: Event, event: Event) -> None:
    """Change or remove those parts of the element, which reads as `stated`, that the event has otherwise."""
    for tag, before, after in (
        ("preferredOriginID", stated.provenance.origin_id, event.provenance.origin_id),
        ("preferredMagnitudeID", stated.provenance.magnitude_id, event.provenance.magnitude_id),
        ("preferredFocalMechanismID", stated.provenance.mechanism_id, event.provenance.mechanism_id),
        ("type", stated.type, event.type),
        ("typeCertainty", stated.type_certainty, event.type_certainty),
    ):
        if before != after:
            set_text(element, tag, after)
    if stated.comments != event.comments:
        for child in element.findall(BED + "comment"):
            if child.findtext(BED + "text", "") not in event.comments:
                element.remove(child)
    if stated.picks != event.picks:
        _patch_picks(element, stated.picks, {pick.id: pick for pick in event.picks})
    if _results_of(stated) != _results_of(event):
        _patch_results(element, stated, event)


def _results_of(event: Event) -> tuple[_Result, ...]:
    return *event.origins, *event.magnitudes, *event.mechanisms


def _patch_results(element: Element, stated: Event, event: Event) -> None:
    """Remove the results that the event no longer has, and write any other hypocentre or magnitude that it has."""
    present = {result.id: result for result in _results_of(event)}
    elements = children_by_id(element, *_MAIN_RESULT_TAGS)
    for result in _results_of(stated):
        now = present.get(result.id)
        if now is None and result.id in elements:
            element.remove(elements.pop(result.id))
        elif isinstance(now, Origin | Magnitude) and now.imported:
            _patch_values(elements[result.id], _main_values(result), _main_values(now))


def _main_values(result: _Result) -> dict[str, float | None]:
    if isinstance(result, Origin):
        epicentre = {"latitude": result.latitude, "longitude": results.longitude_deg(result)}
        return {"time": result.time_ns, **epicentre, "depth": results.depth_m(result)}
    return {"mag": result.value} if isinstance(result, Magnitude) else {}


def _patch_values(result: Element, before: Mapping[str, float | None], after: Mapping[str, float | None]) -> None:
    for name, value in after.items():
        if value != before.get(name):
            text = "" if value is None else format_iso(int(value)) if name == "time" else str(value)
            if (child := result.find(BED + name)) is None:
                add_children(result, [node(name, leaf("value", text))])
            else:
                set_text(child, "value", text)


def _patch_picks(event: Element, stated: Iterable[Pick], picks: Mapping[str, Pick]) -> None:
    changes = {pick.id: (pick, picks.get(pick.id)) for pick in stated if pick != picks.get(pick.id)}
    for element in event.findall(BED + "pick") if changes else ():
        if change := changes.get(element.get("publicID")):
            before, after = change
            if after is None:
                event.remove(element)
            else:
                patch_pick(element, before, after)
    patch_arrivals(event, changes)


def _missing_parts(event: Event, stated: Event) -> Iterator[str]:
    """Yield the XML of the picks, imported results and descriptions that the event has, and `stated` has not."""
    parts = (
        stated.picks,
        stated.origins,
        stated.magnitudes,
        stated.station_magnitudes,
        stated.amplitudes,
        stated.mechanisms,
    )
    known = {part.id for kind in parts for part in kind}
    if event.region and not stated.region:
        yield node("description", leaf("text", event.region), leaf("type", "region name"))
    yield from (comment(text) for text in event.comments if text not in stated.comments)
    for origin in event.origins:
        if origin.imported and origin.id not in known:
            as_read, now = ({pick.id: pick for pick in picks} for picks in (event.provenance.picks, event.picks))
            yield results.origin_xml(origin, following_arrivals(origin.arrivals, as_read, now))
    yield from (results.magnitude_xml(m) for m in event.magnitudes if m.imported and m.id not in known)
    yield from (results.station_magnitude_xml(m) for m in event.station_magnitudes if m.id not in known)
    if picks := [pick for pick in event.picks if pick.id not in known]:
        details = {one.pick_id: one for one in event.provenance.pick_details}
        by_origin = {origin.id: origin.arrivals for origin in event.origins if origin.imported}
        arrivals = governing_arrivals(by_origin, event.provenance.origin_id)
        for pick in picks:
            # The analyst's weight is stated wherever a locator's could be taken for it.
            with_weight = pick.id in arrivals and arrivals[pick.id].weight != 1
            yield pick_xml(pick, details.get(pick.id), with_weight=with_weight)
    yield from (results.amplitude_xml(a, ()) for a in event.amplitudes if a.imported and a.id not in known)
    for mechanism in event.mechanisms:
        if mechanism.imported and mechanism.id not in known:
            yield mechanism_xml(mechanism, event.provenance.origin_id)


def _own_results(event: Event, origin_id: str) -> Iterator[str]:
    """Yield the XML of the review's status and results. A pick that has since been deleted gets no arrival."""
    if review := event.review:
        yield comment(f"Review: {review.status}. {review.notes}".strip(), REVIEW_STATUS_ID)
    pick_ids = {pick.id for pick in event.picks}
    amplitude_ids = {amplitude.id for amplitude in event.amplitudes if amplitude.imported or amplitude.value}
    parts: tuple[Origin | Amplitude | Mechanism, ...] = (*event.origins, *event.amplitudes, *event.mechanisms)
    for part in sorted((part for part in parts if not part.imported), key=lambda part: part.created_ns):
        if isinstance(part, Origin):
            arrivals = (arrival for arrival in part.arrivals if arrival.pick_id in pick_ids)
            status = "rejected" if part.rejection_reason and part.id != origin_id else ""
            yield results.origin_xml(results.as_imported(part, status), arrivals)
        elif isinstance(part, Amplitude):
            yield results.amplitude_xml(part, event.picks)
        else:
            yield mechanism_xml(part, origin_id)
    yield from (results.magnitude_xml(m, amplitude_ids) for m in event.magnitudes if not m.imported)


def _name_agency(element: Element, event: Event, agency: str) -> None:
    """Name the agency in the results of the review and the detector. What was typed or read may be somebody else's."""
    computed = (
        *(origin.id for origin in event.origins if origin.quality and not origin.imported),
        *(magnitude.id for magnitude in event.magnitudes if not magnitude.imported),
        *(m.id for m in event.mechanisms if (m.polarities or m.fit) and not m.imported),
    )
    for result_id, result in children_by_id(element, *_MAIN_RESULT_TAGS).items():
        if event.provenance.score is not None or result_id.startswith(computed):
            if (created := result.find(BED + "creationInfo")) is None:
                add_children(result, [creation_info(agency=agency)])
            elif not created.findtext(BED + "agencyID"):
                set_text(created, "agencyID", agency[:64])
