"""The conversion to item versions of format 1 reviews and journals, and of reviews stripped of their header.

Their stamps follow from their contents, so that a file which is read again after it has been merged adds nothing.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from phaselens.core.events import Change, Event, Item, Pick, ReviewStatus
from phaselens.core.events.picks import digest, is_review_pick_id
from phaselens.core.phases import phase_family
from phaselens.core.times import round_to_microsecond
from phaselens.io import xml
from phaselens.io.quakeml.elements import BED, parse_event, set_text
from phaselens.io.quakeml.pick_matching import match_picks
from phaselens.io.quakeml.reading import read_normalised
from phaselens.io.quakeml.writing import review_status_in
from phaselens.io.readers.events.quakeml import source_of_event
from phaselens.store.reviews.file_summary import (
    CODEC,
    KEY_LENGTH,
    ReviewFileSummary,
    summary_from_file_name,
    time_in_name,
)
from phaselens.store.reviews.identity import EventIdentity, sample_of_onsets
from phaselens.store.reviews.journal import JournalRecords
from phaselens.store.reviews.versions import ItemVersion, next_version, stamp_at

VersionsByItem = dict[tuple[str, str], list[ItemVersion]]
"""The versions from the journals that have been read so far, by the event's key and the item's id."""


def version_of(key: str, item: Item | None, original: Pick | None = None) -> ItemVersion:
    """Return the version of an item, with a stamp that follows from the item itself."""
    stamp = stamp_at(getattr(item, "created_ns", 0) or 0, digest(key, _format_1_fields(item)))
    return ItemVersion(stamp, key, item, original=original)


def _format_1_fields(item: Item | None) -> object:
    """Return only an item's format 1 fields, so that its stamp stays the same as records gain fields."""
    if isinstance(item, Pick):
        uncertainties_s = item.lower_uncertainty_s, item.upper_uncertainty_s
        marks = item.status, item.polarity, item.onset, *uncertainties_s, float(item.weight), item.comment
        return str(item.channel), item.phase, round_to_microsecond(item.time_ns), marks
    return (item.status, item.notes) if isinstance(item, ReviewStatus) else item is None


def summary_of_file(path: Path, header: dict[str, Any], event: xml.Element) -> ReviewFileSummary:
    """Return the summary of a file whose header has no versions. `edits_of_picks` later finds its edited picks."""
    if input_origin_id := header.get("preferred", {}).get("preferred_origin_id"):
        set_text(event, "preferredOriginID", input_origin_id)
    source = source_of_event(path, read_normalised(event))
    origin = source.origin if input_origin_id or not header else None
    onsets = source.onsets()
    times_ns = [time_ns for _, _, time_ns in onsets]
    span = header.get("span_ns") or ((min(times_ns), max(times_ns)) if times_ns else None)
    identity = EventIdentity(
        time_in_name(path.name) or (origin.time_ns if origin else min(times_ns, default=0)),
        (source.id,),
        origin,
        source.other_origins if origin else (),
        source.magnitude,
        source.region,
        sample_of_onsets(onsets),
        (span[0], span[1]) if span else None,
        tuple(header.get("stations") or sorted({f".{station}" for station, _, _ in onsets})),
    )
    versions = [version_of(item.id, item) for item in CODEC.decode(header.get("items", []), tuple[Item, ...])]
    versions += [version_of(key, None) for key in header.get("deleted", [])]
    if not header and (status := review_status_in(event)):
        versions.append(version_of(status.id, status))
    review_id = digest(path.name, source.id, origin)
    return ReviewFileSummary(path, (review_id,), identity, tuple(versions), path.stat().st_mtime_ns, header)


def summary_of_journal(
    path: Path, records: JournalRecords, files: Sequence[ReviewFileSummary], earlier_versions: VersionsByItem
) -> ReviewFileSummary:
    """Return the summary of a journal, which belongs to the file of its name, and add to `earlier_versions`."""
    changes = [change for record in records.values for change in CODEC.decode(record, tuple[Change, ...])]
    summary = replace(
        summary_from_file_name(path, records.problem), versions=_versions_of(changes, path, earlier_versions)
    )
    beside = path.with_name(f"{path.name[:KEY_LENGTH]}.xml")
    file = next((file for file in files if file.path == beside), None)
    return replace(summary, review_ids=file.review_ids, identity=file.identity) if file else summary


