"""A button for each step of a review, in the order of the work."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QToolBar

from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.theme import font
from phaselens.gui.scenes.canvas import RIGHT, width_of, write
from phaselens.gui.window.keymap import Keymap

_GROUPS = (
    {"pick.automatically": "Propose", "zoom.picking": "Zoom"},
    {"pick.p": "Pick P", "pick.s": "Pick S", "pick.accept": "Accept", "pick.delete": "Delete", "edit.undo": "Undo"},
    {"station.previous": "Previous", "station.next": "Next station"},
    {"locate.free": "Locate", "magnitude.measure": "Magnitude"},
    {"status.reviewed": "Reviewed", "status.rejected": "Reject event"},
    {"help.keys": "Keys"},
)
_SHORT_KEYS = {"Up": "↑", "Down": "↓", "Delete": "Del"}
_MARGIN = 7


class KeyButton(QPushButton):
    """Its name, and then its key in a quieter ink."""

    def __init__(self, bench: SessionController, name: str, key: str) -> None:
        super().__init__()
        self._bench, self.name, self.key = bench, name, key
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        width = width_of(font(12), name) + (width_of(font(11), key) + 6) * bool(key)
        self.setFixedSize(round(width) + 2 * _MARGIN, self.fontMetrics().height() + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        box = QRectF(self.rect()).adjusted(_MARGIN, 0, -_MARGIN, 0)
        with QPainter(self) as painter:
            painter.setFont(font(12))
            write(painter, box, self.name, self._bench.theme.ink)
            painter.setFont(font(11))
            write(painter, box, self.key, self._bench.theme.groups[0], RIGHT)


class ButtonBar(QToolBar):
    def __init__(self, bench: SessionController, keymap: Keymap, trigger: Callable[[str], None]) -> None:
        super().__init__("Steps", movable=False)
        self.toggleViewAction().setVisible(False)
        self.buttons: dict[str, KeyButton] = {}
        titles = {action.id: action.title for action in ACTIONS}
        for group in _GROUPS:
            if self.buttons:
                self.addSeparator()
            for action_id, name in group.items():
                *held, last = next(iter(keymap.shown(action_id)), "").split("+")
                made = self.buttons[action_id] = KeyButton(bench, name, "+".join([*held, _SHORT_KEYS.get(last, last)]))
                made.setToolTip(titles[action_id] + " at the cursor" * (action_id in ("pick.p", "pick.s")))
                made.clicked.connect(lambda _=False, action_id=action_id: trigger(action_id))
                self.addWidget(made)
        self.hide()
        bench.opened.connect(self.show)
