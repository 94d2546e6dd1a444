"""Open, look, pick by keyboard, save, come back."""

import hashlib
import threading
from functools import partial

import pytest

from phaselens.session.queue.demo import open_demo
from phaselens.session.queue.session import OpenOptions, Session
from samples import T0, onsets_s, pick_times, recording, saved_events, write_local


@pytest.mark.parametrize("source", ["made up", "A_tele_deep_2012_izu"])
def test_picks_made_by_keys_alone_come_back_to_the_microsecond(sit_down, folder, tmp_path, source):
    data, out = folder if source == "made up" else recording(source), tmp_path / "out"
    analyst = sit_down(data, out=out)
    analyst.press("+ Right . Return Left , Return Right Right P")
    analyst.press("E 2 Shift+Right Shift+Right Space Up . Space Up Left S")
    made = {key: pick.time_ns for key, pick in analyst.picks().items()}
    assert len(made) == 6
    assert len(set(made.values())) == 6
    analyst.press("Ctrl+Z Ctrl+S")
    kept = {key: pick.time_ns for key, pick in analyst.picks().items()}
    assert len(kept) == 5
    assert kept.items() < made.items()
    assert pick_times(*saved_events(out)) == kept
    analyst.press("Ctrl+Q")
    assert not analyst.window.isVisible()
    assert {key: pick.time_ns for key, pick in sit_down(data, out=out).picks().items()} == kept


def test_an_event_opens_on_the_nearest_station_with_the_cursor_on_p(analyst):
    assert analyst.view.station == "XX.NEAR"
    assert analyst.view.armed == "P"
    assert analyst.view.cursor_ns / 1e9 == pytest.approx(T0.timestamp + onsets_s("NEAR")[0], abs=0.02)
    assert analyst.window.focusWidget() is analyst.window.station_view
    assert analyst.window.windowTitle() == "2020-03-04 05:06:07  M2.5  Chad region – Phaselens"


def test_closing_saves_beside_the_data_and_leaves_the_input_alone(analyst, folder):
    before = {file: hashlib.sha256(file.read_bytes()).digest() for file in folder.iterdir()}
    analyst.press("Down Tab O F")
    assert set(folder.iterdir()) == set(before)
    analyst.press("P")
    assert analyst.window.close()
    assert list(pick_times(*saved_events(folder / "phaselens-review"))) == [("MID", "P")]
    assert {file: hashlib.sha256(file.read_bytes()).digest() for file in before} == before


def test_an_edit_reaches_the_quakeml_file_without_being_asked(analyst, folder, qtbot):
    analyst.press("S")
    assert analyst.status("saved") == "Saved"
    qtbot.waitUntil(lambda: analyst.review.store.path is not None, timeout=60_000)
    assert list(pick_times(*saved_events(folder))) == [("NEAR", "S")]


def test_loading_runs_off_the_gui_thread_and_shows_progress(sit_down, folder, qtbot):
    analyst, go_on, threads = sit_down(), threading.Event(), []

    def opener(progress):
        threads.append(threading.current_thread())
        progress(1, 4, "Looking at something")
        go_on.wait(20)
        return Session.open([folder], OpenOptions())

    analyst.window.controller.open(opener)
    qtbot.waitUntil(lambda: analyst.remark == "Looking at something", timeout=60_000)
    assert analyst.window.status.progress.isVisible()
    go_on.set()
    analyst.wait()
    assert threads != [threading.main_thread()]
    assert len(analyst.review.stations) == 3


def test_an_unreadable_file_is_named_and_the_rest_opens(sit_down, folder):
    (folder / "broken <b>.mseed").write_bytes(bytes(range(256)) * 8)
    analyst = sit_down(folder)
    assert len(analyst.review.stations) == 3
    assert "broken <b>.mseed" in analyst.remark
    heading, first, *_ = analyst.panel("report").text.toPlainText().splitlines()
    assert (heading, "broken <b>.mseed" in first) == ("Skipped: could not be read or used", True)


def test_a_folder_with_nothing_in_it_says_so_on_the_start_page(sit_down, tmp_path):
    analyst = sit_down(tmp_path)
    assert "no waveforms or events" in analyst.alerts
    analyst.press("P")
    assert analyst.remark == "Open an event first."


@pytest.mark.parametrize(("lacks", "named"), [("origin", "an origin"), ("stations", "station coordinates")])
def test_picking_works_without_predictions_and_the_window_says_what_they_need(sit_down, tmp_path, lacks, named):
    data = write_local(tmp_path / "data", **{lacks: False})
    analyst = sit_down(data)
    assert named in analyst.hint
    analyst.press("Tab O Return Right S Ctrl+S")
    assert len(saved_events(data)[0].picks) == 2


def test_picks_made_with_no_origin_are_still_there_once_it_is_added(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "data", origin=False))
    analyst.press("P")
    made = analyst.picks()
    analyst.window.close()
    again = sit_down(write_local(tmp_path / "data"))
    assert again.picks() == made
    assert again.review.overlay is not None


def test_a_typed_origin_brings_predictions_and_can_be_undone(sit_down, tmp_path):
    data = write_local(tmp_path / "data", origin=False)
    analyst = sit_down(data)
    analyst.press("Shift+O")
    analyst.type("yesterday")
    assert "four parts" in analyst.window.prompt.error.text()
    analyst.press("Esc Shift+O")
    analyst.type("2020-03-04 05:06:07.25, 10, 20, 10")
    assert analyst.review.first_arrival_ns("XX.MID", "S") / 1e9 == pytest.approx(
        T0.timestamp + onsets_s("MID")[1], abs=0.03
    )
    analyst.press("Ctrl+S")
    assert saved_events(data)[0].preferred_origin().time == T0
    analyst.press("Ctrl+Z Ctrl+S")
    assert analyst.review.origin is None
    assert saved_events(data)[0].origins == []


def test_the_demo_has_a_labelled_synthetic_teleseism_and_a_real_recording(sit_down):
    analyst = sit_down(opener=partial(open_demo, OpenOptions()))
    assert "SYNTHETIC" in analyst.window.windowTitle()
    assert "SYNTHETIC" in analyst.hint
    assert [len(station.sensors[0].channels) for station in analyst.review.stations.values()] == [3] * 24
    analyst.press("Ctrl+PgDown")
    assert list(analyst.review.stations) == ["BW.RJOB"]


def test_envelopes_sit_on_the_arrivals_of_ci_bbr(sit_down, tmp_path):
    analyst = sit_down(recording("A_tele_deep_2012_izu"), out=tmp_path)
    analyst.press("O Ctrl+F")
    analyst.type("BBR")
    assert analyst.window.toolbar.filter.currentText() == "0.02–0.08 Hz"
    review = analyst.review
    marks = {mark.phase: mark for mark in review.overlay.markers}
    for lane, phases in ((0, ["P", "pP", "sP", "PP", "SP"]), (2, ["S", "sS", "SS"])):
        for phase in phases:
            start_ns, at_s = marks[phase].time_ns, (marks[phase].time_ns - review.reference_ns) / 1e9
            drawn = max(
                e.height[(e.time_s > at_s) & (e.time_s < at_s + 30)].max()
                for e in review.overlay.envelopes
                if e.component == lane
            )
            assert 1 / 3 < review.traces[lane].peak(start_ns, start_ns + 30 * 10**9) / drawn < 3, phase
            assert lane in dict(marks[phase].labels)
