"""The same keys give the same result, however fast they are typed and whenever their jobs end."""

import os
import random
import re
from dataclasses import asdict
from functools import partial

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from phaselens.core.events import Magnitude, Pick
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import calls, time_window
from reviewing import every_review, finish, held, ms_of, pick
from samples import T0, open_review, recording, write_local

CRUST = "depth vp vs\n0 5 2.9\n30 8 4.6\n"


@pytest.fixture
def day(tmp_path):
    for hour in range(4):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour, "manual")
    return tmp_path / "day"


@pytest.fixture
def picked(sit_down, day):
    return sit_down(day)


@pytest.fixture
def held_jobs(picked, hold_jobs):
    return hold_jobs("processes", "threads")


def stored(analyst, day):
    """The reviews as they are on disk, once the keys have been worked off and the window has closed."""
    analyst.wait()
    assert analyst.window.close()
    return every_review(day)


def statuses(reviews):
    return [review.review_status.status for review in reviews]


def moved_picks(review):
    return [one for one in review.items_of_type(Pick) if one.created_ns]


def test_a_pick_typed_after_two_reviews_goes_into_the_third_event(picked, day):
    picked.hurry("Ctrl+Return Ctrl+Return Shift+Right Shift+Right P")
    reviews = stored(picked, day)
    assert statuses(reviews) == ["reviewed", "reviewed", "in progress", "new"]
    assert [len(moved_picks(review)) for review in reviews] == [0, 0, 1, 0]


def test_a_rejection_typed_after_two_reviews_rejects_the_third_event(picked, day):
    picked.hurry("Ctrl+Return Ctrl+Return Ctrl+Del")
    assert statuses(stored(picked, day)) == ["reviewed", "reviewed", "rejected", "new"]


def test_keys_typed_while_results_are_updated_for_a_review_act_on_the_next_event(picked, day):
    picked.press("L Shift+Right P Ctrl+Return")
    picked.hurry("Return Down Down Del")
    reviews = stored(picked, day)
    assert statuses(reviews) == ["reviewed", "in progress", "new", "new"]
    assert [len(held(review)) for review in reviews] == [6, 5, 6, 6]
    assert not reviews[0].out_of_date


def test_undo_typed_during_a_location_undoes_the_location(picked, day):
    picked.hurry("Shift+Right P L Ctrl+Z")
    picked.wait()
    assert picked.remark.startswith("Undid: locat")
    review = stored(picked, day)[0]
    assert (len(moved_picks(review)), review.own_origin) == (1, None)


def test_an_event_is_located_and_measured_before_it_is_marked_reviewed(picked, day):
    picked.hurry("Shift+Right P L M Ctrl+Return")
    review = stored(picked, day)[0]
    origin_ids = {magnitude.type: magnitude.origin_id for magnitude in review.items_of_type(Magnitude)}
    assert (review.review_status.status, origin_ids, review.out_of_date) == (
        "reviewed",
        dict.fromkeys(("ML", "Mw"), review.own_origin.id),
        [],
    )


def test_navigation_does_not_wait_for_a_job_unless_an_edit_comes_before_it(picked, held_jobs):
    picked.hurry("L Down")
    assert picked.view.station == "XX.MID"
    picked.hurry("Del Down")
    assert (picked.view.station, len(picked.picks()), picked.window.status.activity.text()) == (
        "XX.MID",
        6,
        "2 commands waiting",
    )
    held_jobs.finish_all()
    assert (picked.view.station, ("MID", "P") in picked.picks()) == ("XX.FAR", False)
    assert len(picked.review.own_origin.quality.arrivals) == 6


def test_navigation_during_a_location_ends_where_it_would_have_after_it(picked, held_jobs):
    picked.hurry("Down Del Up Shift+Right Shift+Right P L")
    held_jobs.finish_all()
    picked.hurry("Down")
    awaited = picked.view
    picked.hurry("Up Ctrl+Z L Down")
    assert picked.view.cursor_ns != awaited.cursor_ns
    held_jobs.finish_all()
    assert picked.view == awaited
    assert picked.remark.startswith("Located.")


def test_escape_cancels_the_job_drops_what_waits_and_says_so(picked, held_jobs):
    picked.hurry("L Down Del Ctrl+Return Esc")
    assert picked.remark == "Cancelled: Locating. Dropped 2 waiting commands."
    held_jobs.finish_all()
    assert (picked.review.items.keys(), picked.view.station) == ({p.id for p in picked.picks().values()}, "XX.MID")
    assert (len(picked.picks()), picked.window.controller.busy) == (6, False)


def test_buttons_menus_and_clicks_wait_their_turn_like_keys(picked, held_jobs):
    window = picked.window
    picked.hurry("L")
    QTest.mouseClick(window.button_bar.buttons["pick.delete"], Qt.MouseButton.LeftButton)
    next(entry for action, entry in window.menus.entries.items() if action.id == "station.next").trigger()
    window.toolbar.rotation.activated.emit(1)
    assert (len(picked.picks()), picked.view.station, picked.view.rotation) == (6, "XX.NEAR", "ZNE")
    held_jobs.finish_all()
    assert (("NEAR", "P") in picked.picks(), picked.view.station, picked.view.rotation) == (False, "XX.MID", "ZRT")