def _versions_of(changes: list[Change], path: Path, earlier_versions: VersionsByItem) -> tuple[ItemVersion, ...]:
    """Return one version for each item that a journal changes, which replaces every state that the item had in it."""
    histories: dict[str, list[Item | None]] = {}
    for change in changes:
        histories.setdefault(change.id, [change.before]).append(change.after)
    digits = path.name[KEY_LENGTH + 1 :].partition("-")[0]
    begun_ns = int(digits) if digits.isdecimal() else 0
    versions = []
    for key, history in histories.items():
        earlier = earlier_versions.setdefault((path.name[:KEY_LENGTH], key), [])
        heads = [version_of(key, item) for item in history[:-1]] + [v for v in earlier if v.item in history]
        stamp = stamp_at(begun_ns, digest(path.name, key, _format_1_fields(history[-1])))
        first = history[0]
        original = first if isinstance(first, Pick) and not is_review_pick_id(key) and not earlier else None
        version = next_version(stamp, key, history[-1], heads)
        earlier.append(replace(version, original=version.original or original))
        versions.append(earlier[-1])
    return tuple(versions)


def edits_of_picks(
    event: Event, input_picks: dict[str, Pick], deleted: set[str], *, has_header: bool
) -> list[ItemVersion]:
    """Return the edits in which a file's picks differ from the input's, which may have other ids by now.

    `deleted` are the ids that the file's header lists as deleted.
    """
    saved = {pick.id: pick for pick in event.picks}
    counterparts = _counterparts(
        [p for p in saved.values() if not is_review_pick_id(p.id)],
        [p for p in input_picks.values() if p.id not in deleted],
    )
    comment_ids = {comment.get("id") for comment in parse_event(event.provenance.quakeml).iter(BED + "comment")}
    saved |= {
        key: _as_read_now(saved[key], pick, has_own_weight=f"{key}/weight" in comment_ids)
        for key, pick in counterparts.items()
    }
    versions = [
        version_of(key, pick, counterparts.get(key))
        for key, pick in saved.items()
        if key not in counterparts or _was_edited(pick, counterparts[key])
    ]
    # With its header gone, the file is all that is known of what the analyst wants.
    gone = input_picks.keys() - deleted - {pick.id for pick in counterparts.values()} if counterparts else set()
    is_deletion = not has_header or len(gone) <= len(deleted - input_picks.keys())
    return versions + [version_of(key, None, input_picks[key]) for key in gone if is_deletion]


def _counterparts(saved: list[Pick], input_picks: list[Pick]) -> dict[str, Pick]:
    """Return the input's pick for each saved id: by id or by time, or else by what is left at its station."""
    pairs, unpaired = match_picks(saved, input_picks), {pick.id: pick for pick in input_picks}
    counterparts = {key: unpaired.pop(same) for key, same in pairs.items()}
    for pick in (pick for pick in saved if pick.id not in counterparts):
        alike = [
            other
            for other in unpaired.values()
            if other.channel.station == pick.channel.station
            if other.time_ns == pick.time_ns
            or (pick.created_ns and phase_family(other.phase) == phase_family(pick.phase))
        ]
        if alike:
            counterparts[pick.id] = unpaired.pop(min(alike, key=lambda other: abs(other.time_ns - pick.time_ns)).id)
    return counterparts


def _as_read_now(saved: Pick, original: Pick, *, has_own_weight: bool) -> Pick:
    """Undo the differences in a saved pick that come from ObsPy's readers, which format 1 used, and not from edits."""
    saved = replace(saved, snr=original.snr, relative=original.relative, relative_weight=original.relative_weight)
    if not has_own_weight:
        saved = replace(saved, weight=original.weight)
    if saved.polarity == "undecidable":
        saved = replace(saved, polarity=original.polarity)
    if saved.lower_uncertainty_s is None or 0 < saved.lower_uncertainty_s < 999:
        return saved
    return replace(
        saved, lower_uncertainty_s=original.lower_uncertainty_s, upper_uncertainty_s=original.upper_uncertainty_s
    )


def _was_edited(saved: Pick, original: Pick) -> bool:
    """Tell whether the analyst changed a pick, and not the agency. Moving one gave it a new time of creation."""
    if (saved.created_ns or 0) > (original.created_ns or 0):
        return True
    from_input = {name: getattr(original, name) for name in ("id", "channel", "time_ns", "author", "created_ns")}
    return replace(saved, **from_input) != original
