"""The contents of the window's summary strip, and the name of the event that stands above it."""

from phaselens.core.events.classification import type_text
from phaselens.core.times import format_date_time
from phaselens.io import regions
from phaselens.session.results.labelled import LabelledValue
from phaselens.session.results.magnitudes import preferred_magnitude_value
from phaselens.session.results.mechanisms import mechanism_values
from phaselens.session.results.origin import origin_values
from phaselens.session.review import Review


def summary_values(review: Review) -> list[LabelledValue]:
    """Return the preferred origin, magnitude and mechanism, in the order in which they are shown."""
    return review.memo(
        "summary",
        (review.revision, review.model, review.trial is None),
        lambda: [*origin_values(review), preferred_magnitude_value(review), *mechanism_values(review)],
    )


def event_name(review: Review) -> str:
    """Return an event's status, date, type and region. With no origin, the date has the time of its records."""
    event, status = review.event, review.review_status.status
    when = format_date_time(event.time_ns)
    is_plain = event.type in ("", "earthquake", "not reported")
    parts = (
        f"{status.capitalize()}:" if status in ("reviewed", "rejected") else "",
        when[:10] if event.origin else when,
        "" if is_plain else type_text(event.type, event.type_certainty),
        regions.event_display_name(event.region, event.origin or event.provenance.epicentre),
    )
    return "  ".join(filter(None, parts))
