"""The main window, which lays out the parts and hands keys to the table of actions."""

from functools import partial
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent, QPixmap
from PySide6.QtWidgets import QApplication, QMainWindow, QSizePolicy, QStackedWidget, QWidget
from threadpoolctl import threadpool_limits

from phaselens.gui.actions import calibration, events, files, maps
from phaselens.gui.actions.similar import choosing, rows
from phaselens.gui.actions.table import ACTIONS, ACTIONS_BY_ID, MENU_PATHS
from phaselens.gui.control.controller import SessionController
from phaselens.gui.dialogs.prompt import Prompt, Question
from phaselens.gui.panels.docks import Docks
from phaselens.gui.scenes.section_view import SectionView
from phaselens.gui.scenes.station_view import StationView
from phaselens.gui.theme import Theme, palette, style_sheet
from phaselens.gui.window.array_page import ArrayPage
from phaselens.gui.window.button_bar import REVIEW_BUTTONS, ButtonBar
from phaselens.gui.window.catalog_page import CatalogPage
from phaselens.gui.window.closing import may_close
from phaselens.gui.window.help_sheet import HelpSheet, catalog_groups
from phaselens.gui.window.keymap import MODIFIER_KEYS, Keymap, KeyRepeats
from phaselens.gui.window.menus import Menus, action_title
from phaselens.gui.window.moving_depth import DepthPreview
from phaselens.gui.window.scene_prefetch import ScenePrefetcher
from phaselens.gui.window.start_page import StartPage
from phaselens.gui.window.status.message_area import MessageList
from phaselens.gui.window.status.status_line import StatusLine
from phaselens.gui.window.toolbar import SummaryStrip, Toolbar
from phaselens.gui.window.trace_area import TraceArea
from phaselens.session.messages import Until
from phaselens.session.queue.session import OpenOptions
from phaselens.store.settings import Settings
from phaselens.store.window_layout import write_layout

if TYPE_CHECKING:
    from phaselens.gui.panels.catalog.view import CatalogView


