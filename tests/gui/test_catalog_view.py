"""The catalogue view, worked by keys and by mouse."""

import csv
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QKeyEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

import phaselens
from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.window.keymap import Keymap
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.settings import load_settings
from samples import T0, write_local

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
HELD = Qt.KeyboardModifier
QUAKES, BLASTS = 300, 40


@pytest.fixture
def network(tmp_path):
    """Return a folder with one recorded event, then earthquakes of b = 1 on a line to the north-east, then blasts."""
    folder, rng = write_local(tmp_path / "data", picks="manual"), np.random.default_rng(4)
    magnitudes = 1 - np.log10(rng.permutation(np.arange(0.5, QUAKES) / QUAKES))
    rows = [
        f"{T0 + 7200 * (n + 1)},{10 + n / 1000},{20 + n / 1000 + rng.normal(0, 0.004):.4f},{2 + n / 30:.2f},{size:.2f},"
        for n, size in enumerate(magnitudes)
    ]
    rows += [f"{T0 + 7200 * (n + 400)},{10.25 + n / 1e4},20.05,,2.5,quarry blast" for n in range(BLASTS)]
    (folder / "list.csv").write_text("\n".join(["time,latitude,longitude,depth_km,magnitude,event_type", *rows]))
    return folder


@pytest.fixture
def browser(sit_down, network):
    analyst = sit_down(network)
    analyst.press("Shift+F4")
    analyst.catalog = analyst.window.catalog
    analyst.qtbot.waitUntil(lambda: "reading" not in analyst.catalog.caption.text(), timeout=60_000)
    return analyst


def column(analyst, name):
    return [row.cells[list(TABLE_COLUMNS).index(name)] for row in analyst.catalog.table.row_model.rows]


def figures(analyst):
    catalog = analyst.catalog
    return catalog.map, catalog.section, catalog.time_chart, catalog.distribution


def selected(analyst):
    """Return the rows that are selected, which every figure must agree on while the table is in order of time."""
    table = analyst.catalog.table
    rows = [row for row in range(len(table.row_model.rows)) if table.is_selected(row)]
    for figure in figures(analyst):
        assert rows == ([] if figure.selected is None else np.flatnonzero(figure.selected).tolist())
    return rows


def point(pixel):
    return QPoint(round(pixel.real), round(pixel.imag))


def drag(analyst, figure, start, end, button=LEFT, held=HELD.NoModifier):
    QTest.mousePress(figure, button, held, point(start))
    QTest.mouseMove(figure, point(end))
    QTest.mouseRelease(figure, button, held, point(end))
    analyst.wait()


def filter_by(analyst, text):
    analyst.press("F Backspace")
    analyst.type(text)
    return len(analyst.catalog.table.row_model.rows)


def assert_equals_the_event_table(analyst, folder):
    expected, columns = phaselens.read(folder).catalog.event_table(), analyst.catalog.state.queue.columns
    for name, values in expected.items():
        np.testing.assert_array_equal(columns[name], values, name)


def test_the_values_are_the_event_tables_through_edits_and_undo(browser, network):
    assert_equals_the_event_table(browser, network)
    browser.press("Return Shift+Right P Delete Shift+F4 Down Shift+Down Ctrl+Shift+T")
    browser.type("landslide")
    assert (column(browser, "picks")[0], column(browser, "event_type")[1:4]) == ("5", ["landslide", "landslide", ""])
    assert_equals_the_event_table(browser, network)
    browser.press("Ctrl+Delete")
    assert column(browser, "status")[:4] == ["in progress", "rejected", "rejected", "new"]
    browser.press("Ctrl+Z Ctrl+Z Ctrl+Z")
    assert (column(browser, "picks")[0], column(browser, "event_type")[1:3]) == ("6", ["", ""])
    assert_equals_the_event_table(browser, network)


