"""The events of a catalogue as its figures show them: each one's position, and its symbol's size, shape and colour."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens.core.events.catalog import Table
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.plots.maps.projection import Position, Viewport, positions_of, unit_vectors
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

Mask = NDArray[np.bool_]

COLOUR_COLUMNS = {
    "depth_km": "Depth (km)",
    "time": "Time",
    "rms_s": "RMS (s)",
    "horizontal_error_km": "Horizontal error (km)",
    "family": "Family",
}
"""The columns by which the symbols can be coloured, each with the title of its colour bar."""
COLOUR_LEVELS = 32
FAMILY_COLOURS = 9
"""The number of families that have a colour of their own. Those colours follow the bar's, and that of no value."""
OTHER_FAMILIES = COLOUR_LEVELS + 1 + FAMILY_COLOURS
"""The colour that the remaining families share."""
RELOCATION_VIEWS = {"after": "after relocation", "before": "before relocation", "both": "before and after relocation"}
"""The positions at which relocated events can be drawn, each with its words in a title."""
EARTHQUAKE, OTHER_TYPE, REJECTED = range(3)
"""The kinds of event, each of which has a shape of its own."""

_EARTHQUAKE_TYPES = (
    *("", "earthquake", "not reported"),
    *("induced or triggered event", "reservoir loading", "fluid injection", "fluid extraction"),
)
_MAX_DIAMETER = 17.0
_RELOCATED_SCALE = 0.68
"""The factor on the symbols' sizes if most events are relocated, as larger ones would hide what that has resolved."""
_MAX_GROWTH = 1.6
"""The greatest factor by which a symbol widens for a unit of magnitude."""
_FAR_FACTOR = 3.0
"""A value is far from the rest if it is this many times as far from the median as 95% of them are."""


def is_earthquake(table: Table) -> Mask:
    """Tell which events count as earthquakes: natural and induced ones and those of no stated type, unless rejected."""
    return np.isin(table["event_type"], _EARTHQUAKE_TYPES)


def as_numbers(column: np.ndarray) -> FloatArray:
    """Return a column as floating-point numbers. Times become seconds since 1970, and NaT becomes NaN."""
    if column.dtype.kind == "M":
        return np.where(np.isnat(column), np.nan, column.astype("datetime64[us]").astype(np.int64) / 1e6)
    return np.asarray(column, float)


def is_near_the_rest(offsets: FloatArray) -> Mask:
    """Tell which distances from a median are not so great that they would shrink all the rest to a speck."""
    usual = float(np.quantile(offsets, 0.95, method="higher")) if offsets.size else 0.0
    return offsets <= (_FAR_FACTOR * usual or math.inf)


