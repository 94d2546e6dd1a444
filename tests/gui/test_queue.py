import errno
import os
import weakref

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from phaselens.core.events import Magnitude
from phaselens.gui.panels.index import PANELS
from phaselens.gui.theme import THEMES
from phaselens.session.tools import navigation
from phaselens.store.settings import load_settings
from samples import T0, onsets_s, pick_times, saved_events, write_local


@pytest.fixture
def day(tmp_path):
    for hour, picks in enumerate(("automatic", None, None)):
        write_local(tmp_path / "day" / str(hour), T0 + 3600 * hour, picks)
    return tmp_path / "day"


def test_three_events_from_start_to_end_by_keys(sit_down, day):
    analyst = sit_down(day)
    analyst.press("Y Y Y X Right Return Y Y")
    assert "No automatic picks are left" in analyst.remark
    analyst.press("Ctrl+N")
    analyst.type("felt in town")
    analyst.press("Ctrl+Return Ctrl+A Y Y Y Y Y Y Ctrl+Return Ctrl+Delete")
    assert [row[2] for row in analyst.table("events")] == ["reviewed", "reviewed", "rejected"]
    analyst.press("Ctrl+PgUp Ctrl+PgUp Ctrl+PgDown Down O + Ctrl+S")
    entry, view = analyst.review.entry, analyst.view
    analyst.press("Ctrl+Q")

    first, second, third = saved_events(day)
    states = sorted((pick.evaluation_mode, pick.evaluation_status or "") for pick in first.picks)
    assert states == [("automatic", "confirmed")] * 4 + [("automatic", "rejected"), ("manual", "")]
    assert [pick.evaluation_status for pick in second.picks] == ["confirmed"] * 6
    assert pick_times(second)["MID", "S"] / 1e9 == pytest.approx((T0 + 3600 + onsets_s("MID")[1]).timestamp, abs=0.04)
    assert not third.picks

    again = sit_down(day)
    assert (again.review.entry.key, again.view) == (entry.key, view)
    assert "felt in town" in again.table("events")[0][-1]


def test_the_next_event_is_loaded_ahead(sit_down, day, qtbot):
    analyst = sit_down(day)
    qtbot.waitUntil(lambda: analyst.window.controller.prefetcher.job is not None, timeout=60_000)
    ahead = analyst.window.controller.prefetcher.job.result(60)
    analyst.press("Ctrl+PgDown")
    assert analyst.review is ahead


def test_r_goes_to_the_onset(analyst):
    analyst.press("Right Right Right R")
    assert (analyst.view.cursor_ns - T0.ns) / 1e9 == pytest.approx(onsets_s("NEAR")[0], abs=0.03)


def test_b_goes_through_the_instruments(analyst):
    shown = []
    for _ in range(7):
        analyst.press("B")
        shown.append((analyst.view.instrument, analyst.review.traces[0].unit))
        analyst.window.grab()
    assert [unit for _, unit in shown[:3]] == ["m", "m/s", "m/s**2"]
    assert shown[3][0] == "Wood-Anderson"
    assert all("WWSSN" in name for name, _ in shown[4:6])
    assert shown[6][0] is None


def test_f6_shows_the_spectrogram_and_the_motion(analyst):
    analyst.press("F6")
    assert analyst.window.docks.panel("signal").isVisible()
    titles = " ".join(plot.titleLabel.text for plot in analyst.charts("signal").plots)
    assert all(title in titles for title in ("Spectrogram", "Z against R"))


def test_the_review_survives_an_unexpected_error(analyst, monkeypatch, caplog):
    analyst.press("P")
    monkeypatch.setattr(navigation, "select_station", lambda *_: 1 / 0)
    with pytest.raises(AssertionError, match="Something went wrong"):
        analyst.press("Down")
    assert "ZeroDivisionError" in caplog.text
    analyst.press("Esc S")
    assert len(analyst.picks()) == 2


def test_a_full_disk_is_shown_and_keeps_the_analyst_on_the_event(sit_down, day, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    analyst = sit_down(day)
    review = analyst.review
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        analyst.press("P Ctrl+PgDown")
        assert "only in memory" in analyst.alerts
        assert analyst.review is review
    analyst.press("Ctrl+S")
    assert not analyst.alerts


def test_the_theme_is_the_one_last_chosen_in_the_settings_or_the_window(sit_down, folder, tmp_path):
    (path := tmp_path / "own.toml").write_text('version = 1\ntheme = "dark"\n')
    analyst = sit_down(folder, settings=load_settings(path))
    assert analyst.window.station_view.grab().toImage().pixelColor(1, 1).lightness() < 60
    analyst.command("light or dark")
    assert analyst.window.station_view.grab().toImage().pixelColor(1, 1).lightness() > 200
    assert sit_down(folder, settings=load_settings(path)).window.controller.theme is THEMES["light"]
    analyst.command("light or dark")
    path.write_text('version = 1\ntheme = "light"\n')
    assert sit_down(folder, settings=load_settings(path)).window.controller.theme is THEMES["light"]


def test_a_long_job_waits_for_the_one_before_it(analyst):
    QTest.keyClick(analyst.window, Qt.Key.Key_M)
    analyst.press("B")
    types = {magnitude.type for magnitude in analyst.review.items_of_type(Magnitude)}
    assert (types, analyst.view.instrument) == ({"ML", "Mw"}, "displacement")


def test_a_name_typed_for_no_pick_acts_as_no_keys(analyst):
    analyst.press("Shift+R")
    analyst.type("Ps")
    assert (analyst.picks(), analyst.view.station) == ({}, "XX.NEAR")


def test_leaving_an_event_clears_its_refusal_and_counts_unchecked_picks(sit_down, tmp_path):
    write_local(tmp_path / "data" / "a")
    write_local(tmp_path / "data" / "b", t0=T0 + 86400)
    analyst = sit_down(tmp_path / "data")
    analyst.press("L")
    assert "Too few picks" in analyst.alerts
    analyst.press("Ctrl+A Ctrl+Return")
    assert not analyst.alerts
    assert "Marked reviewed, with 6 automatic picks unchecked" in analyst.remark


def test_nothing_out_of_sight_keeps_an_event_that_was_left(sit_down, day, qtbot):
    analyst = sit_down(day)
    left = weakref.ref(analyst.review.stations["XX.NEAR"].sensors[0].channels[0].segments[0].samples)
    for key in ("picks", *PANELS, "events", "residuals"):
        analyst.panel(key)
        analyst.wait()
    analyst.press("Ctrl+PgDown")
    qtbot.waitUntil(lambda: left() is None, timeout=20_000)


def test_automatic_picks_are_undone_as_one(analyst, folder):
    analyst.press("Down Ctrl+A")
    assert analyst.remark.startswith("Made 6 automatic picks")
    assert analyst.review.current_pick == analyst.picks()["NEAR", "P"]
    analyst.press("Ctrl+Z")
    assert not analyst.picks()
    analyst.press("Ctrl+Y Y Y Y Y Y Y Ctrl+A")
    assert "has a pick already" in analyst.remark
    analyst.press("Ctrl+Q")
    assert [pick.evaluation_status for pick in saved_events(folder)[0].picks] == ["confirmed"] * 6
