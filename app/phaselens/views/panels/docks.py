"""The panels' places around the views."""

import importlib

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from phaselens.views.common.workbench import Workbench
from phaselens.views.panels.base import Panel
from phaselens.views.panels.index import PANELS

_WIDTH = 330
_SETTLE_MS = 40


class Docks(QObject):
    """Panels follow the review a moment after the views, and only while they can be seen."""

    def __init__(self, window: QMainWindow, bench: Workbench) -> None:
        super().__init__(window)
        self._window, self._bench = window, bench
        self.docks: dict[str, QDockWidget] = {}
        self._panels: dict[str, Panel] = {}
        self._in_front: set[str] = set()
        self._were_in_front: list[str] = []
        self._heights: dict[QDockWidget, int] = {}
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self.refresh)
        bench.changed.connect(self._refresh_soon)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)

    def show_first(self, *, many_events: bool) -> None:
        if self.docks:
            return
        for key in (key for key, entry in PANELS.items() if entry.at_first):
            self._add(key)
        first = ("events" if many_events else "phases", "picks")
        for key in first:
            self.show(key)
        upper, lower = (self.docks[key] for key in first)
        self._window.resizeDocks([upper], [_WIDTH], Qt.Orientation.Horizontal)
        self._window.resizeDocks([upper, lower], [1000, 1000], Qt.Orientation.Vertical)

    def toggle(self, key: str) -> None:
        """Bring a panel to the front; if it is there already, step through its first choice. After the last choice,
        a wide one closes."""
        if key not in self._in_front:
            self.show(key)
        elif not self.panel(key).next_choice(0) and PANELS[key].place == "wide":
            self.docks[key].hide()

    def is_in_front(self, key: str) -> bool:
        return key in self._in_front

    def next_option(self) -> None:
        """Step through the second choice of the panels in front."""
        for key in sorted(self._in_front):
            self.panel(key).next_choice(1)

    def toggle_all(self) -> None:
        beside = [dock for key, dock in self.docks.items() if PANELS[key].place != "wide"]
        showing, front = any(dock.isVisible() for dock in beside), sorted(self._in_front)
        if showing:
            self._heights = {dock: dock.height() for dock in beside if dock.objectName() in front}
        for dock in beside:
            dock.setVisible(not showing)
        for key in () if showing else self._were_in_front:
            self.show(key)
        if not showing:
            self._window.resizeDocks(list(self._heights), list(self._heights.values()), Qt.Orientation.Vertical)
        self._were_in_front = front

    def show(self, key: str) -> None:
        if key not in self.docks:
            self._add(key)
        for other, dock in self.docks.items():
            if other != key and PANELS[other].place == PANELS[key].place == "wide":
                dock.hide()
        self.docks[key].show()
        # A dock that has just joined a group of tabs cannot be raised until the layout has seen it.
        if layout := self._window.layout():
            layout.activate()
        self.docks[key].raise_()
        if PANELS[key].place == "wide":
            self._window.resizeDocks([self.docks[key]], [self._window.height() * 3 // 10], Qt.Orientation.Vertical)

    def panel(self, key: str) -> Panel:
        if key not in self._panels:
            module, name = PANELS[key].widget.rsplit(".", 1)
            panel = getattr(importlib.import_module(f"{__package__}.{module}"), name)(self._bench)
            if PANELS[key].place == "wide":
                panel.add_title(PANELS[key].title, self.docks[key].hide)
            for widget in (panel, *panel.findChildren(QWidget)):
                widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            for widget in panel.key_takers():
                widget.installEventFilter(self._window)
            self._panels[key] = panel
            self.docks[key].setWidget(panel)
        return self._panels[key]

    def refresh(self) -> None:
        if self._bench.review:
            for key in sorted(self._in_front):
                self.panel(key).refresh(self._bench.review)

    def _refresh_soon(self) -> None:
        self._timer.start()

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
        self._refresh_soon()
