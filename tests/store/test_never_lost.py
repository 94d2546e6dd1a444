import errno
import multiprocessing
import os
import random
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import obspy
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from killed_writer import write_until_killed
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick, ReviewStatus
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.report import review_notes
from phaselens.session.tools import navigation, picking
from phaselens.store.reviews.file_summary import NewerFormatError
from reviewing import pick
from samples import STATIONS, T0, open_review, pick_times

STATION, PHASE = st.sampled_from(list(STATIONS)), st.sampled_from(["P", "S"])


def held(review):
    return {(p.channel.station, p.phase): (p.time_ns - T0.ns) // 10**6 for p in review.items_of_type(Pick)}


def test_edits_undo_save_and_reopening_agree_with_a_plain_model(folder, tmp_path, monkeypatch):
    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            # A home of its own, or the reviews of earlier runs would be found through the index.
            monkeypatch.setenv("PHASELENS_HOME", tempfile.mkdtemp(dir=tmp_path))
            self.session = Session.open([folder], OpenOptions(out=Path(tempfile.mkdtemp(dir=tmp_path))))
            self.review, self.history, self.at = self.session.load(self.session.dataset.entries[0]), [{}], 0

        def change(self, key, value):
            state = {k: v for k, v in (self.history[self.at] | {key: value}).items() if v}
            if len(self.review.history.done) > self.at:
                self.history[self.at + 1 :], self.at = [state], self.at + 1
            assert state == self.history[self.at]

        def select(self, data):
            key = data.draw(st.sampled_from(sorted(self.history[self.at])))
            navigation.go_to_pick(
                self.review, next(p for p in self.review.items_of_type(Pick) if (p.channel.station, p.phase) == key)
            )
            return key

        @rule(station=STATION, phase=PHASE, ms=st.integers(0, 50_000))
        def pick(self, station, phase, ms):
            pick(self.review, station, phase, ms)
            self.change((station, phase), (ms, *self.history[self.at].get((station, phase), (0, None, ""))[1:]))

        @rule(
            data=st.data(),
            polarity=st.sampled_from(["positive", "negative", None]),
            comment=st.text("aé<&'", max_size=4),
        )
        def amend(self, data, polarity, comment):
            if self.history[self.at]:
                key = self.select(data)
                picking.amend(self.review, "details", polarity=polarity, comment=comment)
                self.change(key, (self.history[self.at][key][0], polarity, comment))

        @rule(data=st.data())
        def delete(self, data):
            if self.history[self.at]:
                key = self.select(data)
                picking.delete(self.review)
                self.change(key, None)

        @rule(step=st.sampled_from([-1, -1, 1]))
        def undo_or_redo(self, step):
            with suppress(PreconditionError):
                (picking.undo if step < 0 else picking.redo)(self.review)
            self.at = min(max(self.at + step, 0), len(self.history) - 1)

        @rule()
        def save(self):
            assert self.review.store.save()

        @rule()
        def reopen(self):
            self.review.store.close()
            self.review = self.session.load(self.review.entry)
            self.history, self.at = [self.history[self.at]], 0

        @invariant()
        def agrees(self):
            times, picks = held(self.review), self.review.items_of_type(Pick)
            found = {(key := (p.channel.station, p.phase)): (times[key], p.polarity, p.comment) for p in picks}
            assert (found, len(picks)) == (self.history[self.at], len(found))

        def teardown(self):
            self.review.store.close()

    run_state_machine_as_test(Machine, settings=settings(max_examples=25, stateful_step_count=30))


@pytest.mark.skipif(os.name == "nt", reason="needs a fork server, to start 50 processes quickly")
def test_no_acknowledged_edit_is_lost_to_sigkill(cli, folder, tmp_path):
    context, rng, acknowledged, number = multiprocessing.get_context("forkserver"), random.Random(0), {}, 0
    context.set_forkserver_preload(["pytest", "obspy.io.quakeml.core", Session.__module__, picking.__name__])
    for _ in range(50):
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=write_until_killed, args=(folder, number + 2, theirs))
        process.start()
        theirs.close()
        numbers = [ours.recv()]
        time.sleep(rng.uniform(0, 0.06))
        process.kill()
        process.join()
        with suppress(EOFError):
            while True:
                numbers.append(ours.recv())
        number = numbers[-1]
        acknowledged |= {("NEAR", f"x{n % 20}"): n for n in numbers}
        found = held(review := open_review(folder))
        assert len(review.items_of_type(Pick)) == len(found)
        # The one edit that was on its way may be there too.
        if found.get(in_flight := ("NEAR", f"x{(number + 1) % 20}")) == number + 1:
            acknowledged[in_flight] = number + 1
        assert found == acknowledged
    assert cli("export", folder, "-o", tmp_path / "all.xml")[0] == 0
    exported = pick_times(obspy.read_events(str(tmp_path / "all.xml"))[0])
    assert exported == {key: T0.ns + ms * 10**6 for key, ms in acknowledged.items()}


