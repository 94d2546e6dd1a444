"""What a whole shift needs at hand: buttons, tables, room to pick, and a window that stays as it was left."""

import json
import threading

import obspy
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from phaselens.core.events import Pick
from phaselens.gui.scenes.maps.map_scene import MapScene
from phaselens.processing.traces import cache
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from phaselens.store.settings import load_settings
from phaselens.store.window_layout import layout_path
from reviewing import every_review
from samples import STATIONS, T0, onsets_s, recording, saved_events, write_local

LEFT = Qt.MouseButton.LeftButton


def click(analyst, action_id):
    QTest.mouseClick(analyst.window.button_bar.buttons[action_id], LEFT)
    analyst.wait()


def lane_height(analyst):
    QApplication.processEvents()
    return analyst.window.station_view.scene(analyst.review).component_box(0).height()


@pytest.fixture
def picked(sit_down, tmp_path):
    return sit_down(write_local(tmp_path / "event", picks="manual"))


def test_an_event_is_finished_with_the_mouse_alone(analyst, folder):
    view = analyst.window.station_view
    for code in STATIONS:
        for action_id, at_s in zip(("pick.p", "pick.s"), onsets_s(code), strict=True):
            x = view.scene(analyst.review).x_of(T0.ns + round(at_s * 1e9))
            QTest.mouseClick(view, LEFT, pos=QPoint(round(x), 100))
            click(analyst, action_id)
        click(analyst, "station.next")
    for action_id in ("locate.free", "magnitude.measure", "status.reviewed"):
        click(analyst, action_id)
    analyst.window.close()
    [event] = saved_events(folder)
    assert (len(event.picks), event.preferred_magnitude().magnitude_type) == (6, "ML")
    assert event.preferred_origin().latitude == pytest.approx(10, abs=0.03)
    assert [verdict.status for verdict in Session.open([folder], OpenOptions()).queue.statuses.values()] == ["reviewed"]


def test_buttons_show_the_analysts_own_keys_and_fit_a_laptop(sit_down, folder, tmp_path):
    (path := tmp_path / "own.toml").write_text('version = 1\n[keys]\n"locate.free" = ["Q"]\n"pick.s" = ["Shift+Z"]\n')
    buttons = sit_down(folder, settings=load_settings(path)).window.button_bar.buttons
    shown = [buttons[name].key for name in ("pick.p", "pick.s", "locate.free", "zoom.picking", "status.reviewed")]
    assert shown == ["P", "Shift+Z", "Q", "", "Ctrl+Enter"]
    assert all(button.isVisible() for button in buttons.values())


def test_the_pick_table_says_what_the_location_made_of_each_pick(picked):
    picked.press("L Down Shift+D")
    rows = {(cells[0], cells[1][-1]): cells for cells in picked.table("picks")}
    uses = {(use.station, use.phase): use for use in picked.review.own_origin.quality.arrivals}
    assert rows["NEAR", "P"][4:6] == ("21.9\u200akm", "90")
    assert float(rows["FAR", "S"][6]) == pytest.approx(uses["FAR", "S"].weight, abs=0.005)
    assert (rows["FAR", "S"][7], rows["MID", "P"][7]) == ("yes", "off")
    picked.press("Up Shift+Right V")
    assert picked.table("picks")[0][7] == "no"


def test_the_queue_is_filtered_and_stepped_through_as_shown(sit_down, tmp_path):
    rows = "".join(f"{T0 + 86400 * n},{place},10,{size}\n" for n, (place, size) in enumerate(EVENTS, start=1))
    (folder := write_local(tmp_path / "event")).joinpath("more.csv").write_text(f"time,lat,lon,depth_km,mag\n{rows}")
    analyst = sit_down(folder)

    def sizes(text):
        analyst.press("Ctrl+Shift+F Backspace")
        analyst.type(text)
        return [cells[1] for cells in analyst.table("events")]

    assert sizes("M >= 3") == ["4.10", "3.00"]
    assert "2 of 4 match" in analyst.panel("events").caption.text()
    analyst.press("Ctrl+PgDown Ctrl+Return")
    assert analyst.review.magnitude == 3.0
    assert sizes("-reviewed -chad") == ["1.20", "3.00"]
    assert sizes("chile time>2020-03-06") == ["3.00"]
    assert sizes("nowhere") == []
    analyst.press("Ctrl+Home")
    assert "No event matches" in analyst.remark
    sizes("size>3")
    assert "you can compare only" in analyst.window.prompt.error.text()
    analyst.press("Esc")
    assert len(sizes("")) == 4