@pytest.mark.parametrize(("times_ms", "waiting"), [((0, 500, 530, 560, 590), 1), ((0, 5, 10, 15, 20), 5)])
def test_a_key_that_is_held_down_does_not_pile_up_behind_a_job_but_one_typed_fast_does(
    picked, held_jobs, times_ms, waiting
):
    picked.hurry("Ctrl+A")
    for time_ms in times_ms:
        key = QKeyEvent(QKeyEvent.Type.KeyPress, Qt.Key.Key_Down, Qt.KeyboardModifier.NoModifier, "", time_ms > 0)
        key.setTimestamp(time_ms)
        QApplication.sendEvent(picked.window, key)
    assert len(picked.window.controller.queue.waiting) == waiting


def test_closing_the_window_waits_for_the_edits_that_were_typed(picked, held_jobs, day):
    picked.hurry("L Ctrl+N", "quarry")
    picked.hurry("Return")
    assert not picked.window.close()
    held_jobs.finish_all()
    assert not picked.window.isVisible()
    review = every_review(day)[0]
    assert (review.review_status.notes, bool(review.own_origin)) == ("quarry", True)


def test_closing_the_window_waits_for_a_location_that_is_under_way(picked, held_jobs, day):
    picked.hurry("L")
    assert not picked.window.close()
    assert "Close it again" in picked.alerts
    held_jobs.finish_all()
    assert (picked.window.isVisible(), bool(every_review(day)[0].own_origin)) == (False, True)


