"""Similar events in the window. The events repeat exactly, and their true onsets come from straight rays."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import phaselens
from network import START, onsets_s
from repeaters import SOURCES, repeater_event, repeater_stream, write_repeater

OPEN, OTHER_SOURCE, LATE_PICK, REFITTED, UNPICKED = TIMES_S = [100 + 3600.0037 * n for n in range(5)]
LEFT = Qt.MouseButton.LeftButton


def onset_ns(at_s, code, wave):
    return START.ns + round(1e9 * onsets_s((at_s, *SOURCES[0]), code)["PS".index(wave)])


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """The open event has no S picks, and its S at A comes 80 ms late. The names of the others tell their faults."""
    folder = tmp_path_factory.mktemp("repeaters")
    stream = repeater_stream(0, OPEN)
    for trace in stream.select(station="A"):
        first = round((onset_ns(OPEN, "A", "S") - trace.stats.starttime.ns) / 1e7) - 20
        trace.data[first + 8 :] = trace.data[first:-8].copy()
    write_repeater(folder, 0, OPEN, stream, pick_error_s=0, phases="P")
    write_repeater(folder, 1, OTHER_SOURCE)
    write_repeater(folder, 0, LATE_PICK)
    event = repeater_event(0, LATE_PICK, pick_error_s=0)
    event.picks[0].time += 0.15
    event.write(str(folder / f"{LATE_PICK:08.0f}.xml"), "QUAKEML")
    stream = repeater_stream(0, REFITTED, rate=50.0, noise=20).select(station="[ABC]")
    for trace in stream:
        trace.data *= -3 if trace.stats.station == "B" else 3
    write_repeater(folder, 0, REFITTED, stream, pick_error_s=0)
    return write_repeater(folder, 0, UNPICKED, repeater_stream(0, UNPICKED, noise=40), phases="")


@pytest.fixture
def repeaters(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / "repeaters")


@pytest.fixture
def analyst(sit_down, repeaters, monkeypatch):
    monkeypatch.setattr(phaselens.jobs, "processes", phaselens.jobs.threads)  # a worker takes seconds to start
    return sit_down(repeaters)


def name(at_s):
    return (START + at_s).strftime("%Y-%m-%d %H:%M:%S")


def choose(analyst, at_s):
    analyst.click_row("similar", [row[0] for row in analyst.table("similar")].index(name(at_s)))


def match_texts(analyst):
    view = analyst.window.station_view
    return [text for text, _ in view.scene(analyst.review).overlaid.texts]


def rows_by_time(analyst):
    rows = analyst.panel("aligned").view.rows
    return {min(TIMES_S, key=lambda at_s: abs((START + at_s).ns - row.entry.time_ns)): row for row in rows}


def saved_pick_ns(folder, at_s, code, phase):
    event = phaselens.read(folder).catalog[TIMES_S.index(at_s)]
    return next((p.time_ns for p in event.picks if (p.channel.station, p.phase) == (code, phase)), None)


def test_the_list_ranks_the_repeats_first_and_keys_choose_and_open_one(analyst):
    analyst.press("Alt+C")
    rows = analyst.table("similar")
    assert analyst.remark == "Compared with 4 events: 3 at 0.7 or more."
    assert {row[0] for row in rows[:3]} == {name(LATE_PICK), name(REFITTED), name(UNPICKED)}
    assert [row[4:] for row in rows if row[0] == name(REFITTED)] == [("3", "B")]
    assert (rows[3][0], rows[3][2]) == (name(OTHER_SOURCE), "3.1 km")
    analyst.press("Alt+PgDown Alt+PgDown Alt+PgUp Down")
    assert analyst.panel("similar").table.highlighted == 1
    analyst.press("Alt+O")
    station = analyst.view.station
    analyst.press("Alt+G")
    assert analyst.review.title.startswith(rows[1][0])
    assert (analyst.view.station, analyst.review.overlaid, analyst.table("similar")) == (station, None, [])


def test_only_the_nearest_events_are_read(analyst, monkeypatch):
    monkeypatch.setattr("phaselens.session.similar.search.MAX_COMPARED", 3)
    analyst.press("Alt+C")
    assert analyst.remark == "Compared with the nearest 3 of 4 events: 3 at 0.7 or more."


def test_one_pick_and_no_origin_are_enough_to_carry_picks_over(sit_down, repeaters, monkeypatch):
    monkeypatch.setattr(phaselens.jobs, "processes", phaselens.jobs.threads)
    (repeaters / f"{OPEN:08.0f}.xml").unlink()
    analyst = sit_down(repeaters)
    analyst.press("Alt+V")
    assert "needs an origin or a pick" in analyst.remark
    analyst.review.update_view(cursor_ns=onset_ns(OPEN, "A", "P") + 30_000_000)
    analyst.press("P Alt+C")
    choose(analyst, LATE_PICK)
    analyst.press("Down Down 2 Alt+V")
    assert analyst.view.cursor_ns == pytest.approx(onset_ns(OPEN, "C", "S"), abs=3_000_000)


def test_escape_cancels_the_search(analyst, hold_jobs):
    held = hold_jobs("processes")
    analyst.hurry("Alt+O")
    analyst.qtbot.waitUntil(lambda: bool(held.pending))
    analyst.press("Esc")
    assert analyst.remark == "Cancelled: Correlating."
    assert (analyst.review.overlaid, analyst.table("similar")) == (None, [])


def test_an_event_that_is_alone_says_so(sit_down, folder):
    analyst = sit_down(folder)
    analyst.press("Alt+O")
    assert "No other event" in analyst.alerts
    analyst.press("Alt+P")
    assert analyst.remark == "This works only in the aligned rows, which Alt+R shows."


def test_the_overlay_follows_the_record_whatever_its_rate_gain_and_s_minus_p(analyst):
    before = analyst.window.station_view.grab().toImage(), analyst.window.section_view.grab().toImage()
    analyst.press("Alt+O")
    assert analyst.window.station_view.grab().toImage() != before[0]
    assert analyst.window.section_view.grab().toImage() != before[1]
    choose(analyst, REFITTED)
    for keys in ("", "D O"):
        analyst.press(keys)
        for own, other in zip(analyst.review.traces, analyst.review.comparison("XX.A").traces, strict=True):
            assert own.component.label == other.component.label
            for wave, segment in zip("PS", other.segments, strict=True):
                part = segment.between(start_ns := onset_ns(OPEN, "A", wave), start_ns + 700_000_000)
                record = own.segments[0]
                at = [record.index_of(part.time_of(n)) for n in range(len(part.samples))]
                expected = np.interp(at, np.arange(len(record.samples)), record.samples)
                assert np.linalg.norm(part.samples - expected) < 0.35 * np.linalg.norm(expected)
    analyst.press("Ctrl+F")
    analyst.type("XX.B")
    assert match_texts(analyst)[0] == "reversed polarity"
    analyst.press("Ctrl+F")
    analyst.type("XX.D")
    assert match_texts(analyst) == ["no record of the similar event"]
    analyst.press("Alt+O")
    assert analyst.review.overlaid is None


def test_the_sections_coefficients_stand_beside_the_traces(analyst):
    analyst.panel("picks")  # which settles the width of the views
    view = analyst.window.section_view
    right = view.scene(analyst.review).plot.right()
    analyst.press("Alt+O")
    scene, picture = view.scene(analyst.review), view.grab().toImage()
    beside = range(round(scene.plot.right()) + 2, round(right))
    colours = {picture.pixelColor(x, round(scene.y[0])).name() for x in beside}
    assert len(beside) > 70
    assert len(colours) > 5, "there is text"
    assert scene.theme.trace not in colours
    analyst.press("Alt+O")
    assert view.scene(analyst.review).plot.right() == right


def test_the_cursor_goes_to_the_carried_pick_and_only_the_analyst_picks(analyst):
    analyst.press("Alt+C")
    choose(analyst, REFITTED)
    analyst.press("2 Alt+V")
    cursor_ns = analyst.view.cursor_ns
    assert cursor_ns == pytest.approx(onset_ns(OPEN, "A", "S") + 80_000_000, abs=4_000_000)
    assert not analyst.review.history.done
    analyst.press("Space")
    assert analyst.picks()["A", "S"].time_ns == cursor_ns
    analyst.press("Alt+V")
    assert analyst.view.armed == "P"
    assert analyst.view.cursor_ns == pytest.approx(onset_ns(OPEN, "A", "P"), abs=4_000_000)
    choose(analyst, OTHER_SOURCE)
    analyst.press("Alt+V")
    assert analyst.remark.startswith("Do not trust this time")
    choose(analyst, UNPICKED)
    analyst.press("Alt+V")
    assert analyst.remark == "The similar event has no pick at XX.A."


def test_a_pick_out_of_line_is_mended_in_its_own_review_and_undone(analyst, repeaters):
    analyst.press("Alt+R")
    rows = rows_by_time(analyst)
    assert [at_s for at_s, row in rows.items() if row.is_out_of_line] == [LATE_PICK]
    assert all(row.is_aligned for row in rows.values())
    assert set(rows) == {OPEN, LATE_PICK, REFITTED, UNPICKED}
    assert rows[LATE_PICK].offset_s == pytest.approx(0.15, abs=0.003)
    true_ns = onset_ns(LATE_PICK, "A", "P")
    analyst.hurry("Alt+U Alt+P Alt+. Alt+. Alt+,")
    analyst.wait()
    assert rows_by_time(analyst)[LATE_PICK].offset_s == pytest.approx(0.01, abs=0.003)
    assert saved_pick_ns(repeaters, LATE_PICK, "A", "P") == pytest.approx(true_ns + 10_000_000, abs=3_000_000)
    analyst.press("Ctrl+Z Ctrl+Z Ctrl+Z Ctrl+Z")
    assert rows_by_time(analyst)[LATE_PICK].is_out_of_line
    assert saved_pick_ns(repeaters, LATE_PICK, "A", "P") == pytest.approx(true_ns + 150_000_000, abs=1000)
    assert analyst.review.title.startswith(name(OPEN))
    analyst.press("Ctrl+PgDown")  # to an event that has no row
    assert not analyst.window.docks.is_in_front("aligned")


def test_the_selected_events_are_rows_that_follow_the_view_and_take_new_picks(analyst, repeaters):
    analyst.hurry("Shift+F4 Ctrl+A Alt+R 2 N Alt+P")
    analyst.wait()
    assert analyst.remark.startswith("Picked S at A")
    assert analyst.picks()["A", "S"].time_ns == pytest.approx(onset_ns(OPEN, "A", "S") + 80_000_000, abs=3_000_000)
    analyst.press("Alt+PgDown Alt+P")
    assert "so its S cannot be timed" in analyst.remark
    analyst.press("Ctrl+F")
    analyst.type("XX.B")
    assert [at_s for at_s, row in rows_by_time(analyst).items() if row.match.is_reversed] == [REFITTED]
    analyst.press("Alt+PgDown Alt+PgDown Alt+PgDown Alt+P")
    assert saved_pick_ns(repeaters, UNPICKED, "B", "S") == pytest.approx(onset_ns(UNPICKED, "B", "S"), abs=3_000_000)
    analyst.press("Alt+G Ctrl+F")
    analyst.type("XX.D")
    assert rows_by_time(analyst)[REFITTED].remark == "no record here"


def test_the_mouse_moves_and_adds_picks_in_the_rows(analyst):
    analyst.press("Ctrl+Shift+A Alt+R Alt++")
    view = analyst.panel("aligned").view

    def point(at_s, late_ns=0):
        number = TIMES_S.index(at_s)
        x = view.x_of(number, onset_ns(at_s, "A", "P") + late_ns)
        return QPoint(round(x), round(view.box_of(number).center().y()))

    QTest.mousePress(view.viewport(), LEFT, pos=point(LATE_PICK, 150_000_000))
    QTest.mouseMove(view.viewport(), point(LATE_PICK))
    QTest.mouseRelease(view.viewport(), LEFT, pos=point(LATE_PICK))
    analyst.wait()
    QTest.mouseDClick(view.viewport(), LEFT, pos=point(UNPICKED))
    analyst.wait()
    for at_s in (LATE_PICK, UNPICKED):
        assert rows_by_time(analyst)[at_s].pick.time_ns == pytest.approx(onset_ns(at_s, "A", "P"), abs=2_000_000)
