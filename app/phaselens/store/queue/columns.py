"""The queue's events as columns, on which it is filtered, sorted and drawn however long it is."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.events import Catalog, Event
from phaselens.core.events.catalog import Table, as_column
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.times import format_date_time
from phaselens.io.events.entry import EventEntry
from phaselens.store.queue.rows import QueueRow
from phaselens_engine.arrays import IntArray

_HISTORICAL_TIME = np.dtype("datetime64[us]")
_MISSING = {"f": np.nan, "M": np.datetime64("NaT"), "U": ""}
_QUEUE_COLUMNS: dict[str, tuple[Any, Callable[[QueueRow], object]]] = {
    "listed_time_us": (np.int64, lambda row: row.entry.time_ns // 1000),
    "queue_status": (str, lambda row: row.status),
    "score": (float, lambda row: row.entry.score),
    "is_out_of_date": (bool, lambda row: row.is_out_of_date),
}
"""The columns that the queue has beyond those of an event table, each with its type and its value in a row."""
_SUMMARY_COLUMNS: dict[str, Callable[[QueueRow], object]] = {
    "time": lambda row: row.origin and row.origin.time_ns,
    "latitude": lambda row: row.origin and row.origin.latitude,
    "longitude": lambda row: row.origin and row.origin.longitude,
    "depth_km": lambda row: row.origin and row.origin.depth_km,
    "magnitude": lambda row: row.magnitude,
    "status": lambda row: "new" if row.status == "automatic" else row.status,
    "event_type": lambda row: NOT_EXISTING if row.status == "rejected" else row.event_type,
}
"""The columns of an event table that a row gives before its event is read. The type is only the review's."""
_TEXTS: dict[str, Callable[[QueueRow], str]] = {
    "region": lambda row: row.region,
    "words": lambda row: f"{format_date_time(row.time_ns)} {row.status} {row.description}",
}
_KNOWN_UNREAD = {*_QUEUE_COLUMNS, *_SUMMARY_COLUMNS, *_TEXTS} - {"event_type"}


def needs_reading(column: str) -> bool:
    """Tell whether a column has its values only for the events that have been read in full."""
    return column not in _KNOWN_UNREAD


