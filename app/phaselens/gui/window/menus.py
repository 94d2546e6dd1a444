"""The menu bar, made from the table of actions."""

import re
from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar

from phaselens.gui.actions.table import MENUS
from phaselens.gui.actions.table.entries import Action, Menu
from phaselens.gui.control.controller import SessionController
from phaselens.gui.window.keymap import Keymap
from phaselens.session.review import Review


def action_title(action: Action, review: Review | None) -> str:
    """Return an action's title. If an event is open, "phase 3" is replaced by the name of the phase on that key."""
    phases = review.numbered_phases if review else ()
    return re.sub(
        r"phase ([1-9])$", lambda n: phases[int(n[1]) - 1] if int(n[1]) <= len(phases) else n[0], action.title
    )


class Menus:
    """The window's menus. They only show their keys, which the window handles so that they work on every layout."""

    def __init__(
        self, bar: QMenuBar, keymap: Keymap, controller: SessionController, trigger: Callable[[str], None]
    ) -> None:
        self._keymap, self._controller, self._trigger = keymap, controller, trigger
        self.menus: dict[str, QMenu] = {}
        """The menus and submenus by title."""
        self.entries: dict[Action, QAction] = {}
        for menu in MENUS:
            self._add(menu, bar)

    def _add(self, menu: Menu, parent: QMenuBar | QMenu) -> None:
        widget = self.menus[menu.title] = parent.addMenu(menu.title)
        widget.aboutToShow.connect(self._update)
        for entry in menu.entries:
            if isinstance(entry, Menu):
                self._add(entry, widget)
            elif entry:
                item = self.entries[entry] = widget.addAction(entry.title)
                item.setCheckable(entry.is_checked is not None)
                item.triggered.connect(lambda _=False, action_id=entry.id: self._trigger(action_id))
            else:
                widget.addSeparator()

    def _update(self) -> None:
        review = self._controller.review
        for action, entry in self.entries.items():
            entry.setText("\t".join([action_title(action, review), *self._keymap.keys[action.id][:1]]))
            entry.setChecked(bool(review and action.is_checked and action.is_checked(review)))
