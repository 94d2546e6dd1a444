"""Giving an event a new origin."""

from phaselens.data.picks import new_id
from phaselens.data.records import Origin
from phaselens.review.items import Solution
from phaselens.review.review import Review


def set_origin(review: Review, origin: Origin) -> str:
    review.edit("type an origin", put=[Solution(new_id("solution"), origin, **review.signature())])
    review.look(depth_km=None)
    return "Predictions now start from this origin."
