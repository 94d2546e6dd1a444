"""Automatic picks, for the analyst to accept or reject."""

from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events.edits import changes_to
from phaselens.core.events.picks import Pick
from phaselens.core.progress import Progress
from phaselens.gui.actions.background import in_background
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.joint_edits import rearrange
from phaselens.operations import proposing
from phaselens.session import picking
from phaselens.session.queue import rearranging
from phaselens.session.queue.joint_edits import Plan
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_MANY = 300
"""More picks than this, as hours of records give, take too long to write on the window's thread."""
_Found = tuple[proposing.Job, dict[str, list[Pick]]]


def pick_automatically(desk: ActionContext) -> None:
    bench, told = desk.bench, list[str]()

    def work(snapshot: Review, progress: Progress) -> _Found:
        return (job := proposing.job_for(snapshot, in_view=True)), proposing.propose(job, progress)

    def plan(found: _Found, session: Session, review: Review) -> Plan:
        put, remove, said = proposing.sifted(review, *found)
        told.append(said)
        if not put:
            raise PreconditionError(said)
        part = review.entry, changes_to(review.items, put, remove)
        return rearranging.edit_many(session, review, proposing.EDIT, [part], said)

    def show_the_first(review: Review) -> str:
        picking.go_to_next_unchecked(review, from_the_start=True)
        return told[0]

    def finish(review: Review, _: Review, found: _Found) -> str:
        if sum(map(len, found[1].values())) <= _MANY or not review.store.safe:
            told.append(proposing.adopt(review, *found))
            return show_the_first(review)
        rearrange(bench, partial(plan, found))
        bench.take_key(lambda: told and bench.perform(show_the_first))
        return "Writing…" if bench.busy else "".join(told)

    in_background(desk, "Picking…", Review.snapshot, work, finish)
