"""The help sheet: the most used keys, or all the keys from the table of actions."""

import html
import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QTextBrowser, QWidget

from phaselens.gui.actions.catalog.routing import CATALOG_PREFIX, TOGGLE_CATALOG
from phaselens.gui.actions.table import ACTIONS, MENU_PATHS
from phaselens.gui.theme import Theme
from phaselens.gui.window.keymap import Keymap

_MOUSE = [
    ("Click", "Place the cursor"),
    ("Double click", "Pick the selected phase, or S after P"),
    ("Right click", "The Pick menu"),
    ("Drag", "Move a pick, or pan"),
    ("Wheel", "Zoom; with Ctrl, gain"),
]
_CATALOG_MOUSE = [
    ("Click", "Go to an event; with Ctrl, select"),
    ("Double click", "Open the event"),
    ("Drag", "Select a box; on the map, pan"),
    ("Shift+drag", "Select a box on the map"),
    ("Right drag", "Draw the section's line on the map"),
    ("Wheel", "Zoom, or set the section's width"),
]
MOST_USED = {
    "1  Look": {
        "station.next": "Next station",
        "station.previous": "Previous station",
        "cursor.next": "Next arrival or pick",
        "cursor.onset": "Cursor to the nearest onset",
        "zoom.picking": "Zoom in for picking, or back",
        "filter.next": "Next filter",
        "view.rotation": "Rotate: ZNE, ZRT, LQT",
    },
    "2  Pick": {
        "pick.automatically": "Pick P and S automatically",
        "pick.p": "Pick P at the cursor",
        "pick.s": "Pick S at the cursor",
        "pick.accept": "Accept the automatic pick",
        "pick.reject": "Reject the automatic pick",
        "pick.delete": "Delete the pick",
        "edit.undo": "Undo",
    },
    "3  Finish": {
        "locate.free": "Locate",
        "pick.least-certain": "Go to the least certain pick",
        "magnitude.measure": "Measure the magnitudes",
        "status.finish": "Accept, locate, measure, and go on",
        "status.rejected": "Reject as a false event, and go on",
        "event.next": "Next event",
    },
}
KeyGroups = list[tuple[str, list[tuple[str, str]]]]
"""The title of each group on the sheet, with the keys and the meaning of each of its lines."""
_NUMBERED = re.compile(r"(arm|align)\.[1-9]")


def key_groups(keymap: Keymap) -> dict[str, list[tuple[str, str]]]:
    """Return, by submenu, the keys and title of each action that has a key. Phases 1 to 9 share a line."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for action in ACTIONS:
        keys, title = keymap.key_labels(action.id), action.title.rstrip("…")
        if _NUMBERED.fullmatch(action.id):
            series = [keymap.key_labels(f"{action.id[:-1]}{n}") for n in range(1, 10)]
            if all(
                len(labels) == 1 and labels[0] == f"{series[0][0][:-1]}{n}" for n, labels in enumerate(series, start=1)
            ):
                keys, title = [f"{keys[0]}…9"] if action.id.endswith("1") else [], f"{title}…9"
        if keys:
            groups.setdefault(" ▸ ".join(MENU_PATHS[action.id][:2]), []).append(("  ".join(keys), title))
    return groups


def catalog_groups(keymap: Keymap) -> KeyGroups:
    """Return the keys of the catalogue view by submenu, and its use of the mouse."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for action in ACTIONS:
        is_own = action.id.startswith(CATALOG_PREFIX)
        if is_own or action.id in (TOGGLE_CATALOG, "selection.act", "edit.undo"):
            title = MENU_PATHS[action.id][-1] if is_own else "Catalogue"
            groups.setdefault(title, []).append((_first_key(keymap, action.id), action.title.rstrip("…")))
    return [*groups.items(), ("Mouse", _CATALOG_MOUSE)]


def _first_key(keymap: Keymap, action_id: str) -> str:
    return next(iter(keymap.key_labels(action_id)), "(no key)")


class HelpSheet(QTextBrowser):
    """A sheet of keys that covers the window until a key or a click closes it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("sheet")
        self.document().setDocumentMargin(10)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.shows_all = False
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()

    def show_keys(
        self, keymap: Keymap, theme: Theme, *, show_all: bool = False, page_groups: KeyGroups | None = None
    ) -> None:
        """Show the most used keys, those of the page that is open, or all of them, in as many columns as fit."""
        parent = self.parentWidget()
        if parent is None:
            return
        self.shows_all, width = show_all, min(parent.width() - 24, 1340 if show_all else 1020)
        column_count, help_key = max(1, width // 320), _first_key(keymap, "help.keys")
        if show_all:
            groups = sorted((key_groups(keymap) | {"Mouse": _MOUSE}).items(), key=lambda group: -len(group[1]))
        elif page_groups:
            groups = page_groups
        else:
            groups = [
                (step, [(_first_key(keymap, action_id), title) for action_id, title in titles.items()])
                for step, titles in MOST_USED.items()
            ]
            groups.append(("Mouse", _MOUSE))
        hint = "" if show_all else f"{help_key} again shows all the keys. "
        hint += f"{_first_key(keymap, 'help.palette')} finds any action by its name. Any other key closes this sheet."
        style = f"color: {theme.waves[0]}; white-space: pre; padding-right: 10px"
        columns, lines = [""] * column_count, [0] * column_count
        for menu, rows in groups:
            shortest = lines.index(min(lines))
            lines[shortest] += len(rows) + 2
            columns[shortest] += f'<tr><td colspan="2" style="padding-top: 9px"><b>{menu}</b></td></tr>' + "".join(
                f'<tr><td style="{style}">{html.escape(keys)}</td><td>{html.escape(title)}</td></tr>'
                for keys, title in rows
            )
        column_start = f'<td valign="top"><table cellspacing="0" cellpadding="{1 if show_all else 3}">'
        cells = "".join(f"{column_start}{column}</table></td>" for column in columns)
        self.setHtml(
            f'<body style="font-size: {12 if show_all else 13}px">'
            f'<span style="color: {theme.secondary_text}">{html.escape(hint)}</span>'
            f'<table width="100%"><tr>{cells}</tr></table></body>'
        )
        self.resize(width, parent.height() - 24)
        self.show()
        height = min(parent.height() - 24, int(self.document().size().height()) + 8)
        self.setGeometry((parent.width() - width) // 2, (parent.height() - height) // 2, width, height)
        self.raise_()
