"""The QuakeML element of an Event's input: the text that came with it, patched wherever the Event differs."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace

from lxml import etree

from phaselens.core.events import (
    Amplitude,
    Event,
    Magnitude,
    Mechanism,
    Origin,
    Pick,
    StationMagnitude,
)
from phaselens.io.quakeml import result_elements as results
from phaselens.io.quakeml.amplitudes import follows_from_stated_value
from phaselens.io.quakeml.elements import (
    BED,
    PREFERRED_TAGS,
    RESULT_TAGS,
    add_children,
    comment,
    leaf,
    new_elements,
    node,
    parse_event,
    patch,
    reference,
    set_text,
)
from phaselens.io.quakeml.mechanism_elements import mechanism_xml
from phaselens.io.quakeml.pick_elements import (
    governing_arrivals,
    patch_arrivals,
    patch_pick,
    pick_xml,
    updated_arrivals,
)
from phaselens.io.quakeml.reading import REGION_TYPES, read_normalised
from phaselens.io.xml import Element, valid_id

_Result = Origin | Magnitude | StationMagnitude | Amplitude | Mechanism
_EMPTY_EVENT = Event("")
_LONGEST_REGION_NAME = 80
"""The length to which the name of a region is cut when a folder is read."""


def input_element(event: Event) -> Element:
    """Return a new element with an event's picks and imported results, and nothing else that a review has added.

    The event's text is patched where its fields differ from it, and what the text lacks is written from the fields.
    """
    if text := event.provenance.quakeml:
        element, stated = parse_event(text), _stated_event(event)
        _patch_event(element, stated, event)
        add_children(element, _missing_parts(event, stated))
    else:
        element = new_elements([*_heading(event), *_missing_parts(event, _EMPTY_EVENT)])
    element.set("publicID", valid_id(event.id))
    return element


def unwritten_changes(event: Event) -> Iterator[str]:
    """Yield a sentence for each change to an imported result that QuakeML has no place for."""
    for before, after in _changed_results(_stated_event(event), event):
        as_read = _result_xml(before, event)
        for name, value in ((field.name, getattr(after, field.name)) for field in fields(after)):
            # The kind and the value of an amplitude are derived from the stated ones after reading.
            is_derived = isinstance(after, Amplitude) and name in ("kind", "value")
            is_changed = value != getattr(before, name) and not is_derived
            if is_changed and _result_xml(replace(before, **{name: value}), event) == as_read:
                yield f"QuakeML cannot hold the change to `{name}` of {after.id}."
    for amplitude in event.amplitudes:
        if amplitude.imported and not follows_from_stated_value(amplitude):
            yield f"The `value` of {amplitude.id} differs from its `stated_value`, which QuakeML gets."


def _stated_event(event: Event) -> Event:
    """Return the event as its text states it."""
    text, stated = event.provenance.quakeml, event.provenance.quakeml_event
    if stated and stated.provenance.quakeml == text:
        return stated
    return read_normalised(parse_event(text)) if text else _EMPTY_EVENT


def _heading(event: Event) -> Iterator[str]:
    """Yield the XML of the preferences, the type and the region of an event that has no text."""
    source = event.provenance
    yield reference("preferredOriginID", source.origin_id) + reference("preferredMagnitudeID", source.magnitude_id)
    if event.mechanisms and source.mechanism_id != event.mechanisms[0].id:
        yield reference("preferredFocalMechanismID", source.mechanism_id)
    yield leaf("type", event.type) + leaf("typeCertainty", event.type_certainty) + _region_xml(event.region)


def _region_xml(name: str) -> str:
    return node("description", leaf("text", name), leaf("type", "region name")) if name else ""


def _patch_event(element: Element, stated: Event, event: Event) -> None:
    """Change or remove the parts of the element in which `event` differs from `stated`, the event that it reads as."""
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
    if stated.region != event.region:
        _patch_region(element, event.region)
    if stated.picks != event.picks:
        _patch_picks(element, stated.picks, {pick.id: pick for pick in event.picks})
    if _results_of(stated) != _results_of(event):
        _patch_results(element, stated, event)


def _patch_region(element: Element, name: str) -> None:
    """Add the region's name unless a description has it, even in a longer form. An empty name removes all regions."""

    def letters(text: str) -> str:
        return re.sub(r"\W", "", " ".join(text.split())[:_LONGEST_REGION_NAME])

    descriptions = element.findall(BED + "description")
    if not name:
        for description in descriptions:
            if description.findtext(BED + "type", "").lower() in REGION_TYPES:
                element.remove(description)
    elif letters(name) not in [letters(description.findtext(BED + "text", "")) for description in descriptions]:
        add_children(element, [_region_xml(name)])


