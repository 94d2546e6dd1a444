"""Carrying out an edit of several events. It is written off the window's thread, and shown once it is on disk."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.progress import windows_turn
from phaselens.gui.common.controller import SessionController
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue import joint_edits
from phaselens.session.queue.joint_edits import Plan
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens_engine import EngineError

_PATIENCE_S = 0.03
_THREAD = ThreadPoolExecutor(1)
Planner = Callable[[Session, Review], Plan]


def rearrange(
    bench: SessionController, planner: Planner, others: Sequence[EventEntry] = (), *, needs_station: bool = False
) -> None:
    """The `others` that it edits are read first, which the analyst may still call off."""
    here = bench.review and bench.review.entry
    if bench.session and not bench.is_opening and (wanted := [entry for entry in others if entry is not here]):
        load = partial(bench.session.load_for_editing, wanted)
        bench.run("Reading the events…", load, lambda _: rearrange(bench, planner), holds_keys=True)
    elif bench.perform(partial(_check, bench), needs_station=needs_station) and bench.session and bench.review:
        _write(bench, bench.session, bench.review, planner)


def _check(bench: SessionController, review: Review) -> None:
    if bench.is_opening:
        raise PreconditionError("Another event is opening.")
    if not review.store.safe:
        raise PreconditionError("Save this event's picks first.")


def _write(bench: SessionController, session: Session, review: Review, planner: Planner) -> None:
    snapshot = review.snapshot()

    def write() -> joint_edits.Written:
        written = joint_edits.write(session, snapshot, planner(session, snapshot))
        if written.own_changes is not None:
            # What the window would have to work out first, which takes long with thousands of picks.
            snapshot.history.apply_stored(written.own_changes)
            with suppress(EngineError):  # the window meets it again, and reports it
                _ = snapshot.predictions, snapshot.picks_by_station, snapshot.out_of_date
        return written

    writing = _THREAD.submit(write)

    def take_in(_: Review) -> str:
        written = writing.result()
        review.take_over(snapshot)
        joint_edits.take_in(session, review, written)
        return written.plan.said

    def finish() -> None:
        if bench.saves.finish_writing is not finish:  # the window has closed meanwhile
            return
        bench.saves.finish_writing = None
        is_done = bench.perform(take_in, needs_station=False)
        bench.saves.take_in_other_windows()
        if is_done and (plan := writing.result().plan).entry is not review.entry:
            bench.parting_remark = plan.said
            bench.go_to(plan.entry, holds_keys=True)

    bench.saves.finish_writing = finish
    with windows_turn(is_waiting=True):
        is_quick = bool(wait([writing], _PATIENCE_S).done)
    if is_quick:
        finish()
    else:
        bench.cancel()  # its result would be for the review as it was
        bench.said.emit("Writing…")
        bench.hold_keys(partial(wait, [writing]), finish)
