"""What there is to detect in: the stations, their files and their loose picks, and the pieces of time."""

import bisect
import math
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick, digest, is_same_station
from phaselens.core.notes import counted, listed
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Coordinates, StationCorrection, corrections_at
from phaselens.core.times import DAY_NS, NS, date_and_time
from phaselens.io.dataset import Dataset
from phaselens.io.events.detections import AUTHOR
from phaselens.io.read_result import ChannelMetadata, Span, TraceSource
from phaselens.io.stations import listed_place
from phaselens.io.walk import shown_name
from phaselens_engine.detection import LEAST_RATE_HZ

PIECE_NS = 3600 * NS
_LEAST_STATIONS = 3


@dataclass(frozen=True, slots=True, eq=False)
class Survey:
    dataset: Dataset
    places: dict[str, Coordinates]
    """By station, of those that take part. One that has moved has its last place here; see `places_at`."""
    channels: dict[str, ChannelId]
    """A channel of each of them."""
    traces: dict[int, list[TraceSource]]
    """By the number of each day that they reach into."""
    picks: list[tuple[str, Pick]]
    """Each with its station, in order of time."""
    pieces: list[Span]
    """Whole hours of the clock, but for the first and the last, so that every run cuts the time alike."""
    remarks: tuple[str, ...]
    limits_ns: tuple[float, float]
    """Of the origin times that are wanted."""

    def traces_in(self, span: Span) -> list[TraceSource]:
        near = (trace for day in range(span[0] // DAY_NS, span[1] // DAY_NS + 1) for trace in self.traces.get(day, ()))
        return [trace for trace in dict.fromkeys(near) if trace.start_ns < span[1] and span[0] < trace.end_ns]

    def picks_in(self, span: Span) -> list[tuple[str, Pick]]:
        first, stop = (bisect.bisect(self.picks, time_ns, key=lambda pair: pair[1].time_ns) for time_ns in span)
        return self.picks[first:stop]

    def places_at(self, time_ns: int) -> dict[str, Coordinates]:
        """Return where each station stood at this time, by the station files or else the records' headers."""
        traces = sorted(self.traces.get(time_ns // DAY_NS, ()), key=lambda trace: -_apart_ns(trace, time_ns))
        in_headers = {trace.facts.id.station_id: trace.facts.place for trace in traces if trace.facts.place}
        return {
            key: listed_place(channel, self.dataset.channels.get(channel.station, []), time_ns)
            or in_headers.get(key, self.places[key])
            for key, channel in self.channels.items()
        }

    def epochs_in(self, span: Span) -> list[Span]:
        """Return the span in parts, in each of which the stations keep their places and corrections."""
        dated: list[ChannelMetadata | StationCorrection] = [*self._metadata, *self.dataset.corrections]
        edges_ns = {edge_ns for one in dated for edge_ns in (one.start_ns, one.end_ns)}
        changes_ns = [
            edge_ns
            for edge_ns in sorted(edge_ns for edge_ns in edges_ns if edge_ns and span[0] < edge_ns < span[1])
            if self._state_at(edge_ns - NS) != self._state_at(edge_ns + NS)
        ]
        return list(pairwise([span[0], *changes_ns, span[1]]))

    @property
    def _metadata(self) -> list[ChannelMetadata]:
        return [facts for c in self.channels.values() for facts in self.dataset.channels.get(c.station, [])]

    def _state_at(self, time_ns: int) -> object:
        return self.places_at(time_ns), corrections_at(self.dataset.corrections, time_ns)

    def basis(self, span: Span) -> str:
        files = {(shown_name(t.path, self.dataset.root), _size(t.path)) for t in self.traces_in(span)}
        states = [self._state_at((start_ns + end_ns) // 2) for start_ns, end_ns in self.epochs_in(span)]
        gains = [(facts.id, facts.start_ns, facts.gain) for facts in self._metadata]
        return digest(sorted(files), [pick.id for _, pick in self.picks_in(span)], states, gains)


def _apart_ns(trace: TraceSource, time_ns: int) -> int:
    return max(trace.start_ns - time_ns, time_ns - trace.end_ns, 0)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:  # reading it will say what is wrong
        return -1


def survey(dataset: Dataset, start_ns: int | None = None, end_ns: int | None = None) -> Survey:
    """Raises CannotError, before any samples are read, if no earthquake could be located."""
    if start_ns is not None and end_ns is not None and end_ns <= start_ns:
        raise PreconditionError("The end must come after the start.")
    traces = [trace for trace in dataset.traces if trace.rate_hz >= LEAST_RATE_HZ and _is_of_the_ground(trace.facts.id)]
    picks = _loose_picks(dataset, {trace.facts.id.station: trace.facts.id.station_id for trace in traces})
    found = {trace.facts.id.station_id: trace.facts.place for trace in traces if trace.facts.place}
    channels = {
        **{key: (pick.channel, pick.time_ns) for key, pick in picks},
        **{t.facts.id.station_id: (t.facts.id, t.start_ns) for t in traces},
    }
    for key, (channel, time_ns) in channels.items():
        facts = dataset.channels.get(channel.station, [])
        any_epoch = (f.place for f in facts if f.place and is_same_station(f.id, channel))
        found |= {key: place} if (place := listed_place(channel, facts, time_ns) or next(any_epoch, None)) else {}
    places, unplaced = dict(sorted(found.items())), sorted(channels.keys() - found.keys())
    _check_stations(places, unplaced, is_too_slow=bool(dataset.traces) and not traces)
    traces, picks = (
        [t for t in traces if t.facts.id.station_id in places],
        [pair for pair in picks if pair[0] in places],
    )
    by_day: dict[int, list[TraceSource]] = {}
    for trace in traces:
        for day in range(trace.start_ns // DAY_NS, trace.end_ns // DAY_NS + 1):
            by_day.setdefault(day, []).append(trace)
    spans = [*((trace.start_ns, trace.end_ns) for trace in traces), *((p.time_ns, p.time_ns) for _, p in picks)]
    remarks = [f"Left out, with no coordinates: {listed(unplaced, 8)}."] * bool(unplaced)
    joined = f"The onsets in the records are joined by {counted(len(picks), 'pick')} that came with no event."
    remarks += [joined] * bool(picks and traces)
    return Survey(
        dataset,
        places,
        {key: channels[key][0] for key in places},
        by_day,
        picks,
        _pieces(spans, start_ns, end_ns),
        tuple(remarks),
        (start_ns or -math.inf, end_ns or math.inf),
    )


def _is_of_the_ground(channel: ChannelId) -> bool:
    """SEED's codes tell a seismometer from a barometer or a mass position."""
    return len(channel.channel) != 3 or not channel.channel.isupper() or channel.channel[1] in "HLNPG0X "


def _loose_picks(dataset: Dataset, recorded: dict[str, str]) -> list[tuple[str, Pick]]:
    """`recorded` gives the station of each code that has records, for picks that name no network."""
    picks = (pick for entry in dataset.entries if not entry.origin for pick in entry.picks)
    usable = [
        replace(pick, channel=dataset.known_stations.resolved(pick.channel))
        for pick in picks
        if pick.author != AUTHOR and pick.enabled and pick.weight > 0 and (direct_wave(pick.phase) or not pick.phase)
    ]
    keyed = [
        (p.channel.station_id if p.channel.network else recorded.get(p.channel.station, p.channel.station_id), p)
        for p in usable
    ]
    return sorted(keyed, key=lambda pair: pair[1].time_ns)


def _check_stations(places: dict[str, Coordinates], unplaced: list[str], *, is_too_slow: bool) -> None:
    sites = {(round(place.latitude, 3), round(place.longitude, 3)) for place in places.values()}
    if len(sites) >= _LEAST_STATIONS:
        return
    if unplaced:
        raise PreconditionError(
            f"Detection needs the coordinates of at least {_LEAST_STATIONS} stations, and there are none for "
            f"{listed(unplaced, 6)}; add a StationXML file or a table of stations. Automatic picks work without."
        )
    cause = f"no channel has {LEAST_RATE_HZ:g} samples a second" if is_too_slow else f"these are at {len(sites)}"
    raise PreconditionError(f"Detection needs records or picks from at least {_LEAST_STATIONS} places, and {cause}.")


def _pieces(spans: list[Span], start_ns: int | None, end_ns: int | None) -> list[Span]:
    # An origin comes before its first wave.
    hours = sorted(
        {hour for first, last in spans for hour in range((first - 60 * NS) // PIECE_NS, last // PIECE_NS + 1)}
    )
    low, high = -math.inf if start_ns is None else start_ns, math.inf if end_ns is None else end_ns
    cut = [(int(max(hour * PIECE_NS, low)), int(min((hour + 1) * PIECE_NS, high))) for hour in hours]
    if not (pieces := [(first, last) for first, last in cut if first < last]):
        whole = " to ".join(date_and_time(time_ns) for time_ns in (min(spans)[0], max(last for _, last in spans)))
        raise PreconditionError(f"There is nothing in that time: the records run from {whole}.")
    return pieces
