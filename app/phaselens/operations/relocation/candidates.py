"""The events that take part in a relocation, each with its starting origin and its picks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event, Origin
from phaselens.core.notes import Note, count_noun
from phaselens.core.stations import Stations
from phaselens.jobs import Progress
from phaselens.operations.location import fixed_coordinates
from phaselens.operations.location.bulk import locate_all
from phaselens.operations.location.problem import LocationProblem, location_problem
from phaselens.processing.context import EventContext
from phaselens.processing.models import ModelChoiceError, ModelOrName, model_for
from phaselens.store.folder_models import spliced_for_event
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel
from phaselens_engine.source import DEFAULT_DEPTH_KM, uncorrected_name


@dataclass(frozen=True, slots=True)
class RelocationCandidate:
    """An event that may be relocated.

    Attributes:
        event: The event, which has been located if it had no hypocentre.
        start: The hypocentre to start from.
        model: Its model, with the station corrections of its time.
        problem: Its picks as the locator would use them; None if they are too few.
        unknown_stations: The station code of each of its picks that has no coordinates.
    """

    event: Event
    start: Origin
    model: EarthModel
    problem: LocationProblem | None
    unknown_stations: tuple[str, ...]


def choose_candidates(
    events: Sequence[Event], stations: Stations, model: ModelOrName, settings: Settings, progress: Progress
) -> tuple[list[RelocationCandidate], dict[str, str], list[Note]]:
    """Return the events that may be relocated, the reason for each of the others by its id, and notes."""
    reasons = {event.id: reason for event in events if (reason := _why_kept(event))}
    events = [event for event in events if event.id not in reasons]
    common, notes = _common_model(events, model)
    unlocated = [event for event in events if event.origin is None or event.origin.depth_km is None]
    located = {event.id: event for event in locate_all(unlocated, stations, common, settings, progress)}
    candidates = []
    for done, given in enumerate(events):
        progress(done, len(events), "Collecting the picks…")
        if (origin := (event := located.get(given.id, given)).origin) is None:
            reasons[event.id] = "no origin, and it cannot be located"
            continue
        context = EventContext(event, stations, None, model, settings)
        if common and _base_name(context.model) != _base_name(common):
            context = EventContext(event, stations, None, common, settings)
        positions = list(context.network.coordinates.values())
        if (spliced := spliced_for_event(context.model, event, positions)) is not context.model:
            context = EventContext(event, stations, None, spliced, settings)
        start = replace(origin.hypocentre, depth_km=DEFAULT_DEPTH_KM if origin.depth_km is None else origin.depth_km)
        known = context.network.coordinates
        unknown = (p.channel.station for p in event.picks if p.is_usable and context.station_id_of(p) not in known)
        candidates.append(RelocationCandidate(event, start, context.model, _problem(context), tuple(unknown)))
    return candidates, reasons, notes


def _why_kept(event: Event) -> str:
    """Return why an event keeps its origin. A depth that an agency assigned is released, as it is seldom known."""
    if event.is_rejected:
        return "rejected"
    fixed = fixed_coordinates.fixed_in_own_origin(event)
    if fixed is None:
        fixed = [name for name in fixed_coordinates.fixed_in_the_input(event) if name != "depth"]
    return f"its {fixed[0]} is fixed" if fixed else ""


def _common_model(events: Sequence[Event], model: ModelOrName) -> tuple[EarthModel | None, list[Note]]:
    """Return the model that most of the events are in, with a note if some are in another."""
    models = [model_for(event, None, model) for event in events]
    if not models:
        return None, []
    name, count = Counter(map(_base_name, models)).most_common(1)[0]
    text = (
        f"most events are in {name}, so it also serves the {count_noun(len(models) - count, 'event')} in other models"
    )
    return next(one for one in models if _base_name(one) == name), [Note("assumed", text)] * (count < len(models))


def _base_name(model: EarthModel) -> str:
    return uncorrected_name(model).partition("+")[0]


def _problem(context: EventContext) -> LocationProblem | None:
    try:
        return location_problem(context, hold=())
    except ModelChoiceError:
        raise
    except PreconditionError:
        return None
