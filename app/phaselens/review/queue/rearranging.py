"""Starting, splitting, merging and discarding events. Each is one edit, though it may touch two reviews."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from phaselens.data.events.entry import EventEntry
from phaselens.data.events.trace_sharing import traces_around
from phaselens.data.quakeml.same_picks import pair_up
from phaselens.records.edits import Change, Edit, changes_to, reverse
from phaselens.records.errors import CannotError
from phaselens.records.items import Amplitude, Item, Mechanism, Removal, Solution, Start
from phaselens.records.phases import is_same_arrival
from phaselens.records.picks import Pick, is_same_station, new_id
from phaselens.records.times import NS, clock, time_key
from phaselens.review.history import History
from phaselens.review.queue.session import Left, Session
from phaselens.review.review import Review


@dataclass(frozen=True, slots=True)
class Rearrangement(Edit):
    """It is undone from the event that it led to, and redone from the one that it began at."""

    parts: tuple[tuple[EventEntry, tuple[Change, ...]], ...]
    before: EventEntry
    after: EventEntry


@dataclass(frozen=True, slots=True)
class Outcome:
    entry: EventEntry
    """The one to show now."""
    said: str


def start_event(session: Session, review: Review, first_pick: Pick | None = None) -> Outcome:
    """At the cursor."""
    entry = _new_entry(session, review, review.view.cursor_ns)
    changes = changes_to({}, [Start(entry.time_ns), *filter(None, [first_pick])])
    _do(session, review, Rearrangement("start an event", (), ((entry, changes),), review.event.entry, entry))
    return Outcome(entry, f"Started an event at {clock(entry.time_ns, 1)}. Pick it, and L locates it.")


def split(session: Session, review: Review) -> Outcome:
    """The picks from the cursor on become another event. At other stations, the cut follows the predicted P."""
    cut_ns, here_ns = review.view.cursor_ns, review.first_ns(review.view.station)

    def is_later(reading: Pick | Amplitude) -> bool:
        there_ns = review.first_ns(review.place_key(reading))
        return reading.time_ns + 1000 > cut_ns + (there_ns - here_ns if there_ns and here_ns else 0)

    picks = [pick for pick in review.all_of(Pick) if is_later(pick)]
    if not 0 < len(picks) < len(review.all_of(Pick)):
        raise CannotError("To split an event, put the cursor between its picks, before those of the later earthquake.")
    moved: list[Item] = [*picks, *filter(is_later, review.all_of(Amplitude))]
    entry = _new_entry(session, review, min(pick.time_ns for pick in picks))
    parts = (
        (entry, changes_to({}, [Start(entry.time_ns), *moved])),
        (review.event.entry, changes_to(review.items, remove=moved)),
    )
    _do(session, review, Rearrangement("split the event", (), parts, review.event.entry, entry))
    return Outcome(entry, f"Split off {len(picks)} of {len(review.all_of(Pick)) + len(picks)} picks as this event.")


def merge(session: Session, review: Review, entry: EventEntry) -> Outcome:
    """Another event into this one. Where both have a pick of one arrival, the other's is kept, disabled."""
    other = session.to_edit(entry)
    picks, disabled = _incoming_picks(review, other.all_of(Pick))
    # Its origins are listed, and count only if this event has none.
    objection = "it is that of an event which was merged into this one" * bool(review.origin)
    solutions = [replace(solution, objection=solution.objection or objection) for solution in other.all_of(Solution)]
    if filed := other.results.filed_origin:
        solutions.insert(0, Solution(new_id("solution"), filed[1], "input", objection=objection))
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
    gone = changes_to(other.items, [Removal(review.event.entry.title)], [*other.all_of(Pick), *other.all_of(Amplitude)])
    here = review.event.entry
    _do(
        session,
        review,
        Rearrangement("merge two events", (), ((here, changes_to(review.items, incoming)), (entry, gone)), here, here),
    )
    repeats = f" {disabled} repeat an arrival that was picked here, and are disabled." * bool(disabled)
    return Outcome(here, f"Merged {entry.title} into this event, with {len(picks)} picks.{repeats}")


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


