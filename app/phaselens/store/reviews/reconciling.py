"""The three-way merge of the input as it was, the input as it is now, and the analyst's edits, which win."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.events import Event, ImportedMetadata, Item, Magnitude, Origin, Pick, Preference
from phaselens.core.events.origins import is_same_origin, spherical_distance_km
from phaselens.core.events.picks import digest, is_review_pick_id, pick_name
from phaselens.core.notes import Note, format_lengths, join_names
from phaselens.core.times import NS_PER_S
from phaselens.io.quakeml.amplitudes import with_ground_amplitudes
from phaselens.io.quakeml.elements import BED, RESULT_TAGS, children_by_id, parse_event, set_text
from phaselens.io.quakeml.merging import merge_into
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.quakeml.patching import input_element
from phaselens.io.quakeml.pick_matching import is_same_pick, match_picks, rounding_ns
from phaselens.io.quakeml.reading import event_from_edited_element
from phaselens.store.reviews import version_1
from phaselens.store.reviews.outside_edits import PREFERENCE_KINDS
from phaselens.store.reviews.review_file import SavedReview
from phaselens.store.reviews.versions import ItemVersion, ReviewContents, live_versions, onsets_of_item, stamp_at

_EXPORT_ROUNDING_NS = 10_000_000
"""An export rounds a time by less than this."""
_MAX_CORRECTION_NS = 10 * NS_PER_S
"""A new pick this near to one that the input no longer has is taken for its correction."""
_MAX_NAMES = 6


def reconcile(
    event: Event,
    files: Sequence[SavedReview],
    versions: Iterable[ItemVersion],
    former_origin: Origin | None,
    present_origin: Origin | None,
) -> ReviewContents:
    """Return a review's contents for the input as it is now, with notes on how that has changed.

    `files` come newest first. The origins are the input's when the review was last written, and now.
    """
    versions = list(versions)
    if not (files or versions or former_origin):
        return ReviewContents(event)
    present = {pick.id: pick for pick in event.picks}
    versions = list(
        live_versions([*versions, *(v for file in files for v in _implied_versions(file, present))]).values()
    )
    own = [version for version in versions if not version.other_review_id]
    for_other_reviews = [version for version in versions if version.other_review_id]
    own = [v if v.original or is_review_pick_id(v.id) else replace(v, original=present.get(v.id)) for v in own]
    former = _former_input_picks(files, own)
    groups = _ids_by_file(files, former)
    pairs, repeats = _match_former_picks(former, present, own)
    missing = [pick for key, pick in former.items() if key not in pairs]
    # A file that is not open has withdrawn nothing.
    reissued = {key for ids in groups if 2 * len(pairs.keys() & set(ids)) >= len(ids) for key in ids}
    withdrawn = {pick.id for pick in missing if pick.id in reissued} - {v.id for v in own if v.item != v.original}

    changed, removed = set[str](), set[str]()
    for file in files:
        changed.update(file.summary.header.get("changed_outside", ()), file.outside.changed)
        removed.update(file.summary.header.get("removed_outside", ()), file.outside.removed)
    merged, renamed = _with_saved_results(event, files, pairs | dict.fromkeys(withdrawn), changed, removed - changed)
    kept = {pick.id: pick for pick in missing if pick.id not in withdrawn}
    absent = {v.id for v in own} - present.keys()
    renamed |= _used_under_other_ids(own, present) | pairs
    own = [_for_the_present_input(v, renamed, present) for v in own if v.id not in withdrawn]
    notes = _notes_on_picks(former, present, pairs, withdrawn, own, bool(files), repeats)
    notes += _notes_on_origin(former_origin, present_origin)
    if unseen := len(kept.keys() - absent):
        notes.append(Note("assumed", f"{unseen} picks are from input that is not open now; the review keeps them"))

    picks = tuple(({key: pick for key, pick in present.items() if key not in repeats} | kept).values())
    kept_by_file = (tuple(key for key in ids if key in kept) for ids in groups)
    ids_by_file = (*event.provenance.pick_ids_by_file, *filter(None, kept_by_file))
    provenance = replace(merged.provenance, picks=picks, pick_ids_by_file=ids_by_file)
    return ReviewContents(
        _with_an_origin(replace(merged, picks=picks, provenance=provenance), former_origin),
        {version.stamp: version for version in (*own, *for_other_reviews)},
        frozenset(changed - present.keys() - former.keys()),
        frozenset(removed - changed - present.keys()),
        tuple(notes),
    )


def _with_an_origin(event: Event, last_known: Origin | None) -> Event:
    """Return the event with the origin that its input last had, if it has none now."""
    if event.origins or last_known is None:
        return event
    origin = replace(last_known, id=stable_id("origin", last_known), imported=ImportedMetadata())
    return replace(event, origins=(origin,), provenance=replace(event.provenance, origin_id=origin.id))


def _implied_versions(file: SavedReview, present: dict[str, Pick]) -> list[ItemVersion]:
    """Return versions for the edits that show only in a file's QuakeML, and not in its header."""
    if "digests" in file.summary.header:
        return list(file.outside.versions)
    deleted = {version.id for version in file.summary.versions if version.item is None}
    versions = version_1.edits_of_picks(file.event, present, deleted, has_header=bool(file.summary.header))
    if not file.summary.header:
        element = parse_event(file.event.provenance.quakeml)
        for tag, kind in PREFERENCE_KINDS.items():
            if chosen_id := element.findtext(BED + tag):
                versions.append(ItemVersion(stamp_at(0, digest(kind, chosen_id)), kind, Preference(kind, chosen_id)))
    return versions


