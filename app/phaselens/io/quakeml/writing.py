"""The QuakeML element of an Event: its input, with the results and the status of its review."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple, replace

from phaselens.core.events import (
    Amplitude,
    Event,
    Item,
    Mechanism,
    Origin,
    Pick,
    ReviewStatus,
)
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.items import STATUSES
from phaselens.core.events.out_of_date import COMMENT_SUFFIX, PREFIX, OutOfDate, out_of_date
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
    set_text,
    sort_children,
)
from phaselens.io.quakeml.mechanism_elements import mechanism_xml
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.quakeml.patching import input_element
from phaselens.io.xml import Element, valid_id

_MAIN_RESULT_TAGS = ("origin", "magnitude", "focalMechanism")
"""The kinds of result that can be out of date, and that an agency signs."""


def event_element(event: Event, stale: Mapping[str, OutOfDate] | None = None, agency: str = "") -> Element:
    """Return a new element with all that an event holds. Whatever is unchanged stays as it came.

    Args:
        event: The event, with or without a review.
        stale: By id, the results to mark as out of date; by default, those that `out_of_date` finds with no model.
        agency: The agency to name in the results that were computed in Phaselens.
    """
    if not all(origin.id for origin in event.origins):
        origins = tuple(replace(origin, id=origin.id or stable_id("origin", origin)) for origin in event.origins)
        event = replace(event, origins=origins)
    return with_review(input_element(event), event, out_of_date(event) if stale is None else stale, agency)


def with_review(element: Element, event: Event, stale: Mapping[str, OutOfDate], agency: str = "") -> Element:
    """Add the review's results and status to an event's `input_element`, as `event_element` does, and return it."""
    own = [item for item in event.items.values() if not isinstance(item, Pick)]
    if own:
        remove_items(element, own)
        for tag, chosen_id in zip(PREFERRED_TAGS, astuple(event.preferred_ids), strict=True):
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


def remove_items(event: Element, items: Iterable[Item]) -> None:
    """Remove what `event_element` wrote for these items. Each element has the id of its item, or one beneath that."""
    prefixes = tuple(f"{REVIEW_STATUS_ID if isinstance(item, ReviewStatus) else item.id}/" for item in items)
    for child in list(event.iterchildren([BED + name for name in (*RESULT_TAGS, "comment")])):
        if f"{child.get('publicID') or child.get('id')}/".startswith(prefixes):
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
        *(m.id for m in event.mechanisms if (m.polarity_count or m.fit) and not m.imported),
    )
    for result_id, result in children_by_id(element, *_MAIN_RESULT_TAGS).items():
        if event.provenance.score is not None or result_id.startswith(computed):
            if (created := result.find(BED + "creationInfo")) is None:
                add_children(result, [creation_info(agency=agency)])
            elif not created.findtext(BED + "agencyID"):
                set_text(created, "agencyID", agency[:64])
