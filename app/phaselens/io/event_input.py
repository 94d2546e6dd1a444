"""All that the input files say of one earthquake, as one document."""

from dataclasses import dataclass, replace

from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note
from phaselens.io.dataset import Dataset
from phaselens.io.events.entry import EventEntry
from phaselens.io.guard import reported
from phaselens.io.quakeml.documents import PREFERRED, editable, new_document
from phaselens.io.quakeml.merging import merged
from phaselens.io.quakeml.picks import channel_of, picks_in, with_picks
from phaselens.io.quakeml.same_picks import pair_up, rounding_ns
from phaselens.io.read_result import EventSource, ObsPyEvent
from phaselens.io.readers.codes import timed_from_p
from phaselens.io.walk import shown_name

_FALSE = "not existing"


@dataclass(frozen=True, slots=True, eq=False)
class EventInput:
    document: ObsPyEvent
    pick_ids_by_file: tuple[tuple[str, ...], ...] = ()


def read_input(dataset: Dataset, entry: EventEntry, notes: list[Note]) -> EventInput:
    """A pick that two files give is one pick, as the first of them has it, with what only a later one says of it."""
    documents = [(source, _with_known_codes(d, dataset, notes)) for source, d in _documents(dataset, entry, notes)]
    accounts = _Accounts()
    document = editable(documents[0][1])
    accounts.add(list(picks_in(document).values()), has_weights=_has_weights(*documents[0]))
    for source, other in documents[1:]:
        same_picks = accounts.add(list(picks_in(other).values()), has_weights=_has_weights(source, other))
        document, renamed = merged(_with_newer_picks(document, other), other, same_picks)
        if source and source is entry.relocation:
            for name in (name for name in PREFERRED if getattr(other, name)):
                setattr(document, name, renamed.get(str(getattr(other, name)), str(getattr(other, name))))
    # Most formats cannot say that an event is false, so an agency's file that does counts before them.
    is_false = any(other.event_type == _FALSE for source, other in documents if source and not source.is_our_export)
    if is_false and document.event_type != _FALSE and document.event_type_certainty != "known":
        document.event_type, document.event_type_certainty = _FALSE, None
    if entry.loose_picks:
        picks = picks_in(document)
        for in_file in entry.loose_picks.values():
            # A table may repeat a pick for each component.
            resolved = (_at_known_station(pick, dataset, notes) for pick in reversed(in_file))
            in_order = list({(p.channel.station_id, p.phase, round(p.time_ns, -6)): p for p in resolved}.values())[::-1]
            known = accounts.add(in_order)
            picks |= {pick.id: pick for pick in in_order if pick.id not in known}
        with_picks(document, picks)
    if accounts.repeats or accounts.has_a_wrong_clock:
        completed = [accounts.completed(pick) for pick in picks_in(document).values()]
        with_picks(document, {pick.id: pick for pick in timed_from_p(completed)})
    # The components of a station repeat a pick in their headers as a matter of course.
    if accounts.repeats and (
        len(documents) > 1 or entry.loose_picks.keys() - {trace.path for trace, _ in entry.traces}
    ):
        notes.append(Note("assumed", f"{accounts.repeats} picks are in more than one file, and count once"))
    return EventInput(document, tuple(accounts.ids))


def _has_weights(source: EventSource | None, document: ObsPyEvent) -> bool:
    """Return whether a full weight in this file is a statement, as it is in a locator's, and not the lack of one."""
    is_a_locators = source is not None and source.rank > 0
    return is_a_locators or any(a.time_weight is not None for origin in document.origins for a in origin.arrivals)


def _at_known_station(pick: Pick, dataset: Dataset, notes: list[Note]) -> Pick:
    channel = dataset.known_stations.resolved(pick.channel)
    if channel != pick.channel:
        names = (f"{one.network} {one.station}".strip() for one in (pick.channel, channel))
        notes.append(Note("assumed", "the picks' codes are matched to the stations that are known", " as ".join(names)))
    return replace(pick, channel=channel)