def _former_input_picks(files: Sequence[SavedReview], own: list[ItemVersion]) -> dict[str, Pick]:
    """Return, by id, the input's picks as the review last knew them."""
    edited = {version.id for version in own}
    untouched = {}
    for file in files[:1]:
        listed = file.summary.header.get("picks")
        untouched = {p.id: p for p in file.event.picks if p.id not in edited and (listed is None or p.id in listed)}
    return untouched | {v.id: replace(v.original, id=v.id) for v in own if v.original}


def _ids_by_file(files: Sequence[SavedReview], former: dict[str, Pick]) -> list[list[str]]:
    """Return the ids of the former picks, grouped by the input file that they came from."""
    file_numbers = files[0].summary.header.get("picks", {}) if files else {}
    groups: dict[int, list[str]] = {}
    for key in former:
        groups.setdefault(file_numbers.get(key, -1), []).append(key)
    return list(groups.values())


def _match_former_picks(
    former: dict[str, Pick], present: dict[str, Pick], own: list[ItemVersion]
) -> tuple[dict[str, str], set[str]]:
    """Return the present id of each former pick, and the ids of the input's that only repeat the analyst's."""
    pairs = match_picks(former.values(), present.values())
    # After two reissues, the file and a later journal know one pick by two ids, and neither is the present one.
    reissued = [present[same] for key, same in pairs.items() if key != same]
    for old in [pick for key, pick in former.items() if key not in pairs] if reissued else ():
        pairs |= match_picks([old], reissued)
    taken = {*pairs.values(), *(version.id for version in own)}
    unpaired: dict[str, list[Pick]] = {}
    for pick in (pick for pick in present.values() if pick.id not in taken):
        unpaired.setdefault(pick.channel.station, []).append(pick)
    repeats = set()
    for version in own:
        for station, channel, phase, time_ns in (*version.former_onsets, *onsets_of_item(version.item)):
            seen = Pick("", ChannelId("", station, "", channel), phase, time_ns)
            repeats |= {pick.id for pick in unpaired.get(station, ()) if is_same_pick(pick, seen, _EXPORT_ROUNDING_NS)}
    for old in (pick for key, pick in former.items() if key not in pairs):
        at_station = unpaired.get(old.channel.station, [])
        corrections = [pick for pick in at_station if is_same_pick(pick, old, _MAX_CORRECTION_NS)]
        if new := min(corrections, key=lambda p: (p.phase != old.phase, abs(p.time_ns - old.time_ns)), default=None):
            pairs[old.id] = new.id
            at_station.remove(new)
    return pairs, repeats - set(pairs.values())


def _with_saved_results(
    event: Event,
    files: Sequence[SavedReview],
    same_picks: dict[str, str | None],
    changed: set[str],
    removed: set[str],
) -> tuple[Event, dict[str, str]]:
    """Return the input event merged with the review files' other results, and a map from saved to input ids.

    Only the newest file's picks count. `changed` and `removed` are the ids that another program has edited.
    """
    if not files:
        return event, {}
    element = input_element(event)
    saved = [parse_event(file.event.provenance.quakeml) for file in files]
    saved_results = {
        key: result for one in reversed(saved) for key, result in children_by_id(one, *RESULT_TAGS).items()
    }
    for key, result in children_by_id(element, *RESULT_TAGS).items():
        if key in removed:
            element.remove(result)
        elif key in changed and key in saved_results:
            element.replace(result, saved_results[key])
    renamed = merge_into(element, saved[0], same_picks)
    for older in saved[1:]:
        outdated = children_by_id(older, "pick").keys() - children_by_id(element, "pick").keys()
        renamed |= merge_into(element, older, dict.fromkeys(outdated) | same_picks)
    if "type" in changed:
        set_text(element, "type", files[0].event.type)
    if not (event.origins or event.picks):
        element.set("publicID", files[0].event.id)
    # The input's own amplitudes have been interpreted with the stations' coordinates, which are not known here.
    merged = with_ground_amplitudes(event_from_edited_element(event, element), lambda _: None, [])
    interpreted = {amplitude.id: amplitude for amplitude in event.amplitudes if amplitude.id not in changed}
    return replace(merged, amplitudes=tuple(interpreted.get(a.id, a) for a in merged.amplitudes)), renamed


