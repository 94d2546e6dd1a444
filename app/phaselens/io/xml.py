"""XML from strangers: no entities, no network."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

from lxml import etree

from phaselens.core.errors import InputError, reason

Element = Any

_CHUNK_BYTES = 1_000_000
_DECLARATION = b"<?xml version='1.0' encoding='utf-8'?>\n"
_SAFELY = {
    "resolve_entities": False,
    "no_network": True,
    "load_dtd": False,
    "remove_comments": True,
    "remove_pis": True,
}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_VALID_ID = re.compile(r"(smi|quakeml):\w[\w\-.*()~']{2,}/[\w\-.*()~'][\w\-.*()+?~'=,;#/&]*")


def xml_safe(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def valid_id(text: str) -> str:
    """As it is if QuakeML allows it, and otherwise mended in the same way every time."""
    text = text.strip()
    return text if _VALID_ID.fullmatch(text) else "smi:local/" + re.sub(r"[^\w\-.*()+?~'=,;#/&]|^[^\w]|^$", "-", text)


def root_name(head: bytes) -> str | None:
    """The name of the outermost element, if these are the first bytes of an XML file."""
    parser = etree.XMLPullParser(("start",), recover=True, resolve_entities=False, no_network=True, load_dtd=False)
    with suppress(etree.XMLSyntaxError):  # parsing the whole file names the damage
        parser.feed(head.lstrip(b" \t\r\n") if b"\0" not in head[:8] else head)
        parser.close()
    return next((re.split("[}:]", element.tag)[-1] for _, element in parser.read_events()), None)


def parse(data: bytes, *, long_texts: bool = False) -> Element:
    """`long_texts` lifts the limit of 10 MB on one text, for a file of our own."""
    parser = etree.XMLParser(huge_tree=long_texts, **_SAFELY)
    try:
        root = etree.fromstring(data.lstrip(b" \t\r\n") if b"\0" not in data[:8] else data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"broken XML: {reason(error)}") from None
    _refuse_entities(root)
    return root


def each(path: Path, name: str, thinned: Callable[[bytes], bytes] = bytes) -> Iterator[Element]:
    """The elements of that name, in a file too large to hold. Each is emptied when the next is asked for.

    Each chunk of the file is `thinned` before it is parsed.
    """
    with path.open("rb") as file:
        yield from _streamed(file, name, thinned)


def each_child(file: BinaryIO, parent_name: str, name: str) -> Iterator[Element]:
    """Yield each element of one name that is a child of another, as `each` does, but with its white space."""
    return _streamed(file, name, bytes, parent_name)


def _streamed(file: BinaryIO, name: str, thinned: Callable[[bytes], bytes], parent_name: str = "") -> Iterator[Element]:
    head = file.read(4096)
    file.seek(0 if b"\0" in head[:8] else len(head) - len(head.lstrip(b" \t\r\n")))
    source = SimpleNamespace(read=lambda _: thinned(file.read(_CHUNK_BYTES)))
    try:
        for _, element in etree.iterparse(source, tag=f"{{*}}{name}", remove_blank_text=not parent_name, **_SAFELY):
            if not parent_name or element.getparent().tag.endswith(parent_name):
                _refuse_entities(element)
                yield element
                element.clear()
    except etree.XMLSyntaxError as error:
        raise InputError(f"broken XML: {reason(error)}") from None


def _refuse_entities(element: Element) -> None:
    declarations = element.getroottree().docinfo.internalDTD
    if declarations is not None and any(True for _ in declarations.iterentities()):
        raise InputError("it declares XML entities, which no seismic format uses")


class _Pieces(list[bytes]):
    def write(self, piece: bytes) -> None:
        self.append(piece)


def pieces_of(element: Element, *, indented: bool = False, with_tail: bool = True) -> list[bytes]:
    """As a document. Other threads run while pieces are made or joined, but would wait for one long text."""
    pieces = _Pieces([_DECLARATION])
    with etree.xmlfile(pieces, encoding="utf-8") as file:
        file.write(element, pretty_print=indented, with_tail=with_tail)
    return pieces


def as_bytes(element: Element, *, indented: bool = False, with_tail: bool = True) -> bytes:
    return b"".join(pieces_of(element, indented=indented, with_tail=with_tail))


def text(element: Element, path: str) -> str:
    """The text at a path such as "time/value", in any namespace; empty if there is none."""
    return str(element.findtext("{*}" + path.replace("/", "/{*}")) or "").strip()


def number(element: Element, path: str) -> float | None:
    found = text(element, path)
    try:
        value = float(found) if found else None
    except ValueError:
        raise InputError(f"line {element.sourceline}: {path} must be a number, not {found[:40]!r}") from None
    return None if value != value else value