EVENTS = (("38.3,142.4", 4.1), ("38.3,142.4", 1.2), ("-31.6,-71.7", 3.0))


def test_the_queue_has_the_reviews_magnitude_next_time_too(picked, sit_down, tmp_path):
    picked.press("L M")
    shown = picked.table("events")[0][1]
    assert shown == f"{picked.review.magnitude:.2f}" != "2.50"
    picked.window.close()
    session = Session.open([tmp_path / "event"], OpenOptions())
    assert f"{session.queue.row(session.dataset.entries[0]).magnitude:.2f}" == shown


def test_a_wide_panel_leaves_room_to_pick_on_a_laptop(picked):
    picked.press("F7")
    assert lane_height(picked) >= 100
    assert not picked.window.section_view.isVisible()
    picked.press("Esc")
    assert lane_height(picked) >= 100
    assert picked.window.section_view.isVisible()


def test_no_tag_covers_the_traces(picked):
    view = picked.window.station_view
    scene, ink = view.scene(picked.review), picked.window.controller.theme.pick
    picture = view.grab().toImage()
    rows = [
        y for y in range(view.height()) if sum(picture.pixelColor(x, y).name() == ink for x in range(view.width())) > 8
    ]
    assert rows
    assert max(rows) < scene.plot.top()


def test_one_key_zooms_to_picking_scale_and_back(analyst):
    analyst.press("Down Down")
    wide, cursor_ns = analyst.review.window_ns, analyst.view.cursor_ns
    analyst.press("Shift+Z")
    start_ns, end_ns = analyst.review.window_ns
    assert start_ns < cursor_ns < end_ns < start_ns + 5 * 10**9 < start_ns + (wide[1] - wide[0]) / 2
    analyst.press("Shift+Z")
    assert (analyst.review.window_ns, analyst.view.cursor_ns) == (wide, cursor_ns)
    analyst.press("-")
    wider = analyst.review.window_ns
    analyst.press("Shift+Z Right Shift+Z")
    assert analyst.review.window_ns == wider


@pytest.mark.parametrize(("key", "is_restored"), [("residuals", False), ("signal", True)])
def test_a_chart_of_results_starts_closed_even_if_the_layout_has_it_open(sit_down, folder, key, is_restored):
    layout_path().parent.mkdir(parents=True)
    layout_path().write_text(json.dumps({"phaselens_window": 1, "in_front": ["phases", "picks", key]}))
    assert sit_down(folder).window.docks.is_in_front(key) == is_restored


def test_the_panels_and_their_sizes_are_remembered(analyst, sit_down, folder):
    analyst.press("Shift+F7 F9")
    docks = analyst.window.docks.docks
    analyst.window.resizeDocks([docks["map"]], [520], Qt.Orientation.Horizontal)
    analyst.window.resizeDocks([docks["origins"]], [150], Qt.Orientation.Vertical)
    QApplication.processEvents()
    sizes = [docks["map"].width(), docks["map"].height(), docks["origins"].height()]
    analyst.window.close()
    again = (second := sit_down(folder)).window.docks
    assert [again.is_in_front(key) for key in ("map", "picks", "origins")] == [True, True, False]
    second.press("F9")
    now = [again.docks["map"].width(), again.docks["map"].height(), again.docks["origins"].height()]
    assert now == pytest.approx(sizes, abs=1)


@pytest.mark.parametrize(
    "text",
    ["{", "[]", json.dumps({"phaselens_window": 1, "pixels": {"side": "x"}, "in_front": [3], "station_share": 7.0})],
)
def test_a_damaged_layout_gives_the_usual_one(sit_down, folder, text):
    layout_path().parent.mkdir(parents=True)
    layout_path().write_text(text)
    assert sit_down(folder).window.docks.is_in_front("picks")


def test_the_window_answers_keys_while_a_picture_is_worked_out(analyst, monkeypatch, qtbot):
    gate, process = threading.Event(), cache.process_trace
    monkeypatch.setattr(cache, "process_trace", lambda *arguments: gate.wait(20) and process(*arguments))
    before = analyst.window.station_view.grab().toImage()
    QTest.keyClick(analyst.window, Qt.Key.Key_G)
    qtbot.waitUntil(lambda: analyst.window.station_view.is_waiting)
    QTest.keyClick(analyst.window, Qt.Key.Key_P)
    assert len(analyst.review.items_of_type(Pick)) == 1
    gate.set()
    analyst.wait()
    analyst.press("Ctrl+Z")
    assert not analyst.window.station_view.is_waiting
    assert analyst.window.station_view.grab().toImage() != before