def _used_under_other_ids(own: list[ItemVersion], present: dict[str, Pick]) -> dict[str, str]:
    """Map old to present ids for the unedited picks that a journal knows only from its origins' arrivals."""
    known = present.keys() | {version.id for version in own}
    origins = [version.item for version in own if isinstance(version.item, Origin)]
    lost = {a.pick_id: a for origin in origins for a in origin.arrivals if a.pick_id not in known}
    picks = [Pick(a.pick_id, ChannelId("", a.station, "", ""), a.phase, a.time_ns) for a in lost.values()]
    return match_picks(picks, present.values()) if picks else {}


def _for_the_present_input(version: ItemVersion, renamed: dict[str, str], present: dict[str, Pick]) -> ItemVersion:
    """Return a version with the input's present ids, and with its present pick as the original."""
    key = renamed.get(version.id, version.id) if version.original or version.item is None else version.id
    item, now = _renamed(version.item, key, renamed), present.get(key)
    if version.original is None or now is None:
        return replace(version, id=key, item=item)
    onsets = tuple(dict.fromkeys((*version.former_onsets, *onsets_of_item(version.original))))
    was_put_back = version.item == version.original
    return replace(version, id=key, item=now if was_put_back else item, original=now, former_onsets=onsets)


def _renamed(item: Item | None, key: str, renamed: dict[str, str]) -> Item | None:
    """Return an item that refers to the input by its present ids. A pick gets `key` as its own id."""

    def present_id(old: str) -> str:
        return renamed.get(old, old)

    if isinstance(item, Pick):
        return replace(item, id=key)
    if isinstance(item, Origin) and item.quality:
        arrivals = tuple(replace(arrival, pick_id=present_id(arrival.pick_id)) for arrival in item.quality.arrivals)
        left_out = tuple((present_id(pick_id), name, reason) for pick_id, name, reason in item.quality.left_out)
        return replace(item, quality=replace(item.quality, arrivals=arrivals, left_out=left_out))
    if isinstance(item, Magnitude):
        stations = tuple(replace(s, amplitude_id=present_id(s.amplitude_id)) for s in item.station_magnitudes)
        return replace(item, origin_id=present_id(item.origin_id), station_magnitudes=stations)
    return replace(item, chosen_id=present_id(item.chosen_id)) if isinstance(item, Preference) else item


def _notes_on_picks(
    former: dict[str, Pick],
    present: dict[str, Pick],
    pairs: dict[str, str],
    withdrawn: set[str],
    own: list[ItemVersion],
    is_complete: bool,
    repeats: set[str],
) -> list[Note]:
    """Return notes on the input's picks. `is_complete` says that `former` has unedited picks too."""
    edited = {version.id for version in own if version.item != version.original}
    corrected, overruled = list[str](), list[str]()
    for old, new in ((former[key], present[same]) for key, same in pairs.items()):
        shift_ns = new.time_ns - old.time_ns
        if abs(shift_ns) >= max(rounding_ns([old.time_ns]), rounding_ns([new.time_ns])) or old.phase != new.phase:
            change = f"{shift_ns / NS_PER_S:+.3g} s" if old.phase == new.phase else f"now {new.phase}"
            (overruled if new.id in edited else corrected).append(f"{pick_name(old)} ({change})")
    known = {*pairs.values(), *repeats, *(version.id for version in own)}
    added = [pick_name(pick) for key, pick in present.items() if key not in known] if is_complete else []
    lists = {
        "the input has corrected": corrected,
        "the input has changed these picks too, and your versions are kept:": overruled,
        "the input has added": added,
        "the input no longer has": [pick_name(former[key]) for key in sorted(withdrawn)],
    }
    return [Note("changed", f"{text} {join_names(names, _MAX_NAMES)}") for text, names in lists.items() if names]


def _notes_on_origin(was: Origin | None, now: Origin | None) -> list[Note]:
    """Return a note on how far the input's origin has moved since the review was written, if it has."""
    if was is None or now is None or (is_same_origin(was, now) and abs(now.time_ns - was.time_ns) < NS_PER_S // 1000):
        return []
    later_s, deeper_km = (now.time_ns - was.time_ns) / NS_PER_S, (now.depth_km or 0) - (was.depth_km or 0)
    across, sign = format_lengths(spherical_distance_km(was, now)), "+" if deeper_km >= 0 else ""
    moves = f"{later_s:+.3g} s, {across} across and {sign}{format_lengths(deeper_km)} in depth"
    return [Note("changed", f"the input's origin has moved by {moves}")]
