"""Sorting the queue when some events have no magnitude."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from phaselens.core.events import Origin, Pick
from phaselens.io.events.detections import Detection, detection_entry
from phaselens.session.queue.session import OpenOptions, Session
from samples import T0, write_local


def click_heading(analyst, column):
    header = analyst.panel("events").table.horizontalHeader()
    middle = header.sectionViewportPosition(column) + header.sectionSize(column) // 2
    QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(middle, header.height() // 2))
    analyst.wait()


def test_events_with_no_magnitude_are_last_in_either_direction(sit_down, tmp_path):
    write_local(tmp_path, origin=False)
    rows = [f"{T0 + 3600 * n},10,20,10,{size}" for n, size in enumerate(["1.5", "", "−0.4", "3.1", "NaN", "0.0"])]
    (tmp_path / "events.csv").write_text("\n".join(["time,latitude,longitude,depth_km,magnitude", *rows]))
    analyst = sit_down(tmp_path)
    analyst.press("Ctrl+Shift+S")
    assert [cells[1] for cells in analyst.table("events")] == ["3.10", "1.50", "0.00", "−0.40", "", ""]
    click_heading(analyst, 1)
    assert [cells[1] for cells in analyst.table("events")] == ["−0.40", "0.00", "1.50", "3.10", "", ""]
    analyst.press("Ctrl+Home")
    assert analyst.review.magnitude == -0.4


@pytest.mark.parametrize(("magnitude", "expected"), [(None, [2, 0, 1]), (1.0, [1, 0, 2])])
def test_numbers_of_picks_stand_for_size_only_where_no_event_has_a_magnitude(tmp_path, magnitude, expected):
    session = Session.open([write_local(tmp_path, picks="manual")], OpenOptions())
    picks = tuple(session.load(session.dataset.entries[0]).items_of_type(Pick))
    found = [
        detection_entry(
            Detection(Origin(T0.ns + hour * 3600 * 10**9, 10, 20, 5), picks[:count], None, 20, size), tmp_path
        )
        for hour, (count, size) in enumerate([(5, None), (4, magnitude), (6, None)])
    ]
    session.dataset.entries[:] = found
    session.queue.sort("size")
    assert [found.index(entry) for entry in session.queue.in_order()] == expected
