"""Joint edits, which change several reviews: `write` puts one on disk, and `apply_written` applies it to the session.

It may move thousands of picks, so `write` is for another thread. Nothing may edit the open review between the two.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Change, Edit, Origin
from phaselens.core.events.edits import reversed_changes
from phaselens.core.events.magnitudes import StationTerms
from phaselens.core.events.relocations import replaces_relocation
from phaselens.io.events.entry import EventEntry
from phaselens.session.history import History
from phaselens.session.queue.session import SavedEventState, Session
from phaselens.session.review import Review
from phaselens.store.reviews.versions import ItemVersion
from phaselens.store.stored_model import StoredModel, replace_stored_file
from phaselens.store.stored_terms import StoredTerms
from phaselens_engine import EarthModel

EventChanges = tuple[EventEntry, tuple[Change, ...]]
"""An event, with its share of the changes of a joint edit."""


@dataclass(frozen=True, slots=True)
class ModelChange:
    """A replacement of the folder's calibrated model, with the session's choice of model before and after it."""

    old: StoredModel
    new: StoredModel
    old_choice: EarthModel | None
    new_choice: EarthModel | None

    def reversed(self) -> "ModelChange":
        """Return the change that undoes this one."""
        return ModelChange(self.new, self.old, self.new_choice, self.old_choice)


@dataclass(frozen=True, slots=True)
class TermsChange:
    """A replacement of the folder's station terms of ML."""

    old: StoredTerms
    new: StoredTerms


@dataclass(frozen=True, slots=True)
class JointEdit(Edit):
    """An edit of several events. It is undone from the event that it led to, and redone from the one before."""

    parts: tuple[EventChanges, ...]
    before: EventEntry
    after: EventEntry
    model_change: ModelChange | None = None
    is_shared: bool = False
    """Whether it can be undone from the event before as well."""
    terms_change: TermsChange | None = None


@dataclass(frozen=True, slots=True)
class JointEditPlan:
    """A joint edit that is to be done, undone or redone, with the message to show afterwards."""

    edit: JointEdit
    message: str
    step: Literal["do", "undo", "redo"] = "do"
    lasting: Mapping[EventEntry, tuple[Change, ...]] = field(default_factory=dict)
    """Changes that are written with the edit and are not undone. Each stands in for any of the edit's to its item."""

    @property
    def entry(self) -> EventEntry:
        """Return the event to show afterwards."""
        return self.edit.before if self.step == "undo" else self.edit.after

    @property
    def parts(self) -> Sequence[EventChanges]:
        """Return each event with the changes to make to it, in the order of writing."""
        if self.step == "undo":
            return [(entry, reversed_changes(changes)) for entry, changes in reversed(self.edit.parts)]
        return [
            (entry, tuple({change.id: change for change in (*changes, *self.lasting.get(entry, ()))}.values()))
            for entry, changes in self.edit.parts
        ]

    @property
    def model_change(self) -> ModelChange | None:
        """Return the change to make to the folder's model, if any."""
        change = self.edit.model_change
        return change.reversed() if change and self.step == "undo" else change

    @property
    def terms_change(self) -> TermsChange | None:
        """Return the change to make to the folder's station terms, if any."""
        change = self.edit.terms_change
        return TermsChange(change.new, change.old) if change and self.step == "undo" else change


@dataclass(frozen=True, slots=True)
class WrittenJointEdit:
    """A joint edit that is on disk, and not yet applied to the session."""

    plan: JointEditPlan
    own_changes: tuple[Change, ...] | None
    """The changes to the open review, if it is one of those edited."""
    others: list[Review]
    """The other reviews that were edited, with their changes applied."""


