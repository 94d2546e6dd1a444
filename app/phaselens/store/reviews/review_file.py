"""A review as QuakeML: the event as it came in, with the review's items written into it.

What QuakeML has no place for stands as JSON in a comment of the event, where it survives a round trip through ObsPy.
A comment of the file repeats the format's version, so that a reader of format 1 refuses it.
"""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree

from phaselens.core.errors import InputError, error_reason
from phaselens.core.events import Event, Pick
from phaselens.core.events.out_of_date import out_of_date
from phaselens.core.events.picks import ID_PREFIX
from phaselens.io import xml
from phaselens.io.quakeml.elements import BED, PREFERRED_TAGS, REVIEW_HEADER_ID, comment, new_elements, set_text
from phaselens.io.quakeml.normalising import normalised
from phaselens.io.quakeml.patching import input_element
from phaselens.io.quakeml.reading import event_from_element
from phaselens.io.quakeml.schema import document_bytes, remove_invalid_values
from phaselens.io.quakeml.writing import mark_out_of_date, remove_items, with_review
from phaselens.store.reviews import version_1
from phaselens.store.reviews.file_summary import CODEC, ReviewFileSummary, summary_from_file_name, time_in_name
from phaselens.store.reviews.identity import EventIdentity
from phaselens.store.reviews.outside_edits import OutsideEdits, digests_of, normalise_like_obspy, outside_edits
from phaselens.store.reviews.versions import ItemVersion, ReviewContents, resolve

REVIEW_VERSION = 3
"""Format 3 has more kinds of item and more fields than format 2, which is read in the same way."""
_FILE_HEADER_ID = f"{ID_PREFIX}/review"
_STORED_PREFERENCES = ("preferred_origin_id", "preferred_magnitude_id", "preferred_focal_mechanism_id")
"""The names under which a header keeps the input's PREFERRED_TAGS."""


@dataclass(frozen=True, slots=True, eq=False)
class SavedReview:
    """A review file, read in full.

    Attributes:
        summary: Its summary, with the versions of the analyst's items.
        event: Its event, without what was written for the items other than picks.
        outside: The changes that another program has made to it.
    """

    summary: ReviewFileSummary
    event: Event
    outside: OutsideEdits


def review_file_bytes(contents: ReviewContents, header_fields: Mapping[str, Any]) -> bytes:
    """Return the QuakeML file of a review. `header_fields` say which review it is, and of what event."""
    items, input_event = contents.items, contents.event
    event = input_event.with_items(items)
    element, outdated = input_element(event), out_of_date(event)
    preferred_ids = [element.findtext(BED + tag) for tag in PREFERRED_TAGS]
    with_review(element, event, outdated)
    if input_event.provenance.quakeml:
        normalise_like_obspy(remove_invalid_values(element))
    ids_by_file = enumerate(input_event.provenance.pick_ids_by_file)
    header = {
        "phaselens_review": REVIEW_VERSION,
        **header_fields,
        "written_ns": max([time.time_ns(), *(getattr(item, "created_ns", 0) or 0 for item in items.values())]),
        "out_of_date": any(result.is_preferred for result in outdated.values()),
        "preferred": dict(zip(_STORED_PREFERENCES, preferred_ids, strict=True)),
        "event_type": input_event.type or None,
        "event_type_certainty": input_event.type_certainty,
        "picks": {key: number for number, ids in ids_by_file for key in ids if key in contents.input_picks},
        "changed_outside": sorted(contents.changed_outside),
        "removed_outside": sorted(contents.removed_outside),
        "digests": digests_of(element),
        "versions": list(contents.versions.values()),
    }
    element.insert(0, new_elements([comment(CODEC.as_json(header), REVIEW_HEADER_ID)])[0])
    version = comment(json.dumps({"phaselens_review": REVIEW_VERSION}), _FILE_HEADER_ID)
    return document_bytes([element], f"{_FILE_HEADER_ID}/file", version)


def _event_in(path: Path) -> xml.Element:
    element = xml.parse(path.read_bytes(), long_texts=True).find("{*}eventParameters/{*}event")
    if element is None:
        raise InputError("it holds no event")
    return element


def read_summary(path: Path) -> ReviewFileSummary | None:
    """Return the summary of a review file, or None for another file. From format 2, only the start is parsed."""
    has_our_name = time_in_name(path.name) is not None
    try:
        header = _header(path, to_the_end=has_our_name)
        version = header.get("phaselens_review", 0)
        if version > REVIEW_VERSION:
            return summary_from_file_name(path, is_newer=True)
        if "versions" in header:
            return ReviewFileSummary(
                path,
                CODEC.decode(header["review_ids"], tuple[str, ...]),
                CODEC.decode(header["identity"], EventIdentity),
                CODEC.decode(header["versions"], tuple[ItemVersion, ...]),
                CODEC.decode(header["written_ns"], int),
                header,
            )
        if header or has_our_name:
            element = normalised(_event_in(path))
            return version_1.summary_of_file(path, header if version == 1 else {}, element)
    except (FileNotFoundError, IsADirectoryError):
        return None
    except (OSError, ValueError, KeyError, TypeError, AttributeError, etree.XMLSyntaxError) as error:
        return summary_from_file_name(path, error_reason(error)) if has_our_name else None
    return None


def _header(path: Path, *, to_the_end: bool) -> dict[str, Any]:
    """Return a file's header, or an empty one. Unless `to_the_end`, the search ends at the first origin or pick."""
    header: dict[str, Any] = {}
    with path.open("rb") as file:
        tags = ("{*}comment", "{*}origin", "{*}pick")
        for _, element in etree.iterparse(file, tag=tags, resolve_entities=False, huge_tree=True):
            if (comment_id := element.get("id")) in (_FILE_HEADER_ID, REVIEW_HEADER_ID):
                header = json.loads(xml.text(element, "text"))
                element.clear()  # a parser that is left early keeps its tree until cycles are collected
                if comment_id == REVIEW_HEADER_ID or not 2 <= header["phaselens_review"] <= REVIEW_VERSION:
                    break
            elif not (to_the_end or header or element.tag.endswith("comment")):
                break
    return header


def read_review_file(summary: ReviewFileSummary) -> SavedReview:
    """Read in full the review file that a summary describes."""
    element, header = _event_in(summary.path), summary.header
    digests, element = digests_of(element), normalised(element)
    outside = outside_edits(summary, digests, element) if "digests" in header else OutsideEdits()
    written = resolve({}, summary.versions).items.values()
    remove_items(element, [item for item in written if not isinstance(item, Pick) and item.id not in outside.changed])
    for name, tag in zip(_STORED_PREFERENCES, PREFERRED_TAGS, strict=True):
        if name in header.get("preferred", {}):
            set_text(element, tag, header["preferred"][name] or "")
    if "event_type" in header and "type" not in outside.changed:
        set_text(element, "type", header["event_type"] or "")
        if "event_type_certainty" in header:
            set_text(element, "typeCertainty", header["event_type_certainty"])
    mark_out_of_date(element, {})
    return SavedReview(summary, event_from_element(element), outside)
