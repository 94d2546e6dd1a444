"""Starting, splitting, merging and discarding events, by keys."""

import sys
import threading
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from phaselens.core.events import Pick
from phaselens.session.queue import joint_edit_plans, joint_edits
from phaselens.session.tools import time_window
from reviewing import carry_out, every_review, finish, held, ms_of, pick, write_catalogue, write_long_record
from samples import STATIONS, T0, local_event, onsets_s, open_review, write_local


def put_cursor(analyst, seconds):
    analyst.window.controller.perform(partial(time_window.place_cursor, time_ns=(T0 + seconds).ns))


def queue(analyst):
    return [row[0][11:] for row in analyst.table("events")]


def on_disk(folder):
    return [held(review) for review in every_review(folder)]


@pytest.fixture
def long_record(tmp_path):
    return write_long_record(tmp_path / "data")


def test_a_pick_hours_from_the_last_asks_and_enter_changes_nothing(sit_down, long_record):
    analyst = sit_down(long_record)
    put_cursor(analyst, 1204.2)
    analyst.press("P Ctrl+Return")
    put_cursor(analyst, 8904.2)
    for keys in ("P Return", "Space Esc", "Return Return", "V 1"):
        analyst.press(keys)
        assert held(analyst.review) == [("FAR", "P", 1_204_200)]
    analyst.press("P")
    assert "2.1 h from here" in analyst.window.prompt.title.text()
    analyst.press("3")
    assert all(words in analyst.alerts for words in ("2.1 h later", "marked reviewed"))
    analyst.press("Ctrl+Z")
    put_cursor(analyst, 8904.2)
    analyst.press("P 2")
    assert (held(analyst.review), analyst.review.review_status.status) == ([("FAR", "P", 8_904_200)], "in progress")
    assert on_disk(long_record) == [[("FAR", "P", 1_204_200)], [("FAR", "P", 8_904_200)]]


@pytest.mark.parametrize("key", ["Ctrl+Shift+N", "Ins"])
def test_an_event_started_at_the_cursor_has_its_own_window_and_can_be_undone(sit_down, long_record, key):
    analyst = sit_down(long_record)
    put_cursor(analyst, 8904)
    analyst.press(key)
    start_s, end_s = ((time_ns - T0.ns) / 1e9 for time_ns in analyst.review.window_ns)
    assert (len(queue(analyst)), 8880 < start_s < 8904 < end_s < 8980) == (2, True)
    analyst.press("P Ctrl+Z Ctrl+Z")
    assert (len(queue(analyst)), len(on_disk(long_record))) == (1, 1)
    analyst.press("Ctrl+Y")
    assert len(queue(analyst)) == len(on_disk(long_record)) == 2


def test_a_started_event_is_located_and_later_meets_the_catalogue(sit_down, long_record):
    analyst = sit_down(long_record)
    put_cursor(analyst, 8904)
    analyst.press("Ins")
    for code in STATIONS:
        for phase, seconds in zip("PS", onsets_s(code), strict=True):
            pick(analyst.review, code, phase, round(8_900_000 + 1000 * seconds))
    analyst.press("L Ctrl+Q")
    assert [review.origin and round(review.origin.latitude) for review in every_review(long_record)] == [None, 10]
    write_catalogue(long_record / "catalogue.csv", 1200, 8900.6)
    assert [len(picks) for picks in on_disk(long_record)] == [0, 6]


@pytest.fixture
def doublet(sit_down, tmp_path):
    """One event with the picks of two earthquakes, 30 s apart."""
    folder = write_local(tmp_path / "data", picks="manual")
    (folder / "more.csv").write_text(f"network,station,phase,time\nXX,NEAR,Pg,{T0 + 34.16}\nXX,FAR,Pg,{T0 + 43.54}\n")
    return sit_down(folder), folder


LATER = [("FAR", "Pg", 43540), ("NEAR", "Pg", 34160)]


def test_split_and_merge_move_the_picks_and_are_undone(doublet):
    analyst, folder = doublet
    whole = held(analyst.review)
    earlier = [found for found in whole if found not in LATER]
    put_cursor(analyst, 20)
    analyst.press("Ctrl+Shift+X")
    assert (held(analyst.review), on_disk(folder)) == (LATER, [earlier, LATER])
    analyst.press("Ctrl+Z")
    assert (held(analyst.review), on_disk(folder)) == (whole, [whole])
    analyst.press("Ctrl+Y Ctrl+PgUp Ctrl+Shift+J Return")
    assert (held(analyst.review), on_disk(folder), len(queue(analyst))) == (whole, [whole], 1)
    analyst.press("Ctrl+Z")
    assert (held(analyst.review), on_disk(folder), len(queue(analyst))) == (earlier, [earlier, LATER], 2)


def test_a_neighbours_picks_show_and_no_key_reaches_them(doublet):
    analyst, folder = doublet
    put_cursor(analyst, 20)
    analyst.press("Ctrl+Shift+X Ctrl+PgUp")
    put_cursor(analyst, 34.16)
    with_them = analyst.window.station_view.grab().toImage()
    assert [ms_of(p) for p in analyst.review.neighbour_picks["XX.NEAR"]] == [34160]
    analyst.press("3 Del Shift+D Shift+Up")
    assert on_disk(folder)[1] == LATER
    analyst.press("1")
    analyst.review.record_index = replace(analyst.review.record_index, other_picks=())
    assert analyst.window.station_view.grab().toImage() != with_them


