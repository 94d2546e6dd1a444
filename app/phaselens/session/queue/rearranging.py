"""Plans for the joint edits that start, split, merge, discard and restore events."""

from collections.abc import Sequence
from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events.edits import Change, changes_to
from phaselens.core.events.items import EventRemoval, EventStart, Item
from phaselens.core.events.magnitudes import Amplitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick, is_same_station, new_id
from phaselens.core.phases import is_same_arrival
from phaselens.core.times import NS, clock, time_key
from phaselens.core.waveforms import traces_around
from phaselens.io.events.entry import EventEntry
from phaselens.io.quakeml.same_picks import pair_up
from phaselens.session.queue.joint_edits import Part, Plan, Rearrangement
from phaselens.session.queue.session import Left, Session
from phaselens.session.review import Review


def start_event(session: Session, review: Review, first_pick: Pick | None = None) -> Plan:
    """Plan a new event at the cursor, with or without a first pick."""
    entry = _new_entry(session, review, review.view.cursor_ns)
    changes = changes_to({}, [EventStart(entry.time_ns), *filter(None, [first_pick])])
    edit = Rearrangement("start an event", (), ((entry, changes),), review.entry, entry)
    return Plan(edit, f"Started an event at {clock(entry.time_ns, 1)}. Pick it, and L locates it.")


def split(session: Session, review: Review) -> Plan:
    """Plan moving the picks from the cursor on to a new event. At other stations, the cut follows the predicted P."""
    cut_ns, selected_p_ns = review.view.cursor_ns, review.first_ns(review.view.station)

    def is_later(reading: Pick | Amplitude) -> bool:
        station_p_ns = review.first_ns(review.place_key(reading))
        return reading.time_ns + 1000 > cut_ns + (station_p_ns - selected_p_ns if station_p_ns and selected_p_ns else 0)

    picks = [pick for pick in review.all_of(Pick) if is_later(pick)]
    if not 0 < len(picks) < len(review.all_of(Pick)):
        raise PreconditionError(
            "To split an event, put the cursor between its picks, before those of the later earthquake."
        )
    moved: list[Item] = [*picks, *filter(is_later, review.all_of(Amplitude))]
    entry = _new_entry(session, review, min(pick.time_ns for pick in picks))
    parts = (
        (entry, changes_to({}, [EventStart(entry.time_ns), *moved])),
        (review.entry, changes_to(review.items, remove=moved)),
    )
    edit = Rearrangement("split the event", (), parts, review.entry, entry)
    return Plan(edit, f"Split off {len(picks)} of {len(review.all_of(Pick))} picks as this event.")


def merge(session: Session, review: Review, entry: EventEntry) -> Plan:
    """Plan merging another event into this one. Where both have a pick of one arrival, the other's is disabled."""
    other = session.to_edit(entry)
    picks, disabled = _incoming_picks(review, other.all_of(Pick))
    # Its origins are listed, and one becomes preferred only if this event has none.
    rejection_reason = "it is that of an event which was merged into this one" if review.origin else ""
    origins = [
        replace(origin, rejection_reason=origin.rejection_reason or rejection_reason) for origin in other.all_of(Origin)
    ]
    if imported := other.event.imported_origin:
        origins.insert(
            0, replace(imported.hypocentre, id=new_id("solution"), author="input", rejection_reason=rejection_reason)
        )
    channels = {(amplitude.kind, amplitude.channel) for amplitude in review.all_of(Amplitude)}
    incoming: list[Item] = [
        *picks,
        *origins,
        *(a for a in other.all_of(Amplitude) if (a.kind, a.channel) not in channels),
    ]
    incoming += [] if review.mechanism else other.all_of(Mechanism)
    if other.verdict.notes:
        notes = f"{review.verdict.notes}\n{other.verdict.notes}".strip()
        incoming.append(
            replace(review.verdict, status=review.verdict.status.replace("new", "in progress"), notes=notes)
        )
    removal = changes_to(
        other.items, [EventRemoval(review.entry.title)], [*other.all_of(Pick), *other.all_of(Amplitude)]
    )
    current = review.entry
    parts = ((current, changes_to(review.items, incoming)), (entry, removal))
    edit = Rearrangement("merge two events", (), parts, current, current)
    repeats = f" {disabled} repeat an arrival that was picked here, and are disabled." if disabled else ""
    return Plan(edit, f"Merged {entry.title} into this event, with {len(picks)} picks.{repeats}")


def _incoming_picks(review: Review, other_picks: list[Pick]) -> tuple[list[Pick], int]:
    """Return the picks that a merge adds to the review, and how many of them had to be disabled."""
    own_picks, picks, disabled = review.all_of(Pick), [], 0
    same, by_code = pair_up(other_picks, own_picks), dict[str, list[Pick]]()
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


def discard(session: Session, review: Review) -> Plan:
    """Plan taking this event out of the queue, and going to the next."""
    entry = review.entry
    others = [other for other in session.dataset.entries if other is not entry]
    if not others:
        raise PreconditionError("This is the only event. Mark it rejected if it is none.")
    following = next((other for other in others if other.time_ns >= entry.time_ns), others[-1])
    removal = (Change(EventRemoval().id, review.items.get(EventRemoval().id), EventRemoval()),)
    edit = Rearrangement("discard an event", (), ((entry, removal),), entry, following)
    return Plan(edit, f"Discarded {entry.title}. Undo brings it back.")


def restore(session: Session, review: Review, entry: EventEntry) -> Plan:
    """Plan bringing back an event that was discarded or merged."""
    changes = (Change(EventRemoval().id, session.standings.removed[entry], None),)
    edit = Rearrangement("restore an event", (), ((entry, changes),), review.entry, entry)
    return Plan(edit, f"Restored {entry.title}.")


def edit_many(session: Session, review: Review, label: str, parts: Sequence[Part], message: str) -> Plan:
    """Plan changes to many events as one step, which is undone from the event that is open."""
    current = review.entry
    current_first = tuple(sorted(parts, key=lambda part: part[0] is not current))
    return Plan(Rearrangement(label, (), current_first, current, current), message)


def undo(session: Session, review: Review) -> Plan:
    """Plan undoing the last edit, which must be a joint edit."""
    edit = review.history.done[-1]
    assert isinstance(edit, Rearrangement)
    return Plan(edit, f"Undid: {edit.label}.", "undo")


def redo(session: Session, review: Review) -> Plan:
    """Plan redoing the edit that was last undone, which must be a joint edit."""
    edit = review.history.undone[-1]
    assert isinstance(edit, Rearrangement)
    return Plan(edit, f"Redid: {edit.label}.", "redo")


def _new_entry(session: Session, review: Review, time_ns: int) -> EventEntry:
    keys = {entry.key for entry in (*session.dataset.entries, *session.standings.removed)}
    while time_key(time_ns) in keys:
        time_ns -= NS // 1000
    entry = EventEntry([], traces_around(session.dataset.traces, time_ns), own_time_ns=time_ns)
    if review.stations:
        # The same station, component and filter, so that the analyst is still looking at the same thing.
        view = replace(review.view, window_ns=None, depth_km=None, anchors=(), align=None, armed="P", cursor_ns=time_ns)
        session.left[entry] = Left(view)
    return entry
