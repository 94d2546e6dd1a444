"""All the keys on one sheet, made from the table of actions."""

import html
import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTextBrowser, QWidget

from phaselens.views.actions.table import ACTIONS
from phaselens.views.common.theme import Theme
from phaselens.views.window.keymap import Keymap

_MOUSE = [
    ("Click", "Place the cursor"),
    ("Double click", "Pick the armed phase"),
    ("Drag", "Move a pick, or pan"),
    ("Wheel", "Zoom; with Ctrl, gain"),
]
_NUMBERED = re.compile(r"(arm|align)\.[1-9]")


def key_groups(keymap: Keymap) -> dict[str, list[tuple[str, str]]]:
    """By menu, the keys and the title of each action that has a key. Those for phases 1 to 9 share a line."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for action in ACTIONS:
        keys, title = keymap.shown(action.id), action.title.rstrip("…")
        if _NUMBERED.fullmatch(action.id):
            run = [keymap.shown(f"{action.id[:-1]}{n}") for n in range(1, 10)]
            if all(len(own) == 1 and own[0] == f"{run[0][0][:-1]}{n}" for n, own in enumerate(run, start=1)):
                keys, title = [f"{keys[0]}…9"] * action.id.endswith("1"), f"{title}…9"
        if keys:
            groups.setdefault(action.menu.partition("/")[0], []).append(("  ".join(keys), title))
    return groups


class HelpSheet(QTextBrowser):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("sheet")
        self.document().setDocumentMargin(10)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hide()

    def show_keys(self, keymap: Keymap, theme: Theme) -> None:
        parent = self.parentWidget()
        if parent is None:
            return
        groups = key_groups(keymap) | {"Mouse": _MOUSE}
        width = min(parent.width() - 24, 1340)
        count = max(1, width // 320)
        style = f"color: {theme.groups[0]}; white-space: pre; padding-right: 10px"
        columns, lines = [""] * count, [0] * count
        for menu, rows in sorted(groups.items(), key=lambda group: -len(group[1])):
            shortest = lines.index(min(lines))
            lines[shortest] += len(rows) + 2
            columns[shortest] += f'<tr><td colspan="2" style="padding-top: 9px"><b>{menu}</b></td></tr>' + "".join(
                f'<tr><td style="{style}">{html.escape(keys)}</td><td>{html.escape(title)}</td></tr>'
                for keys, title in rows
            )
        cells = "".join(
            f'<td valign="top"><table cellspacing="0" cellpadding="1">{column}</table></td>' for column in columns
        )
        self.setHtml(
            f'<body style="font-size: 12px"><span style="color: {theme.quiet}">Any key closes this sheet. '
            f'The command palette finds every action.</span><table width="100%"><tr>{cells}</tr></table></body>'
        )
        self.resize(width, parent.height() - 24)
        self.show()
        height = min(parent.height() - 24, int(self.document().size().height()) + 8)
        self.setGeometry((parent.width() - width) // 2, (parent.height() - height) // 2, width, height)
        self.raise_()
