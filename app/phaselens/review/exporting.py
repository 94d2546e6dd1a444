"""A review as the subject of an export."""

from collections.abc import Iterable

from phaselens.data.exports.subject import Subject
from phaselens.data.quakeml.documents import new_document
from phaselens.records.items import Item
from phaselens.records.picks import Pick
from phaselens.review.review import Review
from phaselens.storage.quakeml_items import event_of


def subject_of(review: Review, only: Iterable[Item] | None = None) -> Subject:
    """With `only`, just those items, beside the origin and magnitude."""
    base, items = review.store.contents.base, dict(review.items)
    if only is not None:
        base, items = new_document(review.origin, review.magnitude, review.event.entry.region), {i.id: i for i in only}
    picks = sorted((item for item in items.values() if isinstance(item, Pick)), key=lambda pick: pick.time_ns)
    return Subject(
        review.event.entry, event_of(base, items), review.origin, review.magnitude, picks, review.event.stations
    )
