"""One message at a time, and none after its cause has gone."""

import errno
import os

import pytest
from obspy.geodetics import gps2dist_azimuth
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel

from phaselens.session.messages import Level, Message, MessageBoard, Until
from samples import STATIONS, T0, local_event, write_local


def click(analyst, button):
    assert button.isVisible()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    analyst.wait()


def listed(analyst):
    return [label.text() for label in analyst.window.message_list.findChildren(QLabel) if label.isVisible()]


def export_to(monkeypatch, path, kind):
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: (str(path), kind))


def test_the_order_is_a_pinned_error_then_the_last_command_then_the_most_serious():
    board = MessageBoard()
    board.post("saving", Message("unsaved", Level.ERROR, Until.RESOLVED))
    board.post("old error", Message("old error", Level.ERROR))
    board.post("old warning", Message("old warning", Level.WARNING))
    board.begin_command()
    board.post("hint", Message("hint", until=Until.RESOLVED))
    board.post("new warning", Message("new warning", Level.WARNING))
    board.set_reply("reply")
    texts = ["unsaved", "new warning", "reply", "old error", "old warning", "hint"]
    assert [message.text for message in board.in_order] == texts
    assert [board.dismiss() for _ in range(4)] == [True, True, True, False]
    assert [message.text for message in board.in_order] == ["unsaved", "hint"]


def test_a_reply_covers_a_warning_and_a_hint_for_one_key_and_the_traces_stay_put(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "data", origin=False))
    area, place = analyst.window.status.area, analyst.window.splitter.geometry()
    assert analyst.shown == analyst.hint != ""
    analyst.press("L")
    assert (area.level.text(), analyst.shown, area.more.isVisible()) == ("Warning", analyst.alerts, False)
    assert analyst.window.splitter.geometry() == place
    analyst.press("Ctrl+Z")
    assert (analyst.shown, area.more.text()) == ("Nothing to undo.", "1 warning…")
    click(analyst, area.more)
    assert {"Nothing to undo.", analyst.alerts, analyst.hint} <= set(listed(analyst))
    analyst.press("P")
    assert (listed(analyst), analyst.picks()) == ([], {})
    analyst.press("Down")
    assert "Too few picks" in analyst.shown
    analyst.press("Esc")
    assert (analyst.alerts, analyst.shown) == ("", analyst.hint)
    analyst.press("L Shift+O")
    analyst.type(f"{T0} 10 20 5")
    assert (analyst.alerts, analyst.hint, area.more.isVisible()) == ("", "", False)
    analyst.press("Ctrl+Z Down")
    assert "origin" in analyst.shown


def test_the_warning_on_a_pick_goes_when_the_pick_is_corrected(analyst):
    analyst.press("S Right Right Right P")
    assert "P is now later than S" in analyst.shown
    analyst.press("Del")
    assert analyst.alerts == ""


def test_the_warning_on_an_origin_follows_undo_redo_and_a_typed_origin(sit_down, tmp_path):
    event = local_event(picks="manual")
    event.origins[:], event.preferred_origin_id = [], None
    for pick in event.picks:  # Pn and Sn from far outside the network
        km = gps2dist_azimuth(14, 23, *STATIONS[pick.waveform_id.station_code])[0] / 1000
        pick.time = T0 + (km / 8.04 + 6.3 if pick.phase_hint == "P" else km / 4.47 + 10.9) - 68
    event.write(str(write_local(tmp_path / "data") / "event.xml"), "QUAKEML")
    analyst = sit_down(tmp_path / "data")
    analyst.press("L")
    assert (warning := analyst.review.own_origin.quality.warning) == analyst.alerts != ""
    analyst.press("Ctrl+Z")
    assert analyst.alerts == ""
    analyst.press("Ctrl+Shift+Z")
    assert analyst.shown == warning
    analyst.press("Shift+O")
    analyst.type(f"{T0} 10 20 5")
    assert analyst.alerts == ""


