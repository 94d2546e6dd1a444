"""Which events are in the queue, and how far the review of each has come."""

import bisect
import math
from types import SimpleNamespace

from phaselens.core.events.items import EventRemoval, ReviewStatus
from phaselens.core.events.magnitudes import Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS
from phaselens.io.dataset import Dataset
from phaselens.io.events.detections import AUTHOR
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue.listing import Listing, QueueFilter
from phaselens.session.review import Review
from phaselens.store.preferences import preferred_among
from phaselens.store.reviews.finding import FoundReview
from phaselens.store.reviews.library import ReviewLibrary, fingerprint
from phaselens.store.reviews.versions import live, removal_among, resolve

_RESULTS = (Origin, Magnitude, Mechanism)
_NO_INPUT = SimpleNamespace(origins=[], magnitudes=[], focal_mechanisms=[], preferred_magnitude_id=None)
_NEW = ReviewStatus("new")
ORDERS = ("time", "size", "quality")


class EventQueue:
    def __init__(self, dataset: Dataset, library: ReviewLibrary) -> None:
        """Adds to the dataset's events those that only a review describes, and takes out those that were removed."""
        self._entries = dataset.entries
        self.verdicts: dict[EventEntry, ReviewStatus] = {}
        """Of the events that have a review."""
        self.out_of_date: set[EventEntry] = set()
        self.unsure: set[EventEntry] = set()
        """Those that must be read in full to know whether they are out of date."""
        self.removed: dict[EventEntry, EventRemoval] = {}
        self.begun: set[EventEntry] = set(library.reviews)
        """Those that have a review on disk. The verdicts also have those that were only looked at."""
        self.order, self.filter = ORDERS[0], QueueFilter()
        self.is_reversed = False
        """Whether the latest, the smallest or the least sure event comes first."""
        self._has_magnitudes: tuple[int, bool] = (-1, False)
        """A revision, and whether any event had a magnitude then."""
        self._results: dict[EventEntry, tuple[Origin | None, float | None]] = {}
        """The origin and the magnitude that a review prefers; None for the input's."""
        self._listings: dict[EventEntry, Listing] = {}
        self.revision = 0
        for entry, reviews in library.reviews.items():
            self._read_off(entry, reviews)
        listed = [
            entry for entry in (*self._entries, *library.own_entries) if entry not in self.removed or entry.given_origin
        ]
        found_ns = sorted(entry.time_ns for entry in listed if entry.score is not None)
        listed = [entry for entry in listed if entry in self.begun or not _has_given_way(entry, found_ns)]
        self._entries[:] = sorted(listed or self.removed, key=lambda entry: entry.time_ns)
        dataset.notes.extend(dict.fromkeys(library.notes))
        for entry, removal in self.removed.items():
            how = f"merged into {removal.merged_into}" if removal.merged_into else "discarded"
            dataset.notes.append(Note("assumed", f"{how}; Event ▸ Restore brings it back", entry.title))

    def _read_off(self, entry: EventEntry, reviews: list[FoundReview]) -> None:
        items = resolve({}, live(version for review in reviews for version in review.versions).values()).items
        verdict = items.get(ReviewStatus().id)
        self.verdicts[entry] = verdict if isinstance(verdict, ReviewStatus) else ReviewStatus()
        if all(review.removal for review in reviews) and (removal := reviews[0].removal):
            self.removed[entry] = removal
        preferred = preferred_among(_NO_INPUT, items)
        solution, magnitude = items.get(preferred.origin_id), items.get(preferred.magnitude_id)
        self._results[entry] = (
            solution.hypocentre if isinstance(solution, Origin) and not entry.given_origin else None,
            # Only ML displaces an agency's Mw, and what kind the input's is shows only when it is read.
            magnitude.value
            if isinstance(magnitude, Magnitude) and (magnitude.kind == "ML" or entry.magnitude is None)
            else None,
        )
        newest, *others = (holding for review in reviews for holding in review.holdings)
        if newest.header.get("out_of_date"):
            self.out_of_date.add(entry)
        has_results = any(isinstance(item, _RESULTS) for item in items.values())
        if others or newest.is_journal or (has_results and newest.header.get("input") != fingerprint(entry)):
            self.unsure.add(entry)

    def next_to(self, entry: EventEntry, direction: int) -> EventEntry | None:
        """Also for one that has just left the queue, or that the filter hides."""
        entries = self.in_order()
        if entry in entries:
            at = entries.index(entry) + direction
        else:
            at = bisect.bisect(entries, self._rank(entry), key=self._rank) - (direction < 0)
        return entries[at] if 0 <= at < len(entries) else None

    def in_order(self) -> list[EventEntry]:
        """As the queue is shown and stepped through: the earliest, the largest or the surest first."""
        entries = (
            [e for e in self._entries if self.filter.passes(self.listing(e))] if self.filter.text else self._entries
        )
        return entries if self.order == "time" and not self.is_reversed else sorted(entries, key=self._rank)

    def listing(self, entry: EventEntry) -> Listing:
        """As the event was when it was last left."""
        if entry not in self._listings:
            origin, magnitude = self._results.get(entry, (None, None))
            self._listings[entry] = _listing(
                entry,
                origin or entry.origin,
                entry.magnitude if magnitude is None else magnitude,
                self.verdicts.get(entry, _NEW),
                entry in self.out_of_date,
            )
        return self._listings[entry]

    def narrow(self, to: QueueFilter) -> None:
        self.filter, self.revision = to, self.revision + 1

    def _rank(self, entry: EventEntry) -> tuple[float, int]:
        """Return the sort key of an event. One that lacks the value comes last, in either direction."""
        sign = -1 if self.is_reversed else 1
        if self.order == "time":
            return 0.0, sign * entry.time_ns
        value = entry.score if self.order == "quality" else self.picks_for_size(entry) or self.listing(entry).magnitude
        return math.inf if value is None else -sign * value, entry.time_ns

    def picks_for_size(self, entry: EventEntry) -> int:
        """Return a detection's number of picks if the queue is sorted by size and has no magnitude at all, else 0."""
        if self.order != "size" or entry.score is None:
            return 0
        if self._has_magnitudes[0] != self.revision:
            self._has_magnitudes = self.revision, any(self.listing(e).magnitude is not None for e in self._entries)
        return 0 if self._has_magnitudes[1] else len(entry.onsets)

    def sort(self, order: str, *, reverse: bool = False) -> None:
        self.order, self.is_reversed, self.revision = order, reverse, self.revision + 1

    def with_status(self, status: str) -> list[EventEntry]:
        return [entry for entry in self._entries if self.verdicts.get(entry, ReviewStatus("new")).status == status]

    def withdrawn(self) -> dict[int, str]:
        """By origin time, the events that were rejected or removed, and which."""
        fates = dict.fromkeys(self.with_status("rejected"), "rejected")
        fates |= {entry: "merged" if how.merged_into else "discarded" for entry, how in self.removed.items()}
        return {self.listing(entry).time_ns: fate for entry, fate in fates.items()}

    def update(self, review: Review) -> None:
        """After it has been edited. That may put its event in the queue, or take it out."""
        entry, items = review.entry, review.items
        self.verdicts[entry] = review.verdict
        self.update_results(review)
        self.begun |= {entry} if review.store.is_begun else set()
        is_only_browsed = not (entry.sources or entry.origin or items or entry in self._entries)
        was_never_begun = is_only_browsed or (
            entry.own_time_ns is not None and not (items or entry.sources or entry.own_origin)
        )
        if removal := removal_among(review.store.contents.versions.values()):
            self.removed[entry] = removal
        else:
            self.removed.pop(entry, None)
        if entry in self.removed or was_never_begun:
            self._entries[:] = [other for other in self._entries if other is not entry] or self._entries
        elif entry not in self._entries:
            bisect.insort(self._entries, entry, key=lambda other: other.time_ns)

    def update_results(self, review: Review) -> None:
        entry = review.entry
        (self.out_of_date.add if review.out_of_date else self.out_of_date.discard)(entry)
        self.unsure.discard(entry)
        self._results[entry] = review.origin, review.magnitude
        self._listings.pop(entry, None)
        self.revision += 1