def test_keys_sort_filter_and_open_and_none_edits_the_hidden_event(browser):
    before, docks = browser.review.event, browser.window.docks
    browser.press("P Y Delete V L M Alt+Return Ctrl+Return Ctrl+Shift+Delete Ins")
    assert (browser.review.event, browser.review.history.done) == (before, [])
    assert "does not work in the catalogue view" in browser.remark
    assert [filter_by(browser, text) for text in ("type=blast", "-quarry", "picks>0", "gap<0", "M>=3 depth>0")] == [
        *(BLASTS, QUAKES + 1, 1, 0),
        sum(1 - np.log10(np.arange(0.5, QUAKES) / QUAKES) >= 2.95),
    ]
    browser.press("S")
    browser.type("magnitude")
    assert column(browser, "magnitude") == ["3.78", "3.30", "3.08"]
    assert not docks.is_in_front("events")
    browser.hurry("Down Return")
    browser.wait()
    assert (browser.review.magnitude, browser.window.is_catalog_open) == (3.3, False)
    assert docks.is_in_front("events")
    assert docks.is_in_front("picks")
    browser.press("Ctrl+PgDown Shift+F4")
    assert browser.catalog.table.highlighted == 2
    filter_by(browser, "type!=earthquake")
    browser.press("Esc")
    assert browser.table("events")[0][-1].startswith("quarry blast")


def test_a_selection_in_one_part_shows_in_all(browser):
    browser.press("Down Shift+Down Shift+Down Shift+Up End Space")
    assert selected(browser) == [1, 2, QUAKES + BLASTS]
    map_view, section, time_chart, distribution = figures(browser)
    pixels = time_chart.scene.pixels
    drag(browser, time_chart, complex(pixels[QUAKES + 1].real - 5, 0), complex(pixels[-1].real + 3, 400))
    assert selected(browser) == list(range(QUAKES + 1, QUAKES + BLASTS + 1))
    assert browser.catalog.table.highlighted == QUAKES + BLASTS
    magnitudes = np.array([float(text or "nan") for text in column(browser, "magnitude")])
    largest = int(np.nanargmax(np.where(np.arange(len(magnitudes)) > 0, magnitudes, 0)))
    corner = distribution.scene.pixels[largest]
    drag(browser, distribution, corner - 5, corner + 5 + 20j)
    assert selected(browser) == [largest]
    corner = map_view.scene.pixels[-1]
    drag(browser, map_view, corner - 15 - 15j, corner + 15 + 15j, held=HELD.ControlModifier)
    assert len(selected(browser)) == BLASTS + 1
    QTest.mouseClick(section, LEFT, pos=point(section.scene.plot_box.left() + 60 + 1j * (section.height() - 45)))
    assert selected(browser) == []
    QTest.mouseDClick(time_chart, LEFT, pos=point(pixels[largest]))
    browser.wait()
    assert (round(browser.review.magnitude, 1), browser.window.is_catalog_open) == (3.8, False)


def test_the_b_value_leaves_out_blasts_unless_asked_and_rejected_events_always(browser):
    def counted():
        return int(browser.catalog.distribution.scene.distribution.counts.sum())

    filter_by(browser, "picks=0")
    fit = browser.catalog.distribution.scene.fit
    assert counted() == QUAKES
    assert fit.b_value == pytest.approx(1, abs=0.05)
    browser.press("B")
    assert counted() == QUAKES + BLASTS
    browser.press("Ctrl+Delete")
    assert counted() == QUAKES + BLASTS - 1


def test_the_section_is_set_by_keys_and_by_mouse(browser):
    def line():
        return browser.catalog.section.scene.line

    map_view, section = browser.catalog.map, browser.catalog.section
    filter_by(browser, "picks=0 type=earthquake")
    assert line().azimuth_deg == pytest.approx(44.5, abs=1)
    assert section.scene.shown_count == QUAKES
    browser.press("Shift+D")
    browser.type("10.1495, 20, 10.1495, 20.3, 2.2")
    browser.press("Z")
    assert selected(browser) == list(range(140, 160))
    browser.press("Right ] Shift+Left")
    assert (line().azimuth_deg, line().width_km) == pytest.approx((105, 3.1), abs=0.1)
    browser.press("Home A End Shift+A")
    assert line().length_km == pytest.approx(0.299 * 111.2 * np.hypot(1, np.cos(np.radians(10))), rel=0.03)
    middle = map_view.scene.pixels[150]
    drag(browser, map_view, middle + 50j, middle - 50j, RIGHT)
    assert np.cos(np.radians(line().azimuth_deg)) > 0.999
    assert line().length_km == pytest.approx(100 * map_view.scene.viewport.km_per_pixel, rel=0.02)
    drag(browser, map_view, map_view.scene.section_ends[1], middle + 50 + 50j)
    assert line().azimuth_deg == pytest.approx(90, abs=2)
    browser.press("D")
    drag(browser, map_view, middle + 50, middle - 50)
    assert line().azimuth_deg == pytest.approx(270, abs=2)
    browser.press("Shift+D Backspace Return")
    assert section.scene.shown_count == QUAKES


