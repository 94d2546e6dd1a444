"""The window's page for the array view: the view, its buttons and its help, and the actions that it takes over."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMainWindow

from phaselens.gui.actions.array import beaming
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.table import ACTIONS_BY_ID
from phaselens.gui.window.button_bar import ButtonBar, KeyButton
from phaselens.gui.window.help_sheet import KeyGroups
from phaselens.gui.window.keymap import Keymap
from phaselens.session.array.measurement import beam_inputs
from phaselens_engine.caching import cached_property

if TYPE_CHECKING:
    from phaselens.gui.panels.array.view import ArrayView

_SETTLE_MS = 150
"""How long the filter, the depth and the like must stay as they are before the wave is beamed again."""
_KEYS = {
    "Look": {
        ("cursor.left", "cursor.right"): "Cursor earlier or later",
        ("station.previous", "station.next"): "Slowness, or the selected row",
        ("cursor.next", "cursor.previous"): "Next or previous peak",
        ("array.beam",): "Beam again at the cursor",
        ("zoom.in", "zoom.out"): "Zoom",
        ("filter.next", "filter.previous"): "Next or previous filter",
        ("panel.aligned",): "Aligned traces, or the beam",
        ("station.hide",): "Exclude or include the station",
    },
    "Pick every station": {
        ("cursor.onset",): "Cursor to the stack's onset",
        ("pick.armed",): "Pick the selected phase",
        ("uncertainty.narrower", "uncertainty.wider"): "Narrower or wider uncertainty",
        ("pick.identify",): "Identify the wave",
        ("pick.rename",): "Rename the picks",
        ("pick.delete",): "Delete the picks",
        ("locate.free",): "Back to the traces, and locate",
        ("file.picture",): "Save the view as a picture",
    },
}
_MOUSE = [
    ("Click", "Place the cursor, or select a row"),
    ("Double click", "On a trace, pick; on a chart, beam"),
    ("Drag", "Move the cursor or a pick, or pan"),
    ("Wheel", "Zoom; with Ctrl, gain"),
]
_BUTTONS = (
    {"cursor.previous": "Earlier peak", "cursor.next": "Later peak", "array.beam": "Beam here"},
    {"panel.aligned": "Beam or traces", "station.hide": "Out or in"},
    {"cursor.onset": "Onset", "pick.armed": "Pick", "pick.delete": "Delete", "edit.undo": "Undo"},
    {"locate.free": "Locate"},
    {"help.keys": "Keys"},
)


class ArrayPage:
    """The array view with its toolbar, which are shown while the controller has a beam, and built when first needed."""

    def __init__(
        self, window: QMainWindow, context: ActionContext, keymap: Keymap, trigger: Callable[[str], None]
    ) -> None:
        self._window, self._context, self._keymap, self._trigger = window, context, keymap, trigger
        self.is_open = False
        self._settle = QTimer(window, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._beam_again)

    @cached_property
    def view(self) -> "ArrayView":
        """Return the view."""
        from phaselens.gui.panels.array.view import ArrayView

        view = ArrayView(controller := self._context.controller)
        view.direction_chosen.connect(
            lambda *near: controller.submit(partial(beaming.beam_towards, self._context, *near))
        )
        return view

    @cached_property
    def button_bar(self) -> ButtonBar:
        """Return the view's toolbar."""
        bar = ButtonBar(self._context.controller, self._keymap, self._trigger, _BUTTONS)
        titles = {action_id: title for group in _KEYS.values() for ids, title in group.items() for action_id in ids}
        for action_id in titles.keys() & bar.buttons.keys():
            bar.buttons[action_id].setToolTip(titles[action_id])
        back = bar.buttons["back"] = KeyButton(self._context.controller, "Back", "Esc")
        back.clicked.connect(self.close)
        bar.insertWidget(bar.insertSeparator(bar.actions()[0]), back)
        self._window.addToolBar(bar)
        return bar

    def follow_state(self) -> bool:
        """Open or close with the controller's beam, and tell whether that is a change."""
        was_open, self.is_open = self.is_open, self._context.controller.array is not None
        if self.is_open != was_open:
            self.button_bar.setVisible(self.is_open)
            self.view.release()
        if self.is_pending:
            self._settle.start()
        return self.is_open != was_open

    @property
    def is_pending(self) -> bool:
        """Tell whether the beam is out of date, and no job has yet been started for its new inputs."""
        state, review = self._context.controller.array, self._context.controller.review
        return bool(state and review and beam_inputs(review) not in (state.inputs, state.attempted_inputs))

    def _beam_again(self) -> None:
        # A command that is running ends with a change, which starts the timer again.
        if self.is_pending and not self._context.controller.queue.running:
            self._context.controller.submit(partial(beaming.up_to_date, self._context))

    def close(self) -> None:
        """Queue the return to the traces."""
        self._context.controller.submit(partial(beaming.close_view, self._context))

    def take(self, action_id: str) -> bool:
        """Queue the view's counterpart of an action, or refuse it. Return False if the action itself is to be done."""
        if not self.is_open:
            return False
        from phaselens.gui.actions.array import routing

        controller = self._context.controller
        if handler := routing.COUNTERPARTS.get(action_id):
            controller.submit(partial(handler, self._context))
        elif action_id.startswith(routing.REFUSED):
            title = ACTIONS_BY_ID[action_id].title.rstrip("…")
            controller.refuse(f"“{title}” does not work in the array view. Esc goes back to the traces.")
        else:
            if not action_id.startswith(routing.UNCHANGED):
                self.close()
            return False
        return True

    def key_groups(self) -> KeyGroups | None:
        """Return the view's keys for the help sheet; None while it is closed."""

        def keys(action_ids: tuple[str, ...]) -> str:
            return "  ".join(label for action_id in action_ids for label in self._keymap.key_labels(action_id)[:1])

        groups = [(name, [(keys(ids), title) for ids, title in lines.items()]) for name, lines in _KEYS.items()]
        return [*groups, ("Mouse", _MOUSE)] if self.is_open else None
