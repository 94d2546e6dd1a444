"""One pick for each arrival, and no pick moved by accident."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from phaselens.session.tools import time_window
from reviewing import held
from samples import T0, local_event, onsets_s, recording, write_local


@pytest.fixture
def picked(sit_down, tmp_path):
    event = local_event(picks="manual")
    for element in event.picks:
        element.time += 0.05
    event.write(str(write_local(tmp_path / "event") / "event.xml"), "QUAKEML")
    return sit_down(tmp_path / "event")


def at(analyst, station):
    return [(phase, ms) for code, phase, ms in held(analyst.review) if code == station]


def put_cursor(analyst, seconds):
    analyst.window.controller.perform(partial(time_window.place_cursor, time_ns=(T0 + seconds).ns))


@pytest.mark.parametrize("origin", [True, False])
def test_two_double_clicks_give_p_and_s_at_one_station_after_another(sit_down, tmp_path, origin):
    analyst = sit_down(write_local(tmp_path / "data", origin=origin))
    view = analyst.window.station_view
    for _ in range(2):
        code = analyst.view.station[3:]
        for seconds in onsets_s(code):
            x = view.scene(analyst.review).x_of((T0 + seconds).ns)
            QTest.mouseDClick(view, Qt.MouseButton.LeftButton, pos=QPoint(round(x), 80))
        assert dict(at(analyst, code)) == pytest.approx(
            dict(zip("PS", np.multiply(1000, onsets_s(code)), strict=True)), abs=100
        )
        analyst.press("Down")


def test_sg_picked_on_an_s_takes_its_place(picked):
    picked.press("Tab")
    assert picked.view.armed == "Sg"
    picked.press("R Return")
    assert [phase for phase, _ in at(picked, "NEAR")] == ["P", "Sg"]


def test_a_later_branch_is_a_second_arrival_and_p_leaves_a_branchs_name(sit_down, tmp_path):
    analyst = sit_down(recording("B_regional_2001-2004_germany_5events"), out=tmp_path)
    analyst.press("Ctrl+F")
    analyst.type("BFO")
    for name in ("Pn", "Pg"):
        analyst.window.controller.perform(
            partial(time_window.place_cursor, time_ns=analyst.review.first_arrival_ns("GR.BFO", name))
        )
        analyst.press(f"{analyst.review.numbered_phases.index(name) + 1} Space")
    analyst.press("Up Down 1 Up Down Right P")
    assert sorted(phase for _, phase in analyst.picks()) == ["Pg", "Pn"]
    assert analyst.picks()["BFO", "Pn"].time_ns == analyst.view.cursor_ns


def test_the_number_keys_mean_the_same_at_every_station(sit_down, tmp_path):
    analyst, meanings = sit_down(recording("B_regional_2001-2004_germany_5events"), out=tmp_path), set()
    for _ in range(5):
        meanings.add(tuple(analyst.press(key) or analyst.view.armed for key in "3456"))
        analyst.press("Down")
    assert len(meanings) == 1
    assert len({analyst.review.distance_range(key).name for key in analyst.review.stations}) == 2


def test_an_amplitude_reading_is_no_phase(sit_down, tmp_path):
    folder = write_local(tmp_path / "data")
    (folder / "picks.csv").write_text(f"network,station,channel,phase,time\nXX,NEAR,HHN,IAML,{T0 + 5}\n")
    analyst = sit_down(folder)
    analyst.press("Tab Space")
    analyst.click_row("picks", 0)
    analyst.press("Right Space V")
    assert (("IAML", 5000) in at(analyst, "NEAR"), analyst.view.armed) == (True, "Sg")


@pytest.mark.parametrize("zoom", ["", "+ + +"])
def test_enter_confirms_each_existing_pick_and_changes_no_time(picked, zoom):
    before = dict(picked.review.items)
    picked.press(f"{zoom} Return Return Return 2 Up Up Return Return")
    assert (picked.review.items, picked.view.cursor_ns) == (before, picked.picks()["FAR", "S"].time_ns)
    assert "unchanged" in picked.remark


def test_enter_accepts_an_automatic_pick_where_it_is(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "event", picks="automatic"))
    before = analyst.picks()["MID", "P"]
    analyst.press("Down Return")
    assert analyst.picks()["MID", "P"] == replace(before, status="confirmed")


def test_a_far_move_and_a_change_to_a_reviewed_event_are_shown_until_the_next_edit(picked):
    area = picked.window.status.area
    picked.press("Right P")
    assert not picked.alerts
    put_cursor(picked, 6.3)
    picked.press("P Down Up")
    assert (area.action.isVisible(), "Moved P at NEAR 2.07 s later" in picked.shown) == (True, True)
    QTest.mouseClick(area.action, Qt.MouseButton.LeftButton)
    assert (bool(picked.alerts), at(picked, "NEAR")[0][1] < 4300) == (False, True)
    picked.press("Ctrl+Return Shift+Up")
    assert "marked reviewed" in picked.shown