def _results_of(event: Event) -> tuple[_Result, ...]:
    return *event.origins, *event.magnitudes, *event.station_magnitudes, *event.amplitudes, *event.mechanisms


def _is_imported(result: _Result) -> bool:
    return isinstance(result, StationMagnitude) or result.imported is not None


def _changed_results(stated: Event, event: Event) -> list[tuple[_Result, _Result]]:
    """Return each imported result that has changed, as the text states it and as it is now."""
    as_read = {(type(result), result.id): result for result in _results_of(stated)}
    present = {(type(result), result.id): result for result in _results_of(event) if _is_imported(result)}
    return [(as_read[key], now) for key, now in present.items() if key in as_read and as_read[key] != now]


def _result_xml(result: _Result, event: Event, picks_as_read: Iterable[Pick] = ()) -> str:
    """Return the XML of an imported result. An origin's arrivals follow the event's changes to `picks_as_read`."""
    match result:
        case Origin():
            before, after = ({pick.id: pick for pick in picks} for picks in (picks_as_read, event.picks))
            return results.origin_xml(result, updated_arrivals(result.arrivals, before, after))
        case Magnitude():
            return results.magnitude_xml(result)
        case StationMagnitude():
            return results.station_magnitude_xml(result)
        case Amplitude():
            return results.amplitude_xml(result, ())
    return mechanism_xml(result, event.provenance.origin_id)


def _patch_results(element: Element, stated: Event, event: Event) -> None:
    """Patch the results that have changed, and remove those that the event no longer has, with their preferences."""
    elements = {(child.tag, child.get("publicID")): child for child in element}
    for before, after in _changed_results(stated, event):
        old_xml, new_xml = _result_xml(before, event, stated.picks), _result_xml(after, event, event.provenance.picks)
        if old_xml != new_xml:
            old, new = (new_elements([xml])[-1] for xml in (old_xml, new_xml))
            target = elements[old.tag, before.id]
            if isinstance(before, Mechanism) and isinstance(after, Mechanism) and before.values != after.values:
                etree.strip_elements(target, BED + "nodalPlanes", BED + "principalAxes")
            patch(target, old, new)
    removed_ids = {result.id for result in _results_of(stated)} - {result.id for result in _results_of(event)}
    for child in list(element.iterchildren([BED + name for name in (*RESULT_TAGS, *PREFERRED_TAGS)])):
        if child.get("publicID", child.text) in removed_ids:
            element.remove(child)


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
    """Yield the XML of the picks, imported results and comments that the event has, and `stated` has not."""
    yield from (comment(text) for text in event.comments if text not in stated.comments)
    known_ids = {result.id for result in _results_of(stated)}
    for result in _results_of(event):
        if result.id not in known_ids and _is_imported(result):
            yield _result_xml(result, event, event.provenance.picks)
    known_ids = {pick.id for pick in stated.picks}
    if picks := [pick for pick in event.picks if pick.id not in known_ids]:
        details = {one.pick_id: one for one in event.provenance.pick_details}
        by_origin = {origin.id: origin.arrivals for origin in event.origins if origin.imported}
        arrivals = governing_arrivals(by_origin, event.provenance.origin_id)
        for pick in picks:
            # The analyst's weight is stated wherever a locator's could be taken for it.
            with_weight = pick.id in arrivals and arrivals[pick.id].weight != 1
            yield pick_xml(pick, details.get(pick.id), with_weight=with_weight)
