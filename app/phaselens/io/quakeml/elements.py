"""The names in QuakeML 1.2, and quick ways to read and to write the fields of one element.

Elements are written as text and then parsed, which is several times as fast as building them node by node.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from lxml import etree

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.times import calendar_to_ns, format_iso, parse_iso
from phaselens.io.xml import Element, valid_id, xml_safe

NAMESPACE = "http://quakeml.org/xmlns/bed/1.2"
BED = f"{{{NAMESPACE}}}"
"""The namespace prefix that lxml gives the tags of QuakeML's Basic Event Description."""
NO_CHANNEL = ChannelId("", "", "", "")
EXPORT_ID = f"{ID_PREFIX}/export"
REVIEW_STATUS_ID = f"{ID_PREFIX}/verdict"
REVIEW_HEADER_ID = f"{ID_PREFIX}/review/header"
"""The id of the comment in which a review file keeps what QuakeML has no place for."""
LOCATOR_ID = f"{ID_PREFIX}/locator"
RELOCATOR_ID = f"{ID_PREFIX}/double-difference"
HYPODD_ID, DOUBLE_DIFFERENCE_ID = "smi:local/hypoDD", "smi:local/double-difference"
OUR_LOCATION_METHODS = (LOCATOR_ID, RELOCATOR_ID)
UNKNOWN_ORIGIN_ID = f"{ID_PREFIX}/origin/unknown"
"""The placeholder id for where the schema demands an origin and there is none."""
REVIEW_ORIGIN_ID_PREFIX = f"{ID_PREFIX}/solution/"
"""The prefix of the id of an origin that was made in a review."""
MODEL_SUFFIX, SCORE_SUFFIX = "/model", "/score"
"""The suffixes of the ids of the comments that hold an origin's velocity model and a detection's score."""
PREFERRED_TAGS = ("preferredOriginID", "preferredMagnitudeID", "preferredFocalMechanismID")
RESULT_TAGS = ("origin", "amplitude", "stationMagnitude", "magnitude", "focalMechanism")
"""The kinds of result, in an order in which each refers only to those before it."""
TENSOR_COMPONENTS = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")
PLANE_ANGLES = ("strike", "dip", "rake")
EVALUATION_MODES = ("manual", "automatic")
EVALUATION_STATUSES = ("preliminary", "confirmed", "reviewed", "final", "rejected")

_DESCRIPTIVE_TAGS = ("type", "typeCertainty", "description", "comment", "creationInfo")
_USUAL_ORDER = (*PREFERRED_TAGS, *_DESCRIPTIVE_TAGS, "origin", "magnitude", "stationMagnitude", "pick", "amplitude")
_RANKS = {BED + name: rank for rank, name in enumerate(_USUAL_ORDER)}
_IDENTIFYING_CHILDREN = {
    BED + "comment": BED + "text",
    BED + "arrival": BED + "pickID",
    BED + "stationMagnitudeContribution": BED + "stationMagnitudeID",
}
_NOT_PLAIN = re.compile("[^ !#-%'-;=?-~]")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
_LONGEST_PLAIN_TIME = len("2012-01-01T05:27:55.980000Z")
_PARSER_OPTIONS = {
    "resolve_entities": False,
    "remove_blank_text": True,
    "remove_comments": True,
    "remove_pis": True,
    "huge_tree": True,
    "collect_ids": False,
}


class Fields(dict[str, Element]):
    """The children of one element by name. A value that is absent or cannot be read is None or empty."""

    __slots__ = ()

    def __init__(self, element: Element) -> None:
        for child in element[::-1]:
            self[child.tag.removeprefix(BED)] = child

    def part(self, name: str) -> "Fields":
        """Return the fields of a child."""
        return Fields(self[name]) if name in self else _NO_FIELDS

    def text(self, name: str) -> str:
        """Return the text of a child, without the white space around it."""
        return (self[name].text or "").strip() if name in self else ""

    def choice(self, name: str, choices: Collection[str]) -> str:
        """Return the text of a child in lower case, if it is one of the choices."""
        return text if name in self and (text := self.text(name).lower()) in choices else ""

    def flag(self, name: str) -> bool:
        """Tell whether a child says true."""
        return name in self and self.text(name).lower() in ("true", "1")

    def number(self, name: str) -> float | None:
        """Return the finite number in a child."""
        return finite_number(self[name].text) if name in self else None

    def count(self, name: str) -> int | None:
        """Return the whole number in a child."""
        number = self.number(name)
        return None if number is None else int(number)

    def value(self, name: str) -> float | None:
        """Return the value of a child that is a quantity."""
        return Fields(self[name]).number("value") if name in self else None

    def time_ns(self, name: str) -> int | None:
        """Return the time in a child."""
        return parse_time(self.text(name)) if name in self else None

    def channel(self) -> ChannelId:
        """Return the channel that the element names, or NO_CHANNEL."""
        return _channel_from(*self["waveformID"].items()) if "waveformID" in self else NO_CHANNEL