def click_at(analyst, time_ns, click=QTest.mouseClick):
    view = analyst.window.station_view
    x = round(view.scene(analyst.review).x_of(time_ns))
    click(view, Qt.MouseButton.LeftButton, pos=QPoint(x, view.height() // 4))


def test_an_answer_acts_where_the_cursor_was_when_the_question_was_asked(picked):
    picked.window.controller.navigate(partial(time_window.place_cursor, time_ns=picked.view.cursor_ns + 20 * 10**9))
    picked.press("P")
    asked_ns = picked.view.cursor_ns
    click_at(picked, asked_ns - 10**9)
    assert (picked.window.prompt.isVisible(), picked.view.cursor_ns < asked_ns) == (True, True)
    picked.press("3")
    assert picked.picks()["NEAR", "P"].time_ns == asked_ns


def test_an_edit_by_mouse_closes_an_open_question(picked):
    picked.press("Ctrl+N")
    click_at(picked, picked.view.cursor_ns + 10**8, QTest.mouseDClick)
    assert (len(moved_picks(picked.review)), picked.window.prompt.isVisible()) == (1, False)


def test_the_second_worst_residual_is_reached_during_a_save(picked, hold_jobs):
    held_jobs = hold_jobs("disk")
    for key in ("locate.worst", "file.save", "locate.worst"):
        picked.window.trigger(key)
    assert "number 2 of" in picked.remark
    second_worst = picked.view
    held_jobs.finish_all()
    assert picked.view == second_worst


def test_closing_the_window_twice_drops_what_waits(picked, held_jobs, day):
    picked.hurry("L Del")
    assert [picked.window.close(), picked.window.close()] == [False, True]
    held_jobs.finish_all()
    assert statuses(every_review(day)) == ["new"] * 4


def test_a_worker_that_dies_is_a_message_and_the_next_location_works(picked, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(calls, "locate_call", lambda *_: partial(os._exit, 9))
        picked.press("L")
    assert "worker process ended unexpectedly (status 9)" in picked.alerts
    picked.press("L")
    assert picked.review.own_origin


def test_a_result_is_dropped_if_another_window_has_edited_its_event(picked, held_jobs, day, qtbot):
    picked.hurry("Del L")
    pick(other := open_review(day), "FAR", "P", 9000)
    finish(other)
    picked.window.controller.saver.flush()
    qtbot.waitUntil(lambda: not picked.window.controller.saver.pending)
    held_jobs.finish_all()
    assert (picked.review.own_origin, ms_of(picked.picks()["FAR", "P"])) == (None, 9000)
    assert "the result was discarded" in picked.alerts


def test_a_worker_is_warmed_once_the_first_frame_is_painted_and_a_location_waits_for_it(
    sit_down, day, hold_jobs, qtbot
):
    held_jobs = hold_jobs("processes")
    analyst = sit_down(warms_up=True)
    assert not held_jobs.pending
    analyst.window.controller.open(partial(Session.open, [day], OpenOptions()))
    qtbot.waitUntil(lambda: bool(held_jobs.pending), timeout=60_000)
    analyst.hurry("L")
    assert len(held_jobs.pending) == 1
    held_jobs.finish_all()
    assert analyst.review.own_origin


def type_model(analyst, path, text=CRUST):
    path.write_text(text)
    analyst.hurry("Ctrl+K", "choose the model")
    analyst.hurry("Return", str(path))
    analyst.hurry("Return")


def test_a_model_typed_between_two_locations_is_used_by_the_second(picked, held_jobs, tmp_path):
    picked.hurry("L")
    type_model(picked, tmp_path / "crust.txt")
    picked.hurry("L")
    held_jobs.finish_all()
    assert [origin.quality.model for origin in picked.review.event.origins[1:]] == ["iasp91", "crust.txt"]


def test_keys_typed_after_a_bad_model_go_to_its_question(picked, held_jobs, tmp_path):
    picked.hurry("L")
    type_model(picked, tmp_path / "crust.txt", CRUST.replace("8", "fast"))
    picked.hurry("Del")
    held_jobs.finish_all()
    assert (picked.review.model.name, len(picked.picks())) == ("iasp91", 6)
    assert "crust.txt" in picked.window.prompt.error.text()


def test_words_typed_ahead_go_to_their_question_and_pick_nothing(picked, held_jobs):
    before = picked.picks()
    picked.hurry("L Shift+Right Ctrl+N", "poor s, quarry")
    picked.hurry("Return")
    held_jobs.finish_all()
    assert (picked.review.review_status.notes, picked.picks()) == ("poor s, quarry", before)


def test_a_mechanism_chosen_during_a_location_rests_on_that_location(sit_down, tmp_path):
    analyst = sit_down(recording("C_local_2010_corinth"), out=tmp_path)
    analyst.hurry("L Ctrl+G 1")
    analyst.wait()
    assert analyst.review.own_origin
    assert (bool(analyst.review.mechanism), analyst.review.out_of_date) == (True, [])


# Random keys

NAVIGATION = "Down Down Down Up Shift+Right Shift+Left Right Tab Shift+Tab R + - Alt+Right 1 2 Alt+Down G Shift+Z"
EDITS = "P P S Return Del Y X Ctrl+Z Ctrl+Z Ctrl+Y Shift+Up"
JOBS = "L L L M M Ctrl+A I B Ctrl+S"
EVENTS = "Ctrl+Return Ctrl+Return Ctrl+Del Ctrl+PgDown Ctrl+PgUp Ctrl+PgUp Ctrl+Shift+X Ctrl+Shift+Del Ins"
PHRASES = [
    *f"{NAVIGATION} {NAVIGATION} {EDITS} {JOBS} {EVENTS}".split(),
    *("L Down P", "Down Del Up L Down P", "Ctrl+Return Return", "I 1", "Shift+L 7 Return", "Ctrl+N P S Return"),
    *("Ctrl+Shift+J Return", "Ctrl+K L O C A T E Return", "Ctrl+U"),
    *(
        "Alt+Return",
        "Alt+Shift+Return",
        "Alt+T Del",
        "Ctrl+Shift+T Q Return",
        "Ctrl+Shift+A Ctrl+B 1",
        "Alt+A Ctrl+B 4",
    ),
]
IDENTIFIERS_AND_CLOCK_TIMES = re.compile(r"[0-9a-f-]{12,}(?=')|(?<='created_ns': )\d+|(?<='status_ns': )\d+")


def play(analyst, keys, held_jobs, is_due):
    """Press the keys, and between them let each job end, and each timer fire, when `is_due` says so."""
    controller = analyst.window.controller
    controller.prefetcher.start_after(controller.session, controller.review.entry)  # again, now that jobs are held
    for key in keys:
        analyst.hurry(key)
        for timer in (controller.prefetcher.timer, controller.saver.timer):
            if timer.isActive() and is_due():
                timer.stop()
                timer.timeout.emit()
        while held_jobs.pending and is_due():
            held_jobs.finish()
    held_jobs.finish_all()
    assert not controller.busy
    assert "Something went wrong" not in analyst.alerts
    assert analyst.window.close()


def contents(day, out):
    """All that is stored of each event, apart from random identifiers and the times at which things were made."""

    def text(value):
        return IDENTIFIERS_AND_CLOCK_TIMES.sub("", repr(value and asdict(value)))

    return [
        (review.entry.key, sorted(map(text, review.items.values())), text(review.event.origin), review.magnitude)
        for review in every_review(day, out=out)
    ]


@pytest.mark.parametrize("seed", range(int(os.environ.get("PHASELENS_KEY_SEQUENCES", 4))))
def test_random_keys_store_the_same_whenever_their_jobs_end(sit_down, hold_jobs, monkeypatch, day, tmp_path, seed):
    rng, untouched, results = random.Random(seed), contents(day, tmp_path / "untouched"), []
    keys = " ".join(rng.choices(PHRASES, k=40)).split()
    chance = rng.choice([0.1, 0.3, 0.6])
    for name, is_due in {"awaited": lambda: True, "hurried": lambda: rng.random() < chance}.items():
        monkeypatch.undo()
        monkeypatch.setenv("PHASELENS_HOME", str(tmp_path / f"home-{name}"))
        analyst = sit_down(day, out=tmp_path / name)
        analyst.window.setUpdatesEnabled(name == "hurried")
        play(analyst, keys, hold_jobs("processes", "threads", "disk"), is_due)
        results.append(contents(day, tmp_path / name))
    for awaited, hurried in zip(*results, strict=True):
        assert awaited == hurried, " ".join(keys)
    assert results[0] != untouched
