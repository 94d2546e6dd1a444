"""What an export really lost: the file is read back with our own readers, and compared with the review."""

import tempfile
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.events.picks import Pick, pick_name
from phaselens.core.notes import Note, counted, in_words, listed
from phaselens.core.phases import family
from phaselens.core.times import NS, to_microsecond
from phaselens.io.exports.event_losses import lost_of_events, rounding_of_origins
from phaselens.io.exports.remarks import compact
from phaselens.io.exports.subject import Subject
from phaselens.io.guard import reported
from phaselens.io.quakeml.picks import picks_in
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.readers.formats import scan_file

_SAME_PICK_NS = 60_000_000
_PICK_FIELDS: dict[str, Callable[[Pick], object]] = {
    "phase name": lambda pick: pick.phase,
    "station code": lambda pick: pick.channel.station,
    "network": lambda pick: pick.channel.network,
    "location": lambda pick: pick.channel.location,
    "channel": lambda pick: compact(pick.channel).channel,
    "polarity": lambda pick: pick.polarity,
    "onset": lambda pick: pick.onset,
    "uncertainty": lambda pick: (pick.earlier_s, pick.later_s) if pick.earlier_s or pick.later_s else None,
    "weight": lambda pick: f"{pick.weight:.3f}",
    "mark of a wrong clock": lambda pick: pick.relative,
    "automatic mode": lambda pick: pick.automatic,
    "status": lambda pick: pick.status,
    "comment": lambda pick: pick.comment,
    "filter": lambda pick: pick.filter,
    "signal-to-noise ratio": lambda pick: pick.snr,
    "author": lambda pick: pick.author,
    "creation time": lambda pick: pick.created_ns and to_microsecond(pick.created_ns),
}
"""Each is lost if the review has a value, and the file another or none."""


@dataclass(slots=True)
class ReadBack:
    events: list[ObsPyEvent] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def read_back(files: Iterable[bytes], codes: Collection[str]) -> ReadBack:
    """Read the files from copies, since what was written may go down a pipe. `codes` are the stations written."""
    back = ReadBack()
    with tempfile.TemporaryDirectory() as folder:
        for data in files:
            (path := Path(folder) / "export").write_bytes(data)
            with reported("", back.notes):
                found = scan_file(path)
                back.events += [getattr(e := s.document(), "to_obspy", lambda e=e: e)() for s in found.events]
                known = {pick.id for pick in back.picks}  # each of a station's SAC files repeats its picks
                back.picks += [pick for pick in found.picks if pick.id not in known]
    back.picks += [pick for event in back.events for pick in picks_in(event).values()]
    back.picks = [_with_whole_code(pick, codes) for pick in back.picks]
    return back


def _with_whole_code(pick: Pick, codes: Collection[str]) -> Pick:
    """Undo a reader's splitting of a code such as XX_ABC into a network and a station."""
    channel = pick.channel
    joined = (f"{channel.network}{separator}{channel.station}" for separator in "_.")
    return _with_code(pick, next((code for code in joined if code in codes), None))


def _with_code(pick: Pick, code: str | None) -> Pick:
    return replace(pick, channel=replace(pick.channel, station=code)) if code else pick


def losses(title: str, subjects: Sequence[Subject], back: ReadBack, reasons: Mapping[str, str]) -> list[str]:
    """In sentences, the gravest first."""
    picks = [pick for subject in subjects for pick in subject.picks]
    twins = _twins(picks, back.picks)
    repeats = {pick.id for subject in subjects for pick in subject.repeats}
    # The messages name each station as the analyst knows it.
    old_codes = {new: channel.station for subject in subjects for channel, new in subject.codes.items()}
    picks = [_with_code(pick, old_codes.get(pick.channel.station)) for pick in picks]
    twins = {key: _with_code(twin, old_codes.get(twin.channel.station)) for key, twin in twins.items()}
    missing: dict[str, list[Pick]] = {}
    for pick in (pick for pick in picks if pick.id not in twins):
        missing.setdefault(_why_missing(pick, repeats, reasons), []).append(pick)
    lost = [f"{counted(len(group), 'pick')} ({listed(map(pick_name, group))}){why}" for why, group in missing.items()]
    kept = [(pick, twins[pick.id]) for pick in picks if pick.id in twins]
    lost += [*_of_picks(kept), *lost_of_events(subjects, back.events)]
    sentences = [f"{title} cannot hold {text}." for text in lost]
    if rounded := [pick for pick, twin in kept if abs(pick.time_ns - twin.time_ns) > 1000]:
        most_ms = max(abs(pick.time_ns - twin.time_ns) for pick, twin in kept) / 1e6
        sentences.append(f"{title} rounds the time of {_at_stations(rounded)}, by up to {most_ms:.2g} ms.")
    return sentences + rounding_of_origins(title, subjects, back.events)


def _why_missing(pick: Pick, repeats: set[str], reasons: Mapping[str, str]) -> str:
    why = "disabled" if not pick.enabled else reasons.get(pick.id, "")
    why = why or ("the time of an amplitude" if pick.is_amplitude else "" if pick.phase else "no phase")
    why = why or "picked twice" * (pick.id in repeats)
    return f": {why}" * bool(why)


def _twins(ours: list[Pick], theirs: list[Pick]) -> dict[str, Pick]:
    """The best matches are made first, so that a pick which was left out does not take its neighbour's."""
    by_second: dict[tuple[str, int], list[int]] = {}
    for at, pick in enumerate(theirs):
        by_second.setdefault((pick.channel.station[:8], pick.time_ns // NS), []).append(at)
    offers = [
        (not pick.enabled and twin.enabled, apart_ns, len(_lost_fields(pick, twin)), pick.id, at)
        for pick in ours
        for step in (-1, 0, 1)
        for at in by_second.get((pick.channel.station[:8], pick.time_ns // NS + step), ())
        if (apart_ns := abs(pick.time_ns - (twin := theirs[at]).time_ns)) < _SAME_PICK_NS
        if family(pick.phase) == family(twin.phase)
    ]
    twins, taken = {}, set()
    for *_, key, at in sorted(offers):
        if key not in twins and at not in taken:
            twins[key] = theirs[at]
            taken.add(at)
    return twins


def _lost_fields(pick: Pick, twin: Pick) -> list[str]:
    return [name for name, value in _PICK_FIELDS.items() if value(pick) and value(pick) != value(twin)]


def _at_stations(picks: list[Pick]) -> str:
    return f"{counted(len(picks), 'pick')} ({listed(pick.channel.station for pick in picks)})"


def _of_picks(kept: list[tuple[Pick, Pick]]) -> list[str]:
    """Fields that the same picks lose are named together."""
    by_field: dict[str, list[Pick]] = {name: [] for name in _PICK_FIELDS}
    for pick, twin in kept:
        for name in _lost_fields(pick, twin):
            by_field[name].append(pick)
    by_picks: dict[tuple[Pick, ...], list[str]] = {}
    for name, picks in by_field.items():
        by_picks.setdefault(tuple(picks), []).append(name)
    return [f"the {in_words(names)} of {_at_stations(list(picks))}" for picks, names in by_picks.items() if picks]
