"""The mapping from key presses to actions, on any keyboard layout."""

import re
import sys
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence

from phaselens.gui.actions.catalog.routing import CATALOG_PREFIX
from phaselens.store.settings import Settings

_Modifier = Qt.KeyboardModifier
_ALT_GR = _Modifier.ControlModifier | _Modifier.AltModifier
_Keystroke = tuple[int, int]

MODIFIER_KEYS = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_Meta, Qt.Key.Key_AltGr)
_SAME_KEYS = {int(Qt.Key.Key_Backtab): int(Qt.Key.Key_Tab), int(Qt.Key.Key_Return): int(Qt.Key.Key_Enter)}
_OTHER_MODIFIER_NAMES = re.compile(r"(?i)\b(cmd|command|control|option|opt)(?= *\+)")
_SPELLINGS = {"pgdn": "PgDown", "pagedown": "PgDown", "pageup": "PgUp", "escape": "Esc", "insert": "Ins"}
# X11 and Wayland number the keys by position; these are the letters that a US keyboard has there.
_LETTER_AT = {
    first + offset: letter
    for first, row in ((24, "QWERTYUIOP[]"), (38, "ASDFGHJKL"), (52, "ZXCVBNM,."))
    for offset, letter in enumerate(row)
}

_MAC_LETTER_AT = {
    code: letter for code, letter in enumerate("ASDFHGZXCV BQWERYT            ]OU[IP LJ K  , NM.") if letter != " "
}
"""The letters of a US keyboard, by the virtual key codes of macOS: kVK_ANSI_A and so on."""
_MAC_KEYS = {
    "magnitude.here": "Meta+M",
    "magnitude.station": "Meta+Shift+M",
    "status.rejected": "Ctrl+Backspace",
    "event.discard": "Ctrl+Shift+Backspace",
    "panel.option": "Ctrl+Shift+O",
}
"""More default keys for macOS, since the system takes Cmd+M and F11, and a laptop has no Delete."""
_MIN_REPEAT_DELAY_MS = 100
"""No keyboard begins to repeat a key as soon as this after it was pressed."""
_NEWER_ACTIONS = (
    "event.start",
    "event.split",
    "event.merge",
    "event.discard",
    "origin.prefer",
    "results.update",
    "panel.origins",
    "view.waveforms",
    "cursor.slide",
    "waveforms.fit",
    "waveforms.exclude",
    "waveforms.exclude-station",
    "station.check",
    "magnitude.spectrum",
    "panel.spectra",
    "panel.fit",
    "locate.holding",
    "pick.unnamed",
    "panel.hypotheses",
    "hypothesis.next",
    "hypothesis.previous",
    "hypothesis.name",
    "trial.type",
    "trial.nearer",
    "trial.farther",
    "trial.clockwise",
    "trial.anticlockwise",
    "direction.measure",
    "direction.remove",
    "magnitude.coda",
    "magnitude.kind",
    "magnitude.terms",
    "event.first",
    "event.sort",
    "event.detect",
    "page.next",
    "page.previous",
    "page.time",
    "panel.timeline",
    "panel.day",
    "file.export-reviewed",
    "zoom.picking",
    "event.filter",
    "panel.map",
    "map.zoom-in",
    "map.zoom-out",
    "relocation.run",
    "relocation.families",
    "calibration.run",
    "calibration.edit",
    "calibration.accept",
    "calibration.discard",
    "calibration.export",
    "panel.calibration",
    "panel.similar",
    "similar.overlay",
    "similar.cursor",
    "similar.previous",
    "similar.next",
    "similar.open",
    "panel.aligned",
    "aligned.worst",
    "aligned.mend",
    "aligned.earlier",
    "aligned.later",
    "status.finish",
    "status.finish-anyway",
    "pick.least-certain",
    "event.type",
    "selection.all",
    "selection.toggle",
    "selection.next",
    "selection.previous",
    "selection.act",
    "view.catalog",
    "file.picture",
    "array.beam",
    "edit.preferences",
    "help.messages",
)
"""The actions whose default keys are newer than settings of version 1, and so yield to any key of the user's own."""


