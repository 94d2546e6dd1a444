"""Plans for the joint edits that start, split, merge, discard and restore events."""

from collections.abc import Sequence
from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events import (
    Amplitude,
    Change,
    Event,
    EventRemoval,
    EventStart,
    Item,
    Mechanism,
    Origin,
    Pick,
    ReviewStatus,
)
from phaselens.core.events.edits import changes_to
from phaselens.core.events.picks import is_same_station, new_id
from phaselens.core.phases import is_same_arrival
from phaselens.core.times import NS_PER_S, format_file_stamp, format_time_of_day
from phaselens.core.waveforms import traces_around
from phaselens.io.events.entry import EventEntry
from phaselens.io.quakeml.pick_matching import match_picks
from phaselens.session.queue.joint_edits import EventChanges, JointEdit, JointEditPlan
from phaselens.session.queue.session import SavedEventState, Session
from phaselens.session.review import Review


def start_event(session: Session, review: Review, first_pick: Pick | None = None) -> JointEditPlan:
    """Plan a new event at the cursor, with or without a first pick."""
    entry = _new_entry(session, review, review.view.cursor_ns)
    changes = changes_to({}, [EventStart(entry.time_ns), *filter(None, [first_pick])])
    edit = JointEdit("start an event", (), ((entry, changes),), review.entry, entry)
    message = f"Started an event at {format_time_of_day(entry.time_ns, 1)}. Pick its phases, then press L to locate it."
    return JointEditPlan(edit, message)


def split(session: Session, review: Review) -> JointEditPlan:
    """Plan moving the picks at or after the cursor to a new event.

    At other stations, the cut follows the moveout of the predicted P.
    """
    cut_ns, selected_p_ns = review.view.cursor_ns, review.first_arrival_ns(review.view.station)

    def is_later(reading: Pick | Amplitude) -> bool:
        station_p_ns = review.first_arrival_ns(review.station_id_of(reading))
        return reading.time_ns + 1000 > cut_ns + (station_p_ns - selected_p_ns if station_p_ns and selected_p_ns else 0)

    picks = [pick for pick in review.items_of_type(Pick) if is_later(pick)]
    if not 0 < len(picks) < len(review.items_of_type(Pick)):
        raise PreconditionError(
            "To split an event, put the cursor between its picks, before those of the later earthquake."
        )
    moved: list[Item] = [*picks, *filter(is_later, review.items_of_type(Amplitude))]
    entry = _new_entry(session, review, min(pick.time_ns for pick in picks))
    parts = (
        (entry, changes_to({}, [EventStart(entry.time_ns), *moved])),
        (review.entry, changes_to(review.items, remove=moved)),
    )
    edit = JointEdit("split the event", (), parts, review.entry, entry)
    return JointEditPlan(edit, f"Split off {len(picks)} of {len(review.items_of_type(Pick))} picks as this event.")


def merge(session: Session, review: Review, entry: EventEntry) -> JointEditPlan:
    """Plan merging another event into this one. Where both have a pick of one arrival, the other's is disabled."""
    other = session.review_for_editing(entry)
    picks, disabled = _incoming_picks(review, other.items_of_type(Pick))
    # Its origins are listed, and one becomes preferred only if this event has none.
    rejection_reason = "it is that of an event which was merged into this one" if review.origin else ""
    origins = [
        replace(origin, rejection_reason=origin.rejection_reason or rejection_reason)
        for origin in other.items_of_type(Origin)
    ]
    if imported := other.event.imported_origin:
        copy = replace(imported.hypocentre, id=new_id("solution"), author="input", rejection_reason=rejection_reason)
        origins.insert(0, copy)
    channels = {(amplitude.kind, amplitude.channel) for amplitude in review.items_of_type(Amplitude)}
    amplitudes = [
        reading for reading in other.items_of_type(Amplitude) if (reading.kind, reading.channel) not in channels
    ]
    mechanisms = [] if review.mechanism else other.items_of_type(Mechanism)
    incoming: list[Item] = [*picks, *origins, *amplitudes, *mechanisms]
    if other.review_status.notes:
        notes = f"{review.review_status.notes}\n{other.review_status.notes}".strip()
        status = review.review_status.status.replace("new", "in progress")
        incoming.append(replace(review.review_status, status=status, notes=notes))
    current = review.entry
    removal = changes_to(
        other.items, [EventRemoval(current.title)], [*other.items_of_type(Pick), *other.items_of_type(Amplitude)]
    )
    parts = ((current, changes_to(review.items, incoming)), (entry, removal))
    edit = JointEdit("merge two events", (), parts, current, current)
    repeats = f" Disabled {disabled} of them, as duplicates of this event's picks." if disabled else ""
    return JointEditPlan(edit, f"Merged {entry.title} into this event, with {len(picks)} picks.{repeats}")


