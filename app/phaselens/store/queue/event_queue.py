"""The event queue: the open events, their order, and the review status of each."""

import bisect
from collections.abc import Hashable, Mapping

import numpy as np
from numpy.typing import NDArray

from phaselens.core.events import Event, EventRemoval, Magnitude, Mechanism, Origin, ReviewStatus
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.detections import AUTHOR
from phaselens.io.events.entry import EventEntry
from phaselens.store.queue.columns import QueueColumns, needs_reading
from phaselens.store.queue.duplicates import DuplicateDetections
from phaselens.store.queue.filtering import QueueFilter
from phaselens.store.queue.ordering import ORDERS, QueueOrder, column_of
from phaselens.store.queue.rows import QueueRow, queue_row
from phaselens.store.reviews.discovery import StoredReview
from phaselens.store.reviews.library import ReviewLibrary, fingerprint
from phaselens.store.reviews.store import ReviewStore
from phaselens.store.reviews.versions import live_versions, removal_among, resolve

_NEW = ReviewStatus("new")


class EventQueue:
    """The events that are open, each with a summary of its review, for which no event is read in full.

    The constructor adds to the dataset's events those that only a review describes, and drops those that were removed.

    Attributes:
        statuses: The status of each event that has a review, has been looked at, or has one in a table of events.
        with_reviews: The events that have a review on disk.
        out_of_date: The events whose preferred results are out of date.
        unverified: The events that must be read in full to know whether they are out of date.
        removed: The events that were discarded or merged into another.
        not_relocated: Why the last double-difference relocation of an event left it where it was.
        order: One of `ORDERS`, or the name of a column.
        is_reversed: Whether the latest event, the least number or the last text comes first.
        filter: The filter on the rows that are shown.
        revision: A number that goes up whenever a row, the order or the filter changes.
        selected: The events that the analyst has selected, to work on them together. A change replaces the set.
    """

    def __init__(self, dataset: DatasetIndex, library: ReviewLibrary) -> None:
        self._entries = dataset.entries
        self.statuses = {entry: ReviewStatus(status) for entry in self._entries if (status := entry.listed_status)}
        self.with_reviews: set[EventEntry] = set(library.reviews)
        self.out_of_date: set[EventEntry] = set()
        self.unverified: set[EventEntry] = set()
        self.removed: dict[EventEntry, EventRemoval] = {}
        self.not_relocated: dict[EventEntry, str] = {}
        self.order, self.is_reversed = ORDERS[0], False
        self.filter, self.revision = QueueFilter(), 0
        self.selected: frozenset[EventEntry] = frozenset()
        self._columns = QueueColumns(self.row)
        self._mask: tuple[object, object, NDArray[np.bool_]] = None, None, np.zeros(0, bool)
        self._shown: tuple[Hashable, QueueOrder] | None = None
        self._reviewed_results: dict[EventEntry, tuple[Origin | None, float | None, str]] = {}
        self._rows: dict[EventEntry, QueueRow] = {}
        self._duplicates = DuplicateDetections(self._entries)
        for entry, reviews in library.reviews.items():
            self._summarise(entry, reviews)
        listed = [e for e in (*self._entries, *library.review_only_entries) if e not in self.removed or e.given_origin]
        detected_ns = sorted((entry.distant_wave or entry).time_ns for entry in listed if entry.score is not None)
        listed = [entry for entry in listed if entry in self.with_reviews or not _is_superseded(entry, detected_ns)]
        self._entries[:] = sorted(listed or self.removed, key=lambda entry: entry.time_ns)
        self.hide_duplicate_detections()
        dataset.notes.extend(dict.fromkeys(library.notes))
        for entry, removal in self.removed.items():
            how = f"merged into {removal.merged_into}" if removal.merged_into else "discarded"
            dataset.notes.append(
                Note("assumed", f"{how}; Event ▸ Add or remove ▸ Restore an event brings it back", entry.title)
            )

    def _summarise(self, entry: EventEntry, reviews: list[StoredReview]) -> None:
        """Note an event's status and results from the summaries of its review's files."""
        items = resolve({}, live_versions(version for review in reviews for version in review.versions).values()).items
        event = Event("").with_items(items)
        self.statuses[entry] = event.review or self.statuses.get(entry, ReviewStatus())
        if all(review.removal for review in reviews) and (removal := reviews[0].removal):
            self.removed[entry] = removal
        self._duplicates.follow(entry, None if entry in self.removed else event)
        origin, magnitude = None if entry.given_origin else event.origin, event.magnitude
        # Only ML displaces an agency's Mw, and the type of the input's magnitude shows only when it is read.
        value = magnitude.value if magnitude and (magnitude.type == "ML" or entry.magnitude is None) else None
        self._reviewed_results[entry] = origin and origin.hypocentre, value, event.type
        newest, *others = (summary for review in reviews for summary in review.summaries)
        if newest.header.get("out_of_date"):
            self.out_of_date.add(entry)
        has_results = any(isinstance(item, Origin | Magnitude | Mechanism) for item in items.values())
        if others or newest.is_journal or (has_results and newest.header.get("input") != fingerprint(entry)):
            self.unverified.add(entry)

    def row(self, entry: EventEntry) -> QueueRow:
        """Return an event's row, with its results as of the last `update_results`, or else as stored."""
        if entry not in self._rows:
            origin, magnitude, event_type = self._reviewed_results.get(entry, (None, None, ""))
            self._rows[entry] = queue_row(
                entry,
                origin or entry.origin,
                entry.magnitude if magnitude is None else magnitude,
                self.statuses.get(entry, _NEW),
                is_out_of_date=entry in self.out_of_date,
                event_type=event_type,
                unlinked_reason=self.not_relocated.get(entry, ""),
            )
        return self._rows[entry]

    def type_of(self, entry: EventEntry) -> str:
        """Return an event's type as the columns last had it, which for one that is unread is only its review's."""
        row = self._columns.row_numbers.get(entry)
        return "" if row is None else str(self._columns["event_type"][row])

    def with_status(self, status: str) -> list[EventEntry]:
        """Return the events whose review has this status, in order of time. "automatic" gives the new detections."""
        if status == "automatic":
            return [entry for entry in self.with_status("new") if entry.score is not None]
        return [entry for entry in self._entries if self.statuses.get(entry, _NEW).status == status]

    def withdrawn(self) -> dict[int, str]:
        """Return, by origin time, why each withdrawn event was withdrawn: "rejected", "merged" or "discarded"."""
        reasons = dict.fromkeys(self.with_status("rejected"), "rejected")
        reasons |= {entry: "merged" if removal.merged_into else "discarded" for entry, removal in self.removed.items()}
        return {self.row(entry).time_ns: reason for entry, reason in reasons.items()}

    # Order and filter

    @property
    def columns(self) -> QueueColumns:
        """Return the columns of all the events, brought up to date. One thread alone may use them."""
        self._columns.refresh(self._entries)
        return self._columns

    @property
    def shown(self) -> QueueOrder:
        """Return the events that pass the filter, in order. It is the same object until something changes."""
        columns = self.columns
        key = columns.revision, self.filter, self.order, self.is_reversed
        if self._shown is None or self._shown[0] != key:
            self._shown = key, QueueOrder(columns, self.filter, self.order, reverse=self.is_reversed)
        return self._shown[1]

    @property
    def needs_reading(self) -> bool:
        """Tell whether the filter or the order is right only once every event has been read in full."""
        return self.filter.needs_reading or needs_reading(column_of(self.order))

    def in_order(self) -> list[EventEntry]:
        """Return the events that pass the filter, in the order in which they are shown and stepped through."""
        return self.shown.entries

    def next_to(self, entry: EventEntry, direction: int) -> EventEntry | None:
        """Return the event after (1) or before (-1) one, even if that has just left the queue or is hidden."""
        shown = self.shown
        if (position := shown.position_of(entry)) is not None:
            position += direction
        else:
            position = shown.count_before(entry, self.row(entry).magnitude) - (direction < 0)
        return shown.entry_at(position) if 0 <= position < len(shown) else None

    def sort(self, order: str, *, reverse: bool = False) -> None:
        """Sort with the earliest event, the greatest number or the first text on top, or with `reverse` last."""
        self.order, self.is_reversed, self.revision = order, reverse, self.revision + 1

    def set_filter(self, new_filter: QueueFilter) -> None:
        """Show only the events that pass a filter."""
        self.filter, self.revision = new_filter, self.revision + 1

    def selected_in_order(self) -> list[EventEntry]:
        """Return the selected events that pass the filter, in the order in which they are shown."""
        shown = self.shown
        return list(map(shown.entry_at, np.flatnonzero(self.selection_mask()[shown.rows]).tolist()))

    def selection_mask(self) -> NDArray[np.bool_]:
        """Tell for each row of the columns whether its event is selected."""
        columns = self.columns
        if self._mask[0] is not self.selected or self._mask[1] is not columns.entries:
            mask = np.zeros(len(columns), bool)
            mask[columns.rows_of([entry for entry in self.selected if entry in columns.row_numbers])] = True
            self._mask = self.selected, columns.entries, mask
        return self._mask[2]

    # Following edits

    def update(self, row: QueueRow, status: ReviewStatus, store: ReviewStore) -> None:
        """Update the queue after an edit of an event, which may add the event to it or remove it."""
        entry, has_items = row.entry, bool(store.items)
        self.statuses[entry] = status
        self.update_results(row)
        if store.exists:
            self.with_reviews.add(entry)
        if removal := removal_among(store.contents.versions.values()):
            self.removed[entry] = removal
        else:
            self.removed.pop(entry, None)
        is_listed = self._is_listed(entry)
        is_only_browsed = not (entry.sources or entry.origin or has_items or is_listed)
        is_start_undone = entry.explicit_time_ns is not None and not (has_items or entry.sources or entry.review_origin)
        if removal or is_only_browsed or is_start_undone:
            self._entries[:] = [other for other in self._entries if other is not entry] or self._entries
        elif not is_listed:
            bisect.insort(self._entries, entry, key=lambda other: other.time_ns)
        self._duplicates.follow(entry, None if removal else row.event)
        self.hide_duplicate_detections()

    def hide_duplicate_detections(self) -> None:
        """Leave out the unreviewed detections of earthquakes that the analyst has located on the bare records."""
        self._duplicates.apply(self.with_reviews)

    def set_not_relocated(self, reasons: Mapping[EventEntry, str]) -> None:
        """Record why a relocation left each of these events where it was. An empty reason is for one that it moved."""
        changed = [entry for entry, reason in reasons.items() if reason != self.not_relocated.get(entry, "")]
        self.not_relocated = {entry: reason for entry, reason in {**self.not_relocated, **reasons}.items() if reason}
        for entry in changed:
            self._rows.pop(entry, None)
        self.columns.forget_texts(changed)
        self.revision += 1

    def _is_listed(self, entry: EventEntry) -> bool:
        """Tell whether an event is in the queue. It is first looked for at its time, as the queue may be long."""
        first = bisect.bisect_left(self._entries, entry.time_ns, key=lambda other: other.time_ns)
        return entry in self._entries[first : first + 1] or entry in self._entries

    def update_results(self, row: QueueRow) -> None:
        """Record an event's preferred origin and magnitude, and whether they are out of date."""
        entry = row.entry
        if row.is_out_of_date:
            self.out_of_date.add(entry)
        else:
            self.out_of_date.discard(entry)
        self.unverified.discard(entry)
        self._reviewed_results[entry] = row.origin, row.magnitude, row.event_type
        self._rows.pop(entry, None)
        self._columns.note_edit(entry, row.event)
        self.revision += 1


def _is_superseded(entry: EventEntry, detected_ns: list[int]) -> bool:
    """Tell whether detections replace an entry: bare records, which can still be browsed, or a table of their picks."""
    if not detected_ns or entry.sources or entry.origin:
        return False

    def has_detection(start_ns: int, end_ns: int) -> bool:
        return bisect.bisect(detected_ns, start_ns) < bisect.bisect(detected_ns, end_ns)

    if picks := entry.picks:
        is_the_detectors = 2 * sum(pick.author == AUTHOR for pick in picks) >= len(picks)
        return is_the_detectors and has_detection(picks[0].time_ns - 300 * NS_PER_S, picks[0].time_ns)
    span = entry.span_ns if entry.explicit_time_ns is None else None
    return span is not None and has_detection(span[0] - 60 * NS_PER_S, span[1])
