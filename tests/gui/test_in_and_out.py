"""Fetching, exporting and scripting, through the window."""

import obspy
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

import phaselens
from hypodd_files import write_cluster
from phaselens.gui.dialogs.fetch_dialog import FetchDialog
from phaselens.gui.window.main_window import MainWindow
from phaselens.store.window_layout import WindowLayout, write_layout
from samples import local_event, local_inventory, local_stream, pick_times


def test_a_fetch_can_be_cancelled_and_resumed(sit_down, server, tmp_path, qtbot):
    analyst = sit_down()

    def start():
        analyst.command("fetch")
        dialog = analyst.window.findChild(FetchDialog)
        dialog.which.setText("ev1")
        dialog.folder.setText(str(tmp_path / "new"))
        dialog.service.setCurrentText(server.url)
        QTest.keyClick(dialog.which, Qt.Key.Key_Return)

    server.faults = {("dataselect", "MID"): "silence"}
    start()
    qtbot.waitUntil(lambda: ("dataselect", "MID") in server.asked, timeout=60_000)
    analyst.press("Esc")
    server.faults = {}
    server.done.set()
    assert analyst.review is None
    start()
    analyst.wait()
    assert len(analyst.review.stations) == 3
    assert server.asked.count(("dataselect", "NEAR")) == 1


def test_ctrl_e_exports_and_says_what_the_format_cannot_hold(analyst, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: (str(tmp_path / "a"), "hypoDD (*.pha)")
    )
    analyst.press("P Ctrl+E")
    assert list(pick_times(obspy.read_events(tmp_path / "a.pha")[0])) == [("NEAR", "P")]
    assert "cannot hold" in analyst.alerts


def test_the_reviewed_events_are_exported_as_pairs_for_hypodd(sit_down, tmp_path, monkeypatch):
    chosen = str(tmp_path / "dt"), "hypoDD's dt.ct (*.ct)"
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: chosen)
    (analyst := sit_down(write_cluster(tmp_path / "cluster"))).press("Ctrl+Enter Ctrl+Enter")
    analyst.command("export the reviewed events")
    header, *times = (tmp_path / "dt.ct").read_text().splitlines()
    assert (header.split(), len(times)) == (["#", "7", "16484"], 12)
    assert len((tmp_path / "dt.ct.events").read_text().splitlines()) == 2


def test_c_switches_sensor(analyst):
    analyst.press("C")
    assert analyst.remark == "This station has only one sensor."


def test_text_from_files_is_never_markup(sit_down, folder):
    event = local_event()
    event.event_descriptions.append(obspy.core.event.EventDescription("<h1>Big</h1>", "region name"))
    event.write(str(folder / "event.xml"), "QUAKEML")
    window = sit_down(folder).window
    showing = [label for label in window.findChildren(QLabel) if "<h1>" in label.text()]
    assert showing
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in showing)


@pytest.mark.parametrize(("height", "is_maximised"), [(500, False), (2000, True)])
def test_a_window_too_tall_for_a_title_bar_starts_maximised(qapp, height, is_maximised):
    write_layout(WindowLayout(pixels={"height": height}))
    states = []

    def work():
        [window] = [w for w in QApplication.topLevelWidgets() if isinstance(w, MainWindow) and w.isVisible()]
        states.append(window.isMaximized())
        window.close()

    QTimer.singleShot(0, work)
    phaselens.pick(local_stream())
    assert states == [is_maximised]


def test_a_script_gets_its_event_back_with_the_picks(qapp, home):
    stream, inventory, event = local_stream(), local_inventory(), local_event()

    def work():
        [window] = [w for w in QApplication.topLevelWidgets() if isinstance(w, MainWindow) and w.isVisible()]
        for key in (Qt.Key.Key_Return, Qt.Key.Key_S):
            QTest.keyClick(window.station_view, key)
        QTest.keyClick(window.station_view, Qt.Key.Key_Q, Qt.KeyboardModifier.ControlModifier)

    for given in ((inventory, event), ()):
        QTimer.singleShot(0, work)
        picked = phaselens.pick(stream, *given)
        assert sorted(phase for _, phase in pick_times(picked)) == ["P", "S"]
        assert [origin.time for origin in picked.origins] == [origin.time for e in given[1:] for origin in e.origins]
    assert (stream, event.picks) == (local_stream(), [])
    assert not list(home.rglob("*.xml"))
