"""A review as the subject of an export, until its callers use `write`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from phaselens.core.events.event import Event
from phaselens.core.events.imported import Imported
from phaselens.core.events.out_of_date import out_of_date
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.subject import Subject
from phaselens.session.review import Review
from phaselens_engine.source import options_of


def subject_of(review: Review, only: Iterable[Any] | None = None) -> Subject:
    event, settings = review.event, review.settings
    if only is not None:
        origins = [replace(o.hypocentre, id=o.id, imported=Imported()) for o in filter(None, [event.origin])]
        sizes = [replace(m, stations=(), imported=Imported()) for m in filter(None, [event.magnitude])]
        ids = {"origin_id": origins[0].id if origins else "", "magnitude_id": sizes[0].id if sizes else ""}
        source = replace(event.provenance, quakeml=b"", nordic=b"", picks=(), mechanism_id="", **ids)  # type: ignore[arg-type]
        event = Event(event.id, tuple(only), tuple(origins), tuple(sizes), region=event.region, provenance=source)
    datum_km = options_of(review.model).datum_km if ".HYP" in review.model.name.upper() else 0.0
    stale, records = out_of_date(event, review.model), review.record_index
    exported = ExportEvent(event, stale, review.metadata, records, settings.author, settings.agency, datum_km)
    return Subject(review.entry, (exported,), exported.origin, exported.magnitude, exported.picks, exported=exported)


def is_rejected(review: Review) -> bool:
    return review.event.is_rejected
