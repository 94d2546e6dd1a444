"""The stored reviews of the opened data, matched to its events. An unmatched review becomes its own event."""

import bisect
import math
import os
import threading
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from operator import attrgetter
from pathlib import Path

from phaselens.core.events import EventStart, Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.events.picks import digest
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import TraceSource, traces_within
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.entry import EventEntry
from phaselens.io.files.folders import REVIEW_FOLDER
from phaselens.io.files.scratch import original_path
from phaselens.store.reviews.discovery import StoredReview, find_reviews
from phaselens.store.reviews.file_summary import KEY_LENGTH, ReviewFileSummary, review_ids_in, time_in_name
from phaselens.store.reviews.folder_list import rescue_folder
from phaselens.store.reviews.identity import EventIdentity, EventToMatch, ReviewToMatch, match_reviews, sample_of_onsets
from phaselens.store.reviews.reading import files_in_folder
from phaselens.store.reviews.review_paths import FolderTracker, ReviewPaths
from phaselens_engine.caching import cached_property

_NEIGHBOUR_NS = 120 * NS_PER_S
_LAST_PICK_NS = 3 * 3600 * NS_PER_S
_TIME = attrgetter("time_ns")


class ReviewLibrary:
    """The stored reviews of a dataset, matched to its events, and the paths at which each event's review is saved.

    Attributes:
        folder: The folder in which new reviews are saved.
        notes: What was skipped or assumed in the search.
        reviews: The reviews that were found, by event.
        review_only_entries: The events that were made for reviews which match nothing in the input.
        unmatched: Those of `review_only_entries` whose reviews were once of an event in the input.
    """

    def __init__(self, dataset: DatasetIndex, out: Path | None, *, out_only: bool = False) -> None:
        """Find and match the reviews. With `out_only`, nothing but `out` is searched, and no folder is listed."""
        self._dataset, self._out, self._out_only = dataset, out and out.resolve(), out_only
        self.folder = self._out or dataset.root / REVIEW_FOLDER
        self.notes: list[Note] = []
        self.reviews: dict[EventEntry, list[StoredReview]] = {}
        self.review_only_entries: list[EventEntry] = []
        self.unmatched: list[EventEntry] = []
        self._origins = sorted(filter(None, (e.origin for e in dataset.entries)), key=_TIME)
        self._paths: dict[EventEntry, ReviewPaths] = {}
        # Two threads that load one event must get one id for its review, or neither would see the other's picks.
        self._paths_lock = threading.Lock()
        reviews, self._held_elsewhere = find_reviews(
            dataset, self._out, lambda review_id: self._events_by_review_id.get(review_id), out_only=out_only
        )
        folders = {self.folder, *(summary.path.parent for review in reviews for summary in review.summaries)}
        self._data_folders = {f: FolderTracker(f.parent, dataset.files) for f in folders if f.name == REVIEW_FOLDER}
        self._taken_ids = {key for review in reviews for key in review.review_ids}
        to_match = [review.to_match for review in reviews]
        entries = self._candidate_entries(to_match)
        events = [EventToMatch(self.identity_of(entry), self._longest_travel_time_ns(entry)) for entry in entries]
        detections = {index for index, entry in enumerate(entries) if entry.score is not None}
        matched = _without_rejoining(_match_apart_from(detections, to_match, events), reviews)
        for review_index, review in enumerate(reviews):
            entry = entries[matched[review_index]] if review_index in matched else self._entry_for_unmatched(review)
            if entry:
                self.reviews.setdefault(entry, []).append(review)

    def may_have_reviews(self, entries: Collection[EventEntry]) -> set[EventEntry]:
        """Return those of the events that have a review by now, whoever began it, and any that share a key with one.

        It lists each review folder once, as making the paths of every event of a long catalogue is slow.
        """
        folders = {self.folder, rescue_folder(self.folder)} if self._out or not self._out_only else set()
        folders.update(self._review_folders_above(file for entry in entries for file in _sample_files(entry)))
        if (tracker := self._data_folders.get(self.folder)) and (renamed := tracker.current_path()):
            folders.add(renamed / REVIEW_FOLDER)
        keys = {path.name[:KEY_LENGTH] for folder in folders for path in files_in_folder(folder)}

        def may_have_review(entry: EventEntry) -> bool:
            if entry in self.reviews or (keys and entry.key in keys):
                return True
            # It may have been saved in a folder that has since been given up for another.
            return entry in self._paths and bool(self._paths[entry].after_renaming().files())

        return set(filter(may_have_review, entries))

    def set_folder(self, folder: Path) -> None:
        """Save reviews in another folder from now on."""
        with self._paths_lock:
            self.folder = self._out = folder
            self._paths = {entry: paths.with_folder(folder) for entry, paths in self._paths.items()}

    def paths_of(self, entry: EventEntry) -> ReviewPaths:
        """Return where an event's review is stored, or will be. Any thread may ask."""
        with self._paths_lock:
            if entry not in self._paths:
                self._paths[entry] = self._new_paths(entry)
            return self._paths[entry]

    def identity_of(self, entry: EventEntry) -> EventIdentity:
        """Return the identity of an event, as the input has it now."""
        origin, onsets = entry.input_origin or entry.given_origin, entry.onsets
        others = [o for s in entry.sources for o in (s.origin, *s.other_origins) if o and not s.from_headers]
        times_ns = [time_ns for _, _, time_ns in onsets]
        files = _sample_files(entry) or list(entry.standalone_picks)[:1]
        stations = {trace.metadata.id.station_id for trace, _ in entry.traces} or {f".{code}" for code, _, _ in onsets}
        return EventIdentity(
            entry.time_ns,
            tuple(dict.fromkeys(source.id for source in entry.sources if source.id))[:10],
            origin,
            tuple(dict.fromkeys(o for o in (entry.given_origin, *others) if o and o != origin))[:10],
            entry.magnitude,
            entry.region,
            sample_of_onsets(onsets),
            entry.span_ns or ((min(times_ns), max(times_ns)) if times_ns else None),
            tuple(sorted(stations)),
            self._neighbours(entry),
            tuple(str(original_path(file)) for file in files),
            entry.explicit_time_ns is not None,
        )

    @cached_property
    def _events_by_review_id(self) -> dict[str, EventIdentity]:
        identities = map(self.identity_of, self._dataset.entries)
        return {_default_review_id(identity): identity for identity in identities}

    def _neighbours(self, entry: EventEntry) -> tuple[Origin, ...]:
        """Return the origins of the six other events that are nearest in time, within two minutes."""
        time_ns = entry.origin.time_ns if entry.origin else entry.time_ns
        first = bisect.bisect(self._origins, time_ns - _NEIGHBOUR_NS, key=_TIME)
        stop = bisect.bisect(self._origins, time_ns + _NEIGHBOUR_NS, key=_TIME)
        others = (origin for origin in self._origins[first:stop] if origin is not entry.origin)
        return tuple(sorted(others, key=lambda origin: abs(origin.time_ns - time_ns))[:6])

    def _candidate_entries(self, reviews: list[ReviewToMatch]) -> list[EventEntry]:
        """Return the events that share an id or a time with a review, since making an identity for each is slow."""
        if not reviews:
            return []
        ids = {key for review in reviews for key in review.identity.ids}
        are_all_located = all(review.identity.origin or review.own_origin for review in reviews)
        spans = sorted(review.matching_span_ns for review in reviews)
        starts_ns, latest_ends_ns = [start for start, _ in spans], list(accumulate((end for _, end in spans), max))

        def is_candidate(entry: EventEntry) -> bool:
            origins = [entry.given_origin, *(o for s in entry.sources for o in (s.origin, *s.other_origins))]
            times_ns = [entry.time_ns, *(origin.time_ns for origin in origins if origin), *(entry.span_ns or ())]
            # Unless both sides are located, the picks of an event without records count.
            if not entry.traces and not (are_all_located and entry.origin):
                times_ns += [pick.time_ns for pick in entry.picks]
                # Only an unlocated source has the span of its picks at hand, and reading the others would be slow.
                times_ns += [t for s in entry.sources for t in s.pick_span_ns or [entry.time_ns + _LAST_PICK_NS]]
            count = bisect.bisect(starts_ns, max(times_ns))
            is_near = count > 0 and latest_ends_ns[count - 1] >= min(times_ns)
            return is_near or any(source.id in ids for source in entry.sources)

        return list(filter(is_candidate, self._dataset.entries))

    def _longest_travel_time_ns(self, entry: EventEntry) -> int:
        """Return the travel time of a slow S wave to the farthest station, after which no first pick can come."""
        origin, stations = entry.origin, self._dataset.stations
        headers = {trace.metadata.id.station: trace.metadata for trace, _ in entry.traces}.values()
        positions = [header.coordinates or stations.coordinates(header.id, entry.time_ns) for header in headers]
        if origin is None or not positions or None in positions:
            return (7200 if (entry.magnitude or 0) >= 5.5 else 600) * NS_PER_S
        farthest_km = max(spherical_distance_km(origin, position) for position in positions if position)
        return seconds_to_ns(20 + math.hypot(farthest_km, origin.depth_km or 0) / 2.5)

    @cached_property
    def _traces_by_day(self) -> dict[int, list[TraceSource]]:
        by_day: dict[int, list[TraceSource]] = {}
        for trace in self._dataset.traces:
            end_ns = min(trace.end_ns, trace.start_ns + 400 * NS_PER_DAY)
            for day in range(trace.start_ns // NS_PER_DAY, end_ns // NS_PER_DAY + 1):
                by_day.setdefault(day, []).append(trace)
        return by_day

    def _entry_for_unmatched(self, review: StoredReview) -> EventEntry | None:
        """Add an event for a review that matches none, unless the review is about other data or has nothing to show."""
        newest, identity = review.summaries[0], review.to_match.identity
        if newest.is_unreadable:
            reason = "is from a newer Phaselens" if newest.is_newer else f"cannot be read ({newest.problem})"
            if review.is_inside:
                self.notes.append(Note("skipped", f"a review that {reason}", str(newest.path)))
            return None
        if identity.is_user_created and not review.items and not identity.origin:  # it was begun, and that was undone
            return None
        span = identity.span_ns or (identity.time_ns, identity.time_ns + 600 * NS_PER_S)
        days = range(span[0] // NS_PER_DAY, span[1] // NS_PER_DAY + 1)
        traces = traces_within(dict.fromkeys(t for day in days for t in self._traces_by_day.get(day, [])), span)
        has_its_records = any(trace.metadata.id.station_id in identity.stations for trace, _ in traces)
        if not (review.is_inside or has_its_records or self._was_opened(identity.files)):
            self.notes.append(Note("assumed", "reviews of other records are not listed", str(newest.path.parent)))
            return None
        time_ns = identity.origin.time_ns if identity.origin else identity.time_ns
        entry = EventEntry([], traces, explicit_time_ns=time_ns, review_origin=review.own_origin or identity.origin)
        entry.review_magnitude, entry.review_region = identity.magnitude, identity.region
        self.review_only_entries.append(entry)
        if EventStart(0).id not in review.items and not review.removal:
            self.unmatched.append(entry)
            text = "a review matches no event in the input, and is listed as an event of its own"
            self.notes.append(Note("changed", text, entry.title))
        return entry

    def _was_opened(self, files: Sequence[str]) -> bool:
        return any(Path(name).is_relative_to(path) for name in files for path in self._dataset.paths)

    def _new_paths(self, entry: EventEntry) -> ReviewPaths:
        """Return the paths of an event's review, with a new id if it has none."""
        reviews, identity = self.reviews.get(entry, []), self.identity_of(entry)
        summaries = [summary for review in reviews for summary in review.summaries]
        if entry in self.review_only_entries and summaries:
            identity = replace(summaries[0].identity, files=identity.files or summaries[0].identity.files)
        review_ids = review_ids_in(summaries) or (self._new_id(identity),)
        names = [summary.path.name for summary in summaries]
        stems = [name[:KEY_LENGTH] if time_in_name(name) is not None else name for name in names]
        searched = [summary.path.parent for summary in summaries] + self._review_folders_above(_sample_files(entry))
        folder = self._folder_for(summaries)
        return ReviewPaths(
            review_ids,
            identity,
            tuple(dict.fromkeys((entry.key, *stems))),
            folder,
            rescue_folder(self.folder),
            tuple(dict.fromkeys(searched)),
            cache(partial(fingerprint, entry)),
            tuple(version for key in review_ids for version in self._held_elsewhere.get(key, [])),
            is_listed=not self._out_only,
            data_folder=None if self._out else self._data_folders.get(folder),
        )

    def _new_id(self, identity: EventIdentity) -> str:
        review_id = _default_review_id(identity)
        while review_id in self._taken_ids:
            review_id = digest(review_id)
        self._taken_ids.add(review_id)
        return review_id

    def _review_folders_above(self, files: Iterable[Path]) -> list[Path]:
        """Return the folders in which a window that opened these files by another path would put their reviews."""
        if self._out_only:
            return []
        parents = dict.fromkeys(original_path(file).parent for file in dict.fromkeys(files))
        above = dict.fromkeys(folder for parent in parents for folder in (parent, *parent.parents))
        return [folder / REVIEW_FOLDER for folder in above if folder.is_dir()]

    def _folder_for(self, summaries: list[ReviewFileSummary]) -> Path:
        """Return the folder to save in: that of the review's newest file, if it lies with the data and is writable."""
        root, folders = self._dataset.root, [summary.path.parent for summary in summaries]
        with_the_data = [
            f for f in folders if f.name == REVIEW_FOLDER and (f.is_relative_to(root) or root.is_relative_to(f.parent))
        ]
        elsewhere = [] if os.access(root, os.W_OK) else [f for f in folders if f.parent.name != "rescued"]
        usable = (folder for folder in (*with_the_data, *elsewhere) if os.access(folder, os.W_OK))
        return self._out or next(usable, self.folder)


def _sample_files(entry: EventEntry) -> list[Path]:
    """Return an event's first event file and first waveform file, as far as it has them."""
    return [source.path for source in entry.sources[:1]] + [trace.path for trace, _ in entry.traces[:1]]


def _default_review_id(identity: EventIdentity) -> str:
    """Return an id that follows from the event, so that two windows which begin one review at once agree on it."""
    if identity.origin:
        return digest((identity.ids[:1], identity.origin))
    return digest((identity.time_ns, identity.stations, identity.is_user_created))


def fingerprint(entry: EventEntry) -> str:
    """Return a digest of an event's origin and picks in the input, which shows when they have changed."""
    return digest(entry.input_origin, sorted(entry.onsets))


def _match_apart_from(detections: set[int], reviews: list[ReviewToMatch], events: list[EventToMatch]) -> dict[int, int]:
    """Return the matches of reviews to events, in which no review of bare records goes to a detection.

    Such a review follows its origin to an event that a file adds. A detection, though, is listed beside its records,
    so the analyst may have merged, discarded or reviewed the two separately.
    """
    bare = {index for index, review in enumerate(reviews) if review.identity.is_of_bare_records}
    matched = match_reviews(reviews, events)
    if all(matched.get(index) not in detections for index in bare):
        return matched

    def match_among(review_indices: list[int], event_indices: list[int]) -> dict[int, int]:
        found = match_reviews([reviews[index] for index in review_indices], [events[index] for index in event_indices])
        return {review_indices[review]: event_indices[event] for review, event in found.items()}

    of_events = [index for index in range(len(reviews)) if index not in bare]
    to_detections = {r: e for r, e in match_among(of_events, list(range(len(events)))).items() if e in detections}
    other_reviews = [index for index in range(len(reviews)) if index not in to_detections]
    return to_detections | match_among(other_reviews, [i for i in range(len(events)) if i not in detections])


def _without_rejoining(matched: dict[int, int], reviews: list[StoredReview]) -> dict[int, int]:
    """Return the matches, without those that would join two events which the analyst has treated as separate.

    An event that the analyst started joins one of the input only if that has no review, and neither was removed.
    Otherwise they may have one origin only because of a merge.
    """

    def is_started_here(review: StoredReview) -> bool:
        identity = review.summaries[0].identity
        return identity.is_user_created and not identity.origin and EventStart(0).id in review.items

    started = {index for index in matched if is_started_here(reviews[index])}
    taken = {event for review, event in matched.items() if reviews[review].removal or review not in started}
    return {review: event for review, event in matched.items() if review not in started or event not in taken}
