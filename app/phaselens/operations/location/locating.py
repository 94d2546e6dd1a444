"""The operation that locates one event from its picks."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event, Origin, Preference
from phaselens.core.events.items import ORIGIN
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.operations.arguments import checks_types
from phaselens.operations.location import summary
from phaselens.operations.location.directions import with_measured_directions
from phaselens.operations.location.problem import location_problem
from phaselens.operations.location.solution import origin_from
from phaselens.operations.magnitudes.network import magnitudes_for_origin
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings, check_distance_weighting
from phaselens_engine import EngineError

COORDINATES = ("time", "epicentre", "depth")
_ONE_SIDED_GAP_DEG = 270.0


@dataclass(frozen=True)
class LocationResult(Result):
    """The result of `locate`.

    Attributes:
        origin: The new origin, which is among those of `event`.
    """

    origin: Origin

    @property
    def is_preferred(self) -> bool:
        """Tell whether the new origin has become the preferred one. If not, its `rejection_reason` says why."""
        return self.event.origin is not None and self.event.origin.id == self.origin.id


@checks_types
def locate(
    event: Event,
    stations: Stations,
    model: ModelOrName = None,
    *,
    waveforms: Waveforms | None = None,
    fix_depth_km: float | None = None,
    hold: Collection[str] | None = None,
    from_picks: bool = False,
    distance_weighting_km: Sequence[float] = (),
    trial_depth_km: float | None = None,
    force: bool = False,
    settings: Settings | None = None,
) -> LocationResult:
    """Locate an event from its picks.

    At each station with coordinates, one enabled pick of each body wave is used. Outliers are left out. If the picks do
    not resolve the depth, it is fixed. Magnitudes that were measured in Phaselens are computed again for the new
    origin.

    Back azimuths and slownesses are also used where they improve the location, so one station can give an origin.

    Args:
        event: The event, with its picks. It needs no origin.
        stations: The stations' coordinates and corrections.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        waveforms: The waveforms. They are read only if the times do not constrain the epicentre: the back azimuths of P
            are then measured and stored with the picks.
        fix_depth_km: The depth below sea level at which to fix the source.
        hold: Which of "time", "epicentre" and "depth" to fix at the preferred origin's values. By default, those that
            the input file marks as fixed. An empty list solves for all.
        from_picks: Whether to start from the picks alone, and not from the preferred origin.
        distance_weighting_km: The two distances between which the weights of picks fall from full to none.
        trial_depth_km: The depth to start from, in place of the preferred origin's.
        force: Whether to prefer the new origin even if it fails the locator's checks.
        settings: The settings, such as the author's name. By default, your settings file is read.

    Returns:
        The event with the new origin, which becomes preferred unless it fails the locator's checks. If it does fail,
        `is_preferred` is False and `origin.rejection_reason` says why.

    Raises:
        PreconditionError: If too few picks are at known stations, or the data hold several models and none is chosen.
        InputError: If the options contradict each other.
        EngineError: If the model cannot be read, or the locator finds no solution.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> result = phaselens.locate(data.catalog[0], data.stations)
        >>> round(result.origin.latitude, 1), round(result.origin.longitude), result.is_preferred
        (45.9, 8, True)
    """
    hold = [hold] if isinstance(hold, str) else hold
    check_options(fix_depth_km, hold or (), from_picks=from_picks)
    context = EventContext(event, stations, None, model, settings, trial_depth_km=trial_depth_km)
    taper_km = check_distance_weighting(list(distance_weighting_km))

    def solve(context: EventContext) -> Origin:
        problem = location_problem(context, fix_depth_km, from_picks=from_picks, hold=hold, taper_km=taper_km)
        return origin_from(context, problem, problem.solve())

    try:
        origin = solve(context)
    except (PreconditionError, EngineError):
        if (measured := _with_directions(context, waveforms, hold)) is None:
            raise
        context, origin = measured, solve(measured)
    else:
        is_one_sided = origin.quality and (origin.quality.gap_deg or 0) > _ONE_SIDED_GAP_DEG
        is_poor = origin.rejection_reason or (origin.quality and origin.quality.warning)
        if is_poor and is_one_sided and (measured := _with_directions(context, waveforms, hold)):
            other = solve(measured)
            context, origin = (measured, other) if _is_better(other, origin) else (context, origin)
    if origin.rejection_reason and not force:
        located, text = context.event.edited([origin]), summary.rejection_text(origin)
    else:
        warnings = [f"The origin is unreliable: {origin.rejection_reason}."] if origin.rejection_reason else []
        located, text = with_preferred_origin(context, origin), " ".join([*summary.describe(origin), *warnings])
    return LocationResult(located, text, notes_on_result(context), origin)


def _with_directions(
    context: EventContext, waveforms: Waveforms | None, hold: Collection[str] | None
) -> EventContext | None:
    """Return the context with the directions of P measured on the records, or None if that adds none."""
    if not waveforms or "epicentre" in (hold or ()) or len(context.event.picks) < 2:
        return None
    recorded = EventContext(context.event, context.metadata, waveforms, context.chosen_model, context.settings)
    event = with_measured_directions(recorded)
    return context.with_event(event) if event.picks != context.event.picks else None


def _is_better(new: Origin, old: Origin) -> bool:
    """Tell whether an origin can be adopted and, if the other can be too, has a smaller ellipse."""
    new_km, old_km = (one.quality.ellipse.major_km if one.quality and one.quality.ellipse else 0 for one in (new, old))
    return not new.rejection_reason and (bool(old.rejection_reason) or new_km < old_km)


def with_preferred_origin(context: EventContext, origin: Origin) -> Event:
    """Return the event with a new origin as the preferred one, and its own magnitudes computed again for that."""
    choice = [Preference(ORIGIN, origin.id, origin.author, origin.created_ns)] if origin.rejection_reason else []
    return context.event.edited([origin, *choice, *magnitudes_for_origin(context, origin)])


def check_options(fix_depth_km: float | None, hold: Collection[str], *, from_picks: bool) -> None:
    """Raise InputError if these arguments of `locate` are invalid, or contradict each other."""
    if unknown := set(hold) - set(COORDINATES):
        raise InputError(f"cannot hold {min(unknown)!r}: the choices are {', '.join(COORDINATES)}")
    if hold and from_picks:
        raise InputError("hold keeps a part of the origin, which from_picks ignores; give one or the other")
    if fix_depth_km is not None and "depth" in hold:
        raise InputError("hold keeps the origin's depth, and fix_depth_km sets another; give one or the other")
    if fix_depth_km is not None and not math.isfinite(fix_depth_km):
        raise InputError(f"the depth must be a number of km, not {fix_depth_km}")