@cache
def _keystroke(key: int, modifiers: Qt.KeyboardModifier) -> _Keystroke:
    modifiers &= _Modifier.ShiftModifier | _Modifier.ControlModifier | _Modifier.AltModifier | _Modifier.MetaModifier
    if key == Qt.Key.Key_Backtab:
        modifiers |= _Modifier.ShiftModifier
    # Whether a digit or a sign needs Shift depends on the layout, so it does not count.
    if 0x20 < key < 0x7F and not chr(key).isalpha():
        modifiers &= ~_Modifier.ShiftModifier
    return _SAME_KEYS.get(key, key), modifiers.value


def _latin_letter(event: QKeyEvent) -> str | None:
    """Return the letter that a US keyboard has at the key's position. Windows's virtual keys are those letters."""
    if sys.platform == "darwin":
        return _MAC_LETTER_AT.get(event.nativeVirtualKey())
    if sys.platform == "win32":
        return chr(code) if ord("A") <= (code := event.nativeVirtualKey()) <= ord("Z") else None
    return _LETTER_AT.get(event.nativeScanCode())


def key_label(key: str) -> str:
    """Return a key as the system names it. On macOS, Qt's Ctrl is Command, its Meta Control, and its Alt Option."""
    if sys.platform != "darwin":
        return key
    return key.replace("Ctrl+", "Cmd+").replace("Meta+", "Control+").replace("Alt+", "Option+")


def _qt_modifier_name(name: str) -> str:
    if name == "control":
        return "Meta" if sys.platform == "darwin" else "Ctrl"
    return "Alt" if name.startswith("opt") else "Ctrl"


def parse_key(text: str) -> _Keystroke | None:
    """Return the key code and modifiers that a text such as "Ctrl+PgDn" names, or None if it names no key."""
    return _parse_qt_key(_OTHER_MODIFIER_NAMES.sub(lambda name: _qt_modifier_name(name[1].lower()), text))


@lru_cache(maxsize=1024)
def _parse_qt_key(text: str) -> _Keystroke | None:
    head, plus, last = text.replace(" ", "").rpartition("+") if text[-1:] != "+" else (text[:-1], "", "+")
    sequence = QKeySequence.fromString(head + plus + _SPELLINGS.get(last.lower(), last))
    if sequence.count() != 1:
        return None
    combination: QKeyCombination = sequence[0]  # type: ignore[index]
    if combination.key() == Qt.Key.Key_unknown:
        return None
    return _keystroke(int(combination.key()), combination.keyboardModifiers())


def _keystrokes(event: QKeyEvent) -> list[_Keystroke]:
    """Return the keys that a press may stand for. The last is the one that means the same on every layout."""
    key, modifiers = event.key(), event.modifiers()
    strokes = [_keystroke(key, modifiers)]
    if _ALT_GR in modifiers and event.text().isprintable() and len(event.text()) == 1:
        strokes.append(_keystroke(ord(event.text().upper()[0]), modifiers & ~_ALT_GR))
    if 0x24F < key < int(Qt.Key.Key_Escape) and (letter := _latin_letter(event)):  # of a non-Latin script
        strokes.append(_keystroke(ord(letter), modifiers))
    return strokes


def key_text(event: QKeyEvent) -> str | None:
    """Return a key press as the settings write it; None for a modifier alone, or a key that has no name."""
    if event.key() in MODIFIER_KEYS:
        return None
    strokes = _keystrokes(event)
    # On X11, Ctrl+Alt and a letter types that letter. Only a character of its own shows that AltGr was meant.
    key, modifiers = stroke = strokes[0] if strokes[-1][0] == strokes[0][0] and sys.platform != "win32" else strokes[-1]
    text = re.sub(r"\bDel$", "Delete", QKeySequence(key | modifiers).toString())
    return text if text.isprintable() and parse_key(text) == stroke else None


