"""Finding every review that concerns what has been opened, and the event of each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.events.items import EventRemoval, Items
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.times import NS, time_key
from phaselens.io.dataset import Dataset
from phaselens.io.walk import REVIEW_FOLDER
from phaselens.store.reviews import journal
from phaselens.store.reviews.folder_index import indexed_folders
from phaselens.store.reviews.holding import Holding, time_in_name
from phaselens.store.reviews.identity import Claim, Identity, sample_of
from phaselens.store.reviews.reading import files_in_folder, read_holdings
from phaselens.store.reviews.versions import Version, live, removal_among, resolve

_DAY_NS = 86_400 * NS


@dataclass(slots=True, eq=False)
class FoundReview:
    holdings: list[Holding]
    """The newest first."""
    is_inside: bool
    """Whether it lies in a folder that was opened."""
    owed: list[Version] = field(default_factory=list)
    """Versions for it that the files of other reviews hold."""
    versions: list[Version] = field(default_factory=list)
    """The live ones."""
    items: Items = field(default_factory=dict)
    """Those that the analyst made or changed."""

    @property
    def review_ids(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(key for holding in self.holdings for key in holding.review_ids))

    @property
    def own_origin(self) -> Origin | None:
        solutions = [item for item in self.items.values() if isinstance(item, Origin) and not item.rejection_reason]
        return max(solutions, key=lambda solution: solution.created_ns).hypocentre if solutions else None

    @property
    def claim(self) -> Claim:
        identity, picks = self.holdings[0].identity, [item for item in self.items.values() if isinstance(item, Pick)]
        onsets = [(pick.channel.station, pick.phase, pick.time_ns) for pick in picks]
        times_ns = [time_ns for _, _, time_ns in (*onsets, *identity.onsets)]
        if identity.is_own:
            identity = replace(identity, onsets=sample_of(onsets))
        if picks and not identity.stations:  # a journal of format 1 says nothing of its records
            stations = tuple({pick.channel.station_id for pick in picks})
            identity = replace(identity, span_ns=(min(times_ns), max(times_ns)), stations=stations)
        return Claim(identity, self.own_origin, min(times_ns, default=None))

    @property
    def removal(self) -> EventRemoval | None:
        return removal_among(self.versions)


def find_reviews(
    dataset: Dataset, out: Path | None, event_of: Callable[[str], Identity | None], *, alone: bool = False
) -> tuple[list[FoundReview], dict[str, list[Version]]]:
    """Those in or above what was opened, in `out`, or in the user's index. With `alone`, only those in `out`.

    Also, by review id, the versions that they hold for other reviews. `event_of` returns the event whose review
    would get a given id.
    """
    inside = [] if alone else list(dataset.review_folders)
    above = [] if alone else [folder / REVIEW_FOLDER for folder in _folders_around(dataset)]
    days = _days_of(dataset)
    paths = [path for folder in inside for path in files_in_folder(folder)]
    nearby = {*inside, *above, *filter(None, [out])}
    for folder in dict.fromkeys([*filter(None, [out]), *above, *([] if alone else indexed_folders())]):
        if folder not in inside:
            paths += [path for path in files_in_folder(folder) if _may_concern(path, days, folder in nearby)]
    holdings = [h for h in read_holdings(paths) if h.path.parent in nearby or not _is_of_a_copy(h, dataset)]
    holdings += _unwritten_journals(holdings, event_of)
    found = [FoundReview(group, any(h.path.parent in inside for h in group)) for group in _by_review(holdings)]
    owed: dict[str, list[Version]] = {}
    for version in (version for holding in holdings for version in holding.versions if version.review):
        owed.setdefault(version.review, []).append(replace(version, review="", event=None))
    for review in found:
        review.owed = [version for key in review.review_ids for version in owed.get(key, [])]
        own = (version for holding in review.holdings for version in holding.versions)
        review.versions = list(live([*own, *review.owed]).values())
        review.items = resolve({}, review.versions).items
    return found, owed


def _unwritten_journals(holdings: list[Holding], event_of: Callable[[str], Identity | None]) -> list[Holding]:
    """Return an empty holding for each review that has no file, though another review holds versions for it.

    An edit of several events leaves such a review if it is killed after its first write.
    """
    written = {key for holding in holdings for key in holding.review_ids}
    holders: dict[str, Holding] = {}
    events: dict[str, Identity] = {}
    for holding in holdings:
        for version in (version for version in holding.versions if version.review and version.review not in written):
            holders.setdefault(version.review, holding)
            events |= {version.review: version.event} if version.event else {}
    return [
        Holding(holder.path.with_name(time_key(event.time_ns) + journal.SUFFIX), (review_id,), event)
        for review_id, holder in holders.items()
        if (event := events.get(review_id) or event_of(review_id))
    ]


def _folders_around(dataset: Dataset) -> list[Path]:
    """Each that was opened or holds a file that was, and all above them."""
    folders = [path if path.is_dir() else path.parent for path in dataset.paths]
    return list(dict.fromkeys(above for folder in folders for above in (folder, *folder.parents)))


def _days_of(dataset: Dataset) -> set[int]:
    spans = {(trace.start_ns // _DAY_NS, trace.end_ns // _DAY_NS) for trace in dataset.traces}
    spans |= {(entry.time_ns // _DAY_NS,) * 2 for entry in dataset.entries}
    return {day for first, last in spans for day in range(first - 1, min(last, first + 400) + 2)}


def _may_concern(path: Path, days: set[int], is_nearby: bool) -> bool:
    time_ns = time_in_name(path.name)
    return is_nearby if time_ns is None else time_ns // _DAY_NS in days


def _is_of_a_copy(holding: Holding, dataset: Dataset) -> bool:
    """Another copy of the data has reviews of its own beside it. They follow only data that have left them behind."""
    if holding.path.parent.name != REVIEW_FOLDER:
        return False
    files, home = [Path(name) for name in holding.identity.files], holding.path.parent.parent
    were_here = [file for file in files if file.is_relative_to(home)]
    return dataset.files.isdisjoint(files) and (not were_here or any(file.exists() for file in were_here))


def _by_review(holdings: list[Holding]) -> list[list[Holding]]:
    groups: dict[str, list[Holding]] = {}
    for holding in holdings:
        joined = {id(group): group for key in holding.review_ids if (group := groups.get(key))}
        group = [holding, *(other for others in joined.values() for other in others)]
        groups |= {key: group for member in group for key in member.review_ids}
    distinct = {id(group): group for group in groups.values()}.values()
    return [sorted(group, key=lambda h: (h.is_mute, -h.written_ns)) for group in distinct]
