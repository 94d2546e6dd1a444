"""The search on disk for the stored reviews that belong to the opened data."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.events import EventRemoval, Items, Origin, Pick
from phaselens.core.times import NS_PER_DAY, format_file_stamp
from phaselens.io.dataset import DatasetIndex
from phaselens.io.files.folders import REVIEW_FOLDER
from phaselens.store.reviews import journal
from phaselens.store.reviews.file_summary import ReviewFileSummary, time_in_name
from phaselens.store.reviews.folder_list import listed_review_folders
from phaselens.store.reviews.identity import EventIdentity, ReviewToMatch, sample_of_onsets
from phaselens.store.reviews.reading import files_in_folder, read_summaries
from phaselens.store.reviews.versions import ItemVersion, live_versions, removal_among, resolve


@dataclass(slots=True, eq=False)
class StoredReview:
    """A review that was found on disk, as far as the summaries of its files describe it.

    Attributes:
        summaries: The summaries of its files, the newest first.
        is_inside: Whether it lies in a folder that was opened.
        versions: Its live versions, with any that the files of other reviews hold for it.
        items: The items that the analyst made or changed.
    """

    summaries: list[ReviewFileSummary]
    is_inside: bool
    versions: list[ItemVersion] = field(default_factory=list)
    items: Items = field(default_factory=dict)

    @property
    def review_ids(self) -> tuple[str, ...]:
        """Return every id that its files give it."""
        return tuple(dict.fromkeys(key for summary in self.summaries for key in summary.review_ids))

    @property
    def own_origin(self) -> Origin | None:
        """Return the hypocentre of the newest origin that was made in the review and not rejected."""
        origins = [item for item in self.items.values() if isinstance(item, Origin) and not item.rejection_reason]
        return max(origins, key=lambda origin: origin.created_ns).hypocentre if origins else None

    @property
    def to_match(self) -> ReviewToMatch:
        """Return the identity, origin and first pick by which the review is matched to an event."""
        identity, picks = self.summaries[0].identity, [item for item in self.items.values() if isinstance(item, Pick)]
        onsets = [(pick.channel.station, pick.phase, pick.time_ns) for pick in picks]
        times_ns = [time_ns for _, _, time_ns in (*onsets, *identity.onsets)]
        if identity.is_user_created:
            identity = replace(identity, onsets=sample_of_onsets(onsets))
        if picks and not identity.stations:  # a journal of format 1 says nothing of its records
            stations = tuple({pick.channel.station_id for pick in picks})
            identity = replace(identity, span_ns=(min(times_ns), max(times_ns)), stations=stations)
        return ReviewToMatch(identity, self.own_origin, min(times_ns, default=None))

    @property
    def removal(self) -> EventRemoval | None:
        """Return the mark of the event's removal, if it was discarded or merged into another."""
        return removal_among(self.versions)


def find_reviews(
    dataset: DatasetIndex,
    out: Path | None,
    event_with_review_id: Callable[[str], EventIdentity | None],
    *,
    out_only: bool = False,
) -> tuple[list[StoredReview], dict[str, list[ItemVersion]]]:
    """Return the reviews that concern a dataset, and by review id the versions that they hold for other reviews.

    They are looked for in and above what was opened, in `out`, and in the user's list of review folders; with
    `out_only`, only in `out`. `event_with_review_id` returns the event whose review would get a given id.
    """
    inside = [] if out_only else list(dataset.review_folders)
    above = [] if out_only else [folder / REVIEW_FOLDER for folder in _opened_folders_and_parents(dataset)]
    chosen, listed = [out] if out else [], [] if out_only else listed_review_folders()
    nearby, days = {*inside, *above, *chosen}, _days_of(dataset)
    paths = [path for folder in inside for path in files_in_folder(folder)]
    for folder in dict.fromkeys([*chosen, *above, *listed]):
        if folder not in inside:
            paths += [path for path in files_in_folder(folder) if _may_concern(path, days, folder in nearby)]
    summaries = [s for s in read_summaries(paths) if s.path.parent in nearby or not _is_of_a_copy(s, dataset)]
    summaries += _unwritten_journals(summaries, event_with_review_id)
    reviews = [StoredReview(group, any(s.path.parent in inside for s in group)) for group in _by_review(summaries)]
    held_elsewhere: dict[str, list[ItemVersion]] = {}
    for version in (version for summary in summaries for version in summary.versions if version.other_review_id):
        held_elsewhere.setdefault(version.other_review_id, []).append(
            replace(version, other_review_id="", other_event=None)
        )
    for review in reviews:
        own = (version for summary in review.summaries for version in summary.versions)
        others = (version for key in review.review_ids for version in held_elsewhere.get(key, []))
        review.versions = list(live_versions([*own, *others]).values())
        review.items = resolve({}, review.versions).items
    return reviews, held_elsewhere


