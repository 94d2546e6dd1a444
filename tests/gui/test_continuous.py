"""Detecting in continuous records, and browsing them."""

import re
import shutil
from dataclasses import replace

import obspy
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from bare_recordings import FOLDERS, bare_copy
from network import START, records, write_archive
from phaselens.gui.scenes import canvas
from phaselens.operations.detection.detector import Detector
from phaselens.session.queue import session
from phaselens.session.queue.demo import open_continuous_demo
from phaselens.session.queue.session import OpenOptions
from samples import recording


@pytest.fixture
def browser(sit_down, tmp_path):
    stream = records()
    stream = stream.select(station="[A-E]") + stream.select(station="F").cutout(START + 600, START + 700)
    return sit_down(write_archive(tmp_path / "archive", stream))


def seconds(*times_ns):
    return [round((time_ns - START.ns) / 1e9) for time_ns in times_ns]


def click(analyst, widget, x, y):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(round(x), round(y)))
    analyst.wait()


def test_the_continuous_demo_goes_from_records_to_a_catalogue(sit_down, monkeypatch, tmp_path):
    analyst = sit_down(opener=lambda progress: open_continuous_demo(OpenOptions(), progress))
    assert "Ctrl+Shift+D detects" in analyst.hint
    analyst.press("Ctrl+Shift+D 1")
    assert analyst.remark == "Found 60 earthquakes with 8 stations."
    assert "SYNTHETIC" in analyst.hint
    assert [cells[2] for cells in analyst.table("events")] == ["automatic"] * 60
    analyst.press("Ctrl+Shift+S Ctrl+Home Alt+Return Alt+Return Ctrl+Delete")
    rows = analyst.table("events")
    assert [cells[2] for cells in rows[:4]] == ["reviewed", "reviewed", "rejected", "automatic"]
    assert [float(cells[1]) for cells in rows] == sorted((float(cells[1]) for cells in rows), reverse=True)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "catalogue.xml"), ""))
    analyst.press("Ctrl+Shift+E")
    first, largest = obspy.read_events(str(tmp_path / "catalogue.xml"))
    assert largest.preferred_origin().time - obspy.UTCDateTime("2000-04-01T23:58:05.35") == pytest.approx(0, abs=0.2)
    assert largest.preferred_magnitude().mag - first.preferred_magnitude().mag == pytest.approx(0.48, abs=0.15)
    analyst.press("Ctrl+Shift+S")
    scores = [int(cells[3]) for cells in analyst.table("events")]
    assert scores == sorted(scores, reverse=True)


def test_with_no_magnitudes_the_queue_shows_the_picks_that_stand_for_size(sit_down, tmp_path):
    folder = shutil.copytree(recording("E_continuous_2019_mesetas"), tmp_path / "data", copy_function=shutil.copyfile)
    metadata = folder / "stations.xml"
    metadata.write_text(metadata.read_text().replace("<Type>", "<Type>Short period "))
    analyst = sit_down(folder, out=tmp_path / "out")
    analyst.press("Ctrl+Shift+D 1")
    analyst.press("Ctrl+Shift+S")
    counts = [int(cells[4]) for cells in analyst.table("events")]
    assert counts == sorted(counts, reverse=True)
    assert counts[0] > counts[-1]
    analyst.press("M")
    assert {cells[4].strip() for cells in analyst.table("magnitude")} == {
        "no response (only a gain, and a short-period sensor)"
    }


def test_a_detection_goes_on_while_the_analyst_opens_and_edits_another_event(browser, hold_jobs, qtbot):
    held_jobs, controller = hold_jobs("processes"), browser.window.controller
    browser.hurry("Ctrl+Shift+D 1 PgDown Ins P L")
    qtbot.waitUntil(lambda: len(held_jobs.pending) == 2, timeout=60_000)
    held_jobs.finish(1)
    assert "Too few picks" in browser.alerts
    started, view = browser.review.entry.key, browser.view
    assert not browser.review.entry.is_continuous
    browser.hurry("Ctrl+N", "half a no")
    held_jobs.finish_all()
    qtbot.wait(250)
    browser.type("te")
    assert (browser.review.entry.key, browser.view, browser.review.review_status.notes) == (
        started,
        view,
        "half a note",
    )
    assert any(entry.score is not None for entry in controller.session.dataset.entries)
    browser.press("Ctrl+Z Ctrl+Z")
    assert browser.picks() == {}


@pytest.mark.parametrize("is_found_again", [True, False])
def test_a_detection_that_is_reviewed_while_its_hour_is_searched_again_keeps_its_review(
    browser, hold_jobs, qtbot, monkeypatch, is_found_again
):
    browser.press("Ctrl+Shift+D 1")
    held_jobs = hold_jobs("processes")
    browser.window.controller.change_model("prem")
    if not is_found_again:
        search = Detector.search
        monkeypatch.setattr(Detector, "search", lambda *arguments: replace(search(*arguments), detections=()))
    browser.hurry("Ctrl+Shift+D 2")
    qtbot.waitUntil(lambda: browser.window.controller.detection is not None, timeout=60_000)
    browser.hurry("Shift+Right P Down Del")
    before, count = browser.review.event, len(browser.table("events"))
    held_jobs.finish_all()
    browser.wait()
    after = browser.review.event
    assert (set(after.picks), after.origin, after.status) == (set(before.picks), before.origin, "in progress")
    assert len(browser.table("events")) == (count if is_found_again else 1)


def test_escape_stops_a_detection_and_says_so(browser, hold_jobs, qtbot):
    held_jobs = hold_jobs("processes")
    browser.hurry("Ctrl+Shift+D 1")
    qtbot.waitUntil(lambda: browser.window.controller.detection is not None, timeout=60_000)
    browser.press("Esc")
    assert "continues from where it stopped" in browser.alerts
    assert held_jobs.pending[0][0].cancelled()


