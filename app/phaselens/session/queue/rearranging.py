"""Starting, splitting, merging and discarding events. Each gives a plan for one edit, which may touch two reviews."""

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
    """At the cursor."""
    entry = _new_entry(session, review, review.view.cursor_ns)
    changes = changes_to({}, [EventStart(entry.time_ns), *filter(None, [first_pick])])
    edit = Rearrangement("start an event", (), ((entry, changes),), review.entry, entry)
    return Plan(edit, f"Started an event at {clock(entry.time_ns, 1)}. Pick it, and L locates it.")


def split(session: Session, review: Review) -> Plan:
    """The picks from the cursor on become another event. At other stations, the cut follows the predicted P."""
    cut_ns, here_ns = review.view.cursor_ns, review.first_ns(review.view.station)

    def is_later(reading: Pick | Amplitude) -> bool:
        there_ns = review.first_ns(review.place_key(reading))
        return reading.time_ns + 1000 > cut_ns + (there_ns - here_ns if there_ns and here_ns else 0)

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
    """Another event into this one. Where both have a pick of one arrival, the other's is kept, disabled."""
    other = session.to_edit(entry)
    picks, disabled = _incoming_picks(review, other.all_of(Pick))
    # Its origins are listed, and count only if this event has none.
    objection = "it is that of an event which was merged into this one" * bool(review.origin)
    solutions = [
        replace(solution, rejection_reason=solution.rejection_reason or objection) for solution in other.all_of(Origin)
    ]
    if filed := other.event.imported_origin:
        solutions.insert(
            0, replace(filed.hypocentre, id=new_id("solution"), author="input", rejection_reason=objection)
        )
    channels = {(amplitude.kind, amplitude.channel) for amplitude in review.all_of(Amplitude)}
    incoming: list[Item] = [
        *picks,
        *solutions,
        *(a for a in other.all_of(Amplitude) if (a.kind, a.channel) not in channels),
    ]
    incoming += [] if review.mechanism else other.all_of(Mechanism)
    if other.verdict.notes:
        notes = f"{review.verdict.notes}\n{other.verdict.notes}".strip()
        incoming.append(
            replace(review.verdict, status=review.verdict.status.replace("new", "in progress"), notes=notes)
        )
    gone = changes_to(other.items, [EventRemoval(review.entry.title)], [*other.all_of(Pick), *other.all_of(Amplitude)])
    here = review.entry
    parts = ((here, changes_to(review.items, incoming)), (entry, gone))
    edit = Rearrangement("merge two events", (), parts, here, here)
    repeats = f" {disabled} repeat an arrival that was picked here, and are disabled." * bool(disabled)
    return Plan(edit, f"Merged {entry.title} into this event, with {len(picks)} picks.{repeats}")


def _incoming_picks(review: Review, theirs: list[Pick]) -> tuple[list[Pick], int]:
    """And how many of them had to be disabled."""
    ours, picks, disabled = review.all_of(Pick), [], 0
    same, by_code = pair_up(theirs, ours), dict[str, list[Pick]]()
    for pick in ours:
        by_code.setdefault(pick.channel.station, []).append(pick)
    for pick in theirs:
        twin = review.items.get(same.get(pick.id, ""))
        if isinstance(twin, Pick) and replace(pick, id=twin.id) == twin:
            continue
        rivals = [
            rival
            for rival in by_code.get(pick.channel.station, ())
            if rival.enabled and is_same_station(pick.channel, rival.channel)
            if is_same_arrival(pick.phase, rival.phase, pick.time_ns - rival.time_ns)
        ]
        is_repeat = pick.enabled and bool(twin or (rivals and not pick.is_amplitude))
        disabled += is_repeat
        pick_id = new_id("pick") if pick.id in review.items else pick.id
        picks.append(replace(pick, id=pick_id, status="rejected" if is_repeat else pick.status))
    return picks, disabled


def discard(session: Session, review: Review) -> Plan:
    entry = review.entry
    others = [other for other in session.dataset.entries if other is not entry]
    if not others:
        raise PreconditionError("This is the only event. Mark it rejected if it is none.")
    following = next((other for other in others if other.time_ns >= entry.time_ns), others[-1])
    removal = (Change(EventRemoval().id, review.items.get(EventRemoval().id), EventRemoval()),)
    edit = Rearrangement("discard an event", (), ((entry, removal),), entry, following)
    return Plan(edit, f"Discarded {entry.title}. Undo brings it back.")


def restore(session: Session, review: Review, entry: EventEntry) -> Plan:
    changes = (Change(EventRemoval().id, session.standings.removed[entry], None),)
    edit = Rearrangement("restore an event", (), ((entry, changes),), review.entry, entry)
    return Plan(edit, f"Restored {entry.title}.")


def edit_many(session: Session, review: Review, label: str, parts: Sequence[Part], said: str) -> Plan:
    """As one step, which is undone from the event that is open."""
    here = review.entry
    return Plan(Rearrangement(label, (), tuple(sorted(parts, key=lambda part: part[0] is not here)), here, here), said)


def undo(session: Session, review: Review) -> Plan:
    """The last edit must be a rearrangement."""
    edit = review.history.done[-1]
    assert isinstance(edit, Rearrangement)
    return Plan(edit, f"Undid: {edit.label}.", "undo")


def redo(session: Session, review: Review) -> Plan:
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
