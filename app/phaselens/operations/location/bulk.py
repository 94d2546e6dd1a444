"""Locating many events on all cores."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event, ReviewStatus
from phaselens.core.notes import Note, count_noun
from phaselens.core.stations import Stations
from phaselens.jobs import Progress, no_progress
from phaselens.operations.location.fixed_coordinates import fixed_in_own_origin
from phaselens.operations.location.locating import with_preferred_origin
from phaselens.operations.location.problem import LocationProblem, location_problem
from phaselens.operations.location.solution import origin_from
from phaselens.processing.context import EventContext
from phaselens.store.folder_models import spliced_for_event
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.source import Location


def problem_or_none(context: EventContext) -> LocationProblem | None:
    """Return an event's location problem with whatever its origin holds, or None if it has too few picks."""
    try:
        return location_problem(context, hold=fixed_in_own_origin(context.event))
    except PreconditionError:
        return None


def solve_all(problems: Sequence[LocationProblem], progress: Progress, label: str) -> list[Location | None]:
    """Return the location of each problem, or None where the picks cannot support one."""
    return list(jobs.raising(jobs.parallel_map(_solve, problems, progress, label)))


def relocated(context: EventContext, problem: LocationProblem, location: Location) -> Event:
    """Return the event with a new preferred origin. Its status stays, and an automatic origin stays automatic."""
    event = context.event
    origin = replace(origin_from(context, problem, location), automatic=bool(event.origin and event.origin.automatic))
    return with_status_of(event, with_preferred_origin(context, origin))


def with_status_of(original: Event, edited: Event) -> Event:
    """Return an edited event that is still new if it was, since any other with a review counts as in progress."""
    return edited.edited([ReviewStatus("new")]) if original.status == "new" and not edited.review else edited


def lost_relocation_notes(before: Iterable[Event], after: Iterable[Event]) -> list[Note]:
    """Return a note that counts the events whose double-difference origins have given way to others, if any have."""
    origins = ((old.origin, new.origin) for old, new in zip(before, after, strict=True))
    count = sum(old.is_relative and not new.is_relative for old, new in origins if old and new)
    text = f"the double-difference origin is no longer the preferred one of {count_noun(count, 'event')}"
    return [Note("changed", text)] if count else []


def locate_all(
    events: Sequence[Event],
    stations: Stations,
    model: EarthModel | None,
    settings: Settings,
    progress: Progress = no_progress,
) -> list[Event]:
    """Return the events located again, in one model or else each in its own.

    One that is rejected, or cannot be located, is the same object.
    """
    codes = {pick.channel.station for event in events for pick in event.picks}
    codes |= {amplitude.channel.station for event in events for amplitude in event.amplitudes}
    call = partial(_locate_again, stations=stations.select(codes), model=model, settings=settings)
    results = jobs.raising(jobs.parallel_map(call, events, progress, "Locating…"))
    return [
        replace(new, picks=old.picks, provenance=old.provenance, folder=old.folder) if new else old
        for old, new in zip(events, results, strict=True)
    ]


def _locate_again(event: Event, stations: Stations, model: EarthModel | None, settings: Settings) -> Event | None:
    if event.is_rejected:
        return None
    context = EventContext(event, stations, None, model, settings)
    positions = list(context.network.coordinates.values())
    if model and (spliced := spliced_for_event(model, event, positions)) is not model:
        context = EventContext(event, stations, None, spliced, settings)
    problem = problem_or_none(context)
    location = _solve(problem) if problem else None
    return relocated(context, problem, location) if problem and location else None


def _solve(problem: LocationProblem) -> Location | None:
    try:
        location = problem.solve()
    except EngineError:
        return None
    return None if location.rejection_reason else location
