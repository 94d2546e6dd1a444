"""The operation that turns one pick on an array's stack into a pick at each station."""

import math
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.events import Event, Pick
from phaselens.core.events.picks import is_same_station, new_id
from phaselens.core.notes import Note, count_noun
from phaselens.core.phases import is_same_arrival
from phaselens.core.times import format_iso, round_to_microsecond, seconds_to_ns
from phaselens.operations.arguments import Time, as_time_ns, checks_types
from phaselens.operations.arrays.aligning import AlignedStation, AlignmentResult
from phaselens.operations.arrays.selection import station_label
from phaselens.operations.result import Result

_COMMENT = "From the stack of an array"


@dataclass(frozen=True)
class StackPickResult(Result):
    """The result of `pick_stack`. Its `event` has the new picks, and lacks those that they replace.

    Attributes:
        picks: The new picks.
        replaced: The picks that they replace.
        kept: The analyst's own picks of this phase, whose stations got no new one.
    """

    picks: tuple[Pick, ...]
    replaced: tuple[Pick, ...]
    kept: tuple[Pick, ...]


@checks_types
def pick_stack(
    alignment: AlignmentResult,
    *,
    time: Time | None = None,
    phase: str | None = None,
    uncertainty_s: float | None = None,
    event: Event | None = None,
    replace: bool = False,
    author: str = "",
) -> StackPickResult:
    """Turn one pick on the stack of `align` into a pick at each station, with the wave's direction there.

    Args:
        alignment: The result of `align`.
        time: The time of the onset on the stack. By default it is picked automatically, and the picks are marked
            automatic.
        phase: The phase name. By default, the predicted phase that matches the wave, or else P.
        uncertainty_s: The uncertainty of the onset on the stack, which is combined with each station's error. By
            default, that of the automatic onset.
        event: The event to add the picks to, if it has changed since the alignment.
        replace: Whether to replace picks of this phase that were made by hand. Automatic ones, and those from an
            earlier stack, are always replaced.
        author: Who made the pick.

    Returns:
        The event with the new picks.

    Raises:
        InputError: If the time is not on the stack, or the uncertainty is negative.

    Examples:
        >>> data = phaselens.read("demo-array")
        >>> aligned = phaselens.align(data.catalog[0], data.stations, data.waveforms, phase="P")
        >>> result = phaselens.pick_stack(aligned)
        >>> len(result.picks), result.picks[0].phase, result.picks[0].direction.method
        (16, 'P', 'beam')
    """
    if not isinstance(alignment, AlignmentResult):
        raise TypeError(f"pick_stack(alignment): alignment must be the result of align, not {type(alignment).__name__}")
    time_ns = alignment.onset_ns if time is None else as_time_ns(time, "time")
    end_ns = alignment.start_ns + seconds_to_ns(len(alignment.stack) * alignment.step_s)
    if not alignment.start_ns <= time_ns <= end_ns:
        start, end = format_iso(alignment.start_ns), format_iso(end_ns)
        raise InputError(f"{format_iso(time_ns)}: the stack runs from {start} to {end}")
    shared_s = alignment.onset_error_s if uncertainty_s is None else uncertainty_s
    if not 0 <= shared_s < math.inf:
        raise InputError(f"uncertainty_s must be 0 or more, not {shared_s:g}")
    event, name = event or alignment.event, phase or alignment.phase or "P"

    def pick_at(station: AlignedStation) -> Pick:
        error_s = round(math.hypot(shared_s, station.error_s), 4)
        return Pick(
            new_id("pick"),
            station.channel,
            name,
            round_to_microsecond(time_ns + seconds_to_ns(station.delay_s)),
            automatic=time is None,
            status="preliminary" if time is None else None,
            lower_uncertainty_s=error_s,
            upper_uncertainty_s=error_s,
            comment=f"{_COMMENT}; correlation {station.correlation:.2f}, relative error {station.error_s:.3f} s",
            filter=str(alignment.filter),
            author=author,
            direction=station.direction,
        )

    picks, replaced, kept = list[Pick](), list[Pick](), list[Pick]()
    for new in map(pick_at, alignment.stations):
        at_station = (old for old in event.picks if old.enabled and is_same_station(old.channel, new.channel))
        rivals = [old for old in at_station if is_same_arrival(old.phase, name, old.time_ns - new.time_ns)]
        if own := [old for old in rivals if not (replace or _gives_way(old, new))]:
            kept += own
        else:
            picks.append(new)
            replaced += rivals
    notes = tuple(
        Note("unused", f"the stack's {name}, as the station has a reviewed pick", station_label(old.channel.station_id))
        for old in kept
    )
    summary = f"{name} picked at {count_noun(len(picks), 'station')} from the stack."
    summary += f" {count_noun(len(kept), 'reviewed pick')} kept." if kept else ""
    return StackPickResult(event.edited(picks, replaced), summary, notes, tuple(picks), tuple(replaced), tuple(kept))


def is_from_stack(pick: Pick) -> bool:
    """Tell whether a pick was made on a stack, and not at its station alone."""
    return pick.comment.startswith(_COMMENT)


def _gives_way(old: Pick, new: Pick) -> bool:
    """Tell whether a pick is one that nobody has checked, or one from a stack that an analyst now picks again."""
    return old.is_unreviewed or (is_from_stack(old) and not new.automatic)
