"""Giving an event a new origin or mechanism."""

from phaselens.records.errors import CannotError
from phaselens.records.items import Mechanism, Solution
from phaselens.records.origins import Origin
from phaselens.records.picks import new_id
from phaselens.review.review import Review


def set_origin(review: Review, origin: Origin) -> str:
    review.edit("type an origin", put=[Solution(new_id("solution"), origin, **review.signature())])
    review.look(depth_km=None)
    return "Predictions now start from this origin."


def set_mechanism(review: Review, values: tuple[float, ...]) -> str:
    review.edit("type a mechanism", put=[Mechanism(new_id("mechanism"), values, **review.signature())])
    review.look(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def toggle_mechanism(review: Review) -> str:
    if review.mechanism is None:
        raise CannotError("This event has no mechanism; Predictions ▸ Type a mechanism gives it one.")
    review.look(use_mechanism=not review.view.use_mechanism)
    return f"The mechanism is {'on' if review.view.use_mechanism else 'off'}."
