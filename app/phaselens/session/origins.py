"""Edits that give an event another preferred origin or a typed mechanism."""

from dataclasses import dataclass, replace
from typing import Any

from phaselens.core.errors import PreconditionError
from phaselens.core.events.items import ORIGIN, Preference
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import new_id
from phaselens.core.times import date_and_time
from phaselens.processing.models import located_model
from phaselens.processing.origin_remarks import origin_remark
from phaselens.session.review import Review


def prefer(review: Review, origin_id: str) -> str:
    """Make one of the event's origins the preferred one. The model that located it comes with it."""
    event = review.event
    number = next((number for number, origin in enumerate(event.origins, 1) if origin.id == origin_id), None)
    if number is None:
        raise PreconditionError("That origin is no longer there.")
    if origin_id == review.origin_id:
        return f"Origin {number} is the preferred one already."
    _check_near_the_records(review, event.origins[number - 1])
    chosen_id = "" if origin_id == event.provenance.origin_id else origin_id
    review.edit("prefer another origin", put=[Preference(ORIGIN, chosen_id, **review.signature())])
    if located_model(review.event):
        review.chosen_model = None
    review.update_view(depth_km=None)
    return f"Origin {number} is now preferred; predictions are in {review.model.name}."


def set_origin(review: Review, origin: Origin) -> str:
    """Add an origin that the analyst has typed, which becomes the preferred one."""
    _check_near_the_records(review, origin)
    review.edit("type an origin", put=[replace(origin, id=new_id("solution"), **review.signature())])
    review.update_view(depth_km=None)
    return "Predictions now start from this origin."


def set_mechanism(review: Review, values: tuple[float, ...]) -> str:
    """Add a mechanism that the analyst has typed, which becomes the preferred one."""
    review.edit("type a mechanism", put=[Mechanism(new_id("mechanism"), values, **review.signature())])
    review.update_view(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def toggle_mechanism(review: Review) -> str:
    """Switch between predicted amplitudes with the mechanism and without."""
    if review.mechanism is None:
        raise PreconditionError("This event has no mechanism; Predictions ▸ Type a mechanism gives it one.")
    review.update_view(use_mechanism=not review.view.use_mechanism)
    return f"The mechanism is {'on' if review.view.use_mechanism else 'off'}."


def _check_near_the_records(review: Review, origin: Origin) -> None:
    if not review.event.fits_the_records(origin):
        day, typed_day = (date_and_time(time_ns)[:10] for time_ns in (review.entry.time_ns, origin.time_ns))
        raise PreconditionError(f"An origin on {typed_day} cannot be that of this event, of {day}.")


@dataclass(frozen=True, slots=True)
class ListedOrigin:
    id: str
    origin: Origin
    author: str
    model: str
    rms_s: float | None
    gap_deg: float | None
    picks_used: int | None
    remark: str
    is_doubted: bool


def listed_origins(review: Review) -> list[ListedOrigin]:
    def row(o: Origin) -> ListedOrigin:
        q = o.quality
        used = (q and q.used_picks) or sum(a.weight > 0 for a in o.arrivals) or None
        author = (o.imported.agency or o.author or "input") if o.imported else o.author
        model = o.imported.earth_model_id.rpartition("/")[2] if o.imported else q.model if q else ""
        return ListedOrigin(
            o.id, o.hypocentre, author, model, q and q.rms_s, q and q.gap_deg, used, *origin_remark(review, o)
        )

    return list(map(row, review.event.origins))


def preferred_ellipse(review: Review) -> Any:
    origin = review.event.origin
    return origin and origin.quality and origin.quality.ellipse
