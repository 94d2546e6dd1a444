"""The origins of an event, and giving it a new origin or mechanism."""

from dataclasses import dataclass, replace
from typing import Any

from phaselens.core.errors import PreconditionError
from phaselens.core.events.items import ORIGIN, Preference
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import new_id
from phaselens.core.notes import length_text
from phaselens.core.times import date_and_time
from phaselens.io.quakeml.hypocentre import origins_of
from phaselens.session.review import Review
from phaselens.store.out_of_date import PREFIX
from phaselens_engine.source import Ellipse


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
    """What it is, or why it is not to be relied on."""
    is_doubted: bool


def listed_origins(review: Review) -> list[ListedOrigin]:
    """The input's, and then ours in the order in which they were made."""
    base, stale = review.store.contents.base, review.results.out_of_date(review.model)
    origins, filed = origins_of(base), review.results.filed_origin
    listed = [
        _of_the_input(element, origins[key], is_preferred=bool(filed and key == filed[0]))
        for element in base.origins
        if (key := str(element.resource_id)) in origins and key not in review.items
    ]
    listed += map(_of_the_review, sorted(review.all_of(Origin), key=lambda solution: solution.created_ns))
    return [
        replace(o, remark=f"{PREFIX}{stale[o.id].reason}. {o.remark}", is_doubted=True) if o.id in stale else o
        for o in listed
    ]


def preferred_ellipse(review: Review) -> Ellipse | None:
    """Ours, or the one that came with the origin. Of that, only the axes and their azimuth mean anything."""
    if review.solution:
        return review.solution.quality.ellipse if review.solution.quality else None
    filed = (o for o in review.store.contents.base.origins if str(o.resource_id) == review.results.origin_id)
    stated = next((element.origin_uncertainty for element in filed), None)
    if stated is None:
        return None
    major_m, minor_m = stated.max_horizontal_uncertainty, stated.min_horizontal_uncertainty
    if major_m and minor_m and stated.azimuth_max_horizontal_uncertainty is not None:
        return Ellipse(major_m / 1000, minor_m / 1000, stated.azimuth_max_horizontal_uncertainty, 0.0, None)
    radius_m = stated.horizontal_uncertainty
    return Ellipse(radius_m / 1000, radius_m / 1000, 0.0, 0.0, None) if radius_m else None


def _of_the_input(element: Any, origin: Origin, *, is_preferred: bool) -> ListedOrigin:
    quality, made = element.quality, element.creation_info
    used = quality.used_phase_count if quality else None
    if used is None and element.arrivals:
        used = sum(arrival.time_weight != 0 for arrival in element.arrivals)
    kind = (
        "A centroid"
        if element.origin_type == "centroid"
        else "The input's"
        if is_preferred
        else "Another of the input's"
    )
    return ListedOrigin(
        str(element.resource_id),
        origin,
        (made and (made.agency_id or made.author)) or "input",
        str(element.earth_model_id or "").rpartition("/")[2],
        quality.standard_error if quality else None,
        quality.azimuthal_gap if quality else None,
        used,
        f"{kind}.",
        element.evaluation_status == "rejected",
    )


def _of_the_review(solution: Origin) -> ListedOrigin:
    quality = solution.quality
    if quality is None or quality.ellipse is None:
        return ListedOrigin(solution.id, solution.hypocentre, solution.author, "", None, None, None, "Typed.", False)
    ellipse = quality.ellipse
    usual = f"Within {length_text(ellipse.major_km)}" + (", depth fixed." if ellipse.depth_km is None else ".")
    doubt = f"Not supported: {solution.rejection_reason}." if solution.rejection_reason else quality.warning
    used = sum(use.weight > 0 for use in quality.arrivals)
    return ListedOrigin(
        solution.id,
        solution.hypocentre,
        solution.author,
        quality.model,
        quality.rms_s,
        quality.gap_deg,
        used,
        doubt or usual,
        bool(doubt),
    )


def prefer(review: Review, origin_id: str) -> str:
    """Its own model comes with it."""
    listed = listed_origins(review)
    number = next((at for at, known in enumerate(listed) if known.id == origin_id), None)
    if number is None:
        raise PreconditionError("That origin is no longer there.")
    if origin_id == review.results.origin_id:
        return f"Origin {number + 1} is the preferred one already."
    _check_near_the_records(review, listed[number].origin)
    filed = review.results.filed_origin
    choice = Preference(ORIGIN, "" if filed and filed[0] == origin_id else origin_id, **review.signature())
    review.edit("prefer another origin", put=[choice])
    review.models.chosen = None
    review.update_view(depth_km=None)
    return f"Origin {number + 1} is now preferred; predictions are in {review.model.name}."


def _check_near_the_records(review: Review, origin: Origin) -> None:
    if not review.results.fits_the_records(origin):
        day = date_and_time(review.entry.time_ns)[:10]
        raise PreconditionError(
            f"An origin on {date_and_time(origin.time_ns)[:10]} cannot be that of this event, of {day}."
        )


def set_origin(review: Review, origin: Origin) -> str:
    _check_near_the_records(review, origin)
    review.edit("type an origin", put=[replace(origin, id=new_id("solution"), **review.signature())])
    review.update_view(depth_km=None)
    return "Predictions now start from this origin."


def set_mechanism(review: Review, values: tuple[float, ...]) -> str:
    review.edit("type a mechanism", put=[Mechanism(new_id("mechanism"), values, **review.signature())])
    review.update_view(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."


def toggle_mechanism(review: Review) -> str:
    if review.mechanism is None:
        raise PreconditionError("This event has no mechanism; Predictions ▸ Type a mechanism gives it one.")
    review.update_view(use_mechanism=not review.view.use_mechanism)
    return f"The mechanism is {'on' if review.view.use_mechanism else 'off'}."
