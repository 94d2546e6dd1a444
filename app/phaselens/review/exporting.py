"""A review as the subject of an export."""

from collections.abc import Iterable

from obspy.core.event import CreationInfo

from phaselens.data.exports.subject import Subject
from phaselens.data.findings import ObsPyEvent
from phaselens.data.quakeml.documents import new_document, shallow_copy
from phaselens.records.items import Amplitude, Item, Magnitude, Mechanism, Solution
from phaselens.records.picks import Pick
from phaselens.review.review import Review
from phaselens.storage.preferences import Preferred
from phaselens.storage.reviews.quakeml_items import event_of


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
            new_document(review.origin, review.magnitude, review.event.entry.region),
        )
        ids = {"origin": base.preferred_origin_id, "magnitude": base.preferred_magnitude_id}
        stale = {str(ids[result.kind]): result for result in review.out_of_date if result.kind in ids}
        event = event_of(base, items, Preferred(), stale)
    picks = sorted((item for item in items.values() if isinstance(item, Pick)), key=lambda pick: pick.time_ns)
    warnings = tuple(str(result) for result in stale.values() if result.counts)
    ours = [item for item in items.values() if isinstance(item, Amplitude)]
    network, channels = review.network, [*(pick.channel for pick in picks), *(amplitude.channel for amplitude in ours)]
    network.add_places_of((*picks, *ours))
    return Subject(
        *(review.event.entry, event, review.origin, review.magnitude, picks, review.event.stations, warnings),
        origin_id=review.results.origin_id if only is None else str(event.preferred_origin_id),
        places={channel: place for channel in channels if (place := network.places.get(network.sensor_key(channel)))},
        amplitudes_m=review.amplitudes_m
        | {amplitude.id: amplitude.metres for amplitude in ours if amplitude.kind == "ML" and amplitude.metres},
        author=review.settings.author,
    )


def _give_agency(event: ObsPyEvent, review: Review) -> None:
    """To the results of this review and of the detector. What was typed or read may be somebody else's."""
    ids = (
        *(solution.id for solution in review.all_of(Solution) if solution.quality),
        *(magnitude.id for magnitude in review.all_of(Magnitude)),
        *(mechanism.id for mechanism in review.all_of(Mechanism) if mechanism.polarities or mechanism.fit),
    )
    is_detected = review.event.entry.score is not None
    for elements in (event.origins, event.magnitudes, event.focal_mechanisms):
        for at, element in enumerate(elements):
            about = element.creation_info or CreationInfo()
            if not about.agency_id and (is_detected or str(element.resource_id).startswith(ids)):
                signed = elements[at] = shallow_copy(element)
                signed.creation_info = CreationInfo(**{**about, "agency_id": review.settings.agency})
