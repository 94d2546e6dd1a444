"""One edit of several reviews, in two steps: `write` puts it on disk, and `take_in` shows it.

It may move thousands of picks, so `write` is for another thread. Nothing may edit the open review between the two.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from phaselens.core.errors import PreconditionError
from phaselens.core.events.edits import Change, Edit, reverse
from phaselens.io.events.entry import EventEntry
from phaselens.session.history import History
from phaselens.session.queue.session import Left, Session
from phaselens.session.review import Review
from phaselens.store.reviews.versions import Version

Part = tuple[EventEntry, tuple[Change, ...]]


@dataclass(frozen=True, slots=True)
class Rearrangement(Edit):
    """It is undone from the event that it led to, and redone from the one that it began at."""

    parts: tuple[Part, ...]
    before: EventEntry
    after: EventEntry


@dataclass(frozen=True, slots=True)
class Plan:
    edit: Rearrangement
    said: str
    step: Literal["do", "undo", "redo"] = "do"

    @property
    def entry(self) -> EventEntry:
        """The one to show afterwards."""
        return self.edit.before if self.step == "undo" else self.edit.after

    @property
    def parts(self) -> Sequence[Part]:
        if self.step == "undo":
            return [(entry, reverse(changes)) for entry, changes in reversed(self.edit.parts)]
        return self.edit.parts


@dataclass(frozen=True, slots=True)
class Written:
    plan: Plan
    own_changes: tuple[Change, ...] | None
    """Of the open review, if it is one of those edited."""
    others: list[Review]
    """As they are now."""


def write(session: Session, review: Review, plan: Plan) -> Written:
    """The first review's journal takes the changes to all in one write, so that a crash cannot part them.

    `review` may be a snapshot of the open one. Its store is written to, and its items are left as they are.
    """
    parts, here = plan.parts, review.entry
    reviews = [review if entry is here else session.to_edit(entry) for entry, _ in parts]
    session.at_hand = {}
    steps = [(one, changes, one.store.versions_for(changes)) for one, (_, changes) in zip(reviews, parts, strict=True)]
    if any(one.items.get(change.id) != change.before for one, changes, _ in steps for change in changes):
        raise PreconditionError("One of the two events has been edited since, so this can no longer be done.")
    for_others = [version for one, _, versions in steps[1:] for version in _addressed_to(one, versions)]
    for one, changes, versions in steps:
        one.store.record([*versions, *for_others] if one is reviews[0] else versions)
        if one is review:
            continue
        one.history.apply_stored(changes)
        if not (session.save_later and one.store.safe):
            one.store.save()
        if one is reviews[0] and not one.store.safe:
            problem = one.store.problem.removesuffix("The picks are still in memory.")
            raise PreconditionError(f"Nothing was changed. {problem}")
        _ = one.out_of_date  # cached on this thread, for the queue
    own_changes = next((changes for entry, changes in parts if entry is here), None)
    return Written(plan, own_changes, [one for one in reviews if one is not review])


def _addressed_to(review: Review, versions: Sequence[Version]) -> list[Version]:
    """Return a review's versions as another review's journal holds them. The first says which event they are for."""
    paths = review.store.paths
    return [
        replace(version, review=paths.review_ids[0], event=None if number else paths.identity)
        for number, version in enumerate(versions)
    ]


def take_in(session: Session, review: Review, written: Written) -> None:
    """Into the open review, the queue, and the lists of what can be undone."""
    for one in written.others:
        if session.save_later and one.store.needs_saving:
            session.save_later(one.store)
    if written.own_changes is not None:
        review.history.apply_stored(written.own_changes)
    edited = {one.entry: one for one in (review, *written.others)}
    for entry, _ in written.plan.edit.parts[:: -1 if written.plan.step == "undo" else 1]:
        session.take_note_of(edited[entry])
    for one in written.others:
        one.store.close()
    session.show_neighbours(review)
    _move_on_the_stacks(session, review, written.plan)


def _move_on_the_stacks(session: Session, review: Review, plan: Plan) -> None:
    history = review.history
    there: History | Left = history if plan.entry is review.entry else session.left.setdefault(plan.entry, Left())
    if plan.step == "undo":
        there.undone.append(history.done.pop())
    elif plan.step == "redo":
        there.done.append(history.undone.pop())
    else:
        history.undone.clear()
        there.undone.clear()
        there.done.append(plan.edit)
