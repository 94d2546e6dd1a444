"""Changes that another program, such as ObsPy, has made to a review's QuakeML. They count as the analyst's.

The file's header has a digest of each element as we wrote it, and whatever differs was changed outside.
"""

from dataclasses import dataclass, replace

from phaselens.core.events import Classification, Item, Preference
from phaselens.core.events.items import MAGNITUDE, MECHANISM, ORIGIN
from phaselens.core.events.picks import digest
from phaselens.core.times import format_iso
from phaselens.io import xml
from phaselens.io.quakeml.elements import BED, PREFERRED_TAGS, REVIEW_STATUS_ID, parse_time
from phaselens.io.quakeml.reading import read_normalised
from phaselens.io.quakeml.writing import review_status_in
from phaselens.store.reviews.file_summary import ReviewFileSummary
from phaselens.store.reviews.versions import ItemVersion, next_version, resolve, stamp_at

PREFERENCE_KINDS = dict(zip(PREFERRED_TAGS, (ORIGIN, MAGNITUDE, MECHANISM), strict=True))
"""The id of the Preference that each of QuakeML's tags stands for."""


def normalise_like_obspy(event: xml.Element) -> None:
    """Reformat an event's times and flags as ObsPy writes them, so that their digests survive a round trip."""
    for element in event.iter([BED + name for name in ("time", "scalingTime", "creationTime", "reference")]):
        value = element.find(BED + "value") if len(element) else element
        if value is not None and (time_ns := parse_time((value.text or "").strip())) is not None:
            value.text = format_iso(time_ns)
    for flag in event.iter(BED + "timeFixed", BED + "epicenterFixed"):
        flag.text = {"0": "false", "1": "true"}.get(flag.text, flag.text)


def digests_of(event: xml.Element) -> dict[str, str]:
    """Return the digest of each child by its id, and the event's type and preferences by their tags."""
    digests = {child.get("publicID"): _digest(child) for child in event if child.get("publicID")}
    digests |= {c.get("id"): _digest(c) for c in event.iterfind("{*}comment") if c.get("id") == REVIEW_STATUS_ID}
    return digests | {tag: text for tag in (*PREFERRED_TAGS, "type") if (text := xml.text(event, tag))}


def _digest(element: xml.Element) -> str:
    """Return an element's digest. It leaves out arrivals, since an origin stays the same when a pick is removed."""
    parts = [child for child in element if not child.tag.endswith("}arrival")]
    leaves = [
        (node.tag, _normalised_text(node.text), sorted(node.items())) for part in parts for node in part.iter("{*}*")
    ]
    return digest(sorted(leaf for leaf in leaves if leaf[1] or leaf[2]))[:10]


def _normalised_text(text: str | None) -> str:
    try:
        return repr(float(text or ""))
    except ValueError:
        return (text or "").strip()


@dataclass(frozen=True, slots=True)
class OutsideEdits:
    """The changes that another program has made to a review file.

    Attributes:
        versions: The changes to picks, to our results, to the status and to the preferences, as versions.
        changed: The ids of the elements that were added or changed; "type" for the event's type.
        removed: The ids of the elements that were removed.
    """

    versions: tuple[ItemVersion, ...] = ()
    changed: frozenset[str] = frozenset()
    removed: frozenset[str] = frozenset()


def outside_edits(summary: ReviewFileSummary, digests: dict[str, str], event: xml.Element) -> OutsideEdits:
    """Return how a file's event, which has these digests, differs from the one that its header describes."""
    as_written, edited_ns = summary.header["digests"], summary.written_ns + 1000
    if as_written == digests:
        return OutsideEdits()
    changed = frozenset(key for key in digests if digests[key] != as_written.get(key))
    removed = frozenset(as_written.keys() - digests.keys())
    written = resolve({}, summary.versions)
    picks = {pick.id: pick for pick in read_normalised(event).picks}
    edits: dict[str, Item | None] = {}
    for key in changed | removed:
        if key in picks or key in written.items or key in summary.header["picks"]:
            # A result of ours that was changed is no longer ours, and stays as a plain element.
            edits[key] = picks.get(key)
    if REVIEW_STATUS_ID in changed and (status := review_status_in(event)):
        edits[status.id] = replace(status, status_ns=edited_ns)
    classification = Classification(digests.get("type", ""), xml.text(event, "typeCertainty"))
    if "type" in changed | removed and classification.id in written.items:
        edits[classification.id] = classification
    for tag, kind in PREFERENCE_KINDS.items():
        if tag in changed or digests.get(tag) in changed:
            edits[kind] = Preference(kind, digests[tag], created_ns=edited_ns)
    versions = []
    for key, item in edits.items():
        stamp = stamp_at(edited_ns, digest(key, digests.get(key), item))
        versions.append(next_version(stamp, key, item, written.heads.get(key, [])))
    return OutsideEdits(tuple(versions), changed, removed)
