"""Parsing XML that may come from anywhere, with no entities and no network, and the limits on what it may hold."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

from lxml import etree

from phaselens.core.errors import InputError, error_reason

Element = Any

_CHUNK_BYTES = 1_000_000
_SAFE_OPTIONS = {
    "resolve_entities": False,
    "no_network": True,
    "load_dtd": False,
    "remove_comments": True,
    "remove_pis": True,
}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
# Letters and digits repeat \w, as a range is matched several times as fast.
VALID_ID = re.compile(r"(?:smi|quakeml):\w[\w\-.*()~']{2,}/[\w\-.*()~'][a-zA-Z0-9\w\-.*()+?~'=,;#/&]*")


def xml_safe(text: str) -> str:
    """Return a text with a replacement character for each character that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


def valid_id(text: str) -> str:
    """Return an identifier as it is if QuakeML allows it, and otherwise repaired in the same way every time."""
    text = text.strip()
    return text if VALID_ID.fullmatch(text) else "smi:local/" + re.sub(r"[^\w\-.*()+?~'=,;#/&]|^[^\w]|^$", "-", text)


def root_name(head: bytes) -> str | None:
    """Return the name of the outermost element, if these are the first bytes of an XML file."""
    parser = etree.XMLPullParser(("start",), recover=True, resolve_entities=False, no_network=True, load_dtd=False)
    with suppress(etree.XMLSyntaxError):  # parsing the whole file names the damage
        parser.feed(head.lstrip(b" \t\r\n") if b"\0" not in head[:8] else head)
        parser.close()
    return next((re.split("[}:]", element.tag)[-1] for _, element in parser.read_events()), None)


def parse(data: bytes, *, long_texts: bool = False) -> Element:
    """Return the root of a document. `long_texts` lifts the limit of 10 MB on one text, for a file of our own."""
    parser = etree.XMLParser(huge_tree=long_texts, **_SAFE_OPTIONS)
    try:
        root = etree.fromstring(data.lstrip(b" \t\r\n") if b"\0" not in data[:8] else data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"broken XML: {error_reason(error)}") from None
    _refuse_entities(root)
    return root


def stream_elements(path: Path, name: str, filter_chunk: Callable[[bytes], bytes] = bytes) -> Iterator[Element]:
    """Yield the elements of one name, from a file too large to hold. Each is emptied when the next is asked for.

    Each chunk of the file passes through `filter_chunk` before it is parsed.
    """
    with path.open("rb") as file:
        yield from stream_children(file, "", name, filter_chunk)


def stream_children(
    file: BinaryIO, parent_name: str, name: str, filter_chunk: Callable[[bytes], bytes] = bytes
) -> Iterator[Element]:
    """Yield the elements of an open file as `stream_elements` does; or, with their white space, those of one parent."""
    head = file.read(4096)
    file.seek(0 if b"\0" in head[:8] else len(head) - len(head.lstrip(b" \t\r\n")))
    source = SimpleNamespace(read=lambda _: filter_chunk(file.read(_CHUNK_BYTES)))
    try:
        for _, element in etree.iterparse(
            source, tag=f"{{*}}{name}", remove_blank_text=not parent_name, **_SAFE_OPTIONS
        ):
            if not parent_name or ((parent := element.getparent()) is not None and parent.tag.endswith(parent_name)):
                _refuse_entities(element)
                yield element
                element.clear()
    except etree.XMLSyntaxError as error:
        raise InputError(f"broken XML: {error_reason(error)}") from None


def _refuse_entities(element: Element) -> None:
    declarations = element.getroottree().docinfo.internalDTD
    if declarations is not None and any(True for _ in declarations.iterentities()):
        raise InputError("it declares XML entities, which no seismic format uses")


def as_bytes(element: Element) -> bytes:
    """Return an element as a document in UTF-8."""
    return bytes(etree.tostring(element, encoding="utf-8", xml_declaration=True))


def text(element: Element, path: str) -> str:
    """Return the text at a path such as "time/value", in any namespace; empty if there is none."""
    return str(element.findtext("{*}" + path.replace("/", "/{*}")) or "").strip()


def number(element: Element, path: str) -> float | None:
    """Return the number at a path, or None if there is none or it is NaN. Raises InputError for any other text."""
    stated = text(element, path)
    try:
        value = float(stated) if stated else None
    except ValueError:
        raise InputError(f"line {element.sourceline}: {path} must be a number, not {stated[:40]!r}") from None
    return None if value is None or math.isnan(value) else value