class MainWindow(QMainWindow):
    """The window for reviewing events. Keys, menus and buttons all go through its controller's queue of commands."""

    closed = Signal()

    def __init__(self, options: OpenOptions) -> None:
        super().__init__()
        self.controller = SessionController(self, options)
        self.keymap = Keymap(options.settings, ACTIONS_BY_ID)
        self.controller.key_labels = self.keymap.key_labels
        self.controller.action_title = lambda action_id: ACTIONS_BY_ID[action_id].title
        self.prefetcher = ScenePrefetcher(self.controller)
        self.depth_preview = DepthPreview(self.controller)
        self.station_view = StationView(self.controller)
        self.section_view = SectionView(self.controller, after=self.station_view)
        self.prefetcher.views = (self.station_view, self.section_view)
        self.depth_preview.watch(self.station_view, self.section_view)
        self.start_page = StartPage(self.trigger)
        self._lay_out()
        self.status = StatusLine(self.controller, self.trigger)
        self.setStatusBar(self.status)
        self.toolbar = Toolbar(self.controller, self.station_view, self.trigger)
        self.addToolBar(self.toolbar)
        self.button_bar = ButtonBar(self.controller, self.keymap, self.trigger, REVIEW_BUTTONS)
        self.addToolBarBreak()
        self.addToolBar(self.button_bar)
        self.catalog_page = CatalogPage(self, self, self.keymap, self.trigger)
        self.array_page = ArrayPage(self, self, self.keymap, self.trigger)
        self.menus = Menus(self.menuBar(), self.keymap, self.controller, self.trigger)
        self.docks = Docks(self, self.controller)
        self.summary = SummaryStrip(self.controller, self.docks.show)
        self.addToolBarBreak()
        self.addToolBar(self.summary)
        self.prompt, self.help_sheet = Prompt(self, self.controller, self.station_view), HelpSheet(self)
        self.help_sheet.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.message_list = MessageList(self, self.status.area, self.controller)

        self._key_repeats = KeyRepeats()
        self._connect()
        icon = QPixmap()
        icon.loadFromData(resources.files("phaselens_resources").joinpath("icon.svg").read_bytes())
        self.setWindowIcon(QIcon(icon))
        self.setAcceptDrops(True)
        self.set_theme(self.controller.theme)
        layout = self.controller.layout
        wanted = QSize(layout.pixels.get("width", 1600), layout.pixels.get("height", 900))
        self.resize(self.screen().availableSize().boundedTo(wanted))
        if layout.is_maximised:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        maps.restore_layers(self)
        self._report_settings_problems()

    def _report_settings_problems(self) -> None:
        problems = [*self.controller.options.settings.problems, *self.keymap.problems]
        text = "\n".join(["Your settings have mistakes, so the defaults are used for these:", *problems])
        self.controller.notify("settings", text if problems else "", until=Until.DISMISSED)

    def _connect(self) -> None:
        for view in (self.station_view, self.section_view):
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            menu = self.menus.menus["Pick" if view is self.station_view else "Record section"]
            view.customContextMenuRequested.connect(lambda at, view=view, menu=menu: menu.popup(view.mapToGlobal(at)))
        # OpenBLAS's helper threads spin after each product, which makes filtering several times slower on few cores.
        blas_limit = threadpool_limits(1, "blas")
        self.closed.connect(lambda: blas_limit.restore_original_limits())
        controller = self.controller
        self.section_view.scene_painted.connect(
            lambda: QTimer.singleShot(0, self, controller.warm_up_worker), Qt.ConnectionType.SingleShotConnection
        )
        self.docks.wide_panel_toggled.connect(self.splitter.set_wide_panel_open)
        self.status.job_text_changed.connect(self.start_page.show_progress)
        controller.opened.connect(self._show_event)
        controller.changed.connect(self._refresh)
        controller.action_requested.connect(self.trigger)
        controller.correction_edit_requested.connect(
            lambda station: controller.submit(partial(calibration.edit_station, self, station))
        )
        controller.similar_chosen.connect(lambda entry: controller.submit(partial(choosing.choose, self, entry)))
        controller.row_pick_placed.connect(lambda *place: controller.submit(partial(rows.place_pick, self, *place)))
        controller.menu_requested.connect(lambda title, at: self.menus.menus[title].popup(at))
        controller.mouse_edit_started.connect(self._close_question)
        controller.far_pick_found.connect(lambda error: events.ask_about_far_pick(self, error))

    def _lay_out(self) -> None:
        self.splitter = TraceArea(self.station_view, self.section_view, self.controller.layout)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self.splitter)
        self.setCentralWidget(self._pages)

    def trigger(self, action_id: str) -> None:
        """Queue an action. In its turn it closes any question or help sheet, since it must not act behind them."""

        def start() -> None:
            self.controller.begin_action(action_id)
            self._close_question()
            if action_id != "help.messages":
                self.message_list.hide()
            if action_id != "help.keys":
                self.help_sheet.hide()
            if not self.array_page.take(action_id):
                self.catalog_page.submit(action_id)

        self.controller.queue.submit(start, is_navigation=True)

    @property
    def catalog(self) -> "CatalogView":
        """Return the catalogue view, which is built on first use."""
        return self.catalog_page.view

    @property
    def is_catalog_open(self) -> bool:
        """Tell whether the catalogue view has taken the place of the traces."""
        return self.catalog_page.is_open

    def show_catalog(self, is_shown: bool) -> None:
        """Show the catalogue view in place of the traces, their panels and their toolbars; or bring those back."""
        self.catalog_page.set_open(is_shown)
        # The panels and the catalogue view are never there together, or the window would grow to hold both.
        if is_shown:
            self.docks.set_suspended(True)
        self._show_page()
        self.docks.set_suspended(is_shown)
        self.status.shows_view = not is_shown

    def _follow_array(self) -> None:
        """Show the array view in place of the traces and their panels while there is a beam, or bring those back."""
        if self.array_page.follow_state():
            self._show_page()
            self.docks.set_suspended(self.array_page.is_open)

    def _show_page(self) -> None:
        page: QWidget = self.splitter
        if self.is_catalog_open or self.array_page.is_open:
            page = self.catalog if self.is_catalog_open else self.array_page.view
        if self._pages.indexOf(page) < 0:
            self._pages.addWidget(page)
        # A stack is as wide as its widest page, even a hidden one, unless that page's size is ignored.
        for other in self._pages.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            policy = QSizePolicy.Policy.Preferred if other is page else QSizePolicy.Policy.Ignored
            other.setSizePolicy(policy, policy)
        self._pages.setCurrentWidget(page)
        self.button_bar.setVisible(page is self.splitter)
        self.summary.setVisible(page is self.splitter)
        self.toolbar.setVisible(not self.is_catalog_open)

    def _close_question(self) -> None:
        if self.prompt.isVisible():
            self.prompt.dismiss()

    def set_theme(self, theme: Theme) -> None:
        """Change the colours of the whole window."""
        self.controller.theme = theme
        QApplication.setPalette(palette(theme))
        self.setStyleSheet(style_sheet(theme))
        self.controller.changed.emit()

    def show_preferences(self) -> None:
        """Open the preferences dialog."""
        from phaselens.gui.window.preferences.dialog import PreferencesDialog

        if QApplication.activeModalWidget() is None:  # The key may have been pressed twice behind a job.
            dialog = PreferencesDialog(self, self.controller.options.settings, self.controller.layout)
            dialog.saved.connect(lambda *saved: self.controller.submit(partial(self._use_settings, *saved)))
            dialog.open()

    def _use_settings(self, settings: Settings, changed: set[str]) -> str:
        self.keymap.read(settings)
        self.controller.change_settings(settings, is_theme_chosen="theme" in changed)
        self.set_theme(self.controller.theme)
        self.save_layout()
        self._report_settings_problems()
        return "Saved the preferences." if changed else ""

    def save_layout(self) -> None:
        """Write the window's size and its panels to the user's layout file."""
        layout = self.controller.layout
        layout.is_maximised = self.isMaximized()
        if not layout.is_maximised:
            layout.pixels |= {"width": self.width(), "height": self.height()}
        self.docks.record_layout()
        write_layout(layout)

    def show_help(self) -> None:
        """Show the most used keys, and on further calls the pages with all keys."""
        groups = catalog_groups(self.keymap) if self.is_catalog_open else self.array_page.key_groups()
        self.help_sheet.show_next_page(self.keymap, self.controller.theme, groups)

    def show_palette(self) -> None:
        """Ask for an action by its name."""
        review = self.controller.review
        choices = [
            (a.id, f"{MENU_PATHS[a.id][-1]}: {action_title(a, review)}", "  ".join(self.keymap.key_labels(a.id)))
            for a in ACTIONS
        ]
        self.prompt.ask(Question("Type part of an action's name", self.trigger, "", choices, True, is_navigation=True))

    def show_messages(self) -> None:
        """Open or close the list of all messages."""
        self.message_list.toggle()

    def _show_event(self) -> None:
        session, review = self.controller.require_session(), self.controller.require_review()
        self._follow_array()
        self._show_page()
        self.docks.restore_layout(many_events=len(session.dataset.entries) > 1)
        if self.controller.similar.aligned is None and self.docks.is_in_front("aligned"):
            self.docks.close_wide()
        self.docks.follow_event()
        self.prompt.dismiss()
        if session.is_fresh and review.model_choice_prompt:
            self.trigger("model.choose")

    def _refresh(self) -> None:
        review = self.controller.review
        self._follow_array()
        self.setWindowTitle(f"{review.title} – Phaselens" if review else "Phaselens")
        self.controller.post_state_messages(shows_traces=not (self.is_catalog_open or self.array_page.is_open))
        if self.is_catalog_open:
            self.toolbar.hide()

    # Keys reach the window from whichever part has the focus.

    def focusNextPrevChild(self, forward: bool) -> bool:
        return False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            self.keyPressEvent(event)
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        queue, action_id = self.controller.queue, self.keymap.action_for(event)
        # A key that is held down must not pile up behind a job.
        if event.key() in MODIFIER_KEYS or (self._key_repeats.is_held_down(event) and queue.waiting):
            return
        sheets = (self.prompt, self.help_sheet, self.message_list)
        is_covered = any(sheet.isVisible() for sheet in sheets) and not queue.waiting
        if event.key() == Qt.Key.Key_Escape and not action_id and queue.running and not is_covered:
            self.controller.cancel()
        else:
            # Qt deletes the event once this returns.
            key = QKeyEvent(event.type(), event.key(), event.modifiers(), event.text())
            action_ids = action_id, self.keymap.action_for(event, in_catalog=True)
            queue.submit(partial(self._handle_key, key, action_ids), is_navigation=True)

    def _handle_key(self, key: QKeyEvent, action_ids: tuple[str | None, str | None]) -> None:
        """Act on a key in its turn. By then a question may be open, and the key is part of the answer.

        `action_ids` has what the key means over the traces, and what in the catalogue view.
        """
        action_id = action_ids[self.is_catalog_open]
        if self.prompt.isVisible():
            self.prompt.take_key(key)
        elif self.message_list.isVisible():
            self.message_list.take_key(key.key())
        elif self.help_sheet.isVisible() and action_id != "help.keys":
            self.help_sheet.hide()
        elif action_id:
            self.trigger(action_id)
        elif key.key() == Qt.Key.Key_Escape:
            self._escape()

    def _escape(self) -> None:
        """Dismiss a message, or else close a view that covers the traces or the wide panel, or stop a detection."""
        if self.controller.messages.dismiss():
            return
        if self.is_catalog_open:
            self.catalog_page.escape()
        elif self.array_page.is_open:
            self.array_page.close()
        elif not self.docks.close_wide():
            self.controller.cancel()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        are_layers = self.controller.review and all(path.suffix.lower() in maps.LAYER_SUFFIXES for path in paths)
        self.controller.submit(partial(maps.add_layers if are_layers else files.open_paths, self, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if may_close(self):
            self.save_layout()
            event.accept()
            self.closed.emit()
        else:
            event.ignore()
