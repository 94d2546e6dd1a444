"""The main window: it lays out the parts, and hands keys to the table of actions."""

from functools import partial
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent, QPixmap
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox, QStackedWidget, QVBoxLayout, QWidget

from phaselens.core.progress import windows_turn
from phaselens.gui.actions import events, files, maps
from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.common.algebra_threads import hold_to_one_thread
from phaselens.gui.common.collector import Collector
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.sequel import Sequel
from phaselens.gui.common.theme import Theme, palette, style_sheet
from phaselens.gui.common.widgets import Banner
from phaselens.gui.dialogs.prompt import Prompt, Question
from phaselens.gui.panels.docks import Docks
from phaselens.gui.scenes.section_view import SectionView
from phaselens.gui.scenes.station_view import StationView
from phaselens.gui.window.button_bar import ButtonBar
from phaselens.gui.window.foresight import Foresight
from phaselens.gui.window.help_sheet import HelpSheet
from phaselens.gui.window.keymap import Keymap
from phaselens.gui.window.menus import Menus, title_of
from phaselens.gui.window.moving_depth import MovingDepth
from phaselens.gui.window.start_page import StartPage
from phaselens.gui.window.status import StatusLine
from phaselens.gui.window.toolbar import Toolbar
from phaselens.gui.window.trace_area import TraceArea
from phaselens.session import remarks
from phaselens.session.queue.session import Options
from phaselens.session.report import notes_of
from phaselens.store.window_layout import write_layout