def _incoming_picks(review: Review, other_picks: list[Pick]) -> tuple[list[Pick], int]:
    """Return the picks that a merge adds to the review, and how many of them had to be disabled."""
    own_picks, picks, disabled = review.items_of_type(Pick), [], 0
    same, by_code = match_picks(other_picks, own_picks), dict[str, list[Pick]]()
    for pick in own_picks:
        by_code.setdefault(pick.channel.station, []).append(pick)
    for pick in other_picks:
        duplicate = review.items.get(same.get(pick.id, ""))
        if isinstance(duplicate, Pick) and replace(pick, id=duplicate.id) == duplicate:
            continue
        same_arrival = [
            own
            for own in by_code.get(pick.channel.station, ())
            if own.enabled and is_same_station(pick.channel, own.channel)
            if is_same_arrival(pick.phase, own.phase, pick.time_ns - own.time_ns)
        ]
        is_repeat = pick.enabled and bool(duplicate or (same_arrival and not pick.is_amplitude))
        disabled += is_repeat
        pick_id = new_id("pick") if pick.id in review.items else pick.id
        picks.append(replace(pick, id=pick_id, status="rejected" if is_repeat else pick.status))
    return picks, disabled


def discard(session: Session, review: Review) -> JointEditPlan:
    """Plan taking this event out of the queue, and going to the next."""
    entry = review.entry
    others = [other for other in session.dataset.entries if other is not entry]
    if not others:
        raise PreconditionError("The only event cannot be discarded. If it is false, mark it rejected.")
    following = next((other for other in others if other.time_ns >= entry.time_ns), others[-1])
    removal = (Change(EventRemoval().id, review.items.get(EventRemoval().id), EventRemoval()),)
    edit = JointEdit("discard an event", (), ((entry, removal),), entry, following)
    return JointEditPlan(edit, f"Discarded {entry.title}. Undo brings it back.")


def restore(session: Session, review: Review, entry: EventEntry) -> JointEditPlan:
    """Plan bringing back an event that was discarded or merged."""
    changes = (Change(EventRemoval().id, session.queue.removed[entry], None),)
    edit = JointEdit("restore an event", (), ((entry, changes),), review.entry, entry)
    return JointEditPlan(edit, f"Restored {entry.title}.")


def edit_many(
    session: Session, review: Review, label: str, parts: Sequence[EventChanges], message: str
) -> JointEditPlan:
    """Plan changes to many events as one step, which is undone from the event that is open."""
    current = review.entry
    current_first = sorted(parts, key=lambda part: part[0] is not current)
    undoable, lasting = _with_new_status_kept(session, current_first)
    return JointEditPlan(JointEdit(label, (), undoable, current, current), message, lasting=lasting)


def finish(session: Session, review: Review, finished: Event, message: str) -> JointEditPlan:
    """Plan making this the open event and going to the next, as one step that can be undone from either."""
    current, items = review.entry, finished.items
    changes = changes_to(review.items, items.values(), [item for key, item in review.items.items() if key not in items])
    undoable, lasting = _with_new_status_kept(session, [(current, changes)])
    following = session.queue.next_to(current, 1)
    edit = JointEdit("finish the event", (), undoable, current, following or current, is_shared=True)
    return JointEditPlan(edit, message if following else f"{message} This is the last event.", lasting=lasting)


def _with_new_status_kept(
    session: Session, parts: Sequence[EventChanges]
) -> tuple[tuple[EventChanges, ...], dict[EventEntry, tuple[Change, ...]]]:
    """Return the changes that an undo reverses and those that last, so that an event that was new is new after it.

    That takes a mark, since a review with no status counts as in progress.
    """
    undoable, new = [], set(session.queue.with_status("new"))
    lasting: dict[EventEntry, tuple[Change, ...]] = {}
    for entry, changes in parts:
        first_status = next((c for c in changes if isinstance(c.after, ReviewStatus) and c.before is None), None)
        if first_status and entry in new:
            from_mark = replace(first_status, before=ReviewStatus("new"))
            changes = tuple(c for c in (*changes, from_mark) if c is not first_status and c.before != c.after)
            lasting[entry] = (first_status,)
        undoable.append((entry, changes))
    return tuple(undoable), lasting


def undo(session: Session, review: Review) -> JointEditPlan:
    """Plan undoing the last edit, which must be a joint edit."""
    edit = review.history.done[-1]
    assert isinstance(edit, JointEdit)
    return JointEditPlan(edit, f"Undid: {edit.label}.", "undo")


def redo(session: Session, review: Review) -> JointEditPlan:
    """Plan redoing the edit that was last undone, which must be a joint edit."""
    edit = review.history.undone[-1]
    assert isinstance(edit, JointEdit)
    return JointEditPlan(edit, f"Redid: {edit.label}.", "redo")


def _new_entry(session: Session, review: Review, time_ns: int) -> EventEntry:
    keys = {entry.key for entry in (*session.dataset.entries, *session.queue.removed)}
    while format_file_stamp(time_ns) in keys:
        time_ns -= NS_PER_S // 1000
    entry = EventEntry([], traces_around(session.dataset.traces, time_ns), explicit_time_ns=time_ns)
    if review.stations:
        # The same station, component and filter, so that the analyst is still looking at the same thing.
        view = replace(review.view, window_ns=None, depth_km=None, anchors=(), align=None, armed="P", cursor_ns=time_ns)
        session.saved_states[entry] = SavedEventState(view)
    return entry