def rival_actions(keys: Mapping[str, list[str]], action_id: str, key: str) -> list[str]:
    """Return the other actions that have a key, of those that apply in the same view as this action."""
    stroke, is_for_catalog = parse_key(key), _is_for_catalog(action_id)
    rivals = (other for other in keys if other != action_id and _is_for_catalog(other) == is_for_catalog)
    return [other for other in rivals if stroke in map(parse_key, keys[other])]


class Keymap:
    """The key bindings of every action: the defaults, overridden by the user's settings.

    A binding that is invalid or clashes with another is ignored, and described in `problems`. The keys of the
    catalogue view's own actions are a set apart, and clash only with each other.
    """

    def __init__(self, settings: Settings, action_ids: Iterable[str]) -> None:
        self._action_ids = list(action_ids)
        self.read(settings)

    def read(self, settings: Settings) -> None:
        """Take the keys from these settings, in place of those so far."""
        self.keys: dict[str, list[str]] = {key: list(settings.default_keys.get(key, [])) for key in self._action_ids}
        self.problems: list[str] = []
        user_keys = {}
        for action_id, keys in settings.user_keys.items():
            unreadable = [key for key in keys if parse_key(key) is None]
            if action_id not in self.keys:
                self.problems.append(f"keys.{action_id}: no such action; `phaselens settings` lists them")
            elif unreadable:
                self.problems.append(f"keys.{action_id}: cannot read the key {unreadable[0]!r}")
            else:
                user_keys[action_id] = keys
        taken = {parse_key(key) for name, keys in user_keys.items() if not _is_for_catalog(name) for key in keys}
        for action_id in self.keys.keys() & set(_NEWER_ACTIONS):
            self.keys[action_id] = [key for key in self.keys[action_id] if parse_key(key) not in taken]
        for action_id, key in _MAC_KEYS.items() if sys.platform == "darwin" else ():
            if action_id in self.keys and parse_key(key) not in taken:
                self.keys[action_id].insert(0, key)
        # An action that loses its own keys gets its defaults back, and those may clash in turn.
        while clash := _first_clash(self.keys | user_keys, user_keys):
            action_id, key, other = clash
            self.problems.append(f"keys.{action_id}: {key} is also the key of {other}, so the default stays")
            del user_keys[action_id]
        self.keys |= user_keys
        self._actions = {
            (_is_for_catalog(action_id), parse_key(key)): action_id
            for action_id, keys in self.keys.items()
            for key in keys
        }

    def key_labels(self, action_id: str) -> list[str]:
        """Return an action's keys as this system names them."""
        return [key_label(key) for key in self.keys[action_id]]

    def action_for(self, event: QKeyEvent, *, in_catalog: bool = False) -> str | None:
        """Return the id of the action that a key press means, if any: over the traces, or in the catalogue view."""
        strokes = _keystrokes(event)
        bindings = ((scope, stroke) for scope in (in_catalog, False) for stroke in strokes)
        return next((self._actions[binding] for binding in bindings if binding in self._actions), None)


class KeyRepeats:
    """A record of the last key press, by which a key that is held down is told from one that is typed twice."""

    def __init__(self) -> None:
        self._last_press = (0, 0)
        """The code and the timestamp in ms of the last key that was not held down."""

    def is_held_down(self, event: QKeyEvent) -> bool:
        """Tell whether a key repeats by itself. On X11, Qt says so too of one that is typed twice within 10 ms."""
        last_key, last_ms = self._last_press
        is_typed_again = event.key() == last_key and event.timestamp() - last_ms < _MIN_REPEAT_DELAY_MS
        if event.isAutoRepeat() and not is_typed_again:
            return True
        self._last_press = event.key(), event.timestamp()
        return False


def _is_for_catalog(action_id: str) -> bool:
    return action_id.startswith(CATALOG_PREFIX)


def _first_clash(keys: dict[str, list[str]], user_keys: dict[str, list[str]]) -> tuple[str, str, str] | None:
    """Return an action whose key in the settings is also another's, with that key and the other action."""
    for action_id, wanted in reversed(user_keys.items()):
        for key in wanted:
            if rivals := rival_actions(keys, action_id, key):
                return action_id, key, rivals[0]
    return None
