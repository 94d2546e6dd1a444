"""Which event a pick belongs to: the one that its file names, and only failing that, the one that its time fits."""

import bisect
import statistics
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.trace_sharing import traces_around
from phaselens.io.read_result import EventName, EventSource, LoosePicks, ReadResult
from phaselens_engine import load_model
from phaselens_engine.arrays import FloatArray

_AFTER_ORIGIN_NS = 3600 * NS
_BEFORE_ORIGIN_NS = 5 * NS
_NAMED_TIME_NS = 2_500_000_000
_ONE_EVENT_RECORD_NS = 600 * NS
_MOST_CANDIDATES = 40
_DISTANCES_DEG = np.concatenate([[0], np.geomspace(0.01, 180, 200)])


def loose_picks(path: Path, found: ReadResult) -> list[LoosePicks]:
    """One file's picks, by the event that they name. A waveform's header names one for all its picks."""
    in_header = next((trace.event for trace in found.traces if trace.event), None)
    groups: dict[EventName | EventSource | None, list[Pick]] = {}
    for at, pick in enumerate(found.picks):
        groups.setdefault(found.event_names.get(at) or in_header, []).append(pick)
    return [LoosePicks(path, picks, name) for name, picks in groups.items()]


class PickSharing:
    def __init__(self, entries: list[EventEntry], found: ReadResult, places: dict[str, Coordinates]) -> None:
        """`entries` gains an event for picks that belong to none."""
        self._entries, self._found = entries, found
        self._places = {key.partition(".")[2]: place for key, place in places.items()} | places
        self._by_time = sorted(entries, key=_start_ns)
        self._starts_ns = [_start_ns(entry) for entry in self._by_time]
        self._spans = {entry: entry.span_ns for entry in entries}
        self._folders = {entry: _folders_of(entry) for entry in entries}
        self._starts = {entry: (entry.origin, _start_ns(entry)) for entry in entries}

    def share(self, groups: list[LoosePicks]) -> None:
        by_source = {source: entry for entry in self._entries for source in entry.sources}
        unknown: dict[Path, list[LoosePicks]] = {}
        for group in groups:
            if isinstance(group.name, EventSource):
                _give(by_source[group.name], group.path, group.picks)
            elif group.name and (entry := self._named(group, group.name)):
                _give(entry, group.path, group.picks)
            elif group.name:
                unknown.setdefault(group.path, []).append(group)
        for path, in_file in unknown.items():
            self._place_whole_groups(path, in_file)
        self._place_each([(group.path, pick) for group in groups if group.name is None for pick in group.picks])

    def _named(self, group: LoosePicks, name: EventName) -> EventEntry | None:
        """Numbers start again in each day's files, so the event must also be near the picks."""
        first_ns = min(pick.time_ns for pick in group.picks)
        named = [
            entry
            for entry in self._between(first_ns - _AFTER_ORIGIN_NS, first_ns + _AFTER_ORIGIN_NS)
            if any(name.label in (s.label, s.id, s.id.removeprefix("smi:local/")) for s in entry.sources)
        ]
        if named or name.time_ns is None:
            return min(
                named,
                key=lambda e: (group.path.parent not in self._folders[e], self._misfit(e, group.picks)),
                default=None,
            )
        time_ns = name.time_ns

        def apart_ns(entry: EventEntry) -> int:
            origins = (
                origin for source in entry.sources for origin in (source.origin, *source.other_origins) if origin
            )
            return min(
                abs(other_ns - time_ns) for other_ns in (entry.time_ns, _start_ns(entry), *(o.time_ns for o in origins))
            )

        nearest = min(self._between(time_ns - 120 * NS, time_ns + 120 * NS), key=apart_ns, default=None)
        return nearest if nearest and apart_ns(nearest) < _NAMED_TIME_NS else None

    def _place_whole_groups(self, path: Path, groups: list[LoosePicks]) -> None:
        """For names that no event has. The picks of one name stay together, and two names are two events."""
        candidates = [self._candidates(min(pick.time_ns for pick in group.picks), path) for group in groups]
        suitors = Counter(entry for entries in candidates for entry in entries)
        offers = [
            (self._misfit(entry, group.picks), number, entry)
            for number, group in enumerate(groups)
            for entry in candidates[number]
            if self._may_take(entry, group, suitors[entry])
        ]
        waiting = dict(enumerate(groups))
        for _, number, entry in sorted(offers, key=lambda offer: offer[:2]):
            if number in waiting and path not in entry.loose_picks:
                _give(entry, path, waiting.pop(number).picks)
                if len(offers) > 1:
                    self._note(path, "no event has the name that these picks give, so each name goes by its times")
        for group in waiting.values():
            named_ns = group.name.time_ns if isinstance(group.name, EventName) else None
            time_ns = named_ns or min(pick.time_ns for pick in group.picks)
            traces = traces_around(self._found.traces, time_ns)
            self._entries.append(EventEntry([], traces, {path: group.picks}, own_time_ns=time_ns))

    def _may_take(self, entry: EventEntry, group: LoosePicks, rivals: int) -> bool:
        """`rivals` counts the file's groups that the entry could take. In continuous records a time makes an event."""
        if entry.origin:
            return not _is_timed(group) or entry.given_origin is not None
        span = self._spans[entry]
        if span is None or span[1] - span[0] < _ONE_EVENT_RECORD_NS:
            return True
        is_among_them = span[0] <= min(pick.time_ns for pick in group.picks) <= span[1]
        return rivals == 1 and is_among_them and not (_is_timed(group) and entry.is_continuous)

    def _place_each(self, picks: list[tuple[Path, Pick]]) -> None:
        """Those that fit no event are kept, as events of their own."""
        stray, last_ns = None, 0
        for path, pick in sorted(picks, key=lambda pair: pair[1].time_ns):
            candidates = self._candidates(pick.time_ns, path)
            if len(candidates) > 1:
                candidates.sort(key=lambda entry: self._misfit(entry, [pick]))
                known = candidates[0].origin and self._place_of(pick)
                how = "whose predicted arrival it fits best" if known else "that came last before it"
                self._note(path, f"the picks name no event, so each goes to the one {how}")
            elif not candidates:
                if stray is None or pick.time_ns - last_ns >= _ONE_EVENT_RECORD_NS:
                    self._entries.append(stray := EventEntry())
                candidates, last_ns = [stray], pick.time_ns
            _give(candidates[0], path, [pick])

    def _between(self, start_ns: int, end_ns: int) -> list[EventEntry]:
        return self._by_time[bisect.bisect_left(self._starts_ns, start_ns) : bisect.bisect(self._starts_ns, end_ns)]

    def _candidates(self, time_ns: int, path: Path) -> list[EventEntry]:
        """The latest first. Those whose records hold the time come before all others, and then those of its folder."""
        after = bisect.bisect(self._starts_ns, time_ns + _BEFORE_ORIGIN_NS)
        before = self._by_time[max(0, after - _MOST_CANDIDATES) : after][::-1]
        recent = before[: after - bisect.bisect(self._starts_ns, time_ns - _AFTER_ORIGIN_NS)]

        def holding(entries: list[EventEntry]) -> list[EventEntry]:
            return [entry for entry in entries if (span := self._spans[entry]) and span[0] <= time_ns <= span[1]]

        found = holding(before) or holding(self._by_time[after : after + 1])
        if found:
            # An event that has no records here may still be the one.
            found += [entry for entry in recent if self._spans[entry] is None]
        found = found or recent
        folder = path.parent
        return [entry for entry in found if folder in self._folders[entry]] or found

    def _place_of(self, pick: Pick) -> Coordinates | None:
        return self._places.get(pick.channel.station_id) or self._places.get(pick.channel.station)

    def _misfit(self, entry: EventEntry, picks: list[Pick]) -> float:
        misfits = [_misfit(*self._starts[entry], pick, self._place_of(pick)) for pick in picks]
        return misfits[0] if len(misfits) == 1 else statistics.median(misfits)

    def _note(self, path: Path, text: str) -> None:
        if (note := Note("assumed", text, path.name)) not in self._found.notes[-8:]:
            self._found.notes.append(note)


