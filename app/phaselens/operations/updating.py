"""Bringing the results that are out of date up to date, each in the way that it was first worked out."""

from phaselens.core.errors import PreconditionError
from phaselens.core.events.mechanisms import mechanism_text
from phaselens.core.events.origins import Origin
from phaselens.operations import first_motions, locating, location_report, magnitude_edits
from phaselens.operations.locating import Problem
from phaselens.session.review import Review
from phaselens.store.out_of_date import OutOfDate
from phaselens_engine.amplitudes import moment_tensor
from phaselens_engine.source import Location


def own_out_of_date(review: Review) -> list[OutOfDate]:
    """Those that were made in the review, and so can be made again."""
    stale = review.results.out_of_date(review.model)
    return [result for key, result in stale.items() if result.is_preferred and key in review.items]


def needs_refit(review: Review) -> bool:
    """A fit to waveforms takes too long to be done with the rest."""
    return bool(review.results.waveform_fit) and any(result.kind == "mechanism" for result in own_out_of_date(review))


def location_due(review: Review) -> Problem | None:
    if not any(result.kind == "origin" for result in review.out_of_date):
        return None
    return locating.same_again(review)


def needs_search(review: Review) -> bool:
    """Among the mechanisms that fit the polarities. Like a location, that is best done on another thread first."""
    is_stale = any(result.kind == "mechanism" for result in own_out_of_date(review))
    return is_stale and bool(review.mechanism) and not needs_refit(review)


def update_origin_and_size(
    review: Review, posed: Problem | None, found: Location | None, ready: Origin | None = None
) -> list[str]:
    """The first half. `ready` is as for `locating.adopt`."""
    said = []
    if posed and found:
        solution = locating.adopt(review, posed, found, ready=ready)
        if solution.rejection_reason:
            raise PreconditionError(location_report.refusal(solution))
        said += location_report.describe(solution)[:2]
    if any(result.kind == "magnitude" for result in own_out_of_date(review)):
        said.append(magnitude_edits.adopt(review, [], "bring the magnitude up to date"))
    return said


def update_mechanism(review: Review, said: list[str]) -> str:
    """The second half. Raises CannotError if something stays out of date, other than a fit to waveforms."""
    if review.mechanism and needs_search(review):
        before = moment_tensor(review.mechanism)
        nearest = max(first_motions.search(review), key=lambda fit: float((moment_tensor(fit.plane) * before).sum()))
        first_motions.adopt(review, nearest)
        said = [*said, f"Mechanism {mechanism_text(nearest.plane)}."]
    if still := [r for r in own_out_of_date(review) if not (r.kind == "mechanism" and needs_refit(review))]:
        raise PreconditionError(" ".join([*said, *map(str, still)]))
    return " ".join(said) or "Everything is up to date."
