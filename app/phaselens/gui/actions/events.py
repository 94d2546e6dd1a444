"""Actions on whole events: concluding, starting, splitting, merging and discarding them, and undoing that."""

from collections.abc import Callable
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.actions.joint_edits import rearrange
from phaselens.gui.actions.updating import update_results
from phaselens.gui.dialogs.prompt import Question
from phaselens.io.events.entry import EventEntry
from phaselens.operations import updating
from phaselens.session import picking
from phaselens.session.arrivals import FarPickError, duration_text
from phaselens.session.queue import rearranging
from phaselens.session.queue.joint_edits import Plan, Rearrangement
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_MOST_OFFERED = 60


def undo(desk: ActionContext) -> None:
    review = desk.bench.review
    if review and review.history.done[-1:] and isinstance(edit := review.history.done[-1], Rearrangement):
        rearrange(desk.bench, rearranging.undo, [entry for entry, _ in edit.parts])
    else:
        desk.bench.perform(picking.undo, needs_station=False)


def redo(desk: ActionContext) -> None:
    review = desk.bench.review
    if review and review.history.undone[-1:] and isinstance(edit := review.history.undone[-1], Rearrangement):
        rearrange(desk.bench, rearranging.redo, [entry for entry, _ in edit.parts])
    else:
        desk.bench.perform(picking.redo, needs_station=False)


def conclude(desk: ActionContext, status: str) -> None:
    """Marking an event reviewed first offers to bring its results up to date."""
    review = desk.bench.review
    stale = updating.own_out_of_date(review) if review and status == "reviewed" else []
    if not stale:
        _mark(desk, status)
        return
    options: dict[str, Callable[[], object]] = {
        "Bring it up to date, and mark the event reviewed": lambda: update_results(desk, partial(_mark, desk, status)),
        "Mark it reviewed as it is": partial(_mark, desk, status),
    }
    offer(desk, " ".join(map(str, stale)), options)


def _mark(desk: ActionContext, status: str, said: str = "") -> None:
    bench, review = desk.bench, desk.bench.review
    if not (bench.perform(partial(picking.set_verdict, status=status), needs_station=False) and review):
        return
    bench.noticed.emit("")
    groups = review.picks_by_station if status == "reviewed" else {}
    left = sum(pick.unchecked for key, picks in groups.items() if key for pick in picks)
    caveats = [f"{left} automatic pick{'s' * (left > 1)} unchecked"] * bool(left)
    caveats += [f"its {result.kind} out of date" for result in review.out_of_date if status == "reviewed"]
    bench.parting_remark = f"{said} Marked {status}{', with ' * bool(caveats)}{' and '.join(caveats)}.".strip()
    bench.step_event(1)


def ask_about_far_pick(desk: ActionContext, doubt: FarPickError) -> None:
    """The first choice changes nothing, since Enter is also a key that picks."""
    bench = desk.bench
    options: dict[str, Callable[[], object]] = {
        "Leave everything as it is": lambda: None,
        f"Start a new event with this {doubt.pick.phase or 'pick'}": lambda: rearrange(
            bench, partial(rearranging.start_event, first_pick=doubt.pick)
        ),
        doubt.does: lambda: bench.perform(doubt.proceed),
    }
    offer(desk, str(doubt), options)


def start(desk: ActionContext) -> None:
    rearrange(desk.bench, rearranging.start_event, needs_station=True)


def split(desk: ActionContext) -> None:
    rearrange(desk.bench, rearranging.split, needs_station=True)


def discard(desk: ActionContext) -> None:
    rearrange(desk.bench, rearranging.discard)


def merge(desk: ActionContext) -> None:
    def others(session: Session, review: Review) -> list[EventEntry]:
        here = review.entry
        return sorted(
            (e for e in session.dataset.entries if e is not here), key=lambda e: abs(e.time_ns - here.time_ns)
        )[:_MOST_OFFERED]

    _choose_event(desk, "Merge which event into this one?", "There is no other event.", others, rearranging.merge)


def restore(desk: ActionContext) -> None:
    def removed(session: Session, review: Review) -> list[EventEntry]:
        return [entry for entry in session.standings.removed if entry is not review.entry]

    _choose_event(desk, "Restore which event?", "No event has been discarded or merged.", removed, rearranging.restore)


def _choose_event(
    desk: ActionContext,
    title: str,
    if_none: str,
    listed: Callable[[Session, Review], list[EventEntry]],
    act: Callable[[Session, Review, EventEntry], Plan],
) -> None:
    def open_prompt(review: Review) -> None:
        session = desk.bench.session
        entries = listed(session, review) if session else []
        if not entries:
            raise PreconditionError(if_none)
        apart_s = [(entry.time_ns - review.entry.time_ns) / NS for entry in entries]
        choices = [
            (str(at), entry.title, f"{duration_text(abs(apart_s[at]))} {'later' if apart_s[at] > 0 else 'earlier'}")
            for at, entry in enumerate(entries)
        ]

        def answer(at: str) -> None:
            rearrange(desk.bench, lambda session, review: act(session, review, entries[int(at)]), [entries[int(at)]])

        desk.prompt.ask(Question(title, answer, choices=choices, only_choices=True))

    desk.bench.perform(open_prompt, needs_station=False)
