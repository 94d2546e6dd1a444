"""The check of what an export lost, by reading the file back and comparing it with the events."""

import math
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.events import ArrivalDirection, Event, Pick
from phaselens.core.events.picks import pick_name
from phaselens.core.notes import count_noun, join_names, join_with_and
from phaselens.core.phases import phase_family
from phaselens.core.times import NS_PER_S, round_to_microsecond
from phaselens.io.exports.event_losses import lost_results
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.remarks import without_blank
from phaselens.io.reader_errors import problems_as_notes
from phaselens.io.readers.formats import scan_file

_SAME_PICK_NS = 60_000_000
_PICK_FIELDS: dict[str, Callable[[Pick], object]] = {
    "phase name": lambda pick: pick.phase,
    "station code": lambda pick: pick.channel.station,
    "network": lambda pick: pick.channel.network,
    "location": lambda pick: pick.channel.location,
    "channel": lambda pick: without_blank(pick.channel).channel,
    "polarity": lambda pick: pick.polarity,
    "onset": lambda pick: pick.onset,
    "uncertainty": lambda pick: (
        (pick.lower_uncertainty_s, pick.upper_uncertainty_s)
        if pick.lower_uncertainty_s or pick.upper_uncertainty_s
        else None
    ),
    "weight": lambda pick: f"{pick.weight:.3f}",
    "mark of a wrong clock": lambda pick: pick.relative,
    "automatic mode": lambda pick: pick.automatic,
    "status": lambda pick: pick.status,
    "comment": lambda pick: pick.comment,
    "filter": lambda pick: pick.filter,
    "signal-to-noise ratio": lambda pick: pick.snr,
    "author": lambda pick: pick.author,
    "creation time": lambda pick: pick.created_ns and round_to_microsecond(pick.created_ns),
}
"""The fields that are compared. One is lost if the pick has a value, and the file another or none."""
_DIRECTION_FIELDS = {
    "back_azimuth_deg": "back azimuth",
    "back_azimuth_error_deg": "back azimuth's error",
    "slowness_s_per_deg": "slowness",
    "slowness_error_s_per_deg": "slowness's error",
    "apparent_incidence_deg": "apparent incidence",
    "incidence_error_deg": "incidence's error",
}
"""The names in messages of a direction's numbers, which a file may round."""


@dataclass(slots=True)
class ReadBack:
    """The events in the files of an export, and all their picks, with those that stand outside any event."""

    events: list[Event] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)


def read_back(files: Iterable[bytes], codes: Collection[str]) -> ReadBack:
    """Read the files from copies, since what was written may go down a pipe. `codes` are the stations written."""
    back, known_ids = ReadBack(), set[str]()
    with tempfile.TemporaryDirectory() as folder:
        for data in files:
            (path := Path(folder) / "export").write_bytes(data)
            with problems_as_notes("", []):
                scanned = scan_file(path)
                back.events += [source.read() for source in scanned.events]
                # Each of a station's SAC files repeats its picks.
                back.picks += [pick for pick in scanned.picks if pick.id not in known_ids]
                known_ids |= {pick.id for pick in scanned.picks}
    back.picks += [pick for event in back.events for pick in _with_directions(event.picks, event)]
    back.picks = [_with_whole_code(pick, codes) for pick in back.picks]
    return back


def _with_directions(picks: Sequence[Pick], event: Event) -> Sequence[Pick]:
    """Return an event's picks, each with the direction that its input states if it has none of its own."""
    if not event.provenance.pick_details:
        return picks
    directions = event.directions
    return [replace(pick, direction=directions[pick.id]) if pick.id in directions else pick for pick in picks]


def _with_whole_code(pick: Pick, codes: Collection[str]) -> Pick:
    """Undo a reader's splitting of a code such as XX_ABC into a network and a station."""
    channel = pick.channel
    joined = (f"{channel.network}{separator}{channel.station}" for separator in "_.")
    return _with_code(pick, next((code for code in joined if code in codes), None))


def _with_code(pick: Pick, code: str | None) -> Pick:
    return replace(pick, channel=replace(pick.channel, station=code)) if code else pick


def representative_events(events: Sequence[ExportEvent]) -> list[ExportEvent]:
    """Return a small sample of the events that has every code, name and kind of result found in any of them.

    QuakeML has a place for every field, so it loses only a value that its schema forbids, and then in every event.
    """
    seen, chosen = set[object](), []
    for exported in events:
        count = len(seen)
        seen.update(_distinctive_values(exported.event))
        if len(seen) > count:
            chosen.append(exported)
    return chosen


def _distinctive_values(event: Event) -> Iterator[object]:
    yield event.type, event.type_certainty, event.status, event.origin is None
    for pick in event.picks:
        yield pick.channel
        yield pick.phase, pick.author, pick.filter, pick.status, pick.polarity, pick.onset, pick.relative
    texts = (*event.comments, event.review.notes if event.review else "", *(pick.comment for pick in event.picks))
    yield from (text for text in texts if not text.isprintable() or text != text.strip())
    yield from (("origin", origin.imported is None, origin.depth_type) for origin in event.origins)
    yield from (("magnitude", magnitude.imported is None, magnitude.type) for magnitude in event.magnitudes)
    yield from (("amplitude", amplitude.kind, amplitude.type, amplitude.unit) for amplitude in event.amplitudes)
    yield from (("mechanism", mechanism.imported is None, len(mechanism.values)) for mechanism in event.mechanisms)


