"""Comparing pairs of events: their windows, what the cache has of them, and blocks of the rest on all cores."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phaselens import jobs
from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.events.picks import digest
from phaselens.core.notes import Note
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.similarity.excerpts import EventExcerpts, read_excerpts
from phaselens.operations.similarity.matching import MATCH, Matches, match_pairs
from phaselens.operations.similarity.neighbours import blocks_of_pairs, positions_km
from phaselens.operations.similarity.signatures import RecordSignatures
from phaselens.operations.similarity.windows import (
    EventWindows,
    PhaseWindow,
    RecordedStation,
    clear_of_one_another,
    have_barely_moved,
    place_windows,
    recorded_stations,
)
from phaselens.processing.context import event_title
from phaselens.processing.models import ModelOrName, as_model
from phaselens.store.correlation_cache import CorrelationCache
from phaselens_engine import EngineError
from phaselens_engine.arrays import IntArray

_WINDOWS_IN_A_BLOCK = 20_000
"""The windows whose excerpts a process holds at once, which take 200 to 500 MB for three components."""
_DOING = "Correlating…"


@dataclass(frozen=True, slots=True)
class PreparedEvent:
    """An event that is ready to be compared.

    Attributes:
        event: The event.
        waveforms: Its records.
        windows: Its windows.
        signature: The digest of its records and their metadata.
        key: The digest of that and of its windows, which is all that it brings to a pair.
    """

    event: Event
    waveforms: Waveforms
    windows: tuple[PhaseWindow, ...]
    signature: str
    key: str


_Block = tuple[list[PreparedEvent], IntArray]


class _MeasuredBlock(NamedTuple):
    """The matches of each pair as bytes, and for each event its notes and whether all of its files were read."""

    matches: list[bytes]
    notes: list[list[Note]]
    is_complete: list[bool]


class EventComparison:
    """The events of one run that have windows, in order of time, and the means to compare any pairs of them.

    Attributes:
        events: The events.
        positions_km: Their positions, on a scale on which near events are neighbours; NaN if unknown.
        measured_pairs: How many pairs have been measured, and not taken from the cache.
    """

    def __init__(
        self, events: Sequence[Event], stations: Stations, waveforms: Waveforms, model: ModelOrName, progress: Progress
    ) -> None:
        self._cache, self.measured_pairs = CorrelationCache(waveforms.root), 0
        self._progress, self._left_out = progress, list[Note]()
        self._stations = stations.select({trace.metadata.id.station for trace in waveforms.traces})
        recorded, placed = self._placed(sorted(events, key=lambda e: (e.listed_time_ns, e.id)), waveforms, model)
        self.positions_km = positions_km([one.position for one in placed])
        self.events: list[PreparedEvent] = []
        self._notes: dict[str, list[Note]] = {}
        stored, signatures = self._cache.events(event.id for event, _ in recorded), RecordSignatures(stations)
        for (event, records), one in zip(recorded, clear_of_one_another(placed), strict=True):
            signature, windows = signatures.of(records), one.windows
            if (entry := stored.get(event.id)) and entry["signature"] == signature:
                before = tuple(PhaseWindow(*window) for window in entry["windows"])
                if have_barely_moved(before, windows):
                    windows, self._notes[event.id] = before, [Note(*note) for note in entry["notes"]]
            self.events.append(PreparedEvent(event, records, windows, signature, digest(signature, windows)))

    @property
    def notes(self) -> list[Note]:
        """Return the notes on the events that are left out, and on the records of those that have been compared."""
        return list(dict.fromkeys([*self._left_out, *(note for notes in self._notes.values() for note in notes)]))

    def _placed(
        self, events: Sequence[Event], waveforms: Waveforms, model: ModelOrName
    ) -> tuple[list[tuple[Event, Waveforms]], list[EventWindows]]:
        """Return the events that have windows with their records, and those windows."""
        records = [replace(waveforms.for_event(event), other_origins=(), other_picks=()) for event in events]
        items = [(e, recorded_stations(e, own, self._stations)) for e, own in zip(events, records, strict=True)]
        place = partial(_place, stations=self._stations, model=as_model(model))
        outcomes = jobs.parallel_map(place, items, self._progress, "Placing the windows…")
        kept, placed = [], []
        for event, own, outcome in zip(events, records, outcomes, strict=True):
            if isinstance(outcome, EngineError):
                reason = str(outcome)
            elif isinstance(outcome, Exception):
                raise outcome
            elif outcome.windows:
                kept.append((event, own))
                placed.append(outcome)
                self._left_out += outcome.notes
                continue
            else:
                reason = "no pick or predicted time lies within its records" if own else "no records"
            self._left_out.append(Note("skipped", f"not correlated: {reason}", event_title(event)))
        return kept, placed

    def matches(self, pairs: IntArray) -> list[Matches]:
        """Return the matches of each pair of events, given by their indices with the lower first."""
        keys = [(self.events[first].key, self.events[second].key) for first, second in pairs.tolist()]
        values = self._cache.pairs(keys)
        missing = np.flatnonzero([value is None for value in values])
        sizes = np.array([len(one.windows) for one in self.events])
        groups = [
            missing[rows] for rows in blocks_of_pairs(pairs[missing], self.positions_km, sizes, _WINDOWS_IN_A_BLOCK)
        ]
        blocks = [self._block(pairs[rows]) for rows in groups]
        for rows, (members, within), measured in zip(groups, blocks, self._measured(blocks), strict=True):
            for row, value in zip(rows.tolist(), measured.matches, strict=True):
                values[row] = value
            self._notes |= {one.event.id: own for one, own in zip(members, measured.notes, strict=True)}
            # Each block is stored as it comes, so that a run that is interrupted is not wasted. A file that could not
            # be read may be readable next time.
            lasting = np.ravel(np.array(measured.is_complete)[within].all(axis=1))
            self._cache.store(
                {one.event.id: self._entry(one) for one in members},
                {keys[row]: measured.matches[index] for index, row in enumerate(rows.tolist()) if lasting[index]},
            )
        self.measured_pairs += len(missing)
        return [np.frombuffer(value or b"", MATCH) for value in values]

    def _entry(self, one: PreparedEvent) -> dict[str, Any]:
        notes = [astuple(note) for note in self._notes[one.event.id]]
        return {"signature": one.signature, "windows": one.windows, "notes": notes}

    def _block(self, pairs: IntArray) -> _Block:
        members, within = np.unique(pairs, return_inverse=True)
        return [self.events[index] for index in members], within.reshape(-1, 2)

    def _measured(self, blocks: Sequence[_Block]) -> Iterator[_MeasuredBlock]:
        measure = partial(_measure_block, stations=self._stations)
        if len(blocks) == 1:
            return iter([measure(blocks[0], progress=self._progress)])
        return jobs.raising(jobs.parallel_map(measure, blocks, self._progress, _DOING))


def _place(item: tuple[Event, dict[str, RecordedStation]], stations: Stations, model: ModelOrName) -> EventWindows:
    return place_windows(*item, stations, model)


def _read(one: PreparedEvent, stations: Stations) -> EventExcerpts:
    try:
        return read_excerpts(one.event, one.waveforms, stations, one.windows)
    except InputError as error:
        return EventExcerpts({}, [Note("skipped", f"not correlated: {error}", event_title(one.event))], False)


def _measure_block(block: _Block, stations: Stations, progress: Progress = no_progress) -> _MeasuredBlock:
    members, pairs = block
    # In a worker, which already has its share of the blocks, this starts no more of them.
    read = list(jobs.raising(jobs.parallel_map(partial(_read, stations=stations), members, progress, _DOING)))
    indices = [{(w.station_id, w.phase): index for index, w in enumerate(one.windows)} for one in members]
    matches = match_pairs([one.by_kind for one in read], indices, pairs)
    return _MeasuredBlock(
        [own.tobytes() for own in matches], [one.notes for one in read], [one.is_complete for one in read]
    )
