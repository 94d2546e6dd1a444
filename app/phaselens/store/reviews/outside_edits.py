"""Changes that another program, such as ObsPy, has made to a review's QuakeML. They count as the analyst's.

The file's header has a digest of each element as we wrote it, and whatever differs was changed outside.
"""

from dataclasses import dataclass, replace

from phaselens.core.events.items import MAGNITUDE, MECHANISM, ORIGIN, Item, Preference
from phaselens.core.events.picks import digest
from phaselens.io import xml
from phaselens.io.quakeml.picks import picks_in
from phaselens.io.read_result import ObsPyEvent
from phaselens.store.reviews.holding import Holding
from phaselens.store.reviews.quakeml_items import VERDICT_ID, verdict_from
from phaselens.store.reviews.versions import Version, resolve, stamp_at, successor

_PREFERENCES = {"preferredOriginID": ORIGIN, "preferredMagnitudeID": MAGNITUDE, "preferredFocalMechanismID": MECHANISM}


def digests_of(event: xml.Element) -> dict[str, str]:
    """By id; and the event's own type, status and preferences, by their tags."""
    found = {child.get("publicID"): _digest(child) for child in event if child.get("publicID")}
    found |= {c.get("id"): _digest(c) for c in event.iterfind("{*}comment") if c.get("id") == VERDICT_ID}
    return found | {tag: text for tag in (*_PREFERENCES, "type") if (text := xml.text(event, tag))}


def _digest(element: xml.Element) -> str:
    """An origin stays the same origin when a pick, and with it an arrival, is taken away."""
    parts = [child for child in element if not child.tag.endswith("}arrival")]
    leaves = [(node.tag, _plain(node.text), sorted(node.items())) for part in parts for node in part.iter("{*}*")]
    return digest(sorted(leaf for leaf in leaves if leaf[1] or leaf[2]))[:10]


def _plain(text: str | None) -> str:
    try:
        return repr(float(text or ""))
    except ValueError:
        return (text or "").strip()


@dataclass(frozen=True, slots=True)
class OutsideEdits:
    versions: tuple[Version, ...] = ()
    changed: frozenset[str] = frozenset()
    """The ids of elements that were added or changed; "type" for the event's type."""
    removed: frozenset[str] = frozenset()


def outside_edits(holding: Holding, now: dict[str, str], event: ObsPyEvent) -> OutsideEdits:
    """`now` are the digests of the event as it is."""
    then = holding.header["digests"]
    if then == now:
        return OutsideEdits()
    changed = frozenset(key for key in now if now[key] != then.get(key))
    removed, written = frozenset(then.keys() - now.keys()), resolve({}, holding.versions)
    picks, edits = picks_in(event), dict[str, Item | None]()
    for key in changed | removed:
        if key in picks or key in written.items or key in holding.header["picks"]:
            # A result of ours that was changed is no longer ours, and stays as a plain element.
            edits[key] = picks.get(key)
    texts = (comment.text or "" for comment in event.comments if str(comment.resource_id) == VERDICT_ID)
    if VERDICT_ID in changed and (verdict := verdict_from(next(texts, ""))):
        edits[verdict.id] = replace(verdict, status_ns=holding.written_ns + 1000)
    for tag, kind in _PREFERENCES.items():
        if tag in changed or now.get(tag) in changed:
            edits[kind] = Preference(kind, now[tag], created_ns=holding.written_ns + 1000)
    versions = tuple(
        successor(
            stamp_at(holding.written_ns + 1000, digest(key, now.get(key), item)),
            key,
            item,
            written.heads.get(key, []),
            None,
        )
        for key, item in edits.items()
    )
    return OutsideEdits(versions, changed, removed)