_ACTIONS = {action.id: action for action in ACTIONS}
_MODIFIER_KEYS = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_Meta, Qt.Key.Key_AltGr)


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.bench = SessionController(self, options)
        self.keymap = Keymap(options.settings, _ACTIONS)
        self.foresight = Foresight(self.bench)
        self.moving_depth = MovingDepth(self.bench)
        self.station_view = StationView(self.bench)
        self.section_view = SectionView(self.bench, after=self.station_view)
        self.foresight.views = (self.station_view, self.section_view)
        self.moving_depth.watch(self.station_view, self.section_view)
        self.start_page = StartPage(self.trigger)
        self.alert = Banner("Dismiss (Esc)", lambda: self.alert.say(""))
        self.save_problem = Banner("Save in another folder…", lambda: self.trigger("file.save-in"))
        self.notice = Banner("Undo", lambda: self.trigger("edit.undo"))
        self.hint = Banner()
        self._lay_out()
        self.status = StatusLine(self.bench)
        self.setStatusBar(self.status)
        self.toolbar = Toolbar(self.bench, self.station_view, self.trigger)
        self.addToolBar(self.toolbar)
        self.button_bar = ButtonBar(self.bench, self.keymap, self._press)
        self.addToolBarBreak()
        self.addToolBar(self.button_bar)
        self.menus = Menus(self.menuBar(), self.keymap, self.bench, self.trigger)
        self.docks = Docks(self, self.bench)
        self.prompt, self.help_sheet = Prompt(self, self.station_view), HelpSheet(self)
        self.bench.errands.is_asking = self.prompt.isVisible
        self.help_sheet.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        self._refusal = ""
        self._connect()
        icon = QPixmap()
        icon.loadFromData(resources.files("phaselens_resources").joinpath("icon.svg").read_bytes())
        self.setWindowIcon(QIcon(icon))
        self.setAcceptDrops(True)
        self.set_theme(self.bench.theme)
        layout = self.bench.layout
        wanted = QSize(layout.pixels.get("width", 1600), layout.pixels.get("height", 900))
        self.resize(self.screen().availableSize().boundedTo(wanted))
        if layout.is_maximised:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        maps.restore_layers(self)
        if problems := [*options.settings.problems, *self.keymap.problems]:
            self.alert.say("Mistakes in your settings; the defaults stand in for them.\n" + "\n".join(problems[:8]))

    def _connect(self) -> None:
        for view in (self.station_view, self.section_view):
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            menu = self.menus.menus["Pick" if view is self.station_view else "Section"]
            view.customContextMenuRequested.connect(lambda at, view=view, menu=menu: menu.popup(view.mapToGlobal(at)))
        collector = Collector(self, lambda: self.bench.busy)
        self.bench.opened.connect(collector.note_garbage)
        self.bench.changed.connect(collector.put_off)
        self.closed.connect(collector.stop)
        self.closed.connect(hold_to_one_thread())
        sequel = Sequel(self)
        self.bench.changed.connect(sequel.begin)
        self.docks.stepped.connect(sequel.begin)
        self.bench.closing.connect(sequel.end)
        self.toolbar.model.highlighted.connect(lambda _: self.expect_another_model())
        self.toolbar.depth_box.typed.connect(self.foresight.expect_depth)
        self.docks.crowded.connect(self.splitter.set_crowded)
        self.bench.opened.connect(self._show_event)
        self.bench.changed.connect(self._refresh)
        self.bench.alerted.connect(self.alert.say)
        self.bench.refused.connect(self._show_refusal)
        self.bench.withdrawn.connect(self._withdraw)
        self.bench.asked_for.connect(self.trigger)
        self.bench.menu_asked_for.connect(lambda title, at: self.menus.menus[title].popup(at))
        self.bench.noticed.connect(self.notice.say)
        self.bench.hesitated.connect(lambda doubt: events.ask_about_far_pick(self, doubt))
        self.bench.progressed.connect(self.start_page.show_progress)

    def _lay_out(self) -> None:
        self.splitter = TraceArea(self.station_view, self.section_view, self.bench.layout)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self.splitter)
        self.setCentralWidget(centre := QWidget())
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for banner in (self.save_problem, self.alert, self.notice, self.hint):
            column.addWidget(banner)
        column.addWidget(self._pages, 1)

    def trigger(self, action_id: str) -> None:
        try:
            with windows_turn():
                _ACTIONS[action_id].run(self)
        except Exception as error:  # noqa: BLE001 - logged and shown; the review goes on
            self.bench.report(error)

    def _press(self, action_id: str) -> None:
        """A button, like a key, must not act behind a question or the help sheet."""
        self.prompt.dismiss()
        if action_id != "help.keys":
            self.help_sheet.hide()
        self.bench.take_key(partial(self.trigger, action_id))

    def set_theme(self, theme: Theme) -> None:
        self.bench.theme = theme
        QApplication.setPalette(palette(theme))
        self.setStyleSheet(style_sheet(theme))
        self.bench.changed.emit()

    def remember_layout(self) -> None:
        layout = self.bench.layout
        layout.is_maximised = self.isMaximized()
        if not layout.is_maximised:
            layout.pixels |= {"width": self.width(), "height": self.height()}
        self.docks.note_layout()
        write_layout(layout)

    def expect_another_model(self) -> None:
        self.foresight.expect_another_model()

    def show_help(self) -> None:
        """The keys of a shift, then all of them, and then none."""
        if self.help_sheet.isVisible() and self.help_sheet.shows_all:
            self.help_sheet.hide()
        else:
            self.help_sheet.show_keys(self.keymap, self.bench.theme, every=self.help_sheet.isVisible())

    def show_palette(self) -> None:
        choices = [
            (a.id, f"{a.menu.partition('/')[0]}: {title_of(a, self.bench.review)}", "  ".join(self.keymap.shown(a.id)))
            for a in ACTIONS
        ]
        self.prompt.ask(Question("Type part of a command's name", self.trigger, choices=choices, only_choices=True))

    def _show_refusal(self, text: str) -> None:
        self._refusal = text
        self.alert.say(text)

    def _withdraw(self, text: str) -> None:
        if self.alert.label.text() == text:
            self.alert.say("")

    def _show_event(self) -> None:
        session, review = self.bench.session, self.bench.review
        if session is None or review is None:
            return
        first_time = self._pages.currentWidget() is self.start_page
        self._pages.setCurrentWidget(self.splitter)
        self.docks.show_first(many_events=len(session.dataset.entries) > 1)
        self.prompt.dismiss()
        notes = [*(session.dataset.notes if session.is_fresh else []), *notes_of(review)]
        self._withdraw(self._refusal)
        self.notice.say("")
        if changes := remarks.changes_summary(notes):
            self._show_refusal("\n".join(filter(None, (self.alert.label.text(), changes))))
        parting, self.bench.parting_remark = self.bench.parting_remark, ""
        greeting = remarks.skipped_summary(notes) or ("Press ? for the keys." if first_time else "")
        self.bench.said.emit(f"{parting} {greeting}".strip())
        if session.is_fresh and review.models.question:
            self.trigger("model.choose")

    def _refresh(self) -> None:
        session, review = self.bench.session, self.bench.review
        self.setWindowTitle(f"{review.title} – Phaselens" if review else "Phaselens")
        self.save_problem.say(review.store.problem if review else "")
        preface = session.prefaces.get(review.entry, session.preface) if session and review else ""
        self.hint.say(f"{preface} {remarks.what_predictions_need(review)}".strip() if review else "")

    def event(self, event: QEvent) -> bool:
        """All the window's parts are painted in answer to an update request."""
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        with windows_turn():
            return super().event(event)

    # Keys reach the window from whichever part has the focus.

    def focusNextPrevChild(self, forward: bool) -> bool:
        return False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            self.keyPressEvent(event)
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MODIFIER_KEYS:
            return
        if self.prompt.isVisible():
            self.prompt.take_key(event)
        elif self.help_sheet.isVisible() and self.keymap.action_for(event) != "help.keys":
            self.help_sheet.hide()
        else:
            action_id = self.keymap.action_for(event)
            if not action_id and event.key() == Qt.Key.Key_Escape:
                self._escape()
            kept = QKeyEvent(event.type(), event.key(), event.modifiers(), event.text())
            self.bench.take_key(partial(self._act_on, kept, action_id))

    def _act_on(self, key: QKeyEvent, action_id: str | None) -> None:
        """A key that has waited its turn may find a question open, and is then part of the answer."""
        if self.prompt.isVisible():
            self.prompt.take_key(key)
        elif action_id:
            self.trigger(action_id)

    def _escape(self) -> None:
        if not (self.bench.busy or self.alert.isVisible() or self.notice.isVisible()):
            self.docks.close_wide()
        self.alert.say("")
        self.notice.say("")
        self.bench.cancel()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if self.bench.review and all(path.suffix.lower() in maps.SUFFIXES for path in paths):
            maps.add_layers(self, paths)
        else:
            files.open_paths(self, paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        choice = QMessageBox.StandardButton
        while not self.bench.close():
            question = "Your latest picks could not be saved. Save them in another folder?"
            answer = QMessageBox.warning(self, "Phaselens", question, choice.Save | choice.Discard | choice.Cancel)
            if answer == choice.Discard:
                self.bench.close(discard=True)
            elif answer == choice.Save:
                files.save_elsewhere(self, at_once=True)
            else:
                event.ignore()
                return
        self.remember_layout()
        event.accept()
        self.closed.emit()
