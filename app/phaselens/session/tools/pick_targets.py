"""Deciding which pick a key or a click means, and whether what it would do is likely to be a mistake."""

from collections.abc import Callable

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Edit, Origin, Pick, ReviewStatus
from phaselens.core.events.picks import find_pick, pick_name
from phaselens.core.events.relocations import replaces_relocation
from phaselens.core.phases import SAME_ONSET_NS, direct_wave, standard_phase_name
from phaselens.core.times import NS_PER_S
from phaselens.session.review import Review

_FIRST_ARRIVAL_TOLERANCE_NS = 300_000_000
_LOCAL_RATE_HZ = 50


class FarPickError(PreconditionError):
    """The error for a pick that looks like one of another earthquake, about which the analyst must be asked.

    Attributes:
        pick: The pick, as a new one for another event.
        proceed: A function that makes the pick in this event all the same.
        proceed_label: The label of that choice.
    """

    def __init__(self, message: str, pick: Pick, proceed: Callable[[Review], str], proceed_label: str) -> None:
        super().__init__(message)
        self.pick, self.proceed, self.proceed_label = pick, proceed, proceed_label


def pick_to_replace(review: Review, phase: str) -> Pick | None:
    """Return the selected station's pick that a new pick of this phase at the cursor would replace."""
    cursor_ns, name = review.view.cursor_ns, standard_phase_name(phase)
    named = find_pick(review.picks, phase, cursor_ns)
    if named and standard_phase_name(named.phase) == name:
        return named
    same_wave = [pick for pick in review.picks if direct_wave(phase) and direct_wave(pick.phase) == direct_wave(phase)]
    nearest = min(same_wave, key=lambda pick: (not pick.enabled, abs(pick.time_ns - cursor_ns)), default=None)
    if nearest and abs(nearest.time_ns - cursor_ns) < SAME_ONSET_NS:
        return nearest
    if named:  # P or S is asked for, and the first pick has the name of a branch
        is_second = cursor_ns < named.time_ns and _is_predicted_first(review, named.phase) is False
        return None if is_second else named
    first = next((pick for pick in same_wave if standard_phase_name(pick.phase) == direct_wave(phase)), None)
    if first is None or cursor_ns < first.time_ns:
        return first
    return first if _is_predicted_first(review, phase) else None


def _is_predicted_first(review: Review, phase: str) -> bool | None:
    """Tell whether this branch is the first of its wave at the selected station; None with no predictions."""
    first_ns, own_ns = (
        review.first_arrival_ns(review.view.station, name) for name in (direct_wave(phase), standard_phase_name(phase))
    )
    return None if first_ns is None else own_ns is None or own_ns - first_ns < _FIRST_ARRIVAL_TOLERANCE_NS


def repicked_phase_name(phase: str, earlier: Pick) -> str:
    """Return the name of a pick that is made again. A plain P or S does not replace the name of a branch, like Pn."""
    return earlier.phase if standard_phase_name(phase) in ("P", "S", standard_phase_name(earlier.phase)) else phase


def phase_clicked(review: Review) -> str:
    """Return the phase for a double click: the armed one, or the other of P and S if the click is nearer to that."""
    view = review.view
    wave = direct_wave(view.armed)
    own = pick_to_replace(review, view.armed)
    if not wave:
        return view.armed
    other, towards = ("S", 1) if wave == "P" else ("P", -1)
    p_ns, s_ns = (review.first_arrival_ns(view.station, name) for name in "PS")
    if own is None:
        is_on_p = p_ns is not None and s_ns is not None and view.cursor_ns < p_ns + 0.25 * (s_ns - p_ns)
        return "P" if wave == "S" and is_on_p and not find_pick(review.picks, "P", view.cursor_ns) else view.armed
    if picked := find_pick(review.picks, other, view.cursor_ns):
        halfway_ns = abs(picked.time_ns - own.time_ns) / 2
    elif p_ns is not None and s_ns is not None:
        halfway_ns = 0.4 * (s_ns - p_ns)
    else:
        halfway_ns = SAME_ONSET_NS * (1 if _has_local_rate(review) else 10)
    return other if (view.cursor_ns - own.time_ns) * towards > halfway_ns else view.armed


