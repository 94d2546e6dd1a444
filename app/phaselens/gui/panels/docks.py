"""The panels' places around the views."""

import importlib
import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from phaselens.core.progress import windows_turn
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.tasks import Task
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.index import PANELS

_WIDTH = 400
_WIDE_HEIGHT = 290
_SETTLE_MS = 40


class Docks(QObject):
    """Panels follow the review a moment after the views, and only while they can be seen."""

    crowded = Signal(bool)
    """Whether a wide panel is open."""
    stepped = Signal()

    def __init__(self, window: QMainWindow, bench: SessionController) -> None:
        super().__init__(window)
        self._window, self._bench = window, bench
        self.docks: dict[str, QDockWidget] = {}
        self._panels: dict[str, Panel] = {}
        self._in_front: set[str] = set()
        self._last_shown: dict[str, str] = {}
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self.catch_up)
        self._due: list[Callable[[], object]] = []
        self._importing: set[str] = set()
        bench.changed.connect(self._refresh_soon)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)

    def show_first(self, *, many_events: bool) -> None:
        """As the analyst left them."""
        if self.docks:
            return
        layout = self._bench.layout
        for key in (key for key, entry in PANELS.items() if entry.at_first):
            self._add(key)
        wanted = ("events" if many_events else "phases", "picks", *(key for key in layout.in_front if key in PANELS))
        for key in {PANELS[key].place: key for key in wanted}.values():
            self.show(key)
        self._size_the_side()
        if layout.is_side_hidden:
            self.toggle_all()

    def _size_the_side(self) -> None:
        pixels, front = self._bench.layout.pixels, self._front()
        if {"upper", "lower"} <= front.keys():
            upper, lower = self.docks[front["upper"]], self.docks[front["lower"]]
            # Qt counts the tabs in, and keeps the proportions of heights that are too large.
            tabs = max((bar.sizeHint().height() for bar in self._window.findChildren(QTabBar)), default=0)
            heights = [10 * (pixels.get(place, 300) + tabs) for place in ("upper", "lower")]
            self._window.resizeDocks([upper], [pixels.get("side", _WIDTH)], Qt.Orientation.Horizontal)
            self._window.resizeDocks([upper, lower], heights, Qt.Orientation.Vertical)

    def _front(self) -> dict[str, str]:
        """By place, the panel that shows there, or would if the side were not hidden."""
        return {place: key for place, key in self._last_shown.items() if place != "wide" or key in self._in_front}

    def note_layout(self) -> None:
        layout = self._bench.layout
        if self.docks:
            layout.in_front = list(self._front().values())
            layout.is_side_hidden = not any(PANELS[key].place != "wide" for key in self._in_front)
        for key in self._in_front:
            dock = self.docks[key]
            place = PANELS[key].place
            layout.pixels |= {key: dock.height()} if place == "wide" else {place: dock.height(), "side": dock.width()}

    def close_wide(self) -> None:
        if key := self._front().get("wide"):
            self.note_layout()
            self.docks[key].hide()

    def toggle(self, key: str) -> None:
        """Bring a panel to the front; if it is there already, step through its first choice. After the last choice,
        a wide one closes."""
        if key not in self._in_front:
            self.show(key)
        elif not self.panel(key).next_choice(0) and PANELS[key].place == "wide":
            self.close_wide()

    def is_in_front(self, key: str) -> bool:
        return key in self._in_front

    def next_option(self) -> None:
        """Step through the second choice of the panels in front."""
        for key in sorted(self._in_front):
            self.panel(key).next_choice(1)

    def toggle_all(self) -> None:
        beside = [dock for key, dock in self.docks.items() if PANELS[key].place != "wide"]
        showing, front = any(dock.isVisible() for dock in beside), self._front()
        self.note_layout()
        for dock in beside:
            dock.setVisible(not showing)
        self._last_shown |= front
        if beside and not showing:
            self.show(front["upper"])
            self.show(front["lower"])
            self._size_the_side()

    def show(self, key: str) -> None:
        if key not in self.docks:
            self._add(key)
        if PANELS[key].place == "wide" and key in self._in_front:
            return
        if PANELS[key].place == "wide":
            self.close_wide()
        self.docks[key].show()
        # A dock that has just joined a group of tabs cannot be raised until the layout has seen it.
        if layout := self._window.layout():
            layout.activate()
        self.docks[key].raise_()
        self._last_shown[PANELS[key].place] = key
        if PANELS[key].place == "wide":
            height = self._bench.layout.pixels.get(key, min(self._window.height() // 3, _WIDE_HEIGHT))
            self._window.resizeDocks([self.docks[key]], [height], Qt.Orientation.Vertical)

    def panel(self, key: str) -> Panel:
        if key not in self._panels:
            panel = getattr(importlib.import_module(_module_of(key)), PANELS[key].widget.rpartition(".")[2])(
                self._bench
            )
            if PANELS[key].place == "wide":
                panel.add_title(PANELS[key].title, self.close_wide)
            for widget in (panel, *panel.findChildren(QWidget)):
                widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            for widget in panel.key_takers():
                widget.installEventFilter(self._window)
            self._panels[key] = panel
            self.docks[key].setWidget(panel)
        return self._panels[key]

    def refresh(self) -> None:
        """All at once, however long that takes."""
        if self._bench.review:
            for key in sorted(self._in_front):
                self.panel(key).refresh(self._bench.review)

    @property
    def is_behind(self) -> bool:
        return self._timer.isActive() or bool(self._importing)

    def catch_up(self) -> None:
        """One step of `refresh`, and then the keys and the screen have their turn."""
        self._timer.stop()
        if self._due and any(self._bench.waiting_views.values()):
            self._timer.start(_SETTLE_MS // 4)
        elif self._due and self._bench.review:
            with windows_turn():
                self._due.pop(0)()
            self.stepped.emit()
            if self._due:
                self._timer.start(0)

    def _refresh_soon(self) -> None:
        self._due = [partial(self._step, key) for key in sorted(self._in_front)]
        self._timer.start(_SETTLE_MS)

    def _step(self, key: str) -> None:
        again = partial(self._step, key)
        if key in self._panels and self._bench.review:
            if not self._panels[key].advance(self._bench.review):
                self._due.append(again)
        elif _module_of(key) in sys.modules and not self._importing:
            self.panel(key)
            self._due.append(again)
        elif not self._importing:
            self._import(key)

    def _import(self, key: str) -> None:
        """Off this thread, as the charts' library takes half a second."""

        def end(error: object) -> None:
            self._importing.discard(key)
            self._bench.report(error) if isinstance(error, Exception) else self._refresh_soon()

        self._importing.add(key)
        task = Task(self._bench, lambda _: importlib.import_module(_module_of(key)))
        task.succeeded.connect(end)
        task.failed.connect(end)
        task.start()

    def _add(self, key: str) -> None:
        entry = PANELS[key]
        dock = QDockWidget(entry.title, self._window)
        dock.setObjectName(key)
        # A floating dock would be a window of its own, and keep the keys from this one.
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(QWidget())
        dock.visibilityChanged.connect(lambda visible: self._seen(key, visible))
        beside = next((other for name, other in self.docks.items() if PANELS[name].place == entry.place), None)
        area = (
            Qt.DockWidgetArea.BottomDockWidgetArea if entry.place == "wide" else Qt.DockWidgetArea.RightDockWidgetArea
        )
        self._window.addDockWidget(area, dock)
        if beside and entry.place != "wide":
            self._window.tabifyDockWidget(beside, dock)
        self.docks[key] = dock

    def _seen(self, key: str, visible: bool) -> None:
        (self._in_front.add if visible else self._in_front.discard)(key)
        if visible:
            self._last_shown[PANELS[key].place] = key
        self.crowded.emit("wide" in self._front())
        self._refresh_soon()


def _module_of(key: str) -> str:
    return f"{__package__}.{PANELS[key].widget.rpartition('.')[0]}"
