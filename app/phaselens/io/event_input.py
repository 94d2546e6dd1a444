"""The merging of all that the input files say of one earthquake into one Event."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from phaselens.core.events import Event, Pick
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.notes import Note
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.entry import EventEntry
from phaselens.io.files.folders import display_name
from phaselens.io.quakeml.amplitudes import with_ground_amplitudes
from phaselens.io.quakeml.elements import BED, PREFERRED_TAGS, set_text
from phaselens.io.quakeml.exported_depths import with_depths_below_sea_level
from phaselens.io.quakeml.merging import merge_into
from phaselens.io.quakeml.patching import input_element
from phaselens.io.quakeml.pick_elements import updated_arrivals
from phaselens.io.quakeml.pick_matching import match_picks, rounding_ns
from phaselens.io.quakeml.reading import event_from_edited_element
from phaselens.io.read_result import EventSource
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.readers.events.summary_events import summary_event
from phaselens.io.readers.pick_codes import with_relative_s_picks

_Description = tuple[EventSource | None, Event]
"""One file's source and the event that it describes. The source is None for a placeholder event."""
_display_name = lru_cache(maxsize=64)(display_name)
"""The name of a file in messages. It is cached, as all the events of a catalogue have one path."""


def read_event(dataset: DatasetIndex, entry: EventEntry, notes: list[Note]) -> Event:
    """Return the event that an entry's files describe together, with no review, and add to `notes`.

    A pick that two files give is one pick, as the first of them has it, with what only a later one says of it.
    """
    descriptions = [(s, _with_known_codes(event, dataset, notes)) for s, event in _descriptions(dataset, entry, notes)]
    by_file = _PicksByFile()
    event = _merged(descriptions, by_file, entry.relocating_export)
    picks = {pick.id: pick for pick in event.picks}
    for in_file in entry.standalone_picks.values():
        distinct = _without_repeats([_at_known_station(pick, dataset, notes) for pick in reversed(in_file)])
        known = by_file.add(distinct)
        picks |= {pick.id: pick for pick in distinct if pick.id not in known}
    if by_file.repeat_count or by_file.has_a_wrong_clock:
        picks = {pick.id: pick for pick in with_relative_s_picks([by_file.completed(pick) for pick in picks.values()])}
    # The components of a station repeat a pick in their headers as a matter of course.
    if by_file.repeat_count and (
        len(descriptions) > 1 or entry.standalone_picks.keys() - {t.path for t, _ in entry.traces}
    ):
        notes.append(Note("assumed", f"{by_file.repeat_count} picks are in more than one file, and count once"))
    if event.origins:
        event = with_depths_below_sea_level(_with_picks(event, picks))
        picks = {pick.id: pick for pick in event.picks}
    event = _with_entry(_with_relocations(event, entry), tuple(picks.values()), entry, by_file.ids)
    return with_ground_amplitudes(event, lambda channel: dataset.stations.coordinates(channel, entry.time_ns), notes)


def _descriptions(dataset: DatasetIndex, entry: EventEntry, notes: list[Note]) -> list[_Description]:
    """Return the event as each source describes it, with a placeholder if needed, so that there is at least one.

    The headers of waveforms count only if nothing before them has an origin.
    """
    descriptions: list[_Description] = []
    has_origin = False
    for source in entry.sources:
        if not (source.from_headers and source.origin and has_origin):
            with problems_as_notes(name := _display_name(source.path, dataset.root), notes):
                descriptions.append((source, event := source.read()))
                notes += [replace(note, subject=name) for note in event.notes]
                has_origin |= source.origin is not None
    if not descriptions or (entry.input_origin and not has_origin):
        id_suffix = "" if entry.input_origin else f"/{entry.key}"
        placeholder = summary_event(entry.input_origin, entry.magnitude, entry.region, id_suffix=id_suffix)
        descriptions.insert(0, (None, placeholder))
    return descriptions