def test_a_heading_sorts_and_a_row_selects_by_mouse(browser):
    table, header = browser.catalog.table, browser.catalog.table.horizontalHeader()
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(3) + 15, 8))
        browser.wait()
    assert column(browser, "depth_km")[:2] + column(browser, "depth_km")[-1:] == ["2.00", "2.03", ""]
    for row, held in ((1, HELD.NoModifier), (3, HELD.ShiftModifier), (2, HELD.ControlModifier)):
        QTest.mouseClick(table.viewport(), LEFT, held, table.visualRect(table.row_model.index(row, 0)).center())
    assert [entry.origin.depth_km for entry in browser.catalog.state.queue.selected_in_order()] == [2.03, 2.1]


def test_the_map_and_the_time_axis_zoom_and_fit_again(browser):
    map_view, time_chart = browser.catalog.map, browser.catalog.time_chart
    at_first = map_view.scene.viewport.km_per_pixel, time_chart.scene.shown_count
    browser.press("PgDown + + Alt+Right C")
    at, nowhere = QPointF(200, 100), Qt.MouseButton.NoButton
    wheel = QWheelEvent(at, at, QPoint(), QPoint(0, 360), nowhere, HELD.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(time_chart, wheel)
    assert map_view.scene.viewport.km_per_pixel == pytest.approx(at_first[0] / 4)
    assert np.isfinite(map_view.scene.pixels[map_view.cursor_index])
    assert (map_view.scene.events.colour_column, time_chart.scene.shown_count < at_first[1] / 2) == ("time", True)
    browser.press("W")
    assert (map_view.scene.viewport.km_per_pixel, time_chart.scene.shown_count) == at_first
    browser.press("W")
    assert map_view.scene.viewport.km_per_pixel > 2 * at_first[0]
    browser.press("?")
    assert "Wider swath" in browser.window.help_sheet.toPlainText()


def test_keys_export_the_table_and_the_map(browser, tmp_path, monkeypatch):
    names = iter([(str(tmp_path / "table"), "CSV (*.csv)"), (str(tmp_path / "map.png"), "PNG (*.png)")])
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: next(names))
    filter_by(browser, "M>=3 picks=0")
    browser.press("S")
    browser.type("magnitude")
    browser.press("Ctrl+Delete Ctrl+E Ctrl+P 2")
    browser.window.controller.open(partial(Session.open, [tmp_path / "table.csv"], OpenOptions()))
    browser.wait()
    browser.qtbot.waitUntil(lambda: "reading" not in browser.catalog.caption.text(), timeout=60_000)
    assert sorted(column(browser, "status")) == ["new", "new", "rejected"]
    assert_equals_the_event_table(browser, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["magnitude"]) for row in csv.DictReader(file)] == [3.78, 3.3, 3.08]
    assert QImage(str(tmp_path / "map.png")).width() > 1500


def test_historical_earthquakes_and_records_with_no_origin_are_listed(sit_down, tmp_path):
    write_local(tmp_path, origin=False)
    rows = ["1356-10-18T22:00:00,47.5,7.6,,6.6", "1906-04-18T13:12:00,37.7,-122.5,8,"]
    (tmp_path / "list.csv").write_text("\n".join(["time,latitude,longitude,depth_km,magnitude", *rows]))
    analyst = sit_down(tmp_path)
    analyst.press("Shift+F4")
    analyst.catalog = analyst.window.catalog
    assert [text[:5] for text in column(analyst, "time")] == ["1356-", "1906-", f"({T0.year}"]
    assert analyst.catalog.map.scene.title == "2 events; 1 with no origin"
    assert filter_by(analyst, "time<1500-01-01 picks=0") == 1
    assert_equals_the_event_table(analyst, tmp_path)


def test_a_key_of_the_view_clashes_only_with_the_views_own(tmp_path):
    (path := tmp_path / "own.toml").write_text('version = 1\n[keys]\n"catalog.colour" = ["P"]\n"catalog.fit" = ["S"]')
    keymap = Keymap(load_settings(path), [action.id for action in ACTIONS])
    press = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_P, HELD.NoModifier)
    assert [keymap.action_for(press, in_catalog=one) for one in (False, True)] == ["pick.p", "catalog.colour"]
    assert keymap.problems == ["keys.catalog.fit: S is also the key of catalog.sort, so the default stays"]