_NO_FIELDS = Fields(())


@lru_cache(maxsize=8192)
def _channel_from(*attributes: tuple[str, str]) -> ChannelId:
    return ChannelId.of(*map(dict(attributes).get, ("networkCode", "stationCode", "locationCode", "channelCode")))


def finite_number(text: str | None) -> float | None:
    """Return the number in a text, or None if it has none that is finite."""
    try:
        number = float(text) if text else math.nan
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def parse_time(text: str) -> int | None:
    """Return a time to the nearest microsecond, or None if it cannot be read. Leading zeros may be missing."""
    if len(text) <= _LONGEST_PLAIN_TIME:
        try:
            return (datetime.fromisoformat(text) - _EPOCH) // _MICROSECOND * 1000
        except (ValueError, TypeError):
            pass
    with suppress(InputError):
        return parse_iso(text) + (1000 if re.search(r"\.[0-9]{6}[5-9]", text) else 0)
    if parts := re.fullmatch(r"(\d+)[-/](\d+)[-/](\d+)[T ](\d+):(\d+):(\d+\.?\d*)Z?", text):
        with suppress(InputError):
            return calendar_to_ns(*map(float, parts.groups()))
    return None


def comments_of(element: Element) -> list[tuple[str, str]]:
    """Return the id and the text of each of an element's comments."""
    return [(child.get("id", ""), child.findtext(BED + "text", "")) for child in element.iterchildren(BED + "comment")]


def children_by_id(event: Element, *names: str) -> dict[str, Element]:
    """Return the children that have one of these names, by their public ids."""
    return {child.get("publicID"): child for child in event.iterchildren([BED + name for name in names])}


def escaped(text: str) -> str:
    """Return a text as it must stand in XML."""
    return xml_safe(text).translate(_ESCAPES) if _NOT_PLAIN.search(text) else text


def leaf(name: str, value: str | float | None) -> str:
    """Return the XML of an element that holds one value; nothing for None, an empty text or NaN."""
    if isinstance(value, str):
        return f"<{name}>{escaped(value)}</{name}>" if value else ""
    return f"<{name}>{value}</{name}>" if value is not None and math.isfinite(value) else ""


def reference(name: str, public_id: str) -> str:
    """Return the XML of an element that refers to another; nothing for an empty id."""
    return leaf(name, valid_id(public_id)) if public_id else ""


def node(name: str, *parts: str, public_id: str | None = None) -> str:
    """Return the XML of an element with these children; nothing if it has neither children nor an id."""
    content = "".join(parts)
    if public_id is not None:
        return f'<{name} publicID="{escaped(valid_id(public_id))}">{content}</{name}>'
    return f"<{name}>{content}</{name}>" if content else ""


def quantity(
    name: str,
    value: str | float | None,
    error: float | None = None,
    confidence: float | None = None,
    *,
    lower: float | None = None,
    upper: float | None = None,
) -> str:
    """Return the XML of a value with its uncertainties and their confidence level; nothing without a value."""
    if not (content := leaf("value", value)):
        return ""
    if errors := leaf("uncertainty", error) + leaf("lowerUncertainty", lower) + leaf("upperUncertainty", upper):
        content += errors + leaf("confidenceLevel", confidence)
    return f"<{name}>{content}</{name}>"


def comment(text: str, comment_id: str = "") -> str:
    """Return the XML of a comment; nothing for an empty text."""
    if not text:
        return ""
    attribute = f' id="{escaped(valid_id(comment_id))}"' if comment_id else ""
    return f"<comment{attribute}>{leaf('text', text)}</comment>"