def write(session: Session, review: Review, plan: JointEditPlan) -> WrittenJointEdit:
    """Put a joint edit on disk. The first review's journal takes all of it in one write, so a crash cannot split it.

    `review` may be a snapshot of the open one. Its store is written to, and its items are left as they are.
    """
    parts, current = plan.parts, review.entry
    reviews = [review if entry is current else session.review_for_editing(entry) for entry, _ in parts]
    session.preloaded = {}
    writes = [
        (target, changes, target.store.versions_for(changes))
        for target, (_, changes) in zip(reviews, parts, strict=True)
    ]
    for target, changes, _ in writes:
        if any(target.items.get(change.id) != change.before for change in changes):
            raise PreconditionError(f"{target.title} has been edited since, so this can no longer be done.")
    for_others = [version for target, _, versions in writes[1:] for version in _addressed_to(target, versions)]
    # The model goes first. Should a crash follow, each origin still has the whole of the model that located it.
    model_change, terms_change = plan.model_change, plan.terms_change
    if file_change := model_change or terms_change:
        replace_stored_file(file_change.old, file_change.new, keep_copy=plan.step != "undo")
    for target, changes, versions in writes:
        target.store.record([*versions, *for_others] if target is reviews[0] else versions)
        if target is review:
            continue
        target.history.apply_stored(changes)
        if not (session.save_later and target.store.is_on_disk):
            target.store.save()
        target.store.close()  # each open journal takes a file descriptor, of which a process may have only 256
        if target is reviews[0] and not target.store.is_on_disk:
            problem = target.store.problem.removesuffix("The picks are still in memory.")
            if file_change:
                with suppress(PreconditionError):  # the problem above is the one to report
                    replace_stored_file(file_change.new, file_change.old, keep_copy=False)
            raise PreconditionError(f"Nothing was changed. {problem}")
        if model_change:
            target.chosen_model = model_change.new_choice
        if terms_change:
            target.set_folder(replace(target.event.folder, ml_terms=terms_change.new.terms or StationTerms()))
        _ = target.out_of_date  # cached on this thread, for the queue
    own_changes = next((changes for entry, changes in parts if entry is current), None)
    return WrittenJointEdit(plan, own_changes, [target for target in reviews if target is not review])


def _addressed_to(review: Review, versions: Sequence[ItemVersion]) -> list[ItemVersion]:
    """Tag a review's item versions for storing in another review's journal. The first also identifies the event."""
    paths = review.store.paths
    return [
        replace(version, other_review_id=paths.review_ids[0], other_event=None if number else paths.identity)
        for number, version in enumerate(versions)
    ]


def apply_written(session: Session, review: Review, written: WrittenJointEdit) -> None:
    """Apply a written edit to the open review, the queue and the undo history."""
    for target in written.others:
        if session.save_later and target.store.needs_saving:
            session.save_later(target.entry, target.store)
    if written.own_changes is not None:
        review.history.apply_stored(written.own_changes)
    if change := written.plan.model_change:
        session.switch_stored_model(change.new, change.new_choice)
        session.update_model(review)
    if terms_change := written.plan.terms_change:
        session.use_stored_terms(terms_change.new)
        for target in (review, *written.others):
            session.update_model(target)
    edited = {target.entry: target for target in (review, *written.others)}
    for entry, _ in written.plan.edit.parts[:: -1 if written.plan.step == "undo" else 1]:
        session.update_queue(edited[entry])
    session.update_neighbours(review)
    _update_undo_stacks(session, review, written.plan)


def lost_relocations_text(review: Review, written: WrittenJointEdit) -> str:
    """Return a sentence on the events whose double-difference origins an edit that was just applied has displaced."""
    reviews = {target.entry: target for target in (review, *written.others)}
    count = sum(
        isinstance(change.after, Origin) and replaces_relocation(reviews[entry].event, change.after)
        for entry, changes in (written.plan.edit.parts if written.plan.step != "undo" else ())
        for change in changes
    )
    which = "1 event is" if count == 1 else f"{count:,} events are"
    return f"{which} now located individually, and no longer by double difference." if count else ""


def _update_undo_stacks(session: Session, review: Review, plan: JointEditPlan) -> None:
    def stacks_of(entry: EventEntry) -> History | SavedEventState:
        return review.history if entry is review.entry else session.saved_states.setdefault(entry, SavedEventState())

    edit, destination = plan.edit, stacks_of(plan.entry)
    holders = [stacks_of(entry) for entry in {edit.after, edit.before if edit.is_shared else edit.after}]
    if plan.step == "undo":
        for holder in holders:
            holder.done[:] = [other for other in holder.done if other is not edit]
        destination.undone.append(edit)
        return
    if plan.step == "redo":
        review.history.undone.pop()
    else:
        review.history.undone.clear()
        destination.undone.clear()
    for holder in holders:
        holder.done.append(edit)
