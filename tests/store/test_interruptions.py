"""Reviews survive a crash in the middle of an edit of several events, and a data folder that is renamed."""

import shutil
from dataclasses import replace

import pytest

from phaselens.core.events import Pick, ReviewStatus
from phaselens.core.events.edits import changes_to
from phaselens.session.queue import joint_edit_plans, joint_edits
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.reviews.store import ReviewStore
from reviewing import every_review, finish, held, pick
from samples import T0, local_event, open_review, write_local

FIRST, SECOND = ("NEAR", "P", 4000), ("MID", "P", 8000)


class Killed(BaseException):
    pass


def write_events(folder, shift_s=0):
    folder.mkdir(exist_ok=True)
    for number in range(3):
        event = local_event(T0 + 600 * number, "manual")
        event.origins[0].time += shift_s
        event.write(str(folder / f"{number}.xml"), "QUAKEML")
    return folder


def killed_after_one_write(folder, make_plan, monkeypatch, *, names_the_event=True):
    """Release 4543adc did not note which event the other versions were for."""
    session, record = Session.open([folder], OpenOptions()), ReviewStore.record
    review = session.load(session.dataset.entries[0])

    def record_and_die(store, versions):
        record(store, versions if names_the_event else [replace(version, other_event=None) for version in versions])
        store.close()
        raise Killed

    with monkeypatch.context() as patch:
        patch.setattr(ReviewStore, "record", record_and_die)
        with pytest.raises(Killed):
            joint_edits.write(session, review, make_plan(session, review))


def merge_second(session, review):
    return joint_edit_plans.merge(session, review, session.dataset.entries[1])


def pick_counts(folder):
    return [len(review.items_of_type(Pick)) for review in every_review(folder)]


@pytest.mark.parametrize("names_the_event", [True, False])
def test_a_merge_that_was_killed_opens_as_finished_and_can_be_taken_back(tmp_path, monkeypatch, names_the_event):
    folder = write_events(tmp_path / "data")
    killed_after_one_write(folder, merge_second, monkeypatch, names_the_event=names_the_event)
    assert pick_counts(folder) == [12, 6]
    finish(open_review(folder))
    session = Session.open([folder], OpenOptions())
    [merged] = session.queue.removed
    review = session.load(session.dataset.entries[0])
    joint_edits.write(session, review, joint_edit_plans.restore(session, review, merged))
    assert len(pick_counts(folder)) == 3


def test_a_merge_that_was_killed_stays_finished_when_the_agency_revises_its_origins(tmp_path, monkeypatch):
    folder = write_events(tmp_path / "data")
    killed_after_one_write(folder, merge_second, monkeypatch)
    assert pick_counts(write_events(folder, shift_s=0.4)) == [12, 6]


@pytest.mark.parametrize("names_the_event", [True, False])
def test_an_edit_of_every_event_that_was_killed_shows_in_the_queue(tmp_path, monkeypatch, names_the_event):
    def reject_all(session, review):
        parts = [(entry, changes_to({}, [ReviewStatus("rejected")])) for entry in session.dataset.entries]
        return joint_edit_plans.edit_many(session, review, "reject", parts, "")

    folder = write_events(tmp_path / "data")
    killed_after_one_write(folder, reject_all, monkeypatch, names_the_event=names_the_event)
    assert len(Session.open([folder], OpenOptions()).queue.with_status("rejected")) == 3


@pytest.mark.parametrize("renamed", ["day/data", "day"])
@pytest.mark.parametrize("is_saved_first", [True, False])
def test_a_review_follows_its_renamed_folder_though_another_takes_the_name(tmp_path, renamed, is_saved_first):
    folder = write_local(tmp_path / "day" / "data")
    review = open_review(folder)
    pick(review, *FIRST)
    if is_saved_first:
        review.store.save()
    old = (tmp_path / renamed).rename(tmp_path / f"{renamed}_old")
    write_local(folder, T0 + 3600)
    pick(review, *SECOND)
    assert held(open_review(old)) == sorted([FIRST, SECOND])
    finish(review)
    assert review.store.problem == ""
    assert [path.suffix for path in old.rglob("phaselens-review/2*")] == [".xml"]
    assert [held(other) for other in every_review(old)] == [sorted([FIRST, SECOND])]
    assert [held(other) for other in every_review(folder)] == [[]]
    assert not (folder / "phaselens-review").exists()


def test_a_review_whose_folder_cannot_be_found_is_not_written_into_its_successor(tmp_path):
    folder = write_local(tmp_path / "data")
    review = open_review(folder)
    (tmp_path / "archive").mkdir()
    old = folder.rename(tmp_path / "archive" / "data")
    write_local(folder, T0 + 3600)
    pick(review, *FIRST)
    finish(review)
    assert "moved, renamed or removed" in review.store.problem
    assert (held(open_review(old)), (folder / "phaselens-review").exists()) == ([FIRST], False)


def test_a_folder_restored_from_a_backup_is_the_same_folder(tmp_path):
    folder = write_local(tmp_path / "data")
    review = open_review(folder)
    backup = shutil.copytree(folder, tmp_path / "backup")
    shutil.rmtree(folder)
    backup.rename(folder)
    pick(review, *FIRST)
    assert finish(review).store.path.parent == folder / "phaselens-review"
