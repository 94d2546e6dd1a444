"""The page of the preferences for the keys of all actions."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from phaselens.gui.actions.table import ACTIONS, ACTIONS_BY_ID, MENU_PATHS
from phaselens.gui.theme import font
from phaselens.gui.window.keymap import Keymap, key_label, key_text, parse_key, rival_actions
from phaselens.gui.window.preferences.page import PreferencesPage, note_label, page_button, show_mistake
from phaselens.store.settings import Settings

_HINT = "Choose an action and press Enter, or double-click it, to set its key. Keys that you have changed are in bold."
_KEYS_COLUMN = 1
_KEYS_WIDTH = 190
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class KeysPage(PreferencesPage):
    """A searchable list of the actions, in which a key is set by pressing it.

    Attributes:
        keys: By action, the keys as the page shows them. No two actions that can be used together have the same key.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._defaults = self._keys_with({})
        self._initial = self._keys_with(settings.user_keys)
        self.keys = dict(self._initial)
        self._record: Callable[[str], None] | None = None
        """What to do with the next key, while one is being recorded."""
        self._offer: tuple[str, list[str]] | None = None
        """An action and the keys that it gets if the user takes them from other actions."""
        self.search = QLineEdit(placeholderText="Search by action, menu or key")
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAllColumnsShowFocus(True)
        self.list.setHeaderLabels(["Action", "Keys", "Menu"])
        self.items = {
            action.id: QTreeWidgetItem(self.list, [_title(action.id), "", " ▸ ".join(MENU_PATHS[action.id])])
            for action in ACTIONS
        }
        self.note = note_label()
        self.take_button = page_button("&Take the key", self._take_keys)
        self.keep_button = page_button("&Leave it", self._finish)
        self.buttons = {
            "set": page_button("&Set the key…", self._set_key),
            "add": page_button("&Add a key…", self._add_key),
            "remove": page_button("Re&move the keys", lambda: self._assign([])),
            "restore": page_button("&Restore the default", lambda: self._assign(self._defaults[self._action_id])),
        }
        self._lay_out()
        self._show_keys()
        self.search.textChanged.connect(self._filter)
        self.list.currentItemChanged.connect(self._reset)
        self.list.itemDoubleClicked.connect(self._set_key)
        for widget in (self.search, self.list):
            widget.installEventFilter(self)
        self._filter()

    def _lay_out(self) -> None:
        header = self.list.header()
        longest = max(self.fontMetrics().horizontalAdvance(item.text(0)) for item in self.items.values())
        header.resizeSection(0, longest + 16)
        header.resizeSection(_KEYS_COLUMN, _KEYS_WIDTH)
        for item in self.items.values():
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 6))
        self.column.addWidget(self.search)
        self.column.addWidget(self.list, 1)
        self.column.addLayout(offer := QHBoxLayout())
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        offer.addWidget(self.note, 1)
        offer.addWidget(self.take_button)
        offer.addWidget(self.keep_button)
        self.column.addLayout(row := QHBoxLayout())
        for widget in self.buttons.values():
            row.addWidget(widget)
        row.addStretch()
        self.take_button.installEventFilter(self)
        self.keep_button.installEventFilter(self)

    def _keys_with(self, user_keys: dict[str, list[str]]) -> dict[str, list[str]]:
        return Keymap(replace(self._settings, user_keys=user_keys), ACTIONS_BY_ID).keys

    def values(self) -> dict[str, Any]:
        """Return the entries with which the file gives these keys. None stands for no entry, and so the default."""
        entries = dict(self._settings.user_keys)
        if self.keys == self._initial:
            return {f"keys.{name}": entries.get(name) for name in self.keys}
        for name, keys in self.keys.items():
            if keys != self._initial[name]:
                entries[name] = keys
                if _are_same(keys, self._defaults[name]):
                    del entries[name]
        # A default that had yielded to a key of the user's would come back, once that key is free.
        in_effect = self._keys_with(entries)
        entries |= {name: keys for name, keys in self.keys.items() if not _are_same(keys, in_effect[name])}
        # An entry that has been ignored for a clash may take a key that has just been set.
        in_effect = self._keys_with(entries)
        if not all(_are_same(keys, in_effect[name]) for name, keys in self.keys.items()):
            entries = {name: self.keys[name] for name in entries if name in self.keys}
        return {f"keys.{name}": entries.get(name) for name in self.keys}

    def check(self) -> dict[str, QWidget]:
        """Return the button of a clash that is still to be decided, as OK must not drop that key unnoticed."""
        return {"keys": self.take_button} if self._offer else {}

    # The list

    @property
    def _action_id(self) -> str:
        return ACTIONS[self.list.currentIndex().row()].id

    def _show_keys(self) -> None:
        for name, item in self.items.items():
            item.setText(_KEYS_COLUMN, _labels(self.keys[name]))
            is_changed = not _are_same(self.keys[name], self._defaults[name])
            item.setFont(_KEYS_COLUMN, font(12, bold=is_changed))
            item.setToolTip(_KEYS_COLUMN, f"Default: {_labels(self._defaults[name]) or 'no key'}")
            item.setToolTip(0, f"Name in the settings file: {name}")

    def _filter(self) -> None:
        """Show the actions that have the typed key, or all the typed words, and go to the best match."""
        text = self.search.text().strip().lower()
        stroke = parse_key(text) if text else None
        with_key = [name for name, keys in self.keys.items() if stroke and stroke in map(parse_key, keys)]
        shown = list(with_key)
        for name, item in self.items.items() if len(text) != 1 or not with_key else ():
            described = " ".join([name, *(item.text(column) for column in range(item.columnCount()))]).lower()
            shown += [name] if all(word in described for word in text.split()) else []
        for name, item in self.items.items():
            item.setHidden(name not in shown)
        if shown:
            titled = [name for name in shown if text and _title(name).lower().startswith(text)]
            titled.sort(key=lambda name: len(_title(name)))
            self.list.setCurrentItem(self.items[next(iter(with_key + titled + shown))])
        self._reset()

    def _reset(self) -> None:
        """End any recording or offer, and enable the buttons that apply to the current action."""
        self._record = self._offer = None
        name = self._action_id
        has_action = not self.items[name].isHidden()
        show_mistake(self.note, "", _HINT if has_action else "No action matches the search.")
        applies = {"remove": bool(self.keys[name]), "restore": not _are_same(self.keys[name], self._defaults[name])}
        for purpose, widget in self.buttons.items():
            widget.setEnabled(has_action and applies.get(purpose, True))
        self.take_button.hide()
        self.keep_button.hide()

    def _finish(self) -> None:
        self.list.setFocus()
        self._reset()

    # Changing keys

    def _set_key(self) -> None:
        self._start_recording(lambda key: self._assign([key]))

    def _add_key(self) -> None:
        def add(key: str) -> None:
            keys = self.keys[self._action_id]
            self._assign(keys if parse_key(key) in map(parse_key, keys) else [*keys, key])

        self._start_recording(add)

    def _start_recording(self, record: Callable[[str], None]) -> None:
        self._finish()
        self._record = record
        show_mistake(self.note, f"Press the key for “{_title(self._action_id)}”. Esc cancels.")

    def _assign(self, keys: list[str]) -> None:
        """Give the current action these keys, or offer to take them if other actions have any."""
        self._finish()
        self._offer = name, _ = self._action_id, keys
        clashes = [
            f"{key_label(key)} is the key of “{_title(other)}” in the {MENU_PATHS[other][0]} menu."
            for key in keys
            for other in rival_actions(self.keys, name, key)
        ]
        if not clashes:
            self._take_keys()
            return
        show_mistake(self.note, " ".join(clashes))
        self.take_button.show()
        self.keep_button.show()
        self.take_button.setFocus(Qt.FocusReason.TabFocusReason)

    def _take_keys(self) -> None:
        assert self._offer
        (name, keys), losers = self._offer, []
        for key in keys:
            for other in rival_actions(self.keys, name, key):
                self.keys[other] = [kept for kept in self.keys[other] if parse_key(kept) != parse_key(key)]
                losers.append(other)
        self.keys[name] = keys
        self._show_keys()
        self._finish()
        outcomes = (f"“{_title(one)}” now has {_labels(self.keys[one]) or 'no key'}." for one in (name, *losers))
        show_mistake(self.note, "", " ".join(dict.fromkeys(outcomes)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if self._record and kind == QEvent.Type.ShortcutOverride:
            event.accept()  # Alt and a letter would otherwise press one of the dialog's buttons.
            return True
        if self._record and kind == QEvent.Type.FocusOut and watched is self.list:
            self._reset()
        return isinstance(event, QKeyEvent) and kind == QEvent.Type.KeyPress and self._take_press(watched, event)

    def _take_press(self, watched: QObject, event: QKeyEvent) -> bool:
        """Act on a key press, and tell whether it was this page's."""
        key = event.key()
        if (self._record or self._offer) and key == Qt.Key.Key_Escape:
            self._finish()
        elif self._record:
            if not event.isAutoRepeat() and (text := key_text(event)):
                self._record(text)
        elif key in _ENTER and event.isAutoRepeat():
            pass  # An Enter that has just been recorded must not go on to take the key from another action.
        elif watched is self.search and key in _LIST_KEYS:
            self.list.keyPressEvent(event)
        elif key in _ENTER and watched in (self.search, self.list):
            self.buttons["set"].click()
        elif watched is self.list and key == Qt.Key.Key_Delete:
            self.buttons["remove"].click()
        else:
            return False
        return True


def _title(action_id: str) -> str:
    return ACTIONS_BY_ID[action_id].title.rstrip("…")


def _labels(keys: list[str]) -> str:
    return " or ".join(map(key_label, keys))


def _are_same(keys: list[str], others: list[str]) -> bool:
    return keys == others or list(map(parse_key, keys)) == list(map(parse_key, others))
