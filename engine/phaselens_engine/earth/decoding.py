"""Turning a file's bytes into text. Every reader of text files goes through here."""

from functools import lru_cache
from typing import NamedTuple

_CODE_PAGES = ("cp1252", "iso8859-1")
"""Each has one byte for each character, so fixed columns stay in place."""
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", *_CODE_PAGES)
_REMEMBERED_BYTES = 65_536


class Decoded(NamedTuple):
    """The text of a file. Bytes that are not text give an empty `text` and no `encoding`."""

    text: str
    encoding: str | None

    @property
    def code_page(self) -> str | None:
        """The encoding, if it is a legacy one rather than ASCII or Unicode."""
        return self.encoding if self.encoding in _CODE_PAGES else None


def _decoded(data: bytes) -> Decoded:
    import chardet

    # Padding, the mark with which DOS ends a file, and a terminal's colour codes are no sign of a binary file.
    sample = data.replace(bytes(4), b"").translate(None, b"\x1a\x1b")
    found = chardet.detect(sample, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False)
    encoding = found["encoding"]
    return Decoded(data.decode(encoding, errors="replace") if encoding else "", encoding)


_remembered = lru_cache(maxsize=4)(_decoded)
"""A file's first bytes are decoded again for each format that is tried."""


def decoded(data: bytes) -> Decoded:
    """Return the text that the bytes hold, with the name of its encoding."""
    return _remembered(data) if len(data) <= _REMEMBERED_BYTES else _decoded(data)


def decode(data: bytes) -> str:
    """Return the text that the bytes hold, or an empty string if they are not text."""
    return decoded(data).text
