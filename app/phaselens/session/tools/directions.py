"""Measuring, keeping and removing the directions of the picks that the analyst edits."""

from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events import ArrivalDirection, Pick
from phaselens.core.events.edits import Change
from phaselens.core.events.picks import BEAM, POLARISATION, pick_name
from phaselens.core.phases import arrives_as_p, direct_wave, is_first_p
from phaselens.core.times import NS_PER_S
from phaselens.processing.implied_source import direction_summary
from phaselens.processing.polarisation import LONGEST_MOTION_NS, p_direction_at
from phaselens.processing.prediction.trial_source import first_p_pick
from phaselens.session.review import Review
from phaselens.session.tools import ruler

_DISTANT_DEG = 15.0
_SAME_ARRIVAL_NS = 2 * NS_PER_S
"""How far a pick may move and keep a direction that an array measured over a window around it."""


def without_direction(review: Review, pick: Pick) -> Pick:
    """Return a pick with no direction. An empty one stands in the place of any that the input states."""
    is_stated = review.event.direction_of(replace(pick, direction=None)) is not None
    return replace(pick, direction=ArrivalDirection() if is_stated else None)


def for_new_time(review: Review, pick: Pick, time_ns: int) -> Pick:
    """Return a pick that is about to move to a time, without its direction unless that still holds there."""
    if (direction := review.event.direction_of(pick)) is None:
        return pick
    holds = direction.method != POLARISATION and abs(time_ns - pick.time_ns) <= _SAME_ARRIVAL_NS
    return pick if holds else without_direction(review, pick)


def for_new_name(review: Review, pick: Pick, phase: str) -> Pick:
    """Return a pick under another name. A direction from polarisation holds only for a P wave."""
    direction, renamed = review.event.direction_of(pick), replace(pick, phase=phase)
    if direction and direction.method == POLARISATION and not arrives_as_p(phase):
        return without_direction(review, renamed)
    return renamed if is_first_p(pick.phase) else measured(review, renamed)


def measured(review: Review, pick: Pick, earlier: Pick | None = None) -> Pick:
    """Return a pick that has been made or moved, with the direction of its P wave where that is wanted.

    It is for a first arrival with no origin or far from it, and for any P wave whose `earlier` pick had one.
    """
    station_id = review.recorded_station_of(pick)
    if not station_id or not arrives_as_p(pick.phase) or review.event.direction_of(pick):
        return pick
    path = review.distance_azimuth(station_id) if review.has_epicentre else None
    is_wanted = not review.has_epicentre or (path is not None and path.distance_deg > _DISTANT_DEG)
    had_one = bool(earlier and earlier.direction and earlier.direction.method == POLARISATION)
    if not (had_one or (is_wanted and is_first_p(pick.phase))):
        return pick
    return replace(pick, direction=p_direction_at(review, station_id, pick.time_ns) or pick.direction)


def limited_by(review: Review, pick: Pick) -> list[Pick]:
    """Return the P pick with its direction measured again, if this is a new S that cuts its motion short."""
    station_id = review.recorded_station_of(pick)
    first = first_p_pick(review.picks_by_station.get(station_id, ())) if station_id else None
    if not (first and first.direction and first.direction.method == POLARISATION and direct_wave(pick.phase) == "S"):
        return []
    if not 0 < pick.time_ns - first.time_ns < LONGEST_MOTION_NS:
        return []
    direction = p_direction_at(review.with_event(review.event.edited([pick])), station_id, first.time_ns)
    if direction == first.direction:
        return []
    return [replace(first, direction=direction) if direction else without_direction(review, first)]


def put_pick(review: Review, label: str, pick: Pick, earlier: Pick | None) -> Pick:
    """Add a pick that has been made or moved as one edit, with its direction if that is wanted, and return it."""
    pick = measured(review, pick, earlier)
    review.edit(label, put=[pick, *limited_by(review, pick)])
    ruler.follow_pick(review, pick)
    return pick


def is_only_of_direction(change: Change) -> bool:
    """Tell whether a change gives a pick another direction, and does nothing else."""
    before, after = change.before, change.after
    return isinstance(before, Pick) and isinstance(after, Pick) and replace(before, direction=after.direction) == after


def _pick_to_act_on(review: Review) -> Pick:
    if (pick := review.current_pick or first_p_pick(review.picks)) is None:
        raise PreconditionError("No pick is under the cursor, and this station has no P pick.")
    return pick


def measure(review: Review) -> str:
    """Measure the direction of the current pick, or else of the station's first P, from its polarisation."""
    pick = _pick_to_act_on(review)
    if not arrives_as_p(pick.phase):
        raise PreconditionError(f"A direction is measured on a P wave, and {pick.phase or 'this pick'} is not one.")
    if (known := review.event.direction_of(pick)) and known.method == BEAM:
        raise PreconditionError(
            f"{pick_name(pick)} already has a direction from an array beam, which is more accurate. Remove that first."
        )
    station_id = review.recorded_station_of(pick)
    if (direction := p_direction_at(review, station_id, pick.time_ns)) is None:
        raise PreconditionError(f"No direction for {pick_name(pick)}: {_obstacle(review, station_id)}.")
    if direction != pick.direction:
        review.edit(f"direction of {pick_name(pick)}", put=[replace(pick, direction=direction)])
    return f"{pick_name(pick)} comes {direction_summary(direction)}."


def _obstacle(review: Review, station_id: str) -> str:
    components = review.components(station_id, "ZNE")
    if len(components.components) < 3:
        return "it needs three components"
    if components.rotation_warning:
        return components.rotation_warning.removeprefix("not rotated: ")
    return "P is too weak, clipped or too close to S, or a component is dead"


def remove(review: Review, pick: Pick | None = None) -> str:
    """Remove the direction of a pick: by default the current one, or else the station's first P."""
    pick = pick or _pick_to_act_on(review)
    if review.event.direction_of(pick) is None:
        raise PreconditionError(f"{pick_name(pick)} has no direction.")
    review.edit(f"remove the direction of {pick_name(pick)}", put=[without_direction(review, pick)])
    return f"Removed the direction of {pick_name(pick)}."
