"""Keys, questions and clicks while another thread is at work."""

import threading
from importlib import resources

import pytest
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from phaselens.operations import locating, proposing
from phaselens.session.queue import session
from phaselens_engine import _workspace
from samples import T0, recording, write_local

CRUST = "depth vp vs\n0 5 2.9\n30 8 4.6\n"


@pytest.fixture
def hold_up(monkeypatch):
    """A function waits until the event that is returned is set."""
    may_go = threading.Event()

    def hold(owner, name):
        def held(*arguments, **more):
            assert may_go.wait(20)
            return real(*arguments, **more)

        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, held)
        return may_go

    yield hold
    may_go.set()


@pytest.fixture
def picked(sit_down, tmp_path):
    for hour in range(2):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour, "manual")
    return sit_down(tmp_path / "day")


def hurry(analyst, keys="", text=""):
    """With no wait for what they set off."""
    for key in keys.split():
        combination = QKeySequence(key)[0]
        QTest.keyClick(analyst.window.focusWidget(), combination.key(), combination.keyboardModifiers())
    QTest.keyClicks(analyst.window.focusWidget(), text)


def begin_loading(analyst, path, text=CRUST):
    path.write_text(text)
    analyst.command("choose the model")
    hurry(analyst, text=str(path))
    hurry(analyst, "Return")
    assert (analyst.remark, analyst.review.model.name) == ("Reading the model…", "iasp91")


def test_keys_wait_for_a_model_file(picked, tmp_path, hold_up):
    may_go = hold_up(session, "load_model")
    begin_loading(picked, tmp_path / "crust.txt")
    hurry(picked, "L")
    may_go.set()
    picked.wait()
    assert picked.review.solution.quality.model == "crust.txt"


def test_the_window_builds_no_table_of_a_new_model_for_the_angle_of_lqt(picked, tmp_path, monkeypatch):
    while picked.view.rotation != "LQT":
        picked.command("rotate")
    threads, real = [], _workspace.flattening_sums
    monkeypatch.setattr(
        _workspace, "flattening_sums", lambda *given: threads.append(threading.current_thread()) or real(*given)
    )
    prem = resources.files("phaselens_resources") / "models" / "prem.nd"
    begin_loading(picked, tmp_path / "own.nd", prem.read_text())
    picked.wait()
    assert (picked.review.model.name, picked.status("rotation")) == ("own.nd", "LQT")
    assert len(threads) == 1
    assert threading.main_thread() not in threads


def test_keys_that_counted_on_a_bad_model_are_dropped(picked, tmp_path, hold_up):
    may_go = hold_up(session, "load_model")
    begin_loading(picked, tmp_path / "crust.txt", CRUST.replace("8", "fast"))
    hurry(picked, "L")
    may_go.set()
    picked.wait()
    assert (picked.review.solution, picked.remark) == (None, "The model was not changed.")
    assert "crust.txt" in picked.window.alert.label.text()


def test_a_model_is_not_given_to_an_event_that_was_opened_meanwhile(picked, tmp_path, hold_up, qtbot):
    may_go, first, controller = hold_up(session, "load_model"), picked.review, picked.window.controller
    begin_loading(picked, tmp_path / "crust.txt")
    controller.go_to(controller.session.dataset.entries[1])
    qtbot.waitUntil(lambda: picked.review is not first, timeout=20_000)
    may_go.set()
    picked.wait()
    assert (picked.review.model.name, picked.remark) == ("iasp91", "The model was not changed.")


def test_words_typed_ahead_go_to_their_question_and_pick_nothing(picked, tmp_path, hold_up):
    may_go, before = hold_up(session, "load_model"), picked.picks()
    begin_loading(picked, tmp_path / "crust.txt")
    hurry(picked, "Shift+Right Ctrl+N", "poor s, quarry")
    hurry(picked, "Return")
    may_go.set()
    picked.wait()
    assert (picked.review.verdict.notes, picked.picks()) == ("poor s, quarry", before)


def test_proposals_wait_for_the_answer_about_a_pick(analyst, hold_up):
    analyst.press("R P")
    may_go, own = hold_up(proposing, "propose"), analyst.review.current_pick
    hurry(analyst, "Ctrl+A Shift+R")
    may_go.set()
    analyst.wait()
    analyst.type("Pn")
    assert [pick.id for pick in analyst.picks().values() if pick.phase == "Pn"] == [own.id]
    assert len(analyst.picks()) > 4


def test_a_mechanism_chosen_during_a_location_is_out_of_date_after_it(sit_down, tmp_path, hold_up, qtbot):
    analyst = sit_down(recording("C_local_2010_corinth"), out=tmp_path)
    may_go = hold_up(locating, "solution_of")
    hurry(analyst, "L Ctrl+G")
    qtbot.waitUntil(analyst.window.prompt.isVisible, timeout=20_000)
    may_go.set()
    analyst.wait()
    analyst.press("1")
    assert analyst.review.solution
    assert [result.kind for result in analyst.review.out_of_date] == ["mechanism"]
