"""Transitional."""

from phaselens.operations.location import fixed_coordinates as new
from phaselens.session.review import Review


def fixed_in_the_input(review: Review) -> list[str]:
    return new.fixed_in_the_input(review.event)


def depth_fixed_by_a_card(review: Review) -> float | None:
    return new.prescribed_depth_km(review.event)


def starting_depth_km(review: Review, is_held: bool) -> float:
    depth_km = review.view.depth_km
    return new.starting_depth_km(review.event, is_fixed=is_held) if depth_km is None else depth_km


def has_independent_depth(review: Review) -> bool:
    return new.has_independent_depth(review.event)
