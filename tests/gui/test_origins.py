"""The origins panel, and results that are out of date."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from phaselens.session.queue.session import OpenOptions, Session
from samples import T0, local_event, open_review, recording, saved_events, write_local

RELEASE = Path(__file__).parents[1] / "released" / "0.1.0"


@pytest.fixture
def picked(sit_down, tmp_path):
    return sit_down(write_local(tmp_path / "event", picks="manual"))


def test_the_panel_lists_every_origin_and_a_number_prefers_one(picked, tmp_path):
    filed = picked.review.origin
    picked.press("L")
    picked.command("choose the model")
    picked.type("prem")
    picked.press("Shift+L")
    picked.type("20")
    picked.press("F9")
    rows = picked.table("origins")
    assert [(row[0].strip(), row[12], row[11]) for row in rows] == [
        ("1", "", "6"),
        ("2", "iasp91", "6"),
        ("3 ●", "prem", "6"),
    ]
    assert all(row[9] and row[10] for row in rows[1:])
    assert [" to " in row[8] for row in rows] == [False, True, False]
    assert "km" in rows[0][13]
    picked.press("Shift+P 2")
    assert (picked.window.toolbar.model.currentText(), picked.out_of_date) == ("iasp91", [])
    picked.press("Shift+P 1 Ctrl+S")
    assert picked.review.origin == filed == open_review(tmp_path / "event").origin
    assert saved_events(tmp_path)[0].preferred_origin().depth == 10_000
    picked.press("Ctrl+Z Ctrl+Z")
    assert picked.review.origin.depth_km == 20


@pytest.mark.parametrize(
    ("answer", "status", "stale"), [("1", "reviewed", False), ("2", "reviewed", True), ("Esc", "in progress", True)]
)
def test_marking_reviewed_offers_to_locate_again(picked, sit_down, tmp_path, qtbot, answer, status, stale):
    picked.press("L M Shift+Right P")
    assert picked.out_of_date == ["origin"]
    assert picked.table("events")[0][-2:] == ("Chad region", "out of date")
    picked.press("Ctrl+Return")
    assert "its picks have changed" in picked.window.prompt.title.text()
    picked.press(answer)
    qtbot.waitUntil(lambda: picked.review.review_status.status == status)
    assert bool(picked.out_of_date) == stale
    picked.press("Ctrl+Q")
    assert bool(Session.open([tmp_path / "event"], OpenOptions()).queue.out_of_date) == stale


def test_ctrl_u_brings_results_up_to_date(picked):
    picked.press("L Shift+Right P Ctrl+U")
    assert (picked.out_of_date, picked.remark, len(picked.table("origins"))) == ([], "Updated the origin.", 3)


def test_the_model_comes_back_for_its_own_event_alone(sit_down, tmp_path):
    for hour in (0, 1):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour, "manual")
    (tmp_path / "crust.txt").write_text("top_km vp vs\n0 5.7 3.3\n30 8.0 4.6\n")
    sit_down(tmp_path / "day", model=str(tmp_path / "crust.txt")).press("L Ctrl+Q")
    (tmp_path / "crust.txt").unlink()
    again = sit_down(tmp_path / "day")
    assert (again.review.model.name, again.window.toolbar.model.currentText()) == ("crust.txt", "crust.txt")
    again.press("Ctrl+PgDown")
    assert again.window.toolbar.model.currentText() == "iasp91"


def test_a_pick_that_the_locator_left_out_is_named_and_looks_so(sit_down, tmp_path):
    folder = recording("C_local_2013_alpine_fault/2013-09-01-2040-51")
    analyst = sit_down(folder, out=tmp_path, model=str(folder / "STATION0.HYP"))
    while not (wrong := analyst.review.current_pick):
        analyst.press("Down")
    analyst.review.edit("late", put=[replace(wrong, time_ns=wrong.time_ns + 15 * 10**8)])
    before = analyst.window.station_view.grab().toImage()
    analyst.press("L")
    assert f"Left out: P at {wrong.channel.station} (outlier" in analyst.remark
    assert sum("left out (outlier" in row[-1] for row in analyst.table("picks")) == 1
    picture, ink = analyst.window.station_view.grab().toImage(), QColor(analyst.window.controller.theme.warning).rgb()

    def has_the_ink(image):
        return any(image.pixel(x, y) == ink for x in range(image.width()) for y in range(40, image.height(), 9))

    assert (has_the_ink(before), has_the_ink(picture)) == (False, True)


def test_an_origin_in_the_year_2919_is_refused(picked):
    picked.press("Shift+O")
    picked.type("2919-03-04 05:06:07, 10, 20, 10")
    assert "cannot be that of this event" in picked.window.prompt.error.text()


def test_a_review_that_holds_such_an_origin_still_paints(sit_down, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    [path] = shutil.copytree(RELEASE / "every-item" / "review", folder / "phaselens-review").iterdir()
    path.write_text(re.sub(r'("is": "origin", "time_ns": )[0-9]+', rf"\g<1>{3 * 10**19}", path.read_text()))
    analyst = sit_down(folder)
    analyst.press("Down F7 F9 Shift+P 2")
    analyst.window.grab()
    assert analyst.review.origin.time_ns == T0.ns


def test_anchoring_on_a_phase_that_the_band_has_absorbed_is_refused(sit_down, tmp_path):
    analyst = sit_down(recording("A_tele_deep_2012_izu"), out=tmp_path)
    analyst.press("Ctrl+F")
    analyst.type("CHF")
    analyst.press("Shift+F")
    analyst.type("10-19")
    for _ in range(40):
        analyst.press("Tab" if analyst.view.armed != "SSS" else "")
    analyst.press("Space Shift+A")
    assert "no predicted amplitude" in analyst.remark
    analyst.window.grab()


def test_a_model_among_the_data_is_used_and_stays_on_offer(sit_down, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    (folder / "crust.txt").write_text("depth vp vs\n0 5 2.9\n30 8 4.6\n")
    analyst = sit_down(folder)
    box = analyst.window.toolbar.model
    assert (box.currentText(), box.itemText(box.count() - 1)) == ("crust.txt", "crust.txt")
    QTest.keyClick(box, Qt.Key.Key_Home)
    analyst.press("W")
    assert analyst.review.model.name == "iasp91"
    QTest.keyClick(box, Qt.Key.Key_End)
    analyst.press("W")
    assert analyst.review.model.name == "crust.txt"


def test_l_keeps_a_depth_that_the_input_fixes_until_it_is_released(sit_down, tmp_path):
    event = local_event(picks="manual")
    event.origins[0].depth, event.origins[0].depth_type = 14_000, "operator assigned"
    event.write(str(write_local(tmp_path, origin=False) / "event.xml"), "QUAKEML")
    analyst = sit_down(tmp_path)
    analyst.press("L")
    assert analyst.review.own_origin.quality.depth_is_assigned
    assert str(analyst.summary["Depth"]) == "Fixed depth: 14.0 km (no change)"
    analyst.press("Ctrl+L 7")
    assert not analyst.review.own_origin.quality.depth_is_assigned
    # No station is near enough to resolve the depth, so now the locator holds it, and says why.
    depth = analyst.summary["Depth"]
    assert (depth.note.endswith("not resolved"), " is fixed at " in depth.tooltip[1]) == (True, True)


def test_a_model_that_cannot_be_had_changes_nothing(analyst, tmp_path):
    (tmp_path / "crust.txt").write_text("depth vp vs\n0 5 2.9\n30 fast 4.6\n")
    analyst.command("choose the model")
    analyst.type("no-such-model")
    assert analyst.window.prompt.line.text() == "no-such-model"
    analyst.window.prompt.line.clear()
    analyst.type(str(tmp_path / "crust.txt"))
    assert re.search(r"crust\.txt.*line 3", analyst.window.prompt.error.text(), re.IGNORECASE)
    assert analyst.window.toolbar.model.currentText() == "iasp91"