def _has_local_rate(review: Review) -> bool:
    """Tell whether the selected station is sampled as fast as those of local networks."""
    return review.sensor(review.view.station).rate_hz >= _LOCAL_RATE_HZ


def _travel_time_s(review: Review, pick: Pick) -> float:
    return abs(pick.time_ns - review.reference_ns) / NS_PER_S if review.origin else 0.0


def duration_text(seconds: float) -> str:
    """Return a duration in seconds, minutes, hours or days, whichever suits it."""
    if seconds < 120:
        return f"{seconds:.3g} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 48 * 3600 else f"{seconds / 86400:.0f} days"


def check_not_far(review: Review, earlier: Pick | None, pick: Pick, proceed: Callable[[Review], str]) -> None:
    """Raise FarPickError if a pick is far from the one that it replaces, or from the rest of the event."""
    if earlier:
        apart_s = abs(pick.time_ns - earlier.time_ns) / NS_PER_S
        if apart_s > max(15.0, 0.25 * _travel_time_s(review, earlier)):
            message = f"This event already has {pick_name(earlier)}, {duration_text(apart_s)} from here."
            raise FarPickError(message, pick, proceed, "Move that pick here")
        return
    # With no origin, only the other picks say where the event is.
    times_ns = [review.origin.time_ns] if review.origin else [other.time_ns for other in review.items_of_type(Pick)]
    apart_s = min((abs(pick.time_ns - time_ns) for time_ns in times_ns), default=0) / NS_PER_S
    if review.has_epicentre and (separation := review.distance_azimuth(review.view.station)):
        limit_s = 120 + separation.distance_km
    else:
        limit_s = 600 if _has_local_rate(review) and not review.origin else 7200
    if apart_s > limit_s:
        message = f"This is {duration_text(apart_s)} from the event's {'origin' if review.origin else 'other picks'}."
        raise FarPickError(message, pick, proceed, "Pick it in this event")


def _has_s_before_p(review: Review, pick: Pick) -> bool:
    """Tell whether this pick and one of the other wave at its station are in the wrong order."""
    own = [other for other in review.picks_by_station.get(review.recorded_station_of(pick), ()) if other.enabled]
    own = [other for other in own if other.channel.station == pick.channel.station]
    p_ns, s_ns = (min((o.time_ns for o in own if direct_wave(o.phase) == wave), default=None) for wave in "PS")
    return p_ns is not None and s_ns is not None and s_ns < p_ns and pick.time_ns in (p_ns, s_ns)


def warning_on_edit(review: Review, edit: Edit) -> str:
    """Return a warning if an edit moved a pick far, put P after S, or changed a reviewed or rejected event; else ""."""
    warnings = []
    for change in edit.changes[:1]:
        if isinstance(change.before, Pick) and isinstance(change.after, Pick):
            moved_s = (change.after.time_ns - change.before.time_ns) / NS_PER_S
            if abs(moved_s) > min(max(0.1 * _travel_time_s(review, change.before), 1.0), 10.0):
                direction = "later" if moved_s > 0 else "earlier"
                warnings.append(f"Moved {pick_name(change.before)} {duration_text(abs(moved_s))} {direction}.")
        if isinstance(change.after, Pick) and change.after.enabled and _has_s_before_p(review, change.after):
            warnings.append(f"At {change.after.channel.station}, P is now later than S.")
    if any(
        isinstance(change.after, Origin) and replaces_relocation(review.event, change.after) for change in edit.changes
    ):
        warnings.append("This event is now located individually, and no longer by double difference.")
    status = review.review_status.status
    changes_status = any(isinstance(change.after, ReviewStatus) for change in edit.changes)
    if status in ("reviewed", "rejected") and not changes_status:
        warnings.append(f"This event is marked {status}, and you have changed it.")
    return " ".join(warnings)