def test_a_crash_between_the_two_writes_of_a_split_doubles_nothing(doublet, monkeypatch):
    analyst, folder = doublet
    put_cursor(analyst, 20)
    monkeypatch.setattr(analyst.review.store, "record", lambda versions: sys.exit())
    with pytest.raises(SystemExit):
        carry_out(joint_edit_plans.split, analyst.window.controller.session, analyst.review)
    assert [len(picks) for picks in on_disk(folder)] == [6, 2]


@pytest.fixture
def slow_split(doublet, monkeypatch):
    """Asked for, and held up just before it is written until the returned flag is set."""
    analyst, may_write, write = doublet[0], threading.Event(), joint_edits.write
    monkeypatch.setattr(joint_edits, "write", lambda *given: may_write.wait(20) and write(*given))
    put_cursor(analyst, 20)
    QTest.keySequence(analyst.window, QKeySequence("Ctrl+Shift+X"))
    yield may_write
    may_write.set()


def test_a_slow_split_is_shown_once_it_is_on_disk_and_keys_act_on_the_new_event(doublet, slow_split):
    analyst, folder = doublet
    QTest.keyClick(analyst.window, Qt.Key.Key_S)
    QApplication.processEvents()
    assert (analyst.remark, len(held(analyst.review)), len(on_disk(folder))) == ("Writing…", 8, 1)
    slow_split.set()
    analyst.wait()
    earlier, later = on_disk(folder)
    assert (len(earlier), len(later), held(analyst.review)) == (6, 3, later)


def test_a_double_click_on_an_event_that_is_being_split_picks_nothing_in_the_new_one(doublet, slow_split):
    analyst, folder = doublet
    QTest.mouseDClick(analyst.window.station_view, Qt.MouseButton.LeftButton)
    slow_split.set()
    analyst.wait()
    assert "was for the previous event" in analyst.remark
    assert [len(picks) for picks in on_disk(folder)] == [6, 2]


def test_escape_drops_the_keys_behind_a_split_but_lets_it_be_written(doublet, slow_split):
    analyst, folder = doublet
    analyst.hurry("S Esc")
    assert analyst.remark == "Writing cannot be cancelled. Dropped 1 waiting command."
    slow_split.set()
    analyst.wait()
    assert [len(picks) for picks in on_disk(folder)] == [6, 2]


def test_closing_the_window_twice_during_a_split_still_ends_it_first(doublet, slow_split):
    analyst, folder = doublet
    threading.Timer(0.05, slow_split.set).start()
    assert [analyst.window.close(), analyst.window.close()] == [False, True]
    assert [len(picks) for picks in on_disk(folder)] == [6, 2]


def test_merging_two_events_of_the_input_keeps_every_pick_and_uses_one_for_each_arrival(sit_down, tmp_path):
    write_local(tmp_path / "data" / "a", picks="manual")
    local_event(T0 + 55, "manual").write(str(tmp_path / "data" / "a" / "other.xml"), "QUAKEML")
    analyst = sit_down(tmp_path / "data")
    origin = analyst.review.origin
    analyst.press("Ctrl+Shift+J Return")
    assert "Disabled 6 of them" in analyst.remark
    [merged] = every_review(tmp_path / "data")
    assert ([p.enabled for p in merged.items_of_type(Pick)], merged.origin) == ([True] * 6 + [False] * 6, origin)
    assert len(analyst.table("origins")) == 2


def test_a_discarded_event_leaves_the_queue_and_comes_back_by_undo_or_later(sit_down, tmp_path):
    for hour in (0, 1):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour)
    analyst = sit_down(tmp_path / "day")
    analyst.press("P Ctrl+Shift+Del")
    assert (queue(analyst), analyst.review.review_status.status) == (["06:06:07"], "new")
    analyst.press("Ctrl+Shift+Del")
    assert "only event" in analyst.remark
    analyst.press("Ctrl+Z")
    assert (len(queue(analyst)), len(analyst.picks())) == (2, 1)
    analyst.press("Ctrl+Shift+Del Ctrl+Q")
    again = sit_down(tmp_path / "day")
    assert "discarded" in again.panel("report").text.toPlainText()
    again.command("restore an event")
    again.press("Return")
    assert (len(queue(again)), len(again.picks())) == (2, 1)


def test_the_quakeml_follows_an_analyst_who_never_pauses(analyst, qtbot):
    def edit_again():
        analyst.press("Right P")
        assert analyst.review.store.path

    qtbot.waitUntil(edit_again, timeout=30_000)


def test_changed_input_is_said_on_opening(sit_down, folder):
    pick(review := open_review(folder), "NEAR", "P", 4160)
    finish(review)
    (revised := local_event()).origins[0].time += 0.3
    revised.write(str(folder / "event.xml"), "QUAKEML")
    assert "origin has moved by +0.3 s" in sit_down(folder).alerts


def test_the_catalogues_event_merged_into_a_started_one_stays_merged(sit_down, long_record):
    write_catalogue(long_record / "catalogue.csv", 1200)
    analyst = sit_down(long_record)
    put_cursor(analyst, 1230)
    analyst.press("Ins P Ctrl+Shift+J Return")
    [key] = [entry.key for entry in analyst.window.controller.session.dataset.entries]
    analyst.press("Ctrl+Q")
    assert [(review.entry.key, len(held(review))) for review in every_review(long_record)] == [(key, 1)]
