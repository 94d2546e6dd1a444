"""A review as the subject of an export."""

import re
from collections.abc import Iterable
from dataclasses import replace

from obspy.core.event import CreationInfo

from phaselens.core.events.items import Item
from phaselens.core.events.magnitudes import Amplitude, Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin, says_depth_is_held
from phaselens.core.events.picks import Pick
from phaselens.io.exports.results import flags_of
from phaselens.io.exports.subject import NOT_EXISTING, Subject
from phaselens.io.quakeml.documents import new_document, shallow_copy
from phaselens.io.read_result import ObsPyEvent
from phaselens.session.review import Review
from phaselens.store.preferences import Preferred
from phaselens.store.reviews.quakeml_items import event_of, verdict_from
from phaselens_engine.source import options_of

_SEISAN_MODEL = re.compile(r"STATION.\.HYP", re.IGNORECASE)


def subject_of(review: Review, only: Iterable[Item] | None = None) -> Subject:
    """With `only`, just those items, beside the origin and magnitude."""
    if only is None:
        items, stale = dict(review.items), review.results.out_of_date(review.model)
        event = event_of(review.store.contents.base, items, review.results.preferred, stale)
        if review.settings.agency:
            _give_agency(event, review)
    else:
        items, base = (
            {item.id: item for item in only},
            new_document(review.origin, review.magnitude, review.entry.region),
        )
        ids = {"origin": base.preferred_origin_id, "magnitude": base.preferred_magnitude_id}
        stale = {str(ids[result.kind]): result for result in review.out_of_date if result.kind in ids}
        event = event_of(base, items, Preferred(), stale)
    if is_rejected(review):
        event.event_type, event.event_type_certainty = NOT_EXISTING, None
    elif event.event_type == NOT_EXISTING:
        event.event_type = None
    picks = sorted((item for item in items.values() if isinstance(item, Pick)), key=lambda pick: pick.time_ns)
    warnings = tuple(str(result) for result in stale.values() if result.is_preferred)
    ours = [item for item in items.values() if isinstance(item, Amplitude)]
    network, channels = review.network, [*(pick.channel for pick in picks), *(amplitude.channel for amplitude in ours)]
    network.add_places_of((*picks, *ours))
    subject = Subject(
        *(review.entry, event, review.origin, review.magnitude, picks, review.loaded.stations, warnings),
        origin_id=review.results.origin_id if only is None else str(event.preferred_origin_id),
        places={channel: place for channel in channels if (place := network.places.get(network.sensor_key(channel)))},
        amplitudes_m=review.amplitudes_m
        | {amplitude.id: amplitude.value for amplitude in ours if amplitude.kind == "ML" and amplitude.value},
        author=review.settings.author,
        seisan_datum_km=options_of(review.model).datum_km if _SEISAN_MODEL.search(review.model.name) else 0.0,
    )
    return replace(subject, fixed_depth_km=_fixed_depth_km(review, subject))


def is_rejected(review: Review) -> bool:
    """Return whether the event is false: rejected in the review, or marked so in the input and not since accepted."""
    if review.verdict.status in ("rejected", "reviewed"):
        return review.verdict.status == "rejected"
    given = review.store.contents.base
    # An export of an earlier release says so only in a comment.
    statuses = [verdict.status for comment in given.comments if (verdict := verdict_from(comment.text or ""))]
    return given.event_type == NOT_EXISTING or statuses[-1:] == ["rejected"]


def _fixed_depth_km(review: Review, subject: Subject) -> float | None:
    """Return the depth that the analyst or the input has fixed, and not one that our locator had to hold."""
    on_cards = [source.held_depth_km for source in review.entry.sources if source.held_depth_km is not None]
    if on_cards and not review.solution:
        return on_cards[0]
    is_fixed = subject.origin_element is not None and subject.origin_element.depth_type == "operator assigned"
    is_unresolved = any(says_depth_is_held(text) for _, text in flags_of(subject))
    return subject.origin.depth_km if subject.origin and is_fixed and not is_unresolved else None


def _give_agency(event: ObsPyEvent, review: Review) -> None:
    """To the results of this review and of the detector. What was typed or read may be somebody else's."""
    ids = (
        *(solution.id for solution in review.all_of(Origin) if solution.quality),
        *(magnitude.id for magnitude in review.all_of(Magnitude)),
        *(mechanism.id for mechanism in review.all_of(Mechanism) if mechanism.polarities or mechanism.fit),
    )
    is_detected = review.entry.score is not None
    for elements in (event.origins, event.magnitudes, event.focal_mechanisms):
        for at, element in enumerate(elements):
            about = element.creation_info or CreationInfo()
            if not about.agency_id and (is_detected or str(element.resource_id).startswith(ids)):
                signed = elements[at] = shallow_copy(element)
                signed.creation_info = CreationInfo(**{**about, "agency_id": review.settings.agency})
