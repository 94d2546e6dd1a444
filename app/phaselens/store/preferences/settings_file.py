"""Writing changes into the user's settings file, and keeping all else that it holds."""

import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from phaselens.core.errors import InputError, error_reason
from phaselens.io.atomic import write_atomically
from phaselens.store.preferences.toml_editing import with_value
from phaselens.store.settings import SETTINGS_VERSION, default_values, find_mistake, flattened
from phaselens_engine.earth import decode_with_encoding

_NEW_FILE = f"# Your settings for Phaselens. `phaselens settings` prints the defaults.\nversion = {SETTINGS_VERSION}\n"
_UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_BARE_LINE_FEED = re.compile(r"(?<!\r)\n")


@dataclass(frozen=True, slots=True)
class SettingsFile:
    """The text of a settings file that can be edited, with the encoding and byte order mark that it was saved with."""

    text: str
    encoding: str = "utf-8"
    byte_order_mark: str = ""

    @classmethod
    def read(cls, path: Path) -> "SettingsFile":
        """Read a file, which need not exist. Raises InputError if rewriting it could lose something."""
        try:
            if path.exists() and not path.is_file():
                raise InputError("it is not an ordinary file")
            data = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            data = b""
        except OSError as error:
            raise InputError(f"it cannot be read ({error_reason(error)})") from None
        file = cls._decode(data) if data else cls(_NEW_FILE)
        try:
            version = file.values.get("version", SETTINGS_VERSION)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"it is not valid TOML: {error_reason(error)}") from None
        if find_mistake("version", version):
            raise InputError(f"it has version {version!r}, and this Phaselens writes only version {SETTINGS_VERSION}")
        return file

    @classmethod
    def _decode(cls, data: bytes) -> "SettingsFile":
        text, detected = decode_with_encoding(data)
        for encoding, mark in product((*_UNICODE, detected), ("", "\ufeff")) if detected else ():
            with suppress(UnicodeError):
                if (mark + text).encode(encoding) == data:
                    return cls(text, encoding, mark)
        raise InputError("it is not text in a known encoding, such as UTF-8")

    @property
    def values(self) -> dict[str, Any]:
        """Return what the file says, by dotted name."""
        return flattened(tomllib.loads(self.text))

    def encode(self, text: str) -> bytes:
        """Return a new text for the file with its line endings, and in its encoding or else in UTF-8."""
        if "\r\n" in self.text and not _BARE_LINE_FEED.search(self.text):
            text = _BARE_LINE_FEED.sub("\r\n", text)
        try:
            return (self.byte_order_mark + text).encode(self.encoding)
        except UnicodeError:
            return text.encode()


def save_settings(path: Path, changes: Mapping[str, Any]) -> None:
    """Write some settings into a file as it is now, in one step. A link is followed, and permissions are kept.

    Args:
        path: The file, which is made if it does not exist.
        changes: The new values by dotted name, such as "keys.pick.accept". None removes a setting from the file.

    Raises:
        InputError: The file was left as it is. The message says why, and calls the file "it".
    """
    file = SettingsFile.read(path)
    text, defaults, values = file.text, default_values(), file.values
    for name, value in changes.items():
        # A default key is written too, as it may have to be taken back from another action.
        is_default = value is None or (value == defaults.get(name) and not name.startswith("keys."))
        if value != values[name] if name in values else not is_default:
            text = with_value(text, name, value)
    if text == file.text:
        return
    target = Path(os.path.realpath(path))
    try:
        # Replacing a file needs no permission to write to it, so that is checked first.
        if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise InputError("it is read-only")
        target.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(target, file.encode(text), keep_permissions=True)
    except OSError as error:
        raise InputError(f"its folder cannot be written to ({error_reason(error)})") from None
