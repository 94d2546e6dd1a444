"""What a new location takes over from the event's origins: the coordinates that are fixed, and the known depth."""

from typing import Any

from phaselens.core.events.origins import Origin, says_depth_is_held
from phaselens.session.review import Review
from phaselens.store.reviews.quakeml_items import model_named_in
from phaselens_engine.source import USUAL_DEPTH_KM

_DOUBT_OF_DEPTH = "The depth of"
"""How the remark on a stored origin begins whose depth was adopted although the picks did not resolve it."""


def fixed_in_the_input(review: Review) -> list[str]:
    """Return those of "time", "epicentre" and "depth" that the input fixes, unless the analyst has released them."""
    element, solution = _input_origin(review), review.solution
    if element is None or review.origin is None:
        return []
    is_assigned = element.depth_type == "operator assigned" and element.depth is not None
    base = review.store.contents.base
    # Nordic and IMS1.0 give the remarks on their first origin as comments of the event.
    comments = [*element.comments, *(base.comments if element is base.origins[0] else ())]
    flags = {
        "time": element.time_fixed,
        "epicentre": element.epicenter_fixed,
        "depth": is_assigned and not any(says_depth_is_held(comment.text or "") for comment in comments),
    }
    fixed = [name for name, is_fixed in flags.items() if is_fixed]
    if solution and solution.quality:
        still = {*solution.quality.fixed, *["depth"] * solution.quality.depth_is_assigned}
        return [name for name in fixed if name in still]
    return fixed


def depth_fixed_by_a_card(review: Review) -> float | None:
    """Return the depth that the input prescribes apart from any origin, as an S-file that is not yet located can."""
    if review.solution:
        quality = review.solution.quality
        if not (quality and quality.depth_is_assigned):
            return None
    depths_km = (source.held_depth_km for source in review.entry.sources)
    return next((depth_km for depth_km in depths_km if depth_km is not None), None)


def starting_depth_km(review: Review, is_held: bool) -> float:
    """Return the trial depth, or the origin's. One that was flagged as doubtful gives way to the input's."""
    assert review.origin is not None
    if review.view.depth_km is not None:
        return review.view.depth_km
    solution, element, filed = review.solution, _input_origin(review), review.results.filed_origin
    is_filed_doubted = element is not None and any((c.text or "").startswith(_DOUBT_OF_DEPTH) for c in element.comments)
    is_doubted = (
        bool(solution.quality and solution.quality.warning.startswith(_DOUBT_OF_DEPTH))
        if solution
        else is_filed_doubted
    )
    depth_km = review.origin.depth_km
    if is_doubted and not is_held:
        depth_km = filed[1].depth_km if filed and not is_filed_doubted else None
    return USUAL_DEPTH_KM if depth_km is None else depth_km


def has_independent_depth(review: Review) -> bool:
    """Tell whether the analyst has typed a depth, or the input has one that an agency solved for."""
    if any(solution.quality is None for solution in review.all_of(Origin)):
        return True
    theirs = (origin for origin in review.store.contents.base.origins if not model_named_in(origin)[0])
    return any(origin.depth is not None and origin.depth_type != "operator assigned" for origin in theirs)


def _input_origin(review: Review) -> Any:
    """Return the QuakeML of the preferred origin if that is the input's, and else of the one that the input prefers."""
    filed = review.results.filed_origin
    wanted = filed[0] if review.solution and filed else review.results.origin_id
    return next((origin for origin in review.store.contents.base.origins if str(origin.resource_id) == wanted), None)
