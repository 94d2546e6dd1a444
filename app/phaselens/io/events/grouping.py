"""The grouping of event sources, from any number of files, by the earthquake that they describe."""

import bisect
import re
from collections.abc import Collection, Iterable

from phaselens.core.events import Origin
from phaselens.core.events.origins import is_same_origin, spherical_distance_km
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.io.events.entry import EventEntry
from phaselens.io.quakeml.pick_matching import share_onsets
from phaselens.io.read_result import EventSource
from phaselens.io.reader_errors import problems_as_notes

_MAX_CANDIDATES = 20
_MAX_RELOCATION_NS = 60 * NS_PER_S
"""How far a relocation may move an origin's time."""
_MAX_SAME_ID_NS = 3600 * NS_PER_S
"""How far apart in time two sources with one id may be, and still be of one earthquake."""


def is_distinctive_id(event_id: str) -> bool:
    """Tell whether an id identifies an event across files. One that ends in a row number recurs in the next file."""
    return bool(event_id) and re.search(r"[/=][0-9]{1,4}$", event_id) is None


def share_an_id(ids: Iterable[str], other_ids: Collection[str], apart_ns: int) -> bool:
    """Tell whether two events, this far apart in time, are the same by an id that they share."""
    return abs(apart_ns) <= _MAX_SAME_ID_NS and any(is_distinctive_id(key) and key in other_ids for key in ids)


def group_by_earthquake(sources: list[EventSource], notes: list[Note]) -> list[EventEntry]:
    """Return one entry for each earthquake among sources that have origins, with its fullest source first."""
    entries: list[EventEntry] = []
    by_id: dict[str, EventEntry] = {}
    is_one_file = len({source.path for source in sources}) == 1
    ids = {source.id for source in sources if not source.status}

    def order(source: EventSource) -> tuple[bool, bool, bool, int]:
        """Put exports last, as one may be known only by an earlier origin; and rows that match by id before others."""
        return source.is_our_export, bool(source.status), source.id not in ids, _time_ns(source)

    for source in sorted(sources, key=order):
        candidates = [by_id.get(source.id), *([] if is_one_file else _entries_near(entries, source))]
        same = next((entry for entry in candidates if entry and _is_same_earthquake(source, entry)), None)
        if same is None:
            bisect.insort(entries, same := EventEntry([source]), key=lambda entry: _time_ns(entry.sources[0]))
        else:
            same.sources.append(source)
        by_id[source.id] = same
    tables = {s.path.name for entry in entries if not entry.is_only_listed for s in entry.sources if s.status}
    notes += [Note("assumed", "its rows are joined to the same events in other files", name) for name in sorted(tables)]
    for entry in entries:
        entry.sources.sort(key=lambda source: (source.is_our_export, source.from_headers, source.rank, not source.id))
        files = [source.path.name for source in entry.sources if not (source.from_headers or source.status)]
        if len(files) > 1:
            origin_file = entry.relocating_export.path.name if entry.relocating_export else "the first"
            notes.append(Note("assumed", f"{', '.join(files)} describe one earthquake; {origin_file} gives the origin"))
    return entries


def _time_ns(source: EventSource) -> int:
    return source.origin.time_ns if source.origin else 0


def _entries_near(entries: list[EventEntry], source: EventSource) -> list[EventEntry]:
    """Return the latest entries; or for an export, those that a relocation could join to it, the nearest first."""
    if not source.is_our_export:
        return entries[-_MAX_CANDIDATES:][::-1]
    times_ns = [origin.time_ns for origin in (source.origin, *source.other_origins) if origin]
    first, stop = (
        bisect.bisect(entries, time_ns, key=lambda entry: _time_ns(entry.sources[0]))
        for time_ns in (min(times_ns) - _MAX_RELOCATION_NS, max(times_ns) + _MAX_RELOCATION_NS)
    )
    return sorted(entries[first:stop], key=lambda entry: min(abs(_time_ns(entry.sources[0]) - t) for t in times_ns))


def _is_same_earthquake(source: EventSource, entry: EventEntry) -> bool:
    origin, known = source.origin, entry.sources[0].origin
    # A catalogue lists each earthquake once.
    if origin is None or known is None or any(other.path == source.path for other in entry.sources):
        return False
    apart_ns = abs(origin.time_ns - known.time_ns)
    if share_an_id([source.id], [other.id for other in entry.sources], apart_ns):
        return True
    is_relocation = any(is_same_origin(earlier, known) for earlier in source.other_origins)
    if is_relocation or _origins_agree(source, entry, origin, known):
        return True
    if source.status:
        return apart_ns < _MAX_RELOCATION_NS and source.id == id_when_read(entry.sources[0])
    return apart_ns < _MAX_RELOCATION_NS and share_onsets(source.onsets(), entry.onsets)


def id_when_read(source: EventSource) -> str:
    """Return the event's id, which a format that has none gives it only when it is read in full."""
    with problems_as_notes("", []):  # Opening the event says what is wrong with it.
        return source.id or source.read().id
    return ""


def _origins_agree(source: EventSource, entry: EventEntry, origin: Origin, known: Origin) -> bool:
    """Tell whether two origins are close enough to be of one earthquake, given the files that they are from."""
    # Agencies disagree more on a large earthquake.
    is_large = max(source.magnitude or 0, entry.magnitude or 0) >= 5.5
    apart_s = abs(origin.time_ns - known.time_ns) / NS_PER_S
    max_s, max_km = (15, 150) if is_large else (5, 40)
    if apart_s > max_s or spherical_distance_km(origin, known) > max_km:
        return False
    if source.from_headers and all(other.from_headers for other in entry.sources):
        return apart_s < 0.1 or source.path.parent == entry.sources[0].path.parent
    # Files of one kind side by side, or in a folder each, are a series of separate earthquakes.
    is_series = any(other.path.suffix == source.path.suffix and not other.from_headers for other in entry.sources)
    return source.from_headers or not is_series or is_large or apart_s < 0.5


def apply_given_origin(entries: list[EventEntry], given: Origin, notes: list[Note]) -> None:
    """Let the user's origin replace that of the same earthquake, or else add it as another event."""
    nearest = min(entries, key=lambda entry: abs(entry.time_ns - given.time_ns), default=None)
    if nearest and nearest.origin:
        apart_ns = abs(nearest.time_ns - given.time_ns)
        is_relocation = apart_ns <= _MAX_RELOCATION_NS and spherical_distance_km(given, nearest.origin) <= 150
        if apart_ns <= 15 * NS_PER_S or is_relocation:
            nearest.given_origin = given
            notes.append(Note("assumed", "the origin given replaces the one in the files"))
            return
        notes.append(Note("assumed", "the origin given is far from any in the files, so it is another event"))
    entries.append(EventEntry(given_origin=given))
