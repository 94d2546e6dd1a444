"""Which action a key press means, on any keyboard layout."""

import sys
from collections.abc import Iterable

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence

from phaselens.storage.settings import Settings

_Modifier = Qt.KeyboardModifier
_Stroke = tuple[int, int]

_SAME_KEYS = {Qt.Key.Key_Backtab: Qt.Key.Key_Tab, Qt.Key.Key_Return: Qt.Key.Key_Enter}
_SPELLINGS = {"pgdn": "PgDown", "pagedown": "PgDown", "pageup": "PgUp", "escape": "Esc", "insert": "Ins"}
# X11 and Wayland number the keys by position; these are the letters that a US keyboard has there.
_LETTER_AT = {
    first + offset: letter
    for first, row in ((24, "QWERTYUIOP[]"), (38, "ASDFGHJKL"), (52, "ZXCVBNM,."))
    for offset, letter in enumerate(row)
}

_LATER_ACTIONS = (
    "event.start",
    "event.split",
    "event.merge",
    "event.discard",
    "origin.prefer",
    "results.update",
    "panel.origins",
)
"""Their default keys are newer than settings of version 1, so they give way to any key of the user's own."""


def _stroke(key: int, modifiers: Qt.KeyboardModifier) -> _Stroke:
    modifiers &= _Modifier.ShiftModifier | _Modifier.ControlModifier | _Modifier.AltModifier | _Modifier.MetaModifier
    if key == Qt.Key.Key_Backtab:
        modifiers |= _Modifier.ShiftModifier
    # Whether a digit or a sign needs Shift depends on the layout, so it does not count.
    if 0x20 < key < 0x7F and not chr(key).isalpha():
        modifiers &= ~_Modifier.ShiftModifier
    return next((int(same) for other, same in _SAME_KEYS.items() if other == key), key), modifiers.value


def parse_key(text: str) -> _Stroke | None:
    head, plus, last = text.replace(" ", "").rpartition("+") if text[-1:] != "+" else (text[:-1], "", "+")
    sequence = QKeySequence.fromString(head + plus + _SPELLINGS.get(last.lower(), last))
    if sequence.count() != 1:
        return None
    combination: QKeyCombination = sequence[0]  # type: ignore[index]
    if combination.key() == Qt.Key.Key_unknown:
        return None
    return _stroke(int(combination.key()), combination.keyboardModifiers())


class Keymap:
    def __init__(self, settings: Settings, action_ids: Iterable[str]) -> None:
        self.keys: dict[str, list[str]] = {key: list(settings.default_keys.get(key, [])) for key in action_ids}
        self.problems: list[str] = []
        own = {}
        for action_id, keys in settings.own_keys.items():
            unreadable = [key for key in keys if parse_key(key) is None]
            if action_id not in self.keys:
                self.problems.append(f"keys.{action_id}: no such action; `phaselens settings` lists them")
            elif unreadable:
                self.problems.append(f"keys.{action_id}: cannot read the key {unreadable[0]!r}")
            else:
                own[action_id] = keys
        taken = {parse_key(key) for keys in own.values() for key in keys}
        for action_id in self.keys.keys() & set(_LATER_ACTIONS):
            self.keys[action_id] = [key for key in self.keys[action_id] if parse_key(key) not in taken]
        # An action that loses its own keys gets its defaults back, and those may clash in turn.
        while clash := _first_clash(self.keys | own, own):
            action_id, key, other = clash
            self.problems.append(f"keys.{action_id}: {key} is also the key of {other}, so the default stays")
            del own[action_id]
        self.keys |= own
        self._actions = {parse_key(key): action_id for action_id, keys in self.keys.items() for key in keys}

    def action_for(self, event: QKeyEvent) -> str | None:
        key, modifiers = event.key(), event.modifiers()
        strokes = [_stroke(key, modifiers)]
        alt_gr = _Modifier.ControlModifier | _Modifier.AltModifier
        if modifiers & alt_gr == alt_gr and event.text().isprintable() and len(event.text()) == 1:
            strokes.append(_stroke(ord(event.text().upper()[0]), modifiers & ~alt_gr))
        if 0x24F < key < int(Qt.Key.Key_Escape):  # a letter of another script than Latin
            letter = _LETTER_AT.get(event.nativeScanCode()) if sys.platform == "linux" else None
            strokes.append(_stroke(ord(letter) if letter else event.nativeVirtualKey(), modifiers))
        return next((self._actions[stroke] for stroke in strokes if stroke in self._actions), None)


def _first_clash(keys: dict[str, list[str]], own: dict[str, list[str]]) -> tuple[str, str, str] | None:
    for action_id, wanted in reversed(own.items()):
        for key in wanted:
            for other, theirs in keys.items():
                if other != action_id and parse_key(key) in map(parse_key, theirs):
                    return action_id, key, other
    return None