def test_a_pick_typed_straight_after_the_search_for_the_onset_is_at_the_onset(analyst):
    analyst.hurry("Shift+Right R P")
    assert (analyst.picks()["NEAR", "P"].time_ns - T0.ns) / 1e9 == pytest.approx(onsets_s("NEAR")[0], abs=0.03)


@pytest.mark.parametrize("keys", [("Down", "Down"), ("Alt+Down", "Alt+Down"), ("Alt+Down", "Alt+Up"), ("Down", "G")])
def test_a_prefetched_picture_is_the_same_as_one_that_was_not(sit_down, tmp_path, qtbot, keys):
    pictures = []
    for is_prefetched in (True, False):
        analyst = sit_down(write_local(tmp_path / str(is_prefetched), picks="manual"))
        prefetcher = analyst.window.prefetcher
        analyst.press(keys[0])
        if is_prefetched:
            qtbot.waitUntil(lambda prefetcher=prefetcher: bool(prefetcher.job and prefetcher.job.peek()))
        else:
            prefetcher.cancel()
        analyst.press(keys[1])
        pictures.append([view.grab().toImage() for view in (analyst.window.station_view, analyst.window.section_view)])
    assert pictures[0] == pictures[1]


def test_a_typed_depth_is_tried_only_on_enter(picked):
    box = picked.window.toolbar.depth_box
    box.selectAll()
    QTest.keyClicks(box, "23")
    assert picked.review.view.depth_km is None
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert picked.review.predictions.depth_km == 23


def test_a_pick_is_dragged_by_its_flag(picked):
    view, before_ns = picked.window.station_view, picked.picks()["NEAR", "P"].time_ns
    scene = view.scene(picked.review)
    at = QPoint(round(scene.x_of(before_ns)) + 12, round(scene.plot.top()) - 10)
    QTest.mousePress(view, LEFT, pos=at)
    QTest.mouseMove(view, at + QPoint(30, 0))
    QTest.mouseRelease(view, LEFT, pos=at + QPoint(30, 0))
    assert scene.x_of(picked.picks()["NEAR", "P"].time_ns) - scene.x_of(before_ns) == pytest.approx(30, abs=1)


def test_a_double_click_on_p_is_no_s_and_a_p_after_s_is_pointed_out(analyst):
    view = analyst.window.station_view
    analyst.press("2")
    QTest.mouseDClick(view, LEFT, pos=QPoint(round(view.scene(analyst.review).x_of(analyst.view.cursor_ns)), 100))
    assert list(analyst.picks()) == [("NEAR", "P")]
    analyst.press("Shift+Left S")
    assert "P is now later than S" in analyst.alerts


def test_a_question_is_answered_or_closed_by_mouse(picked):
    prompt = picked.window.prompt
    picked.press("Shift+L")
    QTest.mouseClick(prompt.cancel, LEFT)
    assert not prompt.isVisible()
    picked.press("Shift+L")
    QTest.mouseClick(prompt.ok, LEFT)
    picked.wait()
    assert picked.review.own_origin.quality.ellipse.depth_km is None


def test_a_depth_that_is_not_resolved_stays_held_and_the_window_says_so(sit_down, tmp_path):
    analyst = sit_down(recording("B_regional_2015_cadiz_Z"), out=tmp_path)
    for _ in range(2):
        analyst.press("L")
        depth = analyst.summary["Depth"]
        assert (analyst.review.origin.depth_km, depth.note) == (36, "not resolved")
        assert "is fixed at 36 km" in depth.tooltip[1]
    analyst.press("Shift+L")
    analyst.type("30")
    assert str(analyst.summary["Depth"]) == "Fixed depth: 30.0 km (6.0 km shallower)"


