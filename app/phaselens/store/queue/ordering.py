"""The order in which the queue shows the events that pass its filter."""

import math

import numpy as np

from phaselens.io.events.entry import EventEntry
from phaselens.store.queue.columns import QueueColumns
from phaselens.store.queue.filtering import QueueFilter
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

ORDERS = ("time", "size", "quality")
"""The orders that one key steps through. The name of any column is an order too."""
_ORDER_COLUMNS = {"size": "magnitude", "quality": "score"}


def column_of(order: str) -> str:
    """Return the column by which an order sorts."""
    return _ORDER_COLUMNS.get(order, order)


def order_by(column: str) -> str:
    """Return the order that sorts by a column."""
    return next((order for order, name in _ORDER_COLUMNS.items() if name == column), column)


class QueueOrder:
    """The events that pass a filter, as they are now: the earliest, the greatest number or the first text on top.

    Events that lack the value come last in either direction, and equal ones are in order of time.

    Attributes:
        rows: The rows of the columns that are shown, in order.
        is_by_picks: Whether the detections' numbers of picks stand in for size, as no event has a magnitude.
    """

    def __init__(self, columns: QueueColumns, chosen: QueueFilter, order: str, *, reverse: bool) -> None:
        self._entries, self._row_numbers = columns.entries, columns.row_numbers
        self._order, self._sign = order, -1 if reverse else 1
        self.is_by_picks = order == "size" and bool(np.isnan(columns["magnitude"]).all())
        self.is_by_picks &= bool(np.isfinite(columns["score"]).any())
        self._times = columns["listed_time_us"] * (self._sign if order == "time" else 1)
        self._keys = np.nan_to_num(self._sign * self._values(columns), nan=np.inf)
        rows = np.flatnonzero(chosen.passes(columns))
        self.rows: IntArray = rows[np.argsort((self._times if order == "time" else self._keys)[rows], kind="stable")]

    def _values(self, columns: QueueColumns) -> FloatArray:
        """Return a number for each event, which is least for the one on top, and NaN if it lacks the value."""
        if self._order == "time":
            return np.zeros(len(columns))
        if self.is_by_picks:
            return -np.array([(e.score is not None and len(e.onsets)) or np.nan for e in columns.entries], float)
        name = column_of(self._order)
        if name != "region" and columns[name].dtype.kind != "U":
            return -columns[name].astype(float)
        texts = columns.texts(name) if name == "region" else columns[name].tolist()
        ranks = {text: rank if text.strip() else math.nan for rank, text in enumerate(sorted(set(texts)))}
        return np.fromiter(map(ranks.__getitem__, texts), float, len(texts))

    def __len__(self) -> int:
        return len(self.rows)

    def entry_at(self, position: int) -> EventEntry:
        """Return the event at a position in the order."""
        return self._entries[int(self.rows[position])]

    @cached_property
    def entries(self) -> list[EventEntry]:
        """Return the events in order."""
        return list(map(self._entries.__getitem__, self.rows.tolist()))

    @cached_property
    def _positions(self) -> IntArray:
        positions = np.full(len(self._entries), -1)
        positions[self.rows] = np.arange(len(self))
        return positions

    def position_of(self, entry: EventEntry | None) -> int | None:
        """Return an event's position in the order, or None if it is not shown."""
        row = self._row_numbers.get(entry) if entry else None
        return None if row is None or self._positions[row] < 0 else int(self._positions[row])

    def count_before(self, entry: EventEntry, magnitude: float | None) -> int:
        """Return how many events come before one that is not shown, and that may have left the queue."""
        if (row := self._row_numbers.get(entry)) is not None:
            key, time_us = self._keys[row], self._times[row]
        elif self._order == "time":
            key, time_us = 0.0, self._sign * (entry.time_ns // 1000)
        else:
            size = len(entry.onsets) if self.is_by_picks and entry.score is not None else magnitude
            value = {"size": size, "quality": entry.score}.get(self._order)
            key, time_us = math.inf if value is None else -self._sign * value, entry.time_ns // 1000
        keys, times = self._keys[self.rows], self._times[self.rows]
        return int(np.count_nonzero((keys < key) | ((keys == key) & (times <= time_us))))
