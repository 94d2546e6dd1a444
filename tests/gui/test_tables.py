"""No table cuts or wraps a cell in a small window, and what it leaves out can still be read."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from phaselens.gui.panels.index import PANELS
from phaselens.gui.panels.queue.text_columns import REGION, shorter_region_names
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column, cell_width
from phaselens.gui.theme import font

NOTE = "felt in town, with a long note on this event that needs more than one line"


def assert_nothing_is_cut(table):
    model, metrics = table.row_model, QFontMetrics(font(12))
    assert table.horizontalHeader().length() <= table.viewport().width()
    for index, column in enumerate(model.columns):
        assert not column.heading or model.headerData(index, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
        if not table.isColumnHidden(index):
            title = model.headerData(index, Qt.Orientation.Horizontal)
            assert max(map(metrics.horizontalAdvance, title.split("\n"))) + 6 <= table.columnWidth(index), title
    first = max(table.rowAt(0), 0)
    for number in range(first, min(first + 30, len(model.rows))):
        assert table.rowHeight(number) < 2 * metrics.height()
        shown, left_out = table.shown_cells(number), " ".join(table.values_left_out(number))
        for index, text in enumerate(model.rows[number].cells):
            assert table.isColumnHidden(index) == (index not in shown)
            assert metrics.horizontalAdvance(shown.get(index, "")) <= table.columnWidth(index)
            assert text == shown.get(index) or text in left_out or index in table.omitted


def test_no_panel_cuts_a_cell_or_has_a_heading_without_a_tooltip(analyst):
    analyst.press("Ctrl+A L M Ctrl+N")
    analyst.type(NOTE)
    filled = set()
    for key in PANELS:
        for table in analyst.panel(key).findChildren(Table):
            if table.isVisible():
                assert_nothing_is_cut(table)
                filled |= {key} if len(table.row_model.rows) else set()
        assert analyst.window.width() == 1366
    assert filled >= {"phases", "picks", "events", "origins", "magnitude"}


def test_regions_and_notes_have_their_own_columns_among_hundreds_of_events(sit_down, tmp_path, hover):
    rows = [
        f"2020-01-01T{n // 60:02}:{n % 60:02}:00,{n * 7 % 120 - 60},{n * 37 % 360 - 180},10,5.5" for n in range(300)
    ]
    (tmp_path / "events.csv").write_text("\n".join(["time,latitude,longitude,depth_km,magnitude", *rows]))
    analyst = sit_down(tmp_path)
    analyst.press("Ctrl+N")
    analyst.type(NOTE)
    table = analyst.panel("events").table
    cells = dict(zip((column.heading for column in table.row_model.columns), analyst.table("events")[0], strict=True))
    assert cells["Region"] == "South of New Zealand"
    assert cells["Notes"].startswith(NOTE)
    assert NOTE in table.details.text()
    assert NOTE in hover(table.viewport(), QPoint(20, 5))
    for position in range(0, 300, 30):
        table.verticalScrollBar().setValue(position)
        assert_nothing_is_cut(table)
    analyst.press("Shift+F4")
    assert_nothing_is_cut(analyst.window.catalog.table)
    assert analyst.window.width() == 1366


def test_columns_are_left_out_in_order_and_come_back_with_room(qtbot):
    columns = [
        Column("Station", "Code."),
        Column("Azimuth", "Az.", "°", True, 2),
        Column("Phase", "Name.", drop_order=1),
    ]
    table = Table(columns, print)
    qtbot.addWidget(widget := table.with_details())
    table.show_rows([("XX.LONGCODE.00", "123", "PKIKPPKIKP (major arc)")], TableRow)
    table.highlight_row(0)
    widget.show()
    for width, shown, details in ((300, [0, 2], "Azimuth:\u00a0123°"), (600, [0, 1, 2], "")):
        widget.resize(width, 200)
        QApplication.processEvents()
        assert (sorted(table.shown_cells(0)), table.details.text()) == (shown, details)
        assert_nothing_is_cut(table)


@pytest.mark.parametrize(
    ("name", "shorter"),
    [
        ("Near east coast of Honshu, Japan", ["Honshu, Japan", "Japan"]),
        ("South of Fiji Islands", ["S of Fiji Is.", "Fiji Is."]),
        ("Northern Mid-Atlantic Ridge", ["N Mid-Atlantic Ridge", "Mid-Atlantic Ridge"]),
        ("CENTRAL CALIFORNIA", ["CALIFORNIA"]),
        ("Southeast Indian Ridge", ["SE Indian Ridge"]),
        ("South Africa", []),
        ("North Korea", []),
        ("Gulf of California", []),
    ],
)
def test_a_long_region_has_shorter_names_that_mean_the_same_place(name, shorter):
    assert [form for form in dict.fromkeys(shorter_region_names(name)) if form != name] == shorter


@pytest.mark.parametrize("name", ["Northern Mid-Atlantic Ridge", "Gulf of California", "Central Mediterranean Sea"])
def test_a_region_with_no_short_name_is_abbreviated(qapp, name):
    text = REGION.text_that_fits(name, REGION.least_width)
    assert all(word.rstrip(".") in name for word in text.replace("-", " ").split())
    assert cell_width(text) <= REGION.least_width