@dataclass(frozen=True, eq=False)
class Seismicity:
    """The events that the figures of a catalogue show.

    Attributes:
        table: The columns of `Catalog.event_table`, and any others.
        colour_column: One of `COLOUR_COLUMNS`.
        relocation_view: One of `RELOCATION_VIEWS`. It changes no extent, and no scale of colours.
    """

    table: Table
    colour_column: str = "depth_km"
    relocation_view: str = "after"

    def __len__(self) -> int:
        return len(self.table["time"])

    @cached_property
    def vectors(self) -> FloatArray:
        """Return the unit vector at which each event is drawn, which is NaN for one that has no origin."""
        return self.previous_vectors if self.relocation_view == "before" else self.preferred_vectors

    @property
    def depths_km(self) -> FloatArray:
        """Return the depth at which each event is drawn."""
        return self.previous_depths_km if self.relocation_view == "before" else self.table["depth_km"]

    @cached_property
    def preferred_vectors(self) -> FloatArray:
        """Return the unit vector of each preferred epicentre."""
        return unit_vectors(self.table["latitude"], self.table["longitude"])

    @cached_property
    def has_moved(self) -> Mask:
        """Tell which events are relocated, and have an origin from before that."""
        return np.asarray(np.isfinite(self.table["shift_km"]))

    @cached_property
    def previous_vectors(self) -> FloatArray:
        """Return the unit vector of each epicentre before any relocation."""
        vectors, moved = self.preferred_vectors.copy(), self.has_moved
        vectors[moved] = unit_vectors(self.table["previous_latitude"][moved], self.table["previous_longitude"][moved])
        return vectors

    @cached_property
    def previous_depths_km(self) -> FloatArray:
        """Return each depth before any relocation."""
        return np.where(self.has_moved, self.table["previous_depth_km"], self.table["depth_km"])

    @property
    def relocation_text(self) -> str:
        """Return the words for a title that say which origins are drawn; nothing if no event has moved."""
        return RELOCATION_VIEWS[self.relocation_view] if self.has_moved.any() else ""

    @cached_property
    def times_s(self) -> FloatArray:
        """Return the origin times, in seconds since 1970."""
        return as_numbers(self.table["time"])

    @cached_property
    def kinds(self) -> IntArray:
        """Return `EARTHQUAKE`, `OTHER_TYPE` or `REJECTED` for each event."""
        others = np.where(self.table["event_type"] == NOT_EXISTING, REJECTED, OTHER_TYPE)
        return np.where(is_earthquake(self.table), EARTHQUAKE, others)

    def counted_magnitudes(self, *, all_types: bool) -> FloatArray:
        """Return the magnitudes, with NaN for rejected events and, without `all_types`, for all but earthquakes."""
        return np.where(self.kinds != REJECTED if all_types else self.kinds == EARTHQUAKE, self.magnitudes, np.nan)

    @property
    def magnitudes(self) -> FloatArray:
        """Return the magnitudes."""
        return self.table["magnitude"]

    @cached_property
    def magnitude_label(self) -> str:
        """Return the label of an axis of magnitude, which names the types unless they are many."""
        types = self.table["magnitude_type"]
        remaining, names = types[types != ""], list[str]()
        while remaining.size and len(names) < 3:
            names.append(str(remaining[0]))
            remaining = remaining[remaining != remaining[0]]
        named = "mixed types" if remaining.size else ", ".join(sorted(set(names) - {"M"}))
        return f"Magnitude ({named})" if named else "Magnitude"

    # Where the events are

    @cached_property
    def core_vectors(self) -> FloatArray:
        """Return the epicentres that set the default extent: neither rejected, nor far from all the rest.

        A relocated event counts both before and after.
        """
        is_located = np.isfinite(self.table["latitude"])
        is_kept = is_located & (self.kinds != REJECTED)
        vectors = self._before_and_after(is_kept if is_kept.any() else is_located)
        if not len(vectors):
            return vectors
        from_median = vectors - np.median(vectors[:: 1 + len(vectors) // 2000], axis=0)
        return np.asarray(vectors[is_near_the_rest(np.sqrt(np.einsum("ij,ij->i", from_median, from_median)))])

    def _before_and_after(self, chosen: Mask) -> FloatArray:
        return np.concatenate([self.preferred_vectors[chosen], self.previous_vectors[chosen & self.has_moved]])

    def viewport(self, width: float, height: float, *others: FloatArray, every_event: bool = False) -> Viewport | None:
        """Return the viewport on the core of the events or on every event, and on any other unit vectors."""
        own = self._before_and_after(np.ones(len(self), bool)) if every_event else self.core_vectors
        vectors = np.concatenate([own, *others])
        vectors = vectors[np.isfinite(vectors[:, 0])]
        if not len(vectors):
            return None
        latitude, longitude = position_of(mean := vectors.mean(axis=0))
        # A map of the whole world is easiest to read with the equator across it.
        return Viewport.around((latitude if np.linalg.norm(mean) > 0.5 else 0.0, longitude), vectors, width, height)

    # Their symbols

    @cached_property
    def magnitude_range(self) -> tuple[float, float] | None:
        """Return the magnitudes of the smallest and the largest symbol. The lowest twentieth share the smallest."""
        known = self.magnitudes[np.isfinite(self.magnitudes)]
        return (float(np.quantile(known, 0.05)), float(known.max())) if known.size else None

    def diameters_for(self, magnitudes: FloatArray) -> FloatArray:
        """Return the diameter in pixels of the symbol of each magnitude. The more events, the smaller they are."""
        least = float(np.interp(math.log10(len(self) or 1), (1.3, 3.3), (7.0, 3.0)))
        low, high = self.magnitude_range or (0.0, 0.0)
        growth = min(math.log(_MAX_GROWTH), math.log(_MAX_DIAMETER / least) / max(high - low, 0.1))
        least *= _RELOCATED_SCALE if 2 * np.count_nonzero(self.has_moved) > len(self) > 20 else 1
        return np.asarray(least * np.exp(growth * np.fmax(magnitudes - low, 0)))

    @cached_property
    def diameters(self) -> FloatArray:
        """Return the diameter in pixels of each event's symbol."""
        return self.diameters_for(self.magnitudes)

    @cached_property
    def _colour_values(self) -> FloatArray:
        return as_numbers(self.table[self.colour_column])

    @cached_property
    def colour_range(self) -> tuple[float, float] | None:
        """Return the values at the ends of the colour bar, or None if no event has a value."""
        known = self._colour_values[np.isfinite(self._colour_values)]
        if not known.size:
            return None
        low, high = np.quantile(known, (0, 1) if self.colour_column == "time" else (0.01, 0.99)).tolist()
        return (low, high) if high - low > 1e-6 else (low - 1, high + 1)

    @cached_property
    def colour_levels(self) -> IntArray:
        """Return each event's step on the colour bar; `COLOUR_LEVELS` for one that is rejected or lacks the value."""
        values = self.depths_km if self.colour_column == "depth_km" else self._colour_values
        low, high = self.colour_range or (0.0, 1.0)
        levels = np.clip((values - low) / (high - low) * COLOUR_LEVELS, 0, COLOUR_LEVELS - 1)
        if self.colour_column == "family":
            levels = np.full(len(self), OTHER_FAMILIES)
            for family, level in self.family_levels.items():
                levels[values == family] = level
        return np.where(np.isnan(values) | (self.kinds == REJECTED), COLOUR_LEVELS, levels).astype(np.intp)

    @cached_property
    def family_levels(self) -> dict[int, int]:
        """Return the colours of the largest families, in order of their numbers.

        Each has the colour that goes with its number if that is free, so that a filter seldom changes it.
        """
        families = self.table["family"]
        numbers, sizes = np.unique(families[np.isfinite(families) & (self.kinds != REJECTED)], return_counts=True)
        largest = sorted(numbers[np.argsort(-sizes, kind="stable")[:FAMILY_COLOURS]].astype(int).tolist())
        levels: dict[int, int] = {}
        for family in largest:
            choices = (COLOUR_LEVELS + 1 + (family - 1 + step) % FAMILY_COLOURS for step in range(FAMILY_COLOURS))
            levels[family] = next(level for level in choices if level not in levels.values())
        return levels


def position_of(vector: FloatArray) -> Position:
    """Return the latitude and the longitude towards which an Earth-centred vector points."""
    latitude, longitude = positions_of(vector)
    return float(latitude), float(longitude)