def creation_info(author: str = "", created_ns: int | None = None, agency: str = "") -> str:
    """Return the XML that says who made something and when, with the names cut to the schema's lengths."""
    if not (author or agency) and created_ns is None:
        return ""
    time = None if created_ns is None else format_iso(created_ns)
    return node("creationInfo", leaf("agencyID", agency[:64]), leaf("author", author[:128]), leaf("creationTime", time))


@lru_cache(maxsize=8192)
def waveform_id(channel: ChannelId) -> str:
    """Return the XML that names a channel, with the codes cut to the schema's length."""
    return (
        f'<waveformID networkCode="{escaped(channel.network[:8])}" stationCode="{escaped(channel.station[:8])}" '
        f'locationCode="{escaped(channel.location[:8])}" channelCode="{escaped(channel.channel[:8])}"/>'
    )


def event_text(event: Element) -> bytes:
    """Return the text of an event element, as `Provenance.quakeml` keeps it."""
    return bytes(etree.tostring(event, encoding="utf-8", with_tail=False))


def parse_event(text: bytes) -> Element:
    """Return the element of an event whose text is known to be sound, without its indentation."""
    # Threads that share a parser come to share libxml2's table of names too. It has no lock, so the process can crash.
    return etree.fromstring(text, etree.XMLParser(**_PARSER_OPTIONS))


def new_elements(parts: Iterable[str]) -> Element:
    """Return an event element that holds the elements whose XML is given."""
    return parse_event(f'<event xmlns="{NAMESPACE}">{"".join(parts)}</event>'.encode())


def add_children(parent: Element, parts: Iterable[str]) -> None:
    """Add the elements whose XML is given. Those of other namespaces stay last, as the schema demands."""
    if text := "".join(parts):
        parent.extend(new_elements([text]))
        _move_foreign_children_last(parent)


def _move_foreign_children_last(parent: Element) -> None:
    parent.extend([child for child in parent if not child.tag.startswith(BED)])


def set_text(parent: Element, name: str, text: str) -> None:
    """Give a child this text, adding the child if need be. An empty text removes it."""
    if (child := parent.find(BED + name)) is None:
        add_children(parent, [leaf(name, text)])
    elif text:
        child.text = xml_safe(text)
    else:
        parent.remove(child)


def patch(element: Element, before: Element, after: Element) -> None:
    """Apply to an element the differences between two others, and leave the rest of it as it is.

    `before` is what we would write for the element as it was read, and `after` what we would write now.
    """
    old, new, present = _children_by_key(before), _children_by_key(after), _children_by_key(element)
    # A comment that we would write with no id may have one in the file.
    present |= {(child.tag, child.findtext(BED + "text"), 0): child for child in element.iterchildren(BED + "comment")}
    for key in old.keys() - new.keys():
        if key in present:
            element.remove(present[key])
    for key, child in new.items():
        if key in old and etree.tostring(old[key]) == etree.tostring(child):
            continue
        if key not in present:
            element.append(child)
        elif len(child):
            patch(present[key], old.get(key, ()), child)
        else:
            present[key].text = child.text
            present[key].attrib.update(child.attrib)
    _move_foreign_children_last(element)


def _children_by_key(element: Element) -> dict[tuple[str, str | None, int], Element]:
    """Return the children by their tag, by what tells those of one tag apart, and by their number among equals."""
    children, counts = {}, Counter[tuple[str, str | None]]()
    for child in element:
        identifying_tag = _IDENTIFYING_CHILDREN.get(child.tag)
        key = child.tag, child.get("id") or (identifying_tag and child.findtext(identifying_tag))
        children[*key, counts[key]] = child
        counts[key] += 1
    return children


def sort_children(event: Element) -> None:
    """Put the children of an event in the usual order of kinds, keeping the order within each kind."""
    children = list(event)
    in_order = sorted(children, key=lambda child: _RANKS.get(child.tag, len(_RANKS) + (BED not in child.tag)))
    if in_order != children:
        event.extend(in_order)


def is_double_difference(method_id: str) -> bool:
    """Tell whether an origin's method id is that of a relocation by double difference, in any program."""
    return re.search(r"(?i)double[-_]?difference|hypodd|rtdd|growclust", method_id) is not None
