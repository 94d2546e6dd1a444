"""Arranging the panels around the views, and keeping those that can be seen up to date."""

import pkgutil

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QAbstractScrollArea, QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.index import PANELS

_SIDE_WIDTH = 400
_WIDE_HEIGHT, _WIDE_SHARE = 290, 0.31
"""The usual height of a wide panel, and its greatest share of the window, which leaves a laptop room to pick."""
_DELAY_MS = 40


class Docks(QObject):
    """The manager of the panels' dock widgets. Panels follow the review a moment after the views.

    There are three areas: "upper" and "lower" at the side, and "wide" beneath the traces.
    """

    wide_panel_toggled = Signal(bool)
    """Emitted with whether a wide panel is open."""

    def __init__(self, window: QMainWindow, controller: SessionController) -> None:
        super().__init__(window)
        self._window, self._controller = window, controller
        self.docks: dict[str, QDockWidget] = {}
        self._panels: dict[str, Panel] = {}
        self._in_front: set[str] = set()
        self._last_shown: dict[str, str] = {}
        """By area, the key of the panel that was last in front there."""
        self._suspended: tuple[list[str], dict[str, str]] | None = None
        """While the panels are suspended, those that were open, and `_last_shown` as it was."""
        self._set_aside = ""
        """The wide panel that was closed because it did not apply to an event, until another is opened."""
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.start_refresh)
        controller.changed.connect(self._refresh_soon)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)

    def restore_layout(self, *, many_events: bool) -> None:
        """Add the panels as the analyst left them, unless that has been done."""
        if self.docks:
            return
        layout = self._controller.layout
        for key in (key for key, entry in PANELS.items() if entry.dock != "wide"):
            self._add(key)
        last = (key for key in layout.in_front if key in PANELS and PANELS[key].is_restored)
        wanted = ("events" if many_events else "phases", "picks", *last)
        for key in {PANELS[key].dock: key for key in wanted}.values():
            self.show(key)
        self._update_tabs()
        self._resize_side()
        if layout.is_side_hidden:
            self.toggle_all()

    def follow_event(self) -> None:
        """Close a wide panel that does not apply to the event just opened, and bring it back for one that it does."""
        session, review = self._controller.session, self._controller.review
        key = self._front_by_area().get("wide") or self._set_aside
        if not (session and review and key) or self._suspended:
            return
        if PANELS[key].applies(session, review):
            self.show(key)
        else:
            self.close_wide()
            self._set_aside = key

    def _update_tabs(self) -> None:
        """Give a tab to those panels at the side that apply to the event, and to any that has been asked for."""
        session, review, front = self._controller.session, self._controller.review, self._front_by_area()
        side = {key: dock for key, dock in self.docks.items() if PANELS[key].dock != "wide"}
        if not (session and review) or self._suspended or all(dock.isHidden() for dock in side.values()):
            return
        wanted = {key: key in front.values() or PANELS[key].applies(session, review) for key in side}
        if changed := [key for key, dock in side.items() if wanted[key] == dock.isHidden()]:
            for key in changed:
                side[key].setVisible(wanted[key])
            for area in {PANELS[key].dock for key in changed}:
                self.show(front[area])

    def _resize_side(self) -> None:
        pixels, front = self._controller.layout.pixels, self._front_by_area()
        if {"upper", "lower"} <= front.keys():
            upper, lower = self.docks[front["upper"]], self.docks[front["lower"]]
            # Qt counts the tabs in, and keeps the proportions of heights that are too large.
            tabs = max((bar.sizeHint().height() for bar in self._window.findChildren(QTabBar)), default=0)
            heights = [10 * (pixels.get(area, 300) + tabs) for area in ("upper", "lower")]
            self._window.resizeDocks([upper], [pixels.get("side", _SIDE_WIDTH)], Qt.Orientation.Horizontal)
            self._window.resizeDocks([upper, lower], heights, Qt.Orientation.Vertical)

    def _front_by_area(self) -> dict[str, str]:
        """Return, by area, the panel that shows there, or would if the side were not hidden."""
        return {area: key for area, key in self._last_shown.items() if area != "wide" or key in self._in_front}

    def record_layout(self) -> None:
        """Record in the controller's layout which panels are in front, and their sizes."""
        layout = self._controller.layout
        if self.docks and not self._suspended:
            layout.in_front = list(self._front_by_area().values())
            layout.is_side_hidden = not any(PANELS[key].dock != "wide" for key in self._in_front)
        for key in self._in_front:
            dock = self.docks[key]
            area = PANELS[key].dock
            layout.pixels |= {key: dock.height()} if area == "wide" else {area: dock.height(), "side": dock.width()}

    def close_wide(self) -> bool:
        """Close the wide panel, and tell whether one was open."""
        if key := self._front_by_area().get("wide"):
            self.record_layout()
            self.docks[key].hide()
        return bool(key)

    def toggle(self, key: str) -> None:
        """Bring a panel to the front or, if it is there already, step through its first drop-down list.

        A wide panel closes after the last option.
        """
        if key not in self._in_front:
            self.show(key)
        elif not self.panel(key).next_choice(0) and PANELS[key].dock == "wide":
            self.close_wide()

    def is_in_front(self, key: str) -> bool:
        """Tell whether a panel can be seen."""
        return key in self._in_front

    def next_option(self) -> None:
        """Step the second drop-down list of each visible panel to its next option."""
        for key in sorted(self._in_front):
            self.panel(key).next_choice(1)

    def toggle_all(self) -> None:
        """Hide or show the panels at the side."""
        side_docks = [dock for key, dock in self.docks.items() if PANELS[key].dock != "wide"]
        showing, front = any(dock.isVisible() for dock in side_docks), self._front_by_area()
        self.record_layout()
        for dock in side_docks:
            dock.setVisible(not showing)
        self._last_shown |= front
        if side_docks and not showing:
            self.show(front["upper"])
            self.show(front["lower"])
            self._update_tabs()
            self._resize_side()

    def set_suspended(self, is_suspended: bool) -> None:
        """Hide every panel and keep them hidden, or bring them back as they were."""
        if is_suspended and not self._suspended:
            self.record_layout()
            self._suspended = [key for key, dock in self.docks.items() if not dock.isHidden()], dict(self._last_shown)
            for dock in self.docks.values():
                dock.hide()
        elif self._suspended and not is_suspended:
            (were_open, last_shown), self._suspended = self._suspended, None
            for key in (key for key in were_open if PANELS[key].dock != "wide"):
                self.docks[key].show()
            self._last_shown = dict(last_shown)
            for key in (key for key in last_shown.values() if key in were_open):
                self.show(key)
            self._resize_side()

    def show(self, key: str) -> None:
        """Bring a panel to the front of its area, unless the panels are suspended."""
        if self._suspended:
            return
        if key not in self.docks:
            self._add(key)
        if is_wide := PANELS[key].dock == "wide":
            if key in self._in_front:
                return
            self.close_wide()
            self._set_aside = ""
        self.docks[key].show()
        # A dock that has just joined a group of tabs cannot be raised until the layout has seen it.
        if layout := self._window.layout():
            layout.activate()
        self.docks[key].raise_()
        self._last_shown[PANELS[key].dock] = key
        if is_wide:
            share, full = PANELS[key].height_share, self._window.height()
            usual = round(share * full) if share else min(round(_WIDE_SHARE * full), _WIDE_HEIGHT)
            height = self._controller.layout.pixels.get(key, usual)
            self._window.resizeDocks([self.docks[key]], [height], Qt.Orientation.Vertical)
            # Qt would get to both only after the next key, which may depend on the panel or close it.
            if layout:
                layout.activate()
            self._record_visibility(key, True)

    def panel(self, key: str) -> Panel:
        """Return a panel, building it on first use."""
        if key not in self._panels:
            panel = pkgutil.resolve_name(f"{__package__}.{PANELS[key].widget}")(self._controller)
            if PANELS[key].dock == "wide":
                panel.add_title(PANELS[key].title, self.close_wide)
            for widget in (panel, *panel.findChildren(QWidget)):
                widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            # These would swallow the key presses, which must go to the window.
            for widget in panel.findChildren(QAbstractScrollArea):
                widget.installEventFilter(self._window)
            self._panels[key] = panel
            self.docks[key].setWidget(panel)
        return self._panels[key]

    def refresh(self) -> None:
        """Bring the panels in front up to date at once, however long that takes."""
        for key in sorted(self._in_front):
            self.panel(key).refresh(block=True)

    @property
    def is_refreshing(self) -> bool:
        """Tell whether any panel has yet to be updated after the last change."""
        return self._timer.isActive() or any(panel.job for panel in self._panels.values())

    def start_refresh(self) -> None:
        """Start bringing the panels in front up to date, once the views have their records."""
        self._timer.stop()
        if any(self._controller.waiting_views.values()):
            self._timer.start(_DELAY_MS // 4)
            return
        self._update_tabs()
        for key in sorted(self._in_front) if self._controller.review else ():
            self.panel(key).refresh()

    def _refresh_soon(self) -> None:
        self._timer.start(_DELAY_MS)

    def _add(self, key: str) -> None:
        entry = PANELS[key]
        dock = QDockWidget(entry.title, self._window)
        dock.setObjectName(key)
        # A floating dock would be a window of its own, and keep the keys from this one.
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(QWidget())
        dock.visibilityChanged.connect(lambda visible: self._record_visibility(key, visible))
        neighbour = next((other for name, other in self.docks.items() if PANELS[name].dock == entry.dock), None)
        area = Qt.DockWidgetArea.BottomDockWidgetArea if entry.dock == "wide" else Qt.DockWidgetArea.RightDockWidgetArea
        self._window.addDockWidget(area, dock)
        if neighbour and entry.dock != "wide":
            self._window.tabifyDockWidget(neighbour, dock)
        self.docks[key] = dock

    def _record_visibility(self, key: str, visible: bool) -> None:
        (self._in_front.add if visible else self._in_front.discard)(key)
        if visible:
            self._last_shown[PANELS[key].dock] = key
        self.wide_panel_toggled.emit("wide" in self._front_by_area())
        self._refresh_soon()