def test_s_files_go_into_a_folder_and_an_earlier_version_there_is_named(picked, tmp_path, monkeypatch):
    (folder := tmp_path / "checked").mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    picked.press("Ctrl+Return")
    picked.command("as s-files")
    [first] = folder.glob("*.S202003")
    assert len(obspy.read_events(str(first))[0].picks) == 6
    picked.press("Shift+O")
    picked.type(f"{T0 + 2},10,20,10")
    picked.command("as s-files")
    assert f"{first.name} there is an earlier version" in picked.alerts


def test_the_s_file_of_an_event_that_has_been_rejected_since_is_named(cli, tmp_path):
    for hour in (0, 1):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour, picks="manual")
    (folder := tmp_path / "checked").mkdir()
    for statuses in (("reviewed", "reviewed"), ("reviewed", "rejected")):
        for review, status in zip(every_review(tmp_path / "day"), statuses, strict=True):
            picking.set_status(review, status=status)
            review.store.save()
        said = cli("export", tmp_path / "day", "--status", "reviewed", "--to", "nordic", "-o", folder)[2]
        named = [path.name for path in sorted(folder.iterdir()) if f"{path.name} there" in said]
        assert (len(named), "now rejected" in said) == (statuses.count("rejected"), "rejected" in statuses)
    assert named == [max(folder.iterdir()).name]


def test_a_right_click_on_a_pick_in_the_table_offers_its_menu(picked):
    table, menu = picked.panel("picks").table, picked.window.menus.menus["Pick"]
    at, doomed = QPoint(20, table.rowViewportPosition(3) + 4), table.row_model.rows.items[3]
    QApplication.sendEvent(table.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
    assert menu.isVisible()
    entry = next(action for action in menu.actions() if action.text().startswith("Delete the pick"))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(entry).center())
    assert (doomed.id in picked.review.items, len(picked.picks())) == (False, 5)


def test_a_bulletin_has_the_map_and_the_region(picked, tmp_path, monkeypatch):
    for name in ("a.txt", "a.pdf"):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=name: (str(tmp_path / name), ""))
        painted = []
        monkeypatch.setattr(MapScene, "paint_symbols", lambda scene, *_, into=painted, **__: into.append(scene))
        picked.command("write a bulletin")
    assert "Chad region" in (tmp_path / "a.txt").read_text()
    assert [len(scene.contents.stations) for scene in painted] == [3, 3]
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_saving_in_another_folder_keeps_a_pick_that_is_made_meanwhile(analyst, tmp_path, monkeypatch):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(elsewhere))
    analyst.press("P")
    analyst.window.trigger("file.save-in")
    analyst.press("Down P Ctrl+S")
    [saved] = elsewhere.glob("*.xml")
    assert len(obspy.read_events(str(saved))[0].picks) == 2
    assert analyst.remark == f"Saved {saved}"


def test_after_a_double_click_on_s_the_next_station_is_at_its_p(analyst):
    view = analyst.window.station_view
    for lane, onset_s in enumerate(onsets_s("NEAR")):
        scene = view.scene(analyst.review)
        at = QPoint(round(scene.x_of(T0.ns + round(onset_s * 1e9))), int(scene.component_box(lane).center().y()))
        QTest.mouseDClick(view, LEFT, pos=at)
        analyst.wait()
    for action_id in ("station.next", "pick.p"):
        QTest.mouseClick(analyst.window.button_bar.buttons[action_id], LEFT)
        analyst.wait()
    pick = analyst.picks()["MID", "P"]
    assert set(analyst.picks()) == {("NEAR", "P"), ("NEAR", "S"), ("MID", "P")}
    assert ((pick.time_ns - T0.ns) / 1e9, pick.channel.component) == (pytest.approx(onsets_s("MID")[0], abs=0.1), "Z")


def test_too_few_picks_is_no_longer_said_once_there_is_another(analyst):
    analyst.press("P L Down")
    assert "Too few picks" in analyst.alerts
    analyst.press("P")
    assert not analyst.alerts


def test_the_report_names_every_doubtful_response(sit_down, tmp_path):
    analyst = sit_down(recording("B_regional_2019_california"), out=tmp_path)
    analyst.press("M")
    doubtful = {row[0] for row in analyst.table("magnitude") if "suspect response" in row[-1]}
    said = analyst.panel("report").text.toPlainText()
    assert len(doubtful) > 3
    assert all(f"BK.{code}." in said for code in doubtful)


def test_the_toolbar_follows_a_change_of_model(analyst):
    analyst.command("choose the model")
    analyst.type("prem")
    assert analyst.window.toolbar.model.currentText() == "prem"