def listing_of(review: Review) -> Listing:
    """Of an event that is open."""
    return _listing(review.entry, review.origin, review.magnitude, review.verdict, bool(review.out_of_date))


def _listing(
    entry: EventEntry, origin: Origin | None, magnitude: float | None, verdict: ReviewStatus, is_out_of_date: bool
) -> Listing:
    status = "automatic" if verdict.status == "new" and entry.score is not None else verdict.status
    return Listing(entry, origin, magnitude, status, verdict.notes, is_out_of_date)


def _has_given_way(entry: EventEntry, found_ns: list[int]) -> bool:
    """Bare records leave the queue once earthquakes have been found in them, and can still be browsed.

    So does an exported table of the detector's own picks, which would list each earthquake twice.
    """
    if not found_ns or entry.sources or entry.origin:
        return False
    if picks := entry.picks:
        is_found = bisect.bisect(found_ns, picks[0].time_ns - 300 * NS) < bisect.bisect(found_ns, picks[0].time_ns)
        return is_found and 2 * sum(pick.author == AUTHOR for pick in picks) >= len(picks)
    span = entry.span_ns if entry.own_time_ns is None else None
    return span is not None and bisect.bisect(found_ns, span[0] - 60 * NS) < bisect.bisect(found_ns, span[1])