def test_a_half_written_record_harms_nothing_before_it(folder):
    review = open_review(folder)
    pick(review, "NEAR", "P", 1000)
    [journal] = folder.rglob("*.journal")
    whole = journal.stat().st_size
    pick(review, "MID", "P", 2000)
    review.store.close()
    data = journal.read_bytes()
    for cut in range(whole, len(data) - 1, 37):
        journal.write_bytes(data[:cut])
        assert held(open_review(folder)) == {("NEAR", "P"): 1000}


def test_two_windows_keep_each_others_picks(folder):
    first, second = open_review(folder), open_review(folder)
    pick(first, "NEAR", "P", 1000)
    pick(second, "MID", "S", 2000)
    assert first.store.save()
    assert second.store.save()
    assert held(open_review(folder)) == {("NEAR", "P"): 1000, ("MID", "S"): 2000}

    first.store.save()
    first.history.merge_other_windows()
    second.history.merge_other_windows()
    for review, ms in ((first, 1100), (second, 1200)):
        pick(review, "NEAR", "P", ms)
    assert first.store.save()
    assert second.store.save()
    assert sorted((p.time_ns - T0.ns) // 10**6 for p in open_review(folder).items_of_type(Pick)) == [1100, 1200, 2000]


def test_a_folder_that_cannot_be_written_sends_the_review_to_the_rescue_folder(folder, home):
    (folder / "phaselens-review").write_text("in the way")
    review = open_review(folder)
    pick(review, "NEAR", "P", 1000)
    assert review.store.save()
    assert str(home) in review.store.problem
    assert held(open_review(folder)) == {("NEAR", "P"): 1000}


def test_on_a_full_disk_the_picks_stay_in_memory(folder, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    review = open_review(folder)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        pick(review, "NEAR", "P", 1000)
        assert not review.store.save()
        assert not review.store.is_on_disk
        assert "o space left" in review.store.problem
    assert review.store.move_to(tmp_path / "elsewhere")
    assert held(open_review(folder, out=tmp_path / "elsewhere")) == {("NEAR", "P"): 1000}


def test_a_damaged_review_is_kept_and_a_newer_one_untouched(folder):
    review = open_review(folder)
    pick(review, "NEAR", "P", 1000)
    review.store.save()
    path = review.store.path
    text = path.read_text()

    path.write_text(text[: len(text) // 2])
    again = open_review(folder)
    assert any("cannot be read" in note.text for note in review_notes(again))
    again.store.save()
    assert [kept.read_text() for kept in path.parent.glob("*.damaged-*")] == [text[: len(text) // 2]]

    newer = text.replace('"phaselens_review": 3', '"phaselens_review": 4')
    path.write_text(newer)
    with pytest.raises(NewerFormatError):
        open_review(folder)
    assert path.read_text() == newer != text


def test_journals_that_outlive_their_save_bring_back_no_old_pick(folder):
    """As when a writer dies between replacing the QuakeML file and removing the journals."""
    for ms in (1000, 2000):
        review = open_review(folder)
        pick(review, "NEAR", "P", ms)
        review.store.close()
    journals = {path: path.read_bytes() for path in folder.rglob("*.journal")}
    assert open_review(folder).store.save()
    for path, data in journals.items():
        path.write_bytes(data)
    assert [p.time_ns - T0.ns for p in open_review(folder).items_of_type(Pick)] == [2 * 10**9]


def test_a_journal_that_outlives_its_save_brings_back_no_old_status(folder):
    review = open_review(folder)
    review.edit("status", [ReviewStatus("rejected")])
    journals = {path: path.read_bytes() for path in folder.rglob("*.journal")}
    review.edit("status", [ReviewStatus("reviewed")])
    assert review.store.save()
    for path, data in journals.items():
        path.write_bytes(data)
    assert list(Session.open([folder], OpenOptions()).queue.statuses.values()) == [ReviewStatus("reviewed")]


def test_notes_that_look_like_xml_come_back_from_the_review_file(folder):
    notes = "</text> a < b && c > d ]]> &amp; \r\n é \x7f \x01"
    picking.set_status(review := open_review(folder), notes=notes)
    assert review.store.save()
    review.store.close()
    assert not list(review.store.path.parent.glob("*.journal"))
    assert len(obspy.read_events(review.store.path)) == 1
    assert open_review(folder).review_status.notes == notes
