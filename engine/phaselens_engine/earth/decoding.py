"""The decoding of a file's bytes into text, which every reader of text files uses."""

from functools import lru_cache
from typing import NamedTuple

_CODE_PAGES = ("cp1252", "iso8859-1")
"""The legacy encodings. Each has one byte for each character, so fixed columns stay in place."""
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", *_CODE_PAGES)
_MAX_CACHED_BYTES = 65_536


class DecodedText(NamedTuple):
    """A file's text and its encoding. Bytes that are not text give an empty `text` and no `encoding`."""

    text: str
    encoding: str | None

    @property
    def code_page(self) -> str | None:
        """Return the encoding if it is a legacy one, and None for ASCII or Unicode."""
        return self.encoding if self.encoding in _CODE_PAGES else None


def _detect_and_decode(data: bytes) -> DecodedText:
    import chardet

    # Padding, the mark with which DOS ends a file, and a terminal's colour codes are no sign of a binary file.
    sample = data.replace(bytes(4), b"").translate(None, b"\x1a\x1b")
    detected = chardet.detect(sample, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False)
    encoding = detected["encoding"]
    return DecodedText(data.decode(encoding, errors="replace") if encoding else "", encoding)


_cached_decode = lru_cache(maxsize=4)(_detect_and_decode)
"""The same with a cache, since a file's first bytes are decoded again for each format that is tried."""


def decode_with_encoding(data: bytes) -> DecodedText:
    """Return the text that the bytes hold, with the name of its encoding."""
    return _cached_decode(data) if len(data) <= _MAX_CACHED_BYTES else _detect_and_decode(data)


def decode(data: bytes) -> str:
    """Return the text that the bytes hold, or an empty string if they are not text."""
    return decode_with_encoding(data).text