def _merged(descriptions: Sequence[_Description], by_file: "_PicksByFile", relocation: EventSource | None) -> Event:
    """Return all the descriptions as one event. The preferences of a `relocation` overrule the others'."""
    event = descriptions[0][1]
    by_file.add(event.picks, has_weights=_has_weights(*descriptions[0]))
    for source, other in descriptions[1:]:
        same_picks = by_file.add(other.picks, has_weights=_has_weights(source, other))
        element, theirs = input_element(_with_newer_picks(event, other)), input_element(other)
        renamed = merge_into(element, theirs, same_picks)
        for tag in PREFERRED_TAGS if source and source is relocation else ():
            if preferred_id := theirs.findtext(BED + tag):
                set_text(element, tag, renamed.get(preferred_id, preferred_id))
        event = event_from_edited_element(event, element)
    # A type that an analyst has set comes with its certainty, and counts before that of the original files.
    for source, other in descriptions[1:]:
        is_typed = other.type_certainty or (source and source.status and other.type)
        if source and source.is_our_export and is_typed and other.type != NOT_EXISTING:
            event = replace(event, type=other.type, type_certainty=other.type_certainty)
    # Most formats cannot say that an event is false, so an agency's file that does counts before them.
    is_false = any(other.type == NOT_EXISTING for source, other in descriptions if source and not source.is_our_export)
    if is_false and event.type != NOT_EXISTING and event.type_certainty != "known":
        return replace(event, type=NOT_EXISTING, type_certainty="")
    return event


def _with_relocations(event: Event, entry: EventEntry) -> Event:
    """Return the event with the origins that hypoDD's .reloc files give it."""
    if not entry.relocations:
        return event
    known = {origin.hypocentre: origin for origin in event.origins if origin.is_relative}
    added = {origin.hypocentre: origin for origin in entry.relocations if origin.hypocentre not in known}
    preferred = entry.preferred_relocation
    origin_id = (known | added)[preferred.hypocentre].id if preferred else event.provenance.origin_id
    provenance = replace(event.provenance, origin_id=origin_id)
    return replace(event, origins=(*event.origins, *added.values()), provenance=provenance)


def _with_entry(
    event: Event, picks: tuple[Pick, ...], entry: EventEntry, pick_ids_by_file: Iterable[tuple[str, ...]]
) -> Event:
    """Return the event with the picks of all its files, and with what its entry and its sources know of it."""
    sources = entry.sources
    nordic = next((source for source in sources if source.nordic_text), None)
    original = next((source.origin for source in sources if source.origin), None)
    provenance = replace(
        event.provenance,
        nordic=nordic.nordic_text if nordic else b"",
        nordic_name=nordic.path.name if nordic else "",
        picks=picks,
        pick_ids_by_file=tuple(pick_ids_by_file),
        time_ns=entry.time_ns,
        span_ns=entry.span_ns,
        epicentre=entry.epicentre,
        held_depth_km=next((source.held_depth_km for source in sources if source.held_depth_km is not None), None),
        taper_km=next((source.taper_km for source in sources if source.taper_km), ()),
        datum_km=nordic.datum_km if nordic else next((source.datum_km for source in sources if source.datum_km), 0.0),
        confidence=nordic.confidence if nordic else None,
        score=entry.score,
        original_time_ns=original.time_ns if entry.relocating_export and original else None,
    )
    return replace(event, picks=picks, region=entry.region, provenance=provenance)


def _with_picks(event: Event, picks: Mapping[str, Pick]) -> Event:
    """Return the event with its input picks replaced by these, and its arrivals updated to match."""
    if tuple(picks.values()) == event.picks:
        return event
    before = {pick.id: pick for pick in event.picks}
    origins = tuple(
        replace(origin, quality=replace(origin.quality, arrivals=updated_arrivals(origin.arrivals, before, picks)))
        if origin.quality
        else origin
        for origin in event.origins
    )
    provenance = replace(event.provenance, picks=tuple(picks.values()))
    return replace(event, picks=provenance.picks, origins=origins, provenance=provenance)


