"""The toolbar with a button for each step of a review, in the order of the work."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QToolBar

from phaselens.gui.actions.table import ACTIONS_BY_ID
from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.canvas import RIGHT, draw_text, text_width_in
from phaselens.gui.theme import font
from phaselens.gui.window.keymap import Keymap

REVIEW_BUTTONS = (
    {"pick.automatically": "Autopick", "zoom.picking": "Zoom"},
    {"pick.p": "Pick P", "pick.s": "Pick S", "pick.accept": "Accept", "pick.delete": "Delete"},
    {"station.previous": "Station", "station.next": "Station"},
    {"locate.free": "Locate", "magnitude.measure": "Magnitude"},
    {"status.finish": "Finish", "status.reviewed": "Mark reviewed", "status.rejected": "False event"},
    {"help.keys": "Keys"},
)
CATALOG_BUTTONS = (
    {"view.catalog": "Back", "catalog.open": "Open"},
    {"catalog.filter": "Filter", "catalog.sort": "Sort"},
    {
        "catalog.toggle": "Select",
        "catalog.select-all": "All or none",
        "selection.act": "Bulk actions",
        "edit.undo": "Undo",
    },
    {"catalog.draw": "Draw section", "catalog.fit": "Fit map", "catalog.colour": "Colour"},
    {"catalog.export-table": "CSV", "catalog.export-figures": "Picture"},
    {"help.keys": "Keys"},
)
_TOOLTIPS = {
    "pick.p": "{title} at the cursor",
    "pick.s": "{title} at the cursor",
    "pick.delete": "{title}. To keep an automatic pick but not use it, reject it in the Pick menu",
    "selection.act": "Locate, measure, classify, reject or export the selected events",
}
_SHORT_KEYS = {"Up": "↑", "Down": "↓", "Delete": "Del"}
_MARGIN = 7


class KeyButton(QPushButton):
    """A button that shows its name, and then its key in another colour."""

    def __init__(self, controller: SessionController, name: str, key: str = "") -> None:
        super().__init__()
        self._controller, self.name, self.key = controller, name, key
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.set_key(key)

    def set_key(self, label: str) -> None:
        """Show this key, and make the button wide enough for it."""
        *modifiers, last = label.split("+")
        key = self.key = "+".join([*modifiers, _SHORT_KEYS.get(last, last)])
        width = text_width_in(font(12), self.name) + (text_width_in(font(11), key) + 6 if key else 0)
        self.setFixedSize(round(width) + 2 * _MARGIN, self.fontMetrics().height() + 8)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        box = QRectF(self.rect()).adjusted(_MARGIN, 0, -_MARGIN, 0)
        with QPainter(self) as painter:
            painter.setFont(font(12))
            draw_text(painter, box, self.name, self._controller.theme.text)
            painter.setFont(font(11))
            draw_text(painter, box, self.key, self._controller.theme.waves[0], RIGHT)


class ButtonBar(QToolBar):
    """The toolbar with a button for each of some actions, which are given in groups with their buttons' names."""

    def __init__(
        self,
        controller: SessionController,
        keymap: Keymap,
        trigger: Callable[[str], None],
        groups: Sequence[Mapping[str, str]],
    ) -> None:
        super().__init__("Steps", movable=False)
        self.toggleViewAction().setVisible(False)
        self.buttons: dict[str, KeyButton] = {}
        for group in groups:
            if self.buttons:
                self.addSeparator()
            for action_id, name in group.items():
                button = self.buttons[action_id] = KeyButton(controller, name)
                title = ACTIONS_BY_ID[action_id].title
                button.setToolTip(_TOOLTIPS.get(action_id, "{title}").format(title=title))
                button.setAccessibleName(title)
                button.clicked.connect(lambda _=False, action_id=action_id: trigger(action_id))
                self.addWidget(button)
        self._keymap = keymap
        self._show_keys()
        controller.settings_changed.connect(self._show_keys)
        self.hide()

    def _show_keys(self) -> None:
        for action_id, button in self.buttons.items():
            button.set_key(next(iter(self._keymap.key_labels(action_id)), ""))
