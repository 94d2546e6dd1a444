"""Going to the picks that fit worst."""

from phaselens.core.errors import PreconditionError
from phaselens.processing.residuals import residuals
from phaselens.session import navigation
from phaselens.session.review import Review


def go_to_worst(review: Review) -> str:
    """Go to the pick with the largest residual, or to the next largest if nothing has been done since the last call."""
    ranked = sorted((r for r in residuals(review) if review.station_of(r.pick)), key=lambda r: -abs(r.seconds))
    if not ranked:
        raise PreconditionError("There are no residuals yet: they need picks, an origin and station coordinates.")
    # Where the last press left off, if nothing has been done since.
    visited: list[int] = review.memo("worst residuals", (review.revision, review.view), list)
    rank = (visited[0] + 1) % len(ranked) if visited else 0
    navigation.go_to_pick(review, ranked[rank].pick)
    navigation.close_in(review)
    left_off: list[int] = review.memo("worst residuals", (review.revision, review.view), list)
    left_off[:] = [rank]
    return f"Residual {ranked[rank].seconds:+.2f} s: number {rank + 1} of {len(ranked)}."