def _with_newer_picks(event: Event, other: Event) -> Event:
    """Return the event with each pick replaced by the one with the same id in `other`, if that is newer."""
    ours = {pick.id: pick for pick in event.picks}
    newer = [p for p in other.picks if p.id in ours and (p.created_ns or 0) > (ours[p.id].created_ns or 0)]
    return _with_picks(event, ours | {pick.id: pick for pick in newer})


def _without_repeats(last_first: Iterable[Pick]) -> list[Pick]:
    """Return the picks in file order with only the first of any duplicates, as a table may have one per component."""
    readings = {(p.channel.network, p.channel.station, p.phase, round(p.time_ns, -6)): p for p in last_first}
    return list(readings.values())[::-1]


def _has_weights(source: EventSource | None, event: Event) -> bool:
    """Tell whether a file states weights, as a locator's does, so that a full weight is not just the default."""
    is_a_locators = source is not None and source.rank > 0
    return is_a_locators or any(arrival.has_weight for origin in event.origins for arrival in origin.arrivals)


def _at_known_station(pick: Pick, dataset: DatasetIndex, notes: list[Note]) -> Pick:
    channel = dataset.code_matcher.resolve(pick.channel)
    if channel is pick.channel or channel == pick.channel:
        return pick
    names = (f"{one.network} {one.station}".strip() for one in (pick.channel, channel))
    notes.append(Note("assumed", "the picks' codes are matched to the stations that are known", " as ".join(names)))
    return replace(pick, channel=channel)


def _with_known_codes(event: Event, dataset: DatasetIndex, notes: list[Note]) -> Event:
    return _with_picks(event, {pick.id: _at_known_station(pick, dataset, notes) for pick in event.picks})


class _PicksByFile:
    """The picks of each file so far. Each file is compared with the next by its own rounding of times."""

    def __init__(self) -> None:
        self.ids: list[tuple[str, ...]] = []
        self.repeat_count = 0
        self.has_a_wrong_clock = False
        self._files: list[tuple[list[Pick], Collection[Pick]]] = []
        """For each file, the picks that no earlier one has, and all its picks."""
        self._weighted_by: dict[str, Pick | None] = {}
        """For each pick that has a weight: None if that is its own, or else the repeat that gives it."""
        self._repeats_of: dict[str, list[Pick]] = {}

    def add(self, picks: Collection[Pick], *, has_weights: bool = False) -> dict[str, str]:
        """Add a file's picks, and return, for each that an earlier file has, the id that it has there."""
        known: dict[str, str] = {}
        stations = {pick.channel.station for pick in picks}
        for earlier, whole_file in self._files:
            if any(pick.channel.station in stations for pick in earlier):
                within_ns = max(rounding_ns([pick.time_ns for pick in file]) for file in (picks, whole_file))
                known |= match_picks([pick for pick in picks if pick.id not in known], earlier, within_ns)
        if picks:
            self._files.append(([pick for pick in picks if pick.id not in known], picks))
            self.ids.append(tuple(known.get(pick.id, pick.id) for pick in picks))
        has_weights = has_weights or any(pick.weight != 1 for pick in picks)
        for pick in picks:
            if pick.id in known:
                self._repeats_of.setdefault(known[pick.id], []).append(pick)
            if has_weights:
                self._weighted_by.setdefault(known.get(pick.id, pick.id), pick if pick.id in known else None)
        self.repeat_count += len(known)
        self.has_a_wrong_clock |= any(pick.relative for pick in picks)
        return known

    def completed(self, pick: Pick) -> Pick:
        """Return the pick with the weight, onset and first motion that only its duplicates in other files have."""
        for repeat in self._repeats_of.get(pick.id, ()):
            # Of two versions under one id, the newer has been taken whole.
            if repeat.id != pick.id:
                pick = replace(pick, onset=pick.onset or repeat.onset, polarity=pick.polarity or repeat.polarity)
        if (weighted := self._weighted_by.get(pick.id)) and weighted.id != pick.id:
            pick = replace(
                pick, weight=weighted.weight, relative=weighted.relative, relative_weight=weighted.relative_weight
            )
        return pick
