"""Edits that give an event another preferred origin or a typed mechanism."""

from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Mechanism, Origin, Preference
from phaselens.core.events.items import ORIGIN
from phaselens.core.events.picks import new_id
from phaselens.core.times import format_date_time
from phaselens.processing.models import located_model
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
    review.edit("prefer another origin", put=[Preference(ORIGIN, chosen_id, **review.creation_info())])
    if located_model(review.event):
        review.chosen_model = None
    review.update_view(depth_km=None)
    return f"Origin {number} is now preferred; predictions are in {review.model.name}."


def set_origin(review: Review, origin: Origin) -> str:
    """Add an origin that the analyst has typed, which becomes the preferred one."""
    _check_near_the_records(review, origin)
    review.edit("type an origin", put=[replace(origin, id=new_id("solution"), **review.creation_info())])
    review.update_view(depth_km=None)
    return "Predictions now start from this origin."


def set_mechanism(review: Review, values: tuple[float, ...]) -> str:
    """Add a mechanism that the analyst has typed, which becomes the preferred one."""
    review.edit("type a mechanism", put=[Mechanism(new_id("mechanism"), values, **review.creation_info())])
    review.update_view(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def toggle_mechanism(review: Review) -> str:
    """Switch between predicted amplitudes with the mechanism and without."""
    if review.mechanism is None:
        raise PreconditionError(
            "This event has no mechanism; Source ▸ Mechanism ▸ Type a focal mechanism gives it one."
        )
    review.update_view(use_mechanism=not review.view.use_mechanism)
    return f"The mechanism is {'on' if review.view.use_mechanism else 'off'}."


def _check_near_the_records(review: Review, origin: Origin) -> None:
    if not review.event.is_near_records(origin):
        day, typed_day = (format_date_time(time_ns)[:10] for time_ns in (review.entry.time_ns, origin.time_ns))
        raise PreconditionError(f"An origin on {typed_day} cannot be that of this event, of {day}.")
