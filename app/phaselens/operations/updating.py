"""The recomputation of the results that are out of date, each in the way that it was first computed."""

from dataclasses import dataclass

from phaselens.core.events import Event
from phaselens.core.events.mechanisms import format_mechanism
from phaselens.core.events.out_of_date import OutOfDate
from phaselens.core.stations import Stations
from phaselens.operations.first_motions import refitted_mechanism
from phaselens.operations.location import summary
from phaselens.operations.location.fixed_coordinates import fixed_in_own_origin
from phaselens.operations.location.locating import locate
from phaselens.operations.magnitudes.network import updated_magnitudes
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings


@dataclass(frozen=True)
class UpdateResult(Result):
    """The outcome of `update`.

    Attributes:
        problem: Why something stays out of date, other than a fit to waveforms; nothing if all went well.
        needs_fit: Whether the preferred mechanism is a fit to waveforms that is out of date, which `fit` renews.
    """

    problem: str
    needs_fit: bool


def update(
    event: Event, stations: Stations, model: ModelOrName = None, *, settings: Settings | None = None
) -> UpdateResult:
    """Compute again those of an event's origin, magnitudes and first-motion mechanism that are out of date."""
    context, sentences = EventContext(event, stations, None, model, settings), []
    if any(result.kind == "origin" for result in context.out_of_date):
        located = locate(event, stations, model, hold=fixed_in_own_origin(event), settings=context.settings)
        if not located.is_preferred:
            return UpdateResult(located.event, located.summary, located.notes, located.summary, needs_fit=False)
        context, sentences = context.with_event(located.event), summary.describe(located.origin)[:2]
    if "magnitude" in _own_kinds(context):
        measured = updated_magnitudes(context)
        context, sentences = context.with_event(measured.event), [*sentences, measured.summary]
    is_fitted_to_waveforms = bool(event.mechanism and event.mechanism.fit)
    if "mechanism" in _own_kinds(context) and not is_fitted_to_waveforms:
        mechanism = refitted_mechanism(context)
        context = context.with_event(context.event.edited([mechanism]))
        sentences.append(f"Mechanism {format_mechanism(mechanism.values)}.")
    needs_fit = is_fitted_to_waveforms and "mechanism" in _own_kinds(context)
    remaining = [str(result) for result in updatable_results(context) if not (needs_fit and result.kind == "mechanism")]
    problem = " ".join([*sentences, *remaining]) if remaining else ""
    text = " ".join(sentences) or "Everything is up to date."
    return UpdateResult(context.event, text, notes_on_result(context), problem, needs_fit)


def updatable_results(context: EventContext) -> list[OutOfDate]:
    """Return the preferred results that are out of date and can be recomputed, as Phaselens made them."""
    return [
        result for key, result in context.results_out_of_date.items() if result.is_preferred and key in context.items
    ]


def _own_kinds(context: EventContext) -> set[str]:
    return {result.kind for result in updatable_results(context)}
