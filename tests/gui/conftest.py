import shutil
from functools import partial

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QKeySequence, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from phaselens import jobs
from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.chart_view import ChartView
from phaselens.gui.window.main_window import MainWindow
from phaselens.io.demo.files import WRITERS
from phaselens.jobs import no_progress
from phaselens.session.queue.session import OpenOptions, Session


class Analyst:
    """Works a window through real key and mouse events, sent to whichever widget has the focus."""

    def __init__(self, qtbot, paths, options, opener=None):
        self.qtbot = qtbot
        self.window = MainWindow(options)
        qtbot.addWidget(self.window, before_close_func=lambda window: window.controller.close(discard=True))
        self.window.resize(1366, 768)
        self.window.show()
        qtbot.waitExposed(self.window)
        if paths or opener:
            self.window.controller.open(opener or partial(Session.open, paths, options))
            self.wait()

    @property
    def review(self):
        return self.window.controller.review

    @property
    def view(self):
        return self.review.view

    @property
    def remark(self):
        """The reply to the last key."""
        reply = self.window.controller.messages.reply
        return reply.text if reply else ""

    @property
    def alerts(self):
        """The standing warnings, errors and results, a line each; not the hint."""
        standing = self.window.controller.messages.standing
        return "\n".join(message.text for topic, message in standing.items() if topic != "hint")

    @property
    def hint(self):
        hint = self.window.controller.messages.standing.get("hint")
        return hint.text if hint else ""

    @property
    def shown(self):
        """The one message that is on screen."""
        return self.window.status.area.label.text()

    def status(self, field):
        return self.window.status.fields[field].text()

    @property
    def summary(self):
        """The values of the summary strip, by the first word of their labels, such as "Depth" or "Picks"."""
        values = self.window.summary.strip.values
        return {value.label.removeprefix("Fixed ").split()[0].rstrip(",").capitalize(): value for value in values}

    @property
    def out_of_date(self):
        """Those of the origin, the magnitude and the mechanism that the summary strip marks as out of date."""
        kinds = {"Origin": "origin", "Magnitude": "magnitude", "Strike/dip/rake": "mechanism"}
        return [kinds[key] for key, value in self.summary.items() if "out of date" in (value.error, value.note)]

    def values(self, key):
        """The labelled values of a panel, by their labels."""
        return {value.label: value for value in self.panel(key).values.values}

    def picks(self):
        return {(p.channel.station, p.phase): p for group in self.review.picks_by_station.values() for p in group}

    def wait(self):
        controller = self.window.controller
        self.qtbot.waitUntil(
            lambda: not (controller.busy or controller.saver.pending or controller.waiting_views), timeout=60_000
        )
        QApplication.processEvents()
        if controller.waiting_views:
            self.wait()

    def hurry(self, keys="", text="", widget=None):
        """Press keys, and then type a text, with no wait for what they set off."""
        for key in keys.split():
            combination = QKeySequence(key)[0]
            assert combination.key() != Qt.Key.Key_unknown, key
            target = widget or self.window.focusWidget() or self.window
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
        QTest.keyClicks(self.window.focusWidget() or self.window, text)

    def press(self, keys, widget=None):
        for key in keys.split():
            self.hurry(key, widget=widget)
            self.wait()
        assert "Something went wrong" not in self.alerts

    def type(self, text):
        """Into the open prompt, ending with Enter."""
        assert self.window.prompt.isVisible()
        QTest.keyClicks(self.window.focusWidget(), text)
        self.press("Return")

    def command(self, words):
        self.press("Ctrl+K")
        self.type(words)

    def panel(self, key):
        docks = self.window.docks
        docks.show(key)
        QApplication.processEvents()
        docks.refresh()
        QApplication.processEvents()
        return docks.panel(key)

    def charts(self, key):
        return self.panel(key).findChild(ChartView)

    def table(self, key):
        return [row.cells for row in self.panel(key).table.row_model.rows]

    def click_row(self, key, row):
        table = self.panel(key).table
        QTest.mouseClick(
            table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(table.row_model.index(row, 0)).center()
        )
        self.wait()


class HeldJobs(jobs.ThreadRunner):
    """A runner whose jobs run only when the test says so, and then on its own thread."""

    def __init__(self):
        self.pending = []

    def submit(self, function, /, *args, **kwargs):
        self.pending.append((job := jobs.Job(), partial(function, *args, **kwargs)))
        return job

    def finish(self, index=0):
        self._run(*self.pending.pop(index))
        QApplication.processEvents()

    def finish_all(self):
        while self.pending:
            self.finish()


@pytest.fixture
def hold_jobs(monkeypatch):
    """Put one HeldJobs in place of the named runners, such as "processes"."""

    def hold(*names):
        held = HeldJobs()
        for name in names:
            monkeypatch.setattr(jobs, name, held)
        return held

    return hold


@pytest.fixture
def hover(monkeypatch):
    """Rest the mouse on a point of a widget, and return the text of the tooltip that it shows."""
    shown = []
    monkeypatch.setattr(QToolTip, "showText", lambda _position, text, *_: shown.append(text))

    def rest(widget, point):
        shown.clear()
        point = QPointF(point).toPoint()
        QApplication.sendEvent(widget, QHelpEvent(QEvent.Type.ToolTip, point, widget.mapToGlobal(point)))
        return QTextDocumentFragment.fromHtml("".join(shown)).toPlainText()

    return rest


@pytest.fixture
def sit_down(qtbot, monkeypatch):
    """Open a window. Its worker process is shared by all tests, and is not warmed up for each."""

    def open_window(*paths, opener=None, warms_up=False, **options):
        if not warms_up:
            monkeypatch.setattr(SessionController, "warm_up_worker", lambda _: None)
        return Analyst(qtbot, paths, OpenOptions(**options), opener)

    return open_window


@pytest.fixture
def analyst(sit_down, folder):
    return sit_down(folder)


@pytest.fixture(scope="session")
def demo_teleseism(tmp_path_factory):
    WRITERS["demo"](folder := tmp_path_factory.mktemp("demo"), no_progress)
    return folder / "synthetic-teleseism"


@pytest.fixture
def teleseism(demo_teleseism, tmp_path):
    return shutil.copytree(demo_teleseism, tmp_path / "event")
