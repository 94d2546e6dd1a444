"""A look-up of items by time, so that assembling many events does not compare each with every record in Python."""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TimeSpan, TraceSource, TraceWindow, traces_around

_Item = TypeVar("_Item")
_WIDEST_WINDOW_NS = 3600 * NS_PER_S
"""The farthest from an event's time that `traces_around` looks."""


class SpanIndex(Generic[_Item]):
    """Items that each have a span of time."""

    def __init__(self, items: Sequence[_Item], spans: Sequence[TimeSpan]) -> None:
        self._items = items
        # Floats also hold the times of damaged headers, which may overflow 64-bit integers.
        self._starts_ns, self._ends_ns = np.array(spans, float).reshape(-1, 2).T.copy()

    def overlapping(self, start_ns: int, end_ns: int) -> list[_Item]:
        """Return the items whose spans overlap or touch this one, in their order."""
        if not self._items:
            return []
        overlaps = (self._starts_ns <= float(end_ns)) & (self._ends_ns >= float(start_ns))
        return [self._items[index] for index in np.flatnonzero(overlaps).tolist()]


class TraceIndex(SpanIndex[TraceSource]):
    """Traces, by the times that they cover."""

    def __init__(self, traces: Sequence[TraceSource]) -> None:
        super().__init__(traces, [(trace.start_ns, trace.end_ns) for trace in traces])

    def around(self, time_ns: int) -> list[TraceWindow]:
        """Return the records of an event that has this time but no origin."""
        return traces_around(self.overlapping(time_ns - _WIDEST_WINDOW_NS, time_ns + _WIDEST_WINDOW_NS), time_ns)
