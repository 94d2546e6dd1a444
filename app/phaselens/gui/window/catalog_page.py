"""The window's page for the catalogue view: the view, its buttons, and what actions mean while it is open."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QAbstractScrollArea, QMainWindow

from phaselens.gui.actions.catalog import rows
from phaselens.gui.actions.catalog.routing import CATALOG_PREFIX, ON_SELECTION, TOGGLE_CATALOG, action_in_catalog
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.table import ACTIONS_BY_ID
from phaselens.gui.window.button_bar import CATALOG_BUTTONS, ButtonBar
from phaselens.gui.window.keymap import Keymap
from phaselens_engine.caching import cached_property

if TYPE_CHECKING:
    from phaselens.gui.panels.catalog.view import CatalogView


class CatalogPage:
    """The catalogue view with its toolbar. Both are built when first shown, as the first frame needs neither."""

    def __init__(
        self, window: QMainWindow, context: ActionContext, keymap: Keymap, trigger: Callable[[str], None]
    ) -> None:
        self._window, self._context, self._keymap, self._trigger = window, context, keymap, trigger
        self.is_open = False

    @cached_property
    def view(self) -> "CatalogView":
        """Return the view."""
        from phaselens.gui.panels.catalog.view import CatalogView

        context = self._context
        view, submit = CatalogView(context.controller), context.controller.submit
        view.open_requested.connect(lambda entry: submit(partial(rows.open_event, context, entry)))
        view.sort_requested.connect(lambda column: submit(partial(rows.sort_by, context, column)))
        # These would swallow the key presses, which must go to the window.
        for widget in view.findChildren(QAbstractScrollArea):
            widget.installEventFilter(self._window)
        return view

    @cached_property
    def button_bar(self) -> ButtonBar:
        """Return the view's toolbar."""
        self._window.addToolBar(
            bar := ButtonBar(self._context.controller, self._keymap, self._trigger, CATALOG_BUTTONS)
        )
        return bar

    def set_open(self, is_open: bool) -> None:
        """Start or stop following the queue, and show or hide the toolbar."""
        self.is_open = self.view.is_open = is_open
        self.button_bar.setVisible(is_open)
        self.view.map.set_drawing(False)
        self.view.refresh()

    def escape(self) -> None:
        """Give up drawing a line, or else close the view."""
        if self.view.map.is_drawing:
            self.view.map.set_drawing(False)
            self._context.controller.message.emit("")
        else:
            self.submit(TOGGLE_CATALOG)

    def submit(self, action_id: str) -> None:
        """Queue an action as it applies to the page that is shown. One of the view's own opens the view first."""
        context, controller = self._context, self._context.controller
        if not self.is_open:
            if needs_view := action_id.startswith(CATALOG_PREFIX):
                ACTIONS_BY_ID[TOGGLE_CATALOG].submit(context)
            if controller.review or not needs_view:
                ACTIONS_BY_ID[action_id].submit(context)
        elif routed := action_in_catalog(action_id):
            if routed in ON_SELECTION:
                controller.submit(partial(rows.select_cursor_if_none, context))
            ACTIONS_BY_ID[routed].submit(context)
        else:
            keys = " or ".join(controller.key_labels("catalog.open")) or "A double click"
            title = ACTIONS_BY_ID[action_id].title.rstrip("…")
            controller.refuse(
                f"“{title}” does not work in the catalogue view. {keys} opens the event under the cursor."
            )
