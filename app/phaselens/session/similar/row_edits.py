"""Mending the picks in the aligned rows, each in its own event's review."""

from dataclasses import dataclass

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.edits import changes_to
from phaselens.core.events.picks import find_pick, is_same_station, new_id, pick_name
from phaselens.core.times import NS_PER_S, format_date_time, round_to_microsecond
from phaselens.operations.location.bulk import with_status_of
from phaselens.processing.traces.counterparts import first_pick_of, picks_at
from phaselens.session.queue.joint_edit_plans import edit_many
from phaselens.session.queue.joint_edits import JointEditPlan
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.similar.aligned_rows import AlignedEvents, AlignedRow, RowAlignment
from phaselens.session.tools.directions import put_pick
from phaselens.session.tools.picking import repicked


def milliseconds_text(seconds: float) -> str:
    """Format a difference of times like +12 ms."""
    return f"{1000 * seconds:+z,.0f} ms".replace("-", "−")


@dataclass(frozen=True, slots=True)
class RowEdit:
    """A new time for the pick of a row that has a trace. If the row has no pick, it gets one."""

    row: AlignedRow
    alignment: RowAlignment
    time_ns: int

    def apply_to_open_event(self, review: Review) -> str:
        """Make the edit in the open event, whose row this is, and return the message."""
        pick, label, message = self._pick_in(review, review)
        put_pick(review, label, pick, next((old for old in review.event.picks if old.id == pick.id), None))
        return message

    def plan(self, session: Session, review: Review) -> JointEditPlan:
        """Plan the edit of another event, as one that is undone from the open event."""
        target = session.review_for_editing(self.row.entry)
        pick, label, message = self._pick_in(target, review)
        edited = with_status_of(target.event, target.event.edited([pick]))
        if (status := target.review_status.status) in ("reviewed", "rejected"):
            message += f" That event is marked {status}."
        changes = changes_to(target.items, edited.items.values(), ())
        return edit_many(session, review, label, [(self.row.entry, changes)], message)

    def _pick_in(self, target: Review, review: Review) -> tuple[Pick, str, str]:
        """Return the new pick, the label of the edit and its message. A disabled pick is reused, as by P and S."""
        assert self.row.trace
        wave, channel, picks = self.alignment.wave, self.row.trace.component.channel, target.event.picks
        earlier = first_pick_of(picks_at(picks, self.alignment.station_id), wave) or find_pick(
            (pick for pick in picks if is_same_station(pick.channel, channel)), wave, self.time_ns
        )
        start = earlier or Pick(new_id("pick"), channel, wave, 0)
        pick = repicked(start, target, start.channel, self.time_ns, review.filter)
        name = f"{pick_name(pick)} of {format_date_time(target.reference_ns)}"
        if earlier is None:
            return pick, f"pick {name}", f"Picked {name}."
        moved = milliseconds_text((pick.time_ns - earlier.time_ns) / NS_PER_S)
        return pick, f"move {name}", f"Moved {name} by {moved}."


def placed(row: AlignedRow, alignment: RowAlignment, time_ns: int) -> RowEdit:
    """Return the edit that puts a row's pick at a time, or raise PreconditionError if its record has no samples."""
    segments = row.trace.segments if row.trace else ()
    if not segments:
        raise PreconditionError(f"This row has no record to pick on: {row.remark}.")
    if not segments[0].start_ns <= time_ns <= segments[-1].end_ns:
        raise PreconditionError("That time is outside the record of this row.")
    if row.pick and round_to_microsecond(row.pick.time_ns) == round_to_microsecond(time_ns):
        raise PreconditionError("The pick is there already.")
    return RowEdit(row, alignment, time_ns)


def brought_into_line(events: AlignedEvents, review: Review, alignment: RowAlignment, number: int) -> RowEdit:
    """Return the edit that puts a row's pick where the others' fall, or raise PreconditionError."""
    row, time_ns = events.rows(review, alignment)[number], events.time_in_line_ns(review, alignment, number)
    if row.trace and not row.is_aligned:
        how = f"at only {row.match.coefficient:.2f}" if row.match else "with none of the others"
        raise PreconditionError(f"This row correlates {how}, so its {alignment.wave} cannot be timed.")
    if row.trace and time_ns is None:
        raise PreconditionError(f"No other aligned row has a {alignment.wave} pick to line this one up with.")
    return placed(row, alignment, time_ns or 0)


def nudged(row: AlignedRow, alignment: RowAlignment, direction: int) -> RowEdit:
    """Return the edit that moves a row's pick one sample later (1) or earlier (-1), or raise PreconditionError."""
    if row.pick is None:
        raise PreconditionError(f"This row has no {alignment.wave} pick to move.")
    sample_s = 1 / row.trace.segments[0].rate_hz if row.trace else 0
    return placed(row, alignment, row.pick.time_ns + direction * round(sample_s * NS_PER_S))
