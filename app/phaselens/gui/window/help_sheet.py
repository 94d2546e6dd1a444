"""The help sheet: the most used keys, or all the keys from the table of actions."""

import html
import math
import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QWidget

from phaselens.gui.actions.catalog.routing import CATALOG_PREFIX, TOGGLE_CATALOG
from phaselens.gui.actions.table import ACTIONS, MENU_PATHS
from phaselens.gui.theme import Theme
from phaselens.gui.window.keymap import Keymap

_MARGIN, _HINT_HEIGHT = 10, 60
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


def _most_used_groups(keymap: Keymap) -> KeyGroups:
    steps = [
        (step, [(_first_key(keymap, action_id), title) for action_id, title in titles.items()])
        for step, titles in MOST_USED.items()
    ]
    return [*steps, ("Mouse", _MOUSE)]


def _group_html(title: str, rows: list[tuple[str, str]], theme: Theme, padding: int) -> str:
    key_cell = f'<td style="color: {theme.waves[0]}; white-space: pre; padding-right: 10px">'
    lines = (
        f'<tr>{key_cell}{html.escape(keys)}</td><td style="padding-right: 10px">{html.escape(meaning)}</td></tr>'
        for keys, meaning in rows
    )
    heading = f'<tr><td colspan="2" style="padding-top: 9px"><b>{title}</b></td></tr>'
    return f'<table cellspacing="0" cellpadding="{padding}">{heading}{"".join(lines)}</table>'


def _balanced(groups: KeyGroups, theme: Theme, count: int) -> list[str]:
    """Return the groups as this many columns of about equal length."""
    columns, lines = [""] * count, [0] * count
    for title, rows in groups:
        shortest = lines.index(min(lines))
        lines[shortest] += len(rows) + 2
        columns[shortest] += _group_html(title, rows, theme, 3)
    return columns


class HelpSheet(QTextBrowser):
    """A sheet of keys that covers the window until a key or a click closes it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("sheet")
        self.document().setDocumentMargin(_MARGIN)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._page = 0
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()

    def show_next_page(self, keymap: Keymap, theme: Theme, view_groups: KeyGroups | None = None) -> None:
        """Show the most used keys or those of the open view, then each page of all the keys, and then nothing."""
        parent = self.parentWidget()
        if parent is None:
            return
        self._page = self._page + 1 if self.isVisible() else 0
        width, height = min(parent.width() - 24, 1340 if self._page else 1020), parent.height() - 24
        count, help_key = max(1, width // 320), _first_key(keymap, "help.keys")
        column_width = (width - 4 * _MARGIN) // count
        if self._page:
            tables = [_group_html(title, rows, theme, 0) for title, rows in key_groups(keymap).items()]
            columns = self._flow(tables, column_width, height - _HINT_HEIGHT)
            page_count, columns = math.ceil(len(columns) / count), columns[(self._page - 1) * count :][:count]
            hint = f"Page {self._page} of {page_count}. " + f"{help_key} shows the next. " * (self._page < page_count)
        else:
            columns = _balanced(view_groups or _most_used_groups(keymap), theme, count)
            hint = f"{help_key} again shows all the keys. "
        if not columns:
            self.hide()
            return
        hint += f"{_first_key(keymap, 'help.palette')} finds any action by its name. Any other key closes this sheet."
        cells = "".join(f'<td valign="top" width="{column_width}">{column}</td>' for column in columns)
        self.setHtml(
            f'<body style="font-size: {12 if self._page else 13}px">'
            f'<span style="color: {theme.secondary_text}">{html.escape(hint)}</span>'
            f'<table cellspacing="0"><tr>{cells}</tr></table></body>'
        )
        self.resize(width, height)
        self.show()
        height = min(height, int(self.document().size().height()) + 8)
        self.setGeometry((parent.width() - width) // 2, (parent.height() - height) // 2, width, height)
        self.raise_()

    def _flow(self, tables: list[str], width: int, height: int) -> list[str]:
        """Return some tables in their order, joined into columns of at most this size."""
        document, columns = QTextDocument(), [""]
        document.setDefaultFont(self.font())
        document.setDocumentMargin(0)
        document.setTextWidth(width)
        for table in tables:
            document.setHtml(f'<body style="font-size: 12px">{columns[-1]}{table}</body>')
            if columns[-1] and document.size().height() > height:
                columns.append("")
            columns[-1] += table
        return columns
