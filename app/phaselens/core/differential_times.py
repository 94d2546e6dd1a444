"""Differential times: the time between the arrivals of one wave from two events at one station."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.notes import Note
from phaselens_engine.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class DifferentialTimes:
    """Differential times from cross-correlation, as columns with a row for each. It is frozen, and can be pickled.

    Each is a difference of arrival times, and not of travel times, so that it still holds after a relocation.

    Attributes:
        event_ids: The ids of the events that `first` and `second` refer to.
        station_ids: The stations that `station` refers to: NET.STA, or a code alone if a file gives no network.
        first: The index of each row's first event.
        second: The index of its second event.
        station: The index of its station.
        is_s: Whether its wave is S, and not P.
        difference_ns: The first event's arrival time minus the second's.
        weight: Its weight, which for those that Phaselens measures is the square of the correlation coefficient.
        notes: What was assumed, changed or left out in reading them from files.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> len(data.differential_times)
        0
    """

    event_ids: tuple[str, ...] = ()
    station_ids: tuple[str, ...] = ()
    first: IntArray = field(default_factory=lambda: np.zeros(0, np.intp))
    second: IntArray = field(default_factory=lambda: np.zeros(0, np.intp))
    station: IntArray = field(default_factory=lambda: np.zeros(0, np.intp))
    is_s: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))
    difference_ns: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    weight: FloatArray = field(default_factory=lambda: np.zeros(0))
    notes: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        return f"<DifferentialTimes: {len(self)} times>"

    def __len__(self) -> int:
        return len(self.first)

    def table(self) -> dict[str, NDArray[Any]]:
        """Return columns that `pandas.DataFrame` takes: first_id, second_id, station, phase, difference_ns, weight."""
        event_ids = np.array(self.event_ids, str)
        return {
            "first_id": event_ids[self.first],
            "second_id": event_ids[self.second],
            "station": np.array(self.station_ids, str)[self.station],
            "phase": np.where(self.is_s, "S", "P"),
            "difference_ns": self.difference_ns,
            "weight": self.weight,
        }


def concatenate_differential_times(parts: Iterable[DifferentialTimes]) -> DifferentialTimes:
    """Return the rows of several sets of differential times as one set, in the same order."""
    parts = [part for part in parts if len(part)]
    if len(parts) < 2:
        return parts[0] if parts else DifferentialTimes()
    event_ids = tuple(dict.fromkeys(key for part in parts for key in part.event_ids))
    station_ids = tuple(dict.fromkeys(key for part in parts for key in part.station_ids))
    return DifferentialTimes(
        event_ids,
        station_ids,
        first=np.concatenate([indices_among(event_ids, part.event_ids)[part.first] for part in parts]),
        second=np.concatenate([indices_among(event_ids, part.event_ids)[part.second] for part in parts]),
        station=np.concatenate([indices_among(station_ids, part.station_ids)[part.station] for part in parts]),
        is_s=np.concatenate([part.is_s for part in parts]),
        difference_ns=np.concatenate([part.difference_ns for part in parts]),
        weight=np.concatenate([part.weight for part in parts]),
    )


def indices_among(known: Sequence[str], wanted: Sequence[str]) -> IntArray:
    """Return the index in `known` of each wanted id, or -1 for one that is not there."""
    index_of = {key: index for index, key in enumerate(known)}
    return np.array([index_of.get(key, -1) for key in wanted], np.intp)