def _unwritten_journals(
    summaries: list[ReviewFileSummary], event_with_review_id: Callable[[str], EventIdentity | None]
) -> list[ReviewFileSummary]:
    """Return an empty summary for each review that has no file, though another review holds versions for it.

    An edit of several events leaves such a review if it is killed after its first write.
    """
    written = {key for summary in summaries for key in summary.review_ids}
    holders: dict[str, ReviewFileSummary] = {}
    events: dict[str, EventIdentity] = {}
    for summary in summaries:
        for version in (
            version
            for version in summary.versions
            if version.other_review_id and version.other_review_id not in written
        ):
            holders.setdefault(version.other_review_id, summary)
            events |= {version.other_review_id: version.other_event} if version.other_event else {}
    return [
        ReviewFileSummary(holder.path.with_name(format_file_stamp(event.time_ns) + journal.SUFFIX), (review_id,), event)
        for review_id, holder in holders.items()
        if (event := events.get(review_id) or event_with_review_id(review_id))
    ]


def _opened_folders_and_parents(dataset: DatasetIndex) -> list[Path]:
    folders = [path if path.is_dir() else path.parent for path in dataset.paths]
    return list(dict.fromkeys(above for folder in folders for above in (folder, *folder.parents)))


def _days_of(dataset: DatasetIndex) -> set[int]:
    """Return the numbers of the days that have records or events, and of the days next to them."""
    spans = {(trace.start_ns // NS_PER_DAY, trace.end_ns // NS_PER_DAY) for trace in dataset.traces}
    spans |= {(entry.time_ns // NS_PER_DAY,) * 2 for entry in dataset.entries}
    return {day for first, last in spans for day in range(first - 1, min(last, first + 400) + 2)}


def _may_concern(path: Path, days: set[int], is_nearby: bool) -> bool:
    time_ns = time_in_name(path.name)
    return is_nearby if time_ns is None else time_ns // NS_PER_DAY in days


def _is_of_a_copy(summary: ReviewFileSummary, dataset: DatasetIndex) -> bool:
    """Tell whether a review belongs to another copy of the data. It applies here only if its data were moved."""
    if summary.path.parent.name != REVIEW_FOLDER:
        return False
    files, home = [Path(name) for name in summary.identity.files], summary.path.parent.parent
    were_here = [file for file in files if file.is_relative_to(home)]
    return dataset.files.isdisjoint(files) and (not were_here or any(file.exists() for file in were_here))


def _by_review(summaries: list[ReviewFileSummary]) -> list[list[ReviewFileSummary]]:
    """Group the files that share a review id. Within a group the readable ones come first, and of those the newest."""
    groups: dict[str, list[ReviewFileSummary]] = {}
    for summary in summaries:
        joined = {id(group): group for key in summary.review_ids if (group := groups.get(key))}
        group = [summary, *(other for others in joined.values() for other in others)]
        groups |= {key: group for member in group for key in member.review_ids}
    distinct = {id(group): group for group in groups.values()}.values()
    return [sorted(group, key=lambda s: (s.is_unreadable, -s.written_ns)) for group in distinct]
