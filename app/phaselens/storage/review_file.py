"""A review as QuakeML: the event as it came in, with the review's items written into it.

What QuakeML has no place for stands as JSON in one comment of the file, which also gives the format's version.
"""

import io
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lxml import etree
from obspy.core import event as quakeml

from phaselens.data import xml
from phaselens.data.findings import ObsPyEvent
from phaselens.data.quakeml.documents import PREFERRED, merged
from phaselens.data.quakeml.picks import picks_in
from phaselens.data.readers.quakeml import read_event
from phaselens.records.errors import InputError
from phaselens.records.items import Items
from phaselens.records.picks import ID_PREFIX, Pick
from phaselens.storage import codec
from phaselens.storage.quakeml_items import event_of, remove_elements

REVIEW_VERSION = 1
_HEADER_ID = f"{ID_PREFIX}/review"


class NewerFormatError(InputError):
    """Such a file must be neither read nor replaced."""


@dataclass(frozen=True, slots=True)
class Contents:
    base: ObsPyEvent
    """Never changed, so that undoing a deletion brings back the pick's arrivals too."""
    items: Items
    journals: dict[str, int] = field(default_factory=dict)
    """Of a file as read: how many bytes of each journal it holds."""

    @classmethod
    def of(cls, event: ObsPyEvent) -> "Contents":
        return cls(event, dict(picks_in(event)))


def as_bytes(contents: Contents, about: dict[str, Any]) -> bytes:
    """`about` says which records the review is of."""
    header = {
        "phaselens_review": REVIEW_VERSION,
        **about,
        "deleted": sorted(picks_in(contents.base).keys() - contents.items.keys()),
        "preferred": {name: (value := getattr(contents.base, name)) and str(value) for name in PREFERRED},
        "items": codec.encode([item for item in contents.items.values() if not isinstance(item, Pick)]),
    }
    comment = quakeml.Comment(text=json.dumps(header), resource_id=_HEADER_ID)
    buffer = io.BytesIO()
    quakeml.Catalog(
        [event_of(contents.base, contents.items)], resource_id=f"{_HEADER_ID}/file", comments=[comment]
    ).write(buffer, "QUAKEML")
    return buffer.getvalue()


def read_header(path: Path) -> dict[str, Any]:
    """Empty for a file that is not a review. Only the start of the file is parsed."""
    with path.open("rb") as file:
        try:
            for _, element in etree.iterparse(file, tag=("{*}comment", "{*}event"), resolve_entities=False):
                return _header(element, path)
        except etree.XMLSyntaxError:
            return {}
    return {}


def read(path: Path, imported: ObsPyEvent) -> Contents:
    """The saved review, plus whatever has been added to the input files since."""
    root = xml.parse(path.read_bytes())
    element = root.find("{*}eventParameters/{*}event")
    if element is None:
        raise InputError("it holds no event")
    header = _header(root.find("{*}eventParameters/{*}comment"), path)
    others = {item.id: item for item in codec.decode(header.get("items", []))}
    saved = read_event(element)
    remove_elements(saved, others)
    for name, value in header.get("preferred", {}).items():
        setattr(saved, name, value)
    base = merged(saved, imported)
    deleted = set(header.get("deleted", []))
    picks = {key: pick for key, pick in picks_in(base).items() if key not in deleted}
    return Contents(base, picks | others, header.get("journals", {}))


def _header(comment: xml.Element, path: Path) -> dict[str, Any]:
    if comment is None or comment.get("id") != _HEADER_ID:
        return {}
    try:
        header: dict[str, Any] = json.loads(xml.text(comment, "text"))
    except ValueError:
        return {}
    if header.get("phaselens_review", 0) > REVIEW_VERSION:
        raise NewerFormatError(f"{path} was written by a newer Phaselens; upgrade to open it")
    return header
