"""The menu bar, made from the table of actions."""

import re
from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar

from phaselens.gui.actions.table import ACTIONS, Action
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
        self._keymap, self._controller = keymap, controller
        self.menus: dict[str, QMenu] = {}
        self.entries: dict[Action, QAction] = {}
        for action in ACTIONS:
            top, _, submenu = action.menu.partition("/")
            if top not in self.menus:
                self.menus[top] = bar.addMenu(top)
                self.menus[top].aboutToShow.connect(self._update)
            if action.menu not in self.menus:
                self.menus[action.menu] = self.menus[top].addMenu(submenu)
                self.menus[action.menu].aboutToShow.connect(self._update)  # a panel may show it by itself
            entry = self.entries[action] = self.menus[action.menu].addAction(action.title)
            entry.setCheckable(action.is_checked is not None)
            entry.triggered.connect(lambda _=False, action_id=action.id: trigger(action_id))

    def _update(self) -> None:
        review = self._controller.review
        for action, entry in self.entries.items():
            entry.setText("\t".join([action_title(action, review), *self._keymap.keys[action.id][:1]]))
            entry.setChecked(bool(review and action.is_checked and action.is_checked(review)))
