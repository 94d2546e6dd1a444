"""A review as QuakeML: the event as it came in, with the review's items written into it.

What QuakeML has no place for stands as JSON in a comment of the event, where it survives a round trip through ObsPy.
A comment of the file repeats the format's version, so that a reader of format 1 refuses it.
"""

import html
import json
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree
from obspy.core import event as quakeml

from phaselens.core.errors import InputError, reason
from phaselens.core.events.items import ReviewStatus
from phaselens.core.events.picks import ID_PREFIX, Pick
from phaselens.io import xml
from phaselens.io.quakeml.documents import PREFERRED, editable
from phaselens.io.quakeml.freeing import empty_tree
from phaselens.io.quakeml.through_obspy import catalogue_bytes
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.readers.quakeml import read_event
from phaselens.store.codec import from_json
from phaselens.store.out_of_date import out_of_date
from phaselens.store.preferences import preferred_among
from phaselens.store.reviews import version_1
from phaselens.store.reviews.contents import Contents
from phaselens.store.reviews.holding import CODEC, Holding, known_by_name, time_in_name
from phaselens.store.reviews.outside_edits import OutsideEdits, digests_of, outside_edits
from phaselens.store.reviews.quakeml_items import event_of, mark_out_of_date, remove_elements
from phaselens.store.reviews.versions import resolve

REVIEW_VERSION = 2
_HEADER_ID = f"{ID_PREFIX}/review"
_OWN_HEADER_ID = f"{_HEADER_ID}/header"


@dataclass(frozen=True, slots=True, eq=False)
class SavedReview:
    """A review file, read in full."""

    holding: Holding
    base: ObsPyEvent
    """Without what was written for the items other than picks."""
    outside: OutsideEdits


def as_bytes(contents: Contents, about: Mapping[str, Any]) -> bytes:
    """`about` says which review it is, and of what."""
    items = contents.items
    preferred = preferred_among(contents.base, items)
    stale = out_of_date(contents.base, contents.given, items, preferred)
    event = event_of(contents.base, items, preferred, stale)
    if isinstance(verdict := items.get(ReviewStatus().id), ReviewStatus) and verdict.status == "rejected":
        event.event_type = "not existing"
    event.comments.insert(0, quakeml.Comment(text="{}", resource_id=_OWN_HEADER_ID))
    version = quakeml.Comment(text=json.dumps({"phaselens_review": REVIEW_VERSION}), resource_id=_HEADER_ID)
    element = _event_in(catalogue_bytes(quakeml.Catalog([event], resource_id=f"{_HEADER_ID}/file", comments=[version])))
    header = {
        "phaselens_review": REVIEW_VERSION,
        **about,
        "written_ns": max(time.time_ns(), *(getattr(item, "created_ns", 0) or 0 for item in items.values()), 0),
        "out_of_date": any(result.counts for result in stale.values()),
        "preferred": {name: (value := getattr(contents.base, name)) and str(value) for name in PREFERRED},
        "event_type": contents.base.event_type,
        "picks": {
            key: number for number, ids in enumerate(contents.pick_ids_by_file) for key in ids if key in contents.given
        },
        "changed_outside": sorted(contents.changed_outside),
        "removed_outside": sorted(contents.removed_outside),
        "digests": digests_of(element),
        "versions": list(contents.versions.values()),
    }
    return _with_header(element, header)


def _with_header(event: xml.Element, header: dict[str, Any]) -> bytes:
    """It goes in afterwards, as lxml would keep every other thread waiting while it checked megabytes of text."""
    event.find("{*}comment/{*}text").text = stand_in = uuid.uuid4().hex
    pieces, start = iter(xml.pieces_of(event.getroottree().getroot())), b""
    empty_tree(event)
    while stand_in.encode() not in start:
        start += next(pieces)
    before, _, after = start.partition(stand_in.encode())
    text = (html.escape(piece, quote=False).encode() for piece in CODEC.json_pieces(header))
    return b"".join((before, *text, after, *pieces))


def _event_in(data: bytes) -> xml.Element:
    element = xml.parse(data, long_texts=True).find("{*}eventParameters/{*}event")
    if element is None:
        raise InputError("it holds no event")
    return element


def holding_of(path: Path) -> Holding | None:
    """None for a file that is no review. Of one in the present format, only the start is parsed."""
    has_our_name = time_in_name(path.name) is not None
    try:
        header = _header(path, to_the_end=has_our_name)
        version = header.get("phaselens_review", 0)
        if version > REVIEW_VERSION:
            return known_by_name(path, is_newer=True)
        if "versions" in header:
            identity, versions = CODEC.decode(header["identity"]), CODEC.decode(header["versions"])
            return Holding(path, tuple(header["review_ids"]), identity, versions, header["written_ns"], header)
        if header or has_our_name:
            return version_1.holding_of_file(path, header if version == 1 else {}, _event_in(path.read_bytes()))
    except (ValueError, KeyError, TypeError, AttributeError, etree.XMLSyntaxError) as error:
        return known_by_name(path, reason(error)) if has_our_name else None
    return None


def _header(path: Path, *, to_the_end: bool) -> dict[str, Any]:
    found: dict[str, Any] = {}
    with path.open("rb") as file:
        tags = ("{*}comment", "{*}origin", "{*}pick")
        for _, element in etree.iterparse(file, tag=tags, resolve_entities=False, huge_tree=True):
            if element.get("id") in (_HEADER_ID, _OWN_HEADER_ID):
                found, is_own = from_json(xml.text(element, "text")), element.get("id") == _OWN_HEADER_ID
                element.clear()  # a parser that is left early keeps its tree until cycles are collected
                if is_own or found["phaselens_review"] != REVIEW_VERSION:
                    break
            elif not (to_the_end or found or element.tag.endswith("comment")):
                break
    return found


def read(holding: Holding) -> SavedReview:
    element = _event_in(holding.path.read_bytes())
    for comment in element.findall(f"{{*}}comment[@id='{_OWN_HEADER_ID}']"):
        element.remove(comment)
    written, then, now = resolve({}, holding.versions).items, holding.header.get("digests"), digests_of(element)
    # An origin of ours is known from the header, and ObsPy would be long in reading its arrivals.
    for origin in element.iterfind("{*}origin"):
        if then and (key := origin.get("publicID")) in written and then.get(key) == now[key]:
            etree.strip_elements(origin, "{*}arrival")
    event = read_event(element)
    empty_tree(element)
    outside = OutsideEdits() if then is None else outside_edits(holding, now, event)
    remove_elements(event, {k: i for k, i in written.items() if not isinstance(i, Pick) and k not in outside.changed})
    for name, value in holding.header.get("preferred", {}).items():
        setattr(event, name, value)
    if "event_type" in holding.header and "type" not in outside.changed:
        event.event_type = holding.header["event_type"]
    mark_out_of_date(event, {})
    return SavedReview(holding, event, outside)


def without_header(event: ObsPyEvent) -> ObsPyEvent:
    """For a review file that is opened as input."""
    event = editable(event)
    event.comments = [comment for comment in event.comments if str(comment.resource_id) != _OWN_HEADER_ID]
    return event