def describe_losses(title: str, events: Sequence[ExportEvent], back: ReadBack, reasons: Mapping[str, str]) -> list[str]:
    """Return one sentence for each kind of data that the export dropped or rounded, most serious first.

    `title` names the format, and `reasons` says by id why the writer would have left a pick out.
    """
    picks = [pick for exported in events for pick in _with_directions(exported.picks, exported.event)]
    copies = _match_picks(picks, back.picks)
    repeated_ids = {pick.id for exported in events for pick in exported.repeated_picks}
    # The messages name each station as the analyst knows it.
    old_codes = {new: channel.station for exported in events for channel, new in exported.new_codes.items()}
    picks = [_with_code(pick, old_codes.get(pick.channel.station)) for pick in picks]
    copies = {key: _with_code(copy, old_codes.get(copy.channel.station)) for key, copy in copies.items()}
    missing: dict[str, list[Pick]] = {}
    for pick in (pick for pick in picks if pick.id not in copies):
        reason = _why_missing(pick, repeated_ids, reasons)
        missing.setdefault(reason and f": {reason}", []).append(pick)
    lost = [
        f"{count_noun(len(group), 'pick')} ({join_names(map(pick_name, group))}){why}" for why, group in missing.items()
    ]
    pairs = [(pick, copies[pick.id]) for pick in picks if pick.id in copies]
    lost += [*_lost_pick_fields(pairs), *lost_results(events, back.events)]
    sentences = [f"{title} cannot hold {text}." for text in lost]
    if rounded := [pick for pick, copy in pairs if abs(pick.time_ns - copy.time_ns) > 1000]:
        most_ms = max(abs(pick.time_ns - copy.time_ns) for pick, copy in pairs) / 1e6
        sentences.append(f"{title} rounds the time of {_count_with_stations(rounded)}, by up to {most_ms:.2g} ms.")
    return sentences


def _why_missing(pick: Pick, repeated_ids: set[str], reasons: Mapping[str, str]) -> str:
    if not pick.enabled:
        return "disabled"
    if pick.id in reasons:
        return reasons[pick.id]
    if pick.is_amplitude:
        return "the time of an amplitude"
    return "no phase" if not pick.phase else "picked twice" if pick.id in repeated_ids else ""


def _match_picks(picks: list[Pick], copies: list[Pick]) -> dict[str, Pick]:
    """Return each pick's copy in the file, by id. The best matches come first, lest a pick take its neighbour's."""
    by_second: dict[tuple[str, int], list[int]] = {}
    for at, copy in enumerate(copies):
        by_second.setdefault((copy.channel.station[:8], copy.time_ns // NS_PER_S), []).append(at)
    candidates = []
    for pick in picks:
        code, second = pick.channel.station[:8], pick.time_ns // NS_PER_S
        for at in (at for step in (-1, 0, 1) for at in by_second.get((code, second + step), ())):
            copy = copies[at]
            apart_ns = abs(pick.time_ns - copy.time_ns)
            if apart_ns < _SAME_PICK_NS and phase_family(pick.phase) == phase_family(copy.phase):
                cost = (not pick.enabled and copy.enabled, apart_ns, len(_lost_fields(pick, copy)))
                candidates.append((cost, pick.id, at))
    matched, taken = {}, set()
    for _, key, at in sorted(candidates):
        if key not in matched and at not in taken:
            matched[key] = copies[at]
            taken.add(at)
    return matched


def _lost_fields(pick: Pick, copy: Pick) -> list[str]:
    lost = [name for name, value_of in _PICK_FIELDS.items() if (value := value_of(pick)) and value != value_of(copy)]
    return [*lost, *_lost_of_direction(pick.direction, copy.direction)] if pick.direction else lost


def _lost_of_direction(direction: ArrivalDirection, copy: ArrivalDirection | None) -> Iterator[str]:
    for attribute, name in _DIRECTION_FIELDS.items():
        value, kept = getattr(direction, attribute), getattr(copy, attribute, None)
        if value is not None and (kept is None or not math.isclose(value, kept, rel_tol=0.02, abs_tol=0.051)):
            yield name


def _count_with_stations(picks: Sequence[Pick]) -> str:
    return f"{count_noun(len(picks), 'pick')} ({join_names(pick.channel.station for pick in picks)})"


def _lost_pick_fields(pairs: list[tuple[Pick, Pick]]) -> list[str]:
    """Return phrases for the fields that picks have lost. Fields that the same picks lose are named together."""
    by_field: dict[str, list[Pick]] = {name: [] for name in (*_PICK_FIELDS, *_DIRECTION_FIELDS.values())}
    for pick, copy in pairs:
        for name in _lost_fields(pick, copy):
            by_field[name].append(pick)
    by_picks: dict[tuple[Pick, ...], list[str]] = {}
    for name, picks in by_field.items():
        by_picks.setdefault(tuple(picks), []).append(name)
    return [
        f"the {join_with_and(names)} of {_count_with_stations(picks)}" for picks, names in by_picks.items() if picks
    ]