def discard(session: Session, review: Review) -> Outcome:
    entry = review.event.entry
    others = [other for other in session.dataset.entries if other is not entry]
    if not others:
        raise CannotError("This is the only event. Mark it rejected if it is none.")
    following = next((other for other in others if other.time_ns >= entry.time_ns), others[-1])
    removal = (Change(Removal().id, review.items.get(Removal().id), Removal()),)
    _do(session, review, Rearrangement("discard an event", (), ((entry, removal),), entry, following))
    return Outcome(following, f"Discarded {entry.title}. Undo brings it back.")


def restore(session: Session, review: Review, entry: EventEntry) -> Outcome:
    changes = (Change(Removal().id, session.standings.removed[entry], None),)
    _do(session, review, Rearrangement("restore an event", (), ((entry, changes),), review.event.entry, entry))
    return Outcome(entry, f"Restored {entry.title}.")


def edit_many(
    session: Session, review: Review, label: str, parts: Sequence[tuple[EventEntry, tuple[Change, ...]]]
) -> None:
    """As one step, which is undone from the event that is open."""
    here = review.event.entry
    _do(
        session,
        review,
        Rearrangement(label, (), tuple(sorted(parts, key=lambda part: part[0] is not here)), here, here),
    )


def undo(session: Session, review: Review) -> Outcome:
    """The last edit must be a rearrangement."""
    edit = review.history.done[-1]
    assert isinstance(edit, Rearrangement)
    _apply(session, review, [(entry, reverse(changes)) for entry, changes in reversed(edit.parts)])
    _stacks(session, review, edit.before).undone.append(review.history.done.pop())
    return Outcome(edit.before, f"Undid: {edit.label}.")


def redo(session: Session, review: Review) -> Outcome:
    edit = review.history.undone[-1]
    assert isinstance(edit, Rearrangement)
    _apply(session, review, edit.parts)
    _stacks(session, review, edit.after).done.append(review.history.undone.pop())
    return Outcome(edit.after, f"Redid: {edit.label}.")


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


def _stacks(session: Session, review: Review, entry: EventEntry) -> History | Left:
    return review.history if entry is review.event.entry else session.left.setdefault(entry, Left())


def _do(session: Session, review: Review, edit: Rearrangement) -> None:
    _apply(session, review, edit.parts)
    review.history.undone.clear()
    stacks = _stacks(session, review, edit.after)
    stacks.done.append(edit)
    stacks.undone.clear()


def _apply(session: Session, review: Review, parts: Sequence[tuple[EventEntry, Sequence[Change]]]) -> None:
    """The first review's journal takes the changes to both in one write, so that a crash cannot part them."""
    reviews = [review if entry is review.event.entry else session.to_edit(entry) for entry, _ in parts]
    session.at_hand = {}
    steps = [(one, changes, one.store.versions_for(changes)) for one, (_, changes) in zip(reviews, parts, strict=True)]
    if any(one.items.get(change.id) != change.before for one, changes, _ in steps for change in changes):
        raise CannotError("One of the two events has been edited since, so this can no longer be done.")
    for_others = [replace(v, review=one.store.paths.review_ids[0]) for one, _, versions in steps[1:] for v in versions]
    for one, changes, versions in steps:
        one.history.commit(changes, [*versions, *for_others] if one is reviews[0] else versions)
        if one is not review and session.save_later and one.store.safe:
            session.save_later(one.store)
        elif one is not review and not one.store.save() and not one.store.safe and one is reviews[0]:
            raise CannotError(
                f"Nothing was changed. {one.store.problem.removesuffix('The picks are still in memory.')}"
            )
    for one in reviews:
        session.take_note_of(one)
        if one is not review:
            one.store.close()
    session.show_neighbours(review)
