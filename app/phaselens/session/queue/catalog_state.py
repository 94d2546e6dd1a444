"""The state of the catalogue view: its cursor, the events that its figures show, and the analyst's choices for them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events import Catalog
from phaselens.io.events.entry import EventEntry
from phaselens.plots.catalog.cross_section import SectionLine, default_section, section_in_view
from phaselens.plots.catalog.seismicity import Mask, Seismicity
from phaselens.plots.maps.projection import Viewport
from phaselens.store.queue.event_queue import EventQueue
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

_PLOTTED_COLUMNS = Catalog().event_table().keys() - {"id", "region"}


@dataclass(frozen=True, slots=True)
class FigureOptions:
    """The analyst's choices for the figures of a catalogue.

    Attributes:
        section: The line that was drawn; None for the default one, which follows the events.
        viewport: The area to which the map was panned or zoomed; None for one that follows the events.
        shows_all: Whether that is the area of every event and station, and not of the core of the events.
        time_span_s: The span to which the time axis was zoomed, in seconds since 1970.
        colour_column: The column that colours the symbols.
        all_types: Whether events that are no earthquakes count in the b-value.
        relocation_view: Whether relocated events are drawn "after" or "before" their relocation, or "both".
        depth_span_km: The depths to which the section was zoomed; None for those of its events.
    """

    section: SectionLine | None = None
    viewport: Viewport | None = None
    shows_all: bool = False
    time_span_s: tuple[float, float] | None = None
    colour_column: str = "depth_km"
    all_types: bool = False
    relocation_view: str = "after"
    depth_span_km: tuple[float, float] | None = None


class PlottedEvents:
    """The events that pass a queue's filter, in order of time, with a copy of their columns for the figures."""

    def __init__(self, queue: EventQueue, colour_column: str, relocation_view: str) -> None:
        columns = queue.columns
        self._entries, self._row_numbers = columns.entries, columns.row_numbers
        self.rows: IntArray = np.sort(queue.shown.rows)
        """The row of each event in the queue's columns."""
        table = {name: columns[name][self.rows] for name in _PLOTTED_COLUMNS}
        self.seismicity = Seismicity(table, colour_column, relocation_view)
        self.is_complete = bool(columns["is_read"][self.rows].all())
        """Whether all have been read in full, so that their types are known."""

    @cached_property
    def default_section(self) -> SectionLine | None:
        """Return the line of the depth section, for as long as the analyst has drawn none."""
        return default_section(self.seismicity)

    def index_of(self, entry: EventEntry | None) -> int | None:
        """Return an event's index among these, if it is one of them."""
        row = self._row_numbers.get(entry, -1) if entry else -1
        index = int(np.searchsorted(self.rows, row))
        return index if index < len(self.rows) and self.rows[index] == row else None

    def entries_at(self, chosen: Mask | list[int]) -> list[EventEntry]:
        """Return the events that a mask or some indices choose."""
        return list(map(self._entries.__getitem__, self.rows[chosen].tolist()))


class CatalogState:
    """What the catalogue view shows of a queue, whose filter, order and selection it shares."""

    def __init__(self, queue: EventQueue) -> None:
        self.queue, self.options = queue, FigureOptions()
        self._cursor: EventEntry | None = None
        self._position = 0
        self._range: tuple[EventEntry, frozenset[EventEntry], frozenset[EventEntry]] | None = None
        """While a range is being selected: where it began, the selection before it, and the selection with it."""
        self._plotted: tuple[Hashable, PlottedEvents] | None = None
        self._sorting = queue.order, queue.is_reversed

    def update_options(self, **changes: object) -> None:
        """Change some of the options."""
        self.options = replace(self.options, **changes)  # type: ignore[arg-type]

    # The figures

    @property
    def plotted(self) -> PlottedEvents:
        """Return the events of the figures. They follow edits at once, and the reading of events when it has ended."""
        queue, columns = self.queue, self.queue.columns
        is_read = bool(columns["is_read"][queue.shown.rows].all())
        choices = self.options.colour_column, self.options.relocation_view
        key = columns.edit_revision, queue.filter, len(queue.shown), is_read, choices
        if self._plotted is None or self._plotted[0] != key:
            self._plotted = key, PlottedEvents(queue, *choices)
        return self._plotted[1]

    @property
    def section(self) -> SectionLine | None:
        """Return the line of the depth section; None if none was drawn and no event has an origin.

        Until one is drawn, it follows the events, and the map when that is zoomed in.
        """
        line, viewport = self.plotted.default_section, self.options.viewport
        return self.options.section or (section_in_view(line, viewport) if line and viewport else line)

    @property
    def cursor_vector(self) -> FloatArray | None:
        """Return the unit vector of the epicentre under the cursor, if there is one."""
        index = self.plotted.index_of(self.cursor)
        vector = None if index is None else self.plotted.seismicity.vectors[index]
        return vector if vector is not None and np.isfinite(vector).all() else None

    # The cursor and the selection

    @property
    def position(self) -> int | None:
        """Return the cursor's row in the table; None if that is empty.

        The cursor stays on its event, or on its row if the event is no longer shown. A new order puts it on top.
        """
        queue, shown = self.queue, self.queue.shown
        if self._sorting != (queue.order, queue.is_reversed):
            self._sorting, self._cursor, self._position = (queue.order, queue.is_reversed), None, 0
        if not len(shown):
            return None
        if (position := shown.position_of(self._cursor)) is None:
            position = min(self._position, len(shown) - 1)
        self._cursor, self._position = shown.entry_at(position), position
        return position

    @property
    def cursor(self) -> EventEntry | None:
        """Return the event under the cursor."""
        return None if self.position is None else self._cursor

    def place_cursor(self, entry: EventEntry, *, extend: bool = False) -> None:
        """Put the cursor on an event. With `extend`, select from where the range began up to it."""
        queue, start = self.queue, self.cursor
        if (position := queue.shown.position_of(entry)) is None or start is None:
            return
        anchor, before, after = self._range or (start, queue.selected, queue.selected)
        if after is not queue.selected or (from_position := queue.shown.position_of(anchor)) is None:
            anchor, before, from_position = start, queue.selected, self._position
        self._cursor, self._position, self._range = entry, position, None
        if extend:
            first, last = sorted((from_position, position))
            queue.selected = before.union(queue.shown.entries[first : last + 1])
            self._range = anchor, before, queue.selected

    def move_cursor(self, rows: int, *, extend: bool = False) -> None:
        """Move the cursor down the table by so many rows, or as far as it can go."""
        if (position := self.position) is not None:
            shown = self.queue.shown
            self.place_cursor(shown.entry_at(min(max(position + rows, 0), len(shown) - 1)), extend=extend)

    def select(self, entries: Iterable[EventEntry], *, add: bool = False) -> None:
        """Select these events, alone or as well, and put the cursor on the top one unless it is on one of them."""
        queue = self.queue
        queue.selected = frozenset(entries) | (queue.selected if add else frozenset())
        if self.cursor not in queue.selected and (is_selected := queue.selection_mask()[queue.shown.rows]).any():
            self.place_cursor(queue.shown.entry_at(int(is_selected.argmax())))