def _with_known_codes(document: ObsPyEvent, dataset: Dataset, notes: list[Note]) -> ObsPyEvent:
    channels = {channel_of(element.waveform_id) for element in document.picks}
    if any(dataset.known_stations.resolved(channel) != channel for channel in channels):
        picks = {key: _at_known_station(pick, dataset, notes) for key, pick in picks_in(document).items()}
        with_picks(document := editable(document), picks)
    return document


class _Accounts:
    """The picks of each file so far. Each is compared with the next by its own rounding."""

    def __init__(self) -> None:
        self._new_in_each: list[tuple[list[Pick], int]] = []
        self.ids: list[tuple[str, ...]] = []
        self.repeats = 0
        self.has_a_wrong_clock = False
        self._weighted_by: dict[str, Pick | None] = {}
        """For each pick that has a weight: None if that is its own, or else the repeat that gives it."""
        self._repeats_of: dict[str, list[Pick]] = {}

    def add(self, picks: list[Pick], *, has_weights: bool = False) -> dict[str, str]:
        """Returns, for each that an earlier file has, the id that it has there."""
        known: dict[str, str] = {}
        own_ns, stations = rounding_ns([pick.time_ns for pick in picks]), {pick.channel.station for pick in picks}
        for earlier, their_ns in self._new_in_each:
            if any(pick.channel.station in stations for pick in earlier):
                known |= pair_up([pick for pick in picks if pick.id not in known], earlier, max(own_ns, their_ns))
        if picks:
            self._new_in_each.append(([pick for pick in picks if pick.id not in known], own_ns))
            self.ids.append(tuple(known.get(pick.id, pick.id) for pick in picks))
        has_weights = has_weights or any(pick.weight != 1 for pick in picks)
        for pick in picks:
            if pick.id in known:
                self._repeats_of.setdefault(known[pick.id], []).append(pick)
            if has_weights:
                self._weighted_by.setdefault(known.get(pick.id, pick.id), pick if pick.id in known else None)
        self.repeats += len(known)
        self.has_a_wrong_clock |= any(pick.relative for pick in picks)
        return known

    def completed(self, pick: Pick) -> Pick:
        """Return the pick with the weight, the onset and the first motion that only its repeats have."""
        for repeat in self._repeats_of.get(pick.id, ()):
            # Of two versions under one id, the newer has been taken whole.
            if repeat.id != pick.id:
                pick = replace(pick, onset=pick.onset or repeat.onset, polarity=pick.polarity or repeat.polarity)
        if (giver := self._weighted_by.get(pick.id)) and giver.id != pick.id:
            pick = replace(pick, weight=giver.weight, relative=giver.relative, relative_weight=giver.relative_weight)
        return pick


def _documents(dataset: Dataset, entry: EventEntry, notes: list[Note]) -> list[tuple[EventSource | None, ObsPyEvent]]:
    """Never empty. The headers of waveforms count only if nothing before them has an origin."""
    documents: list[tuple[EventSource | None, ObsPyEvent]] = []
    has_origin = False
    for source in entry.sources:
        if not (source.from_headers and source.origin and has_origin):
            with reported(shown_name(source.path, dataset.root), notes):
                documents.append((source, source.document()))
                has_origin |= source.origin is not None
    if not documents or (entry.filed_origin and not has_origin):
        stand_in = new_document(entry.filed_origin, entry.magnitude, entry.region)
        if not entry.filed_origin:
            stand_in.resource_id = f"{stand_in.resource_id}/{entry.key}"
        documents.insert(0, (None, stand_in))
    return documents


def _with_newer_picks(document: ObsPyEvent, other: ObsPyEvent) -> ObsPyEvent:
    """Where both have a pick under one id, the one that was made later counts."""
    ours, theirs = picks_in(document), picks_in(other)
    newer = {
        key: pick
        for key, pick in theirs.items()
        if key in ours and (pick.created_ns or 0) > (ours[key].created_ns or 0)
    }
    if newer:
        with_picks(document := editable(document), ours | newer)
    return document