def _give(entry: EventEntry, path: Path, picks: list[Pick]) -> None:
    entry.loose_picks.setdefault(path, []).extend(picks)


def _is_timed(group: LoosePicks) -> bool:
    return isinstance(group.name, EventName) and group.name.time_ns is not None


def _start_ns(entry: EventEntry) -> int:
    return entry.origin.time_ns if entry.origin else entry.time_ns


def _folders_of(entry: EventEntry) -> set[Path]:
    return {
        file.parent for file in [source.path for source in entry.sources] or [trace.path for trace, _ in entry.traces]
    }


def _misfit(origin: Origin | None, start_ns: int, pick: Pick, place: Coordinates | None) -> float:
    """In units of what a model that knows nothing of the place may miss by. With no prediction, later is likelier."""
    after_s = (pick.time_ns - start_ns) / NS
    if origin is None or place is None:
        return 10 + (after_s / 1e4 if after_s >= 0 else 100)
    distance_deg = spherical_distance_km(origin, place) / 111.195
    p_s, s_s = (float(np.interp(distance_deg, _DISTANCES_DEG, times_s)) for times_s in _first_arrivals_s(origin))
    earliest_s, latest_s = {"P": (p_s, p_s), "S": (s_s, s_s)}.get(direct_wave(pick.phase), (p_s, 2 * s_s + 5))
    return max(earliest_s - after_s, after_s - latest_s, 0) / (0.3 + 0.05 * earliest_s) + max(after_s, 0) / 1e6


def _first_arrivals_s(origin: Origin) -> FloatArray:
    depth_km = min(max(10.0 if origin.depth_km is None else origin.depth_km, 0), 800)
    return _table_s(round(depth_km) if depth_km < 40 else round(depth_km, -1))


@cache
def _table_s(depth_km: float) -> FloatArray:
    """The first P and the first S in iasp91, at each of the distances."""
    table = np.full((2, len(_DISTANCES_DEG)), np.inf)
    for row, phases in zip(table, (("P", "PKP"), ("S", "SKS")), strict=True):
        rays = load_model().arrivals(depth_km, _DISTANCES_DEG, phases)
        np.minimum.at(row, rays.distance_index, rays.time_s)
    return table