def test_the_axis_reads_like_a_clock(browser):
    scale = browser.window.station_view.scene(browser.review).scale
    labels = {text: scale.seconds(x) for x, text, _ in canvas._ticks(scale, 0)}
    assert (labels["00:00"], canvas.axis_caption(scale)) == (pytest.approx(480), "2021-06-30 UTC")
    browser.press("PgDown + + + + + + +")
    scale = browser.window.section_view.scene(browser.review).scale
    assert all(text.startswith("23:5") and "." in text for _, text, _ in canvas._ticks(scale, 0))


def test_pages_overlap_and_end_with_the_records(browser):
    browser.press("PgDown")
    assert seconds(*browser.review.window_ns) == [0, 120]
    browser.press("PgDown")
    assert seconds(*browser.review.window_ns) == [108, 228]
    browser.press("PgUp PgUp PgUp")
    assert browser.remark == "This is the start of the records."
    browser.press("PgDown " * 14)
    assert browser.remark == "This is the end of the records."


def test_pages_from_an_event_pass_over_nothing_at_the_selected_station(browser):
    browser.press("Ctrl+Shift+D Return")
    for _ in range(5):
        browser.press("PgDown")
        (start_ns, end_ns), (first_ns, last_ns) = (
            browser.review.window_ns,
            browser.review.sensor(browser.view.station).span_ns,
        )
        assert first_ns <= start_ns < end_ns <= last_ns
    assert browser.review.entry.is_continuous


def test_long_records_are_read_a_part_at_a_time(sit_down, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_LONGEST_UNPAGED_NS", 600 * 10**9)
    monkeypatch.setattr(session, "_PAGE_NS", 400 * 10**9)
    analyst = sit_down(write_archive(tmp_path / "archive"))
    analyst.press("PgDown P Down")
    for _ in range(10):
        analyst.press("PgDown")
        (start_ns, end_ns), (first_ns, last_ns) = analyst.review.window_ns, analyst.review.sensor("XX.B").span_ns
        assert first_ns <= start_ns < end_ns <= last_ns <= first_ns + 401e9
    assert (seconds(start_ns), analyst.view.station, list(analyst.picks())) == ([1080], "XX.B", [("A", "P")])
    analyst.press("Ctrl+Z")
    assert not analyst.picks()


def test_an_event_that_was_missed_is_started_by_hand_and_not_found_again(browser):
    browser.press("Shift+B")
    browser.type("2021-07-01 00:07:01")
    browser.press("Ins Ctrl+A L")
    assert seconds(browser.review.origin.time_ns) == [900]
    browser.press("Ctrl+Shift+D Return")
    assert [cells[2] for cells in browser.table("events")] == ["automatic", "automatic", "in progress"]
    browser.press("Shift+B Return")
    assert browser.review.entry.is_continuous
    assert len(browser.review.neighbour_picks["XX.A"]) == 6
    browser.press("Ctrl+PgDown")
    assert len(browser.table("events")) == 3


def test_the_timeline_has_the_gaps_and_the_events(browser):
    browser.press("Ctrl+Shift+D Return Shift+F5")
    assert browser.window.docks.is_in_front("timeline")
    timeline = browser.panel("timeline").timeline
    assert [seconds(*span) for span in timeline.coverage["XX.F"]] == [[0, 600], [700, 1320]]
    click(browser, timeline, timeline.x_of((START + 900).ns), 20)
    assert seconds(browser.review.origin.time_ns) == [900]
    click(browser, timeline, timeline.x_of((START + 300).ns), 50)
    assert (seconds(browser.view.cursor_ns), browser.view.station) == (pytest.approx([300], abs=2), "XX.A")
    assert not timeline.grab().isNull()


def test_the_day_plot_shows_the_cursors_day(browser):
    browser.press("N Shift+F6")
    plot = browser.panel("day").plot
    browser.qtbot.waitUntil(lambda: plot.day is not None, timeout=60_000)
    assert seconds(*plot.day.span_ns) == [0, 480]  # The cursor starts on the first earthquake, before midnight.
    before_midnight = plot.day
    browser.press("PgDown " * 10)
    browser.qtbot.waitUntil(lambda: plot.day not in (None, before_midnight), timeout=60_000)
    assert (str(plot.day.channel), seconds(*plot.day.span_ns)) == ("XX.A..HHN", [480, 1320])
    assert plot.day.trace.peak((START + 900).ns, (START + 910).ns) > 20 * plot.day.trace.peak(
        (START + 800).ns, (START + 810).ns
    )
    assert not plot.grab().isNull()
    click(browser, plot, *plot.point_of(plot.lines(plot.day), (START + 905).ns).toTuple())
    assert seconds(browser.view.cursor_ns) == [905]


def test_a_single_event_has_no_pages_beyond_its_records(analyst):
    analyst.press("PgDown " * 30)
    assert analyst.remark == "This is the end of the records."
    assert analyst.review.origin
    analyst.press("Ctrl+Shift+E")
    assert "No event is marked reviewed" in analyst.remark


def test_a_distant_earthquake_joins_the_queue_with_its_direction_and_distance(sit_down, tmp_path):
    recording(FOLDERS["primorye"])
    analyst = sit_down(bare_copy("primorye", tmp_path / "data"))
    analyst.press("Ctrl+Shift+D 1")
    [cells] = analyst.table("events")
    assert cells[2] == "automatic"
    assert re.match(r"distant, 3[2-6]° W$", cells[-1])
    assert "It is distant" in analyst.alerts
    assert analyst.review.event.origin.automatic
