"""Reading one event in full."""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce

from phaselens.data.catalogue import EventEntry
from phaselens.data.dataset import Dataset, Progress, no_progress
from phaselens.data.documents import merged, new_document
from phaselens.data.errors import InputError
from phaselens.data.findings import ChannelFacts, Note, ObsPyEvent
from phaselens.data.guard import reported
from phaselens.data.quakeml_picks import picks_in
from phaselens.data.records import ChannelId, Segment, Station
from phaselens.data.segments import tidied
from phaselens.data.stations import describe, stations_of
from phaselens.data.times import NS
from phaselens.data.walk import shown_name

MAX_SAMPLES = 2_000_000_000


@dataclass(frozen=True, slots=True, eq=False)
class LoadedEvent:
    entry: EventEntry
    document: ObsPyEvent
    """Everything that the input files say of the earthquake."""
    stations: list[Station]
    notes: list[Note]


def load_event(dataset: Dataset, entry: EventEntry, progress: Progress = no_progress) -> LoadedEvent:
    notes: list[Note] = []
    document = read_document(dataset, entry, notes)
    spans = [(trace, span or (trace.start_ns, trace.end_ns)) for trace, span in entry.traces]
    count = sum((min(end, t.end_ns) - max(start, t.start_ns)) / NS * t.rate_hz for t, (start, end) in spans)
    if count > MAX_SAMPLES:
        raise InputError(
            f"{entry.title} has {count:,.0f} samples, and the limit is {MAX_SAMPLES:,}; "
            "open fewer files, or give an origin so that only its window is read"
        )
    pieces: dict[ChannelId, list[Segment]] = defaultdict(list)
    headers: dict[ChannelId, ChannelFacts] = {}
    for done, (trace, span) in enumerate(entry.traces):
        name = shown_name(trace.path, dataset.root)
        progress(done, len(entry.traces), f"Reading {name}")
        with reported(name, notes):
            pieces[trace.facts.id] += [piece.between(*span) if span else piece for piece in trace.read(span)]
            headers.setdefault(trace.facts.id, trace.facts)
    channels = [
        describe(header, segments, dataset.channels.get(channel.station, []), notes)
        for channel, header in headers.items()
        if (segments := tidied(pieces.pop(channel), str(channel), notes))
    ]
    picked = {pick.channel for pick in picks_in(document).values()}
    return LoadedEvent(entry, document, stations_of(channels, picked, notes), notes)


def read_document(dataset: Dataset, entry: EventEntry, notes: list[Note]) -> ObsPyEvent:
    documents = []
    has_origin = False
    for source in entry.sources:
        if not (source.from_headers and source.origin and has_origin):
            with reported(shown_name(source.path, dataset.root), notes):
                documents.append(source.document())
                has_origin |= source.origin is not None
    if not documents or (entry.filed_origin and not has_origin):
        documents.insert(0, new_document(entry.filed_origin, entry.magnitude, entry.region))
        if not entry.filed_origin:
            documents[0].resource_id = f"{documents[0].resource_id}/{entry.key}"
    return reduce(merged, documents)