class QueueColumns:
    """The columns of `Catalog.event_table` for all the events of a queue, and the queue's own, in order of time.

    Opening a folder reads only a summary of each event. The other values are missing until `add_events` is given it.

    Attributes:
        entries: The event of each row.
        row_numbers: The row of each event.
        arrays: The columns, among which "is_read" tells which events have been read in full.
        revision: A number that goes up whenever a value or the list of events changes.
        edit_revision: One that goes up only when an event is edited, added or removed, and not when it is read.
    """

    def __init__(self, row_of: Callable[[EventEntry], QueueRow]) -> None:
        self._row_of = row_of
        self.entries: list[EventEntry] = []
        self.row_numbers: dict[EventEntry, int] = {}
        self.arrays, self.revision, self.edit_revision = self._summaries([]), 0, 0
        self._edited: dict[EventEntry, Event | None] = {}

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name]

    def note_edit(self, entry: EventEntry, event: Event | None) -> None:
        """Have the next `refresh` take in an event's row, with the whole event if given. Any thread may call this."""
        self._edited[entry] = event

    def refresh(self, entries: list[EventEntry]) -> None:
        """Bring the columns up to date with the queue's list of events and with the edits that were noted."""
        if entries != self.entries:
            self._relist(list(entries))
        noted = (self._edited.popitem() for _ in range(len(self._edited)))
        if edited := {entry: event for entry, event in noted if entry in self.row_numbers}:
            self._write(self.rows_of(list(edited)), self._summaries(list(edited)))
            self.add_events({entry: event for entry, event in edited.items() if event})
            self.edit_revision += 1

    def add_events(self, events: Mapping[EventEntry, Event | None]) -> None:
        """Take in events that were read in full, or None for one that cannot be. One that is known stays as it is."""
        listed = (entry for entry in events if entry in self.row_numbers)
        if unread := [entry for entry in listed if not self["is_read"][self.row_numbers[entry]]]:
            readable = {entry: event for entry in unread if (event := events[entry])}
            self._write(self.rows_of(list(readable)), Catalog(readable.values()).event_table())
            self["is_read"][rows := self.rows_of(unread)] = True
            for name in _TEXTS:  # now, so that the first search of a long queue need not make them all
                self._make_texts(name, rows)

    def set_families(self, families: Mapping[str, int]) -> None:
        """Take these as the families, by event id, of the events that have been read."""
        self["family"][:] = [families.get(event_id, np.nan) for event_id in self["id"].tolist()]
        self.revision, self.edit_revision = self.revision + 1, self.edit_revision + 1

    def rows_of(self, entries: Sequence[EventEntry]) -> IntArray:
        """Return the rows of some of the events."""
        return np.fromiter(map(self.row_numbers.__getitem__, entries), np.intp, len(entries))

    def unread(self, limit: int | None = None) -> list[EventEntry]:
        """Return the events that have not been read in full, or the first so many of them."""
        return [self.entries[row] for row in np.flatnonzero(~self["is_read"])[:limit].tolist()]

    def texts(self, name: str) -> list[str]:
        """Return each event's "region", or all the "words" of its row, in lower case."""
        self._make_texts(name, np.arange(len(self)))
        return list(self[f"{name} text"].tolist())

    def forget_texts(self, entries: Sequence[EventEntry]) -> None:
        """Have the words of these events made again, as their rows have other remarks."""
        self["words text"][self.rows_of([entry for entry in entries if entry in self.row_numbers])] = ""
        self.revision += 1

    def _make_texts(self, name: str, rows: IntArray) -> None:
        """Make the texts that these rows lack. Each ends in a space, so that an empty one has yet to be made."""
        column = self[f"{name} text"]
        for row in rows[~column[rows].astype(bool)].tolist():
            column[row] = _TEXTS[name](self._row_of(self.entries[row])).casefold() + " "

    def _summaries(self, entries: Sequence[EventEntry]) -> Table:
        rows = list(map(self._row_of, entries))
        table: Table = {}
        for name, empty in Catalog().event_table().items():
            dtype = str if empty.dtype.kind == "U" else empty.dtype
            if value_of := _SUMMARY_COLUMNS.get(name):
                table[name] = as_column(list(map(value_of, rows)), dtype)
            else:
                table[name] = np.full(len(rows), _MISSING.get(empty.dtype.kind, 0), empty.dtype)
        table |= {name: np.array(list(map(get, rows)), dtype) for name, (dtype, get) in _QUEUE_COLUMNS.items()}
        table |= {f"{name} text": np.full(len(rows), "", object) for name in _TEXTS}
        return table | {"is_read": np.zeros(len(rows), bool)}

    def _relist(self, entries: list[EventEntry]) -> None:
        """Take another list of events, and keep the values of those that stay."""
        added = [entry for entry in entries if entry not in self.row_numbers]
        self.row_numbers |= {entry: row for row, entry in enumerate(added, start=len(self))}
        rows, summaries = self.rows_of(entries), self._summaries(added)
        for name, old in self.arrays.items():
            self.arrays[name] = np.concatenate([old, summaries[name]], dtype=_common_type(old, summaries[name]))[rows]
        self.entries, self.row_numbers = entries, {entry: row for row, entry in enumerate(entries)}
        self.revision, self.edit_revision = self.revision + 1, self.edit_revision + 1

    def _write(self, rows: IntArray, table: Table) -> None:
        for name, values in table.items():
            self.arrays[name] = self[name].astype(_common_type(self[name], values), copy=False)
            self[name][rows] = values
        self.revision += 1


def _common_type(first: NDArray[Any], second: NDArray[Any]) -> np.dtype[Any]:
    """Return the type that holds the values of both: the longer text, or the time that reaches further back."""
    return _HISTORICAL_TIME if _HISTORICAL_TIME in (first.dtype, second.dtype) else np.result_type(first, second)