def test_a_failed_export_and_its_losses_go_with_a_retry_or_another_folder(analyst, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    export_to(monkeypatch, tmp_path / "file" / "a.pha", "hypoDD (*.pha)")
    analyst.press("P Ctrl+E Shift+Up Down")
    assert (analyst.window.status.area.level.text(), str(tmp_path / "file") in analyst.shown) == ("Error", True)
    export_to(monkeypatch, tmp_path / "a.pha", "hypoDD (*.pha)")
    analyst.press("Ctrl+E")
    assert analyst.alerts == analyst.shown
    assert "cannot hold" in analyst.shown
    export_to(monkeypatch, tmp_path / "a.xml", "QuakeML (*.xml)")
    analyst.press("Ctrl+E")
    assert (analyst.alerts, analyst.shown) == ("", f"Wrote {tmp_path / 'a.xml'}.")
    export_to(monkeypatch, tmp_path / "b.pha", "hypoDD (*.pha)")
    analyst.press("Ctrl+E")
    other = write_local(tmp_path / "other")
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getExistingDirectory", lambda *_: str(other))
    analyst.press("Ctrl+O")
    assert analyst.alerts == ""


def test_nothing_hides_that_the_review_cannot_be_saved(analyst, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    area = analyst.window.status.area
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        for key in ("P", "L", "Esc", "Esc", "Ctrl+PgDown"):
            analyst.press(key)
            assert (area.level.text(), "No space left" in analyst.shown) == ("Error", True)
        assert (area.action.text(), analyst.status("saved")) == ("Save in another folder…", "Not saved")
    analyst.press("Ctrl+S")
    assert analyst.shown.startswith("Saved")


@pytest.mark.parametrize(("words", "is_cut"), [(30, False), (4000, True)])
def test_a_long_message_is_whole_in_the_list(analyst, words, is_cut):
    area, sheet = analyst.window.status.area, analyst.window.message_list
    analyst.press("Down")
    analyst.window.controller.notify("long", text := "word " * words + "end")
    analyst.wait()
    assert (area.label.is_cut, area.more.isVisible()) == (is_cut, is_cut)
    analyst.press("Ctrl+/")
    assert text in listed(analyst)
    assert analyst.window.rect().contains(sheet.geometry())
    analyst.press("PgDown")
    assert sheet.isVisible() == is_cut


def test_a_location_that_is_not_adopted_and_an_unfinished_event_are_forgotten_on_undo(sit_down, tmp_path):
    event = local_event(picks="manual")
    event.picks[:] = event.picks[::2]
    event.picks[0].time += 15
    event.picks += local_event(picks="manual").picks[1::2]
    event.picks[-1].time -= 12
    event.picks[-2].time += 9
    event.write(str(write_local(tmp_path / "data") / "event.xml"), "QUAKEML")
    analyst = sit_down(tmp_path / "data")
    for key, words in (("L", "Choose the preferred origin"), ("Alt+Return", "Not finished")):
        analyst.press(key)
        assert words in analyst.shown
        analyst.press("Ctrl+Z")
        assert analyst.alerts == ""


def test_the_warning_on_a_map_layer_goes_with_the_layers(analyst, tmp_path, monkeypatch):
    (path := tmp_path / "faults.geojson").write_text("{")
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getOpenFileNames", lambda *_: ([str(path)], ""))
    analyst.command("add a geojson layer")
    assert "Cannot add" in analyst.shown
    analyst.command("remove the layers")
    assert analyst.alerts == ""


def test_the_warning_on_editing_a_reviewed_event_does_not_hide_the_reply(analyst):
    analyst.press("Ctrl+A Ctrl+Return L")
    assert analyst.shown.startswith("Located.")
    assert analyst.shown.endswith("This event is marked reviewed, and you have changed it.")


def test_only_the_button_that_esc_would_press_names_the_key(analyst):
    def named():
        buttons = analyst.window.findChildren(QAbstractButton)
        return [button.text() for button in buttons if button.isVisible() and "(Esc)" in button.text()]

    analyst.panel("residuals")
    analyst.window.controller.notify("test", "A warning.")
    analyst.window.message_list.toggle()
    assert named() == ["Close (Esc)"]
    analyst.press("Escape")
    assert named() == ["Dismiss (Esc)"]
    analyst.press("Escape Escape")
    analyst.panel("residuals")
    assert named() == ["Close (Esc)"]
