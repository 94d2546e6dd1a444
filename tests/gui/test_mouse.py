import re

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def drag(view, start, end):
    QTest.mousePress(view, LEFT, pos=start)
    QTest.mouseMove(view, (start + end) / 2)
    QTest.mouseMove(view, end)
    QTest.mouseRelease(view, LEFT, pos=end)


def test_a_double_click_picks_and_a_drag_moves_the_pick_in_one_edit(analyst):
    view = analyst.window.station_view
    scene = view.scene(analyst.review)
    y = int(scene.component_box(1).center().y())
    QTest.mouseDClick(view, LEFT, pos=QPoint(500, y))
    first = analyst.picks()["NEAR", "P"]
    assert (first.channel.channel, first.time_ns) == ("HHN", pytest.approx(scene.time_at(500), abs=1000))
    drag(view, QPoint(502, y), QPoint(600, y))
    assert analyst.picks()["NEAR", "P"].time_ns == pytest.approx(scene.time_at(600), abs=1000)
    analyst.press("Ctrl+Z")
    assert analyst.picks()["NEAR", "P"] == first


def test_a_drag_pans_and_the_wheel_zooms_about_the_pointer(analyst):
    view = analyst.window.station_view
    held_ns, width = view.scene(analyst.review).time_at(700), analyst.review.window_ns
    drag(view, QPoint(700, 80), QPoint(400, 80))
    at = QPointF(400, 80)
    wheel = QWheelEvent(
        at, at, QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, NONE, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(view, wheel)
    assert view.scene(analyst.review).time_at(400) == pytest.approx(held_ns, abs=1000)
    assert analyst.review.window_ns[1] - analyst.review.window_ns[0] < 0.6 * (width[1] - width[0])
    assert analyst.picks() == {}


def test_a_click_in_the_section_selects_the_station_and_the_time(analyst):
    view = analyst.window.section_view
    scene = view.scene(analyst.review)
    QTest.mouseClick(view, LEFT, pos=QPoint(600, int(scene.y[2])))
    assert analyst.view.station == "XX.FAR"
    assert analyst.view.cursor_ns == pytest.approx(scene.time_at(2, 600), abs=1000)


def test_the_depth_box_takes_a_number_without_arming_or_picking(analyst):
    box = analyst.window.toolbar.depth_box
    assert box.text() == ""
    box.setFocus()
    analyst.press("2 5 Return")
    assert box.text() == "25.0 km"
    assert (analyst.view.depth_km, analyst.view.armed, analyst.picks()) == (25, "P", {})
    analyst.window.toolbar.slider.setValue(500)
    assert analyst.review.predictions.depth_km == 200
    analyst.press("Alt+Home")
    box.setFocus()
    analyst.press("Return")
    assert (box.text(), analyst.view.depth_km) == ("", None)


def test_the_pick_table_sorts_and_a_row_leads_to_its_pick(analyst):
    analyst.press("Return Shift+Left Return Shift+Right Shift+Right Shift+Right P")
    table = analyst.panel("picks").table
    header = table.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(3) + 20, 5))
    assert [cells[0] for cells in analyst.table("picks")] == ["MID", "NEAR", "FAR"]
    analyst.click_row("picks", 0)
    assert (analyst.view.station, analyst.view.cursor_ns) == ("XX.MID", analyst.picks()["MID", "P"].time_ns)


def test_the_ray_path_follows_the_phase_chosen_in_the_list(analyst):
    analyst.click_row("phases", 2)
    assert analyst.view.armed == "PmP"
    assert re.fullmatch(r"PmP: take-off 19°, .*, greatest depth 35 km", analyst.panel("path").caption.text())
    analyst.press("Tab")
    assert analyst.panel("path").caption.text().startswith("SmS")


def test_a_folder_dropped_on_the_window_opens(sit_down, folder):
    analyst, data = sit_down(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(folder))])
    QApplication.sendEvent(analyst.window, QDragEnterEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, NONE))
    QApplication.sendEvent(analyst.window, QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, NONE))
    analyst.wait()
    assert len(analyst.review.stations) == 3


def test_ctrl_o_opens_the_folder_chosen(sit_down, folder, monkeypatch):
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getExistingDirectory", lambda *_: str(folder))
    analyst = sit_down()
    analyst.press("Ctrl+O")
    assert len(analyst.review.stations) == 3
