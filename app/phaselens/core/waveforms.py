"""The index of a data set's waveform records, and the time windows in which they recorded an event."""

import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.events.origins import is_same_origin, spherical_distance_km
from phaselens.core.stations import station_codes
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens_engine.caching import cached_property

TimeSpan = tuple[int, int]
"""A first and a last time, in nanoseconds since 1970."""
ChannelSegment = tuple[ChannelId, Segment]
SampleReader = Callable[[TimeSpan | None], list[ChannelSegment]]
"""A picklable function that reads a file's samples, or at least those in a span."""

LONGEST_RECORD_NS = 6 * 3600 * NS_PER_S
"""The longest trace that is taken for the record of one event, and read whole."""
LOCAL_RATE_HZ = 50
"""The sampling rate from which records are taken to be of local earthquakes."""
_SLOWEST_WAVE_KM_S = 2.5
_SHORT_RECORD_NS = 1200 * NS_PER_S
_NEIGHBOURS_WITHIN_NS = 3600 * NS_PER_S
_TIME = attrgetter("time_ns")


@dataclass(frozen=True, slots=True, eq=False)
class TraceSource:
    """One channel's record in one file, before its samples are read."""

    path: Path
    id_in_file: ChannelId
    """The channel's id as the file gives it."""
    metadata: ChannelMetadata
    """What the file's header says of the channel. Its id may correct or complete the one that the file gives."""
    start_ns: int
    end_ns: int
    rate_hz: float
    read: SampleReader
    """The file's reader. Its channels share one object, so that the file is read only once."""


TraceWindow = tuple[TraceSource, TimeSpan | None]
"""A trace and the part of it to read, or None for all of it."""


@dataclass(frozen=True, eq=False)
class Waveforms:
    """An index of waveform records, which reads no samples until they are needed. It is immutable and can be pickled.

    Times are nanoseconds since 1970. Records inside an archive can be read only while the process that opened it runs.

    Attributes:
        windows: Each trace with the part of it to read, or None for all of it.
        root: The folder from which messages name the files.
        event_windows: The windows of each event of the data set, by the time and the span in its provenance.
        coordinates: Each station's position, used to choose the time windows for events outside the data set.
        span_ns: The times to which `between` has narrowed the records, if it has.
        codes: The station codes to which `select` has narrowed the records, if it has.
        other_origins: The origin and the magnitude of each earthquake whose waves may be in the records.
        other_picks: The picks of the events in the records, in order of time.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> stream = data.waveforms.for_event(data.catalog[0]).select(["LOC1"]).to_obspy()
        >>> [trace.id for trace in stream]
        ['XX.LOC1..HHE', 'XX.LOC1..HHN', 'XX.LOC1..HHZ']
    """

    windows: Sequence[TraceWindow] = ()
    root: Path = Path()
    event_windows: Mapping[tuple[int | None, TimeSpan | None], Sequence[TraceWindow]] = field(default_factory=dict)
    coordinates: Mapping[str, Coordinates] = field(default_factory=dict)
    span_ns: TimeSpan | None = None
    codes: frozenset[str] | None = None
    other_origins: tuple[tuple[Origin, float | None], ...] = ()
    other_picks: tuple[Pick, ...] = ()

    def __repr__(self) -> str:
        return f"<Waveforms: {len(self)} traces>"

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __len__(self) -> int:
        return len(self.windows)

    @cached_property
    def traces(self) -> tuple[TraceSource, ...]:
        """Return the traces, each of which is one channel's record in one file."""
        return tuple(dict.fromkeys(trace for trace, _ in self.windows))

    def for_event(self, event: Event) -> "Waveforms":
        """Return the records of one event, with the origins and picks of the other events that they may show.

        An event of this data set gets the records that were assigned to it on reading. Any other gets those from
        shortly before its origin time until its surface waves have passed, or else those around its first pick.
        """
        key = event.provenance.time_ns, event.provenance.span_ns
        is_listed = key in self.event_windows
        windows = self._narrowed(self.event_windows[key] if is_listed else self._windows_around(event))
        return replace(
            self,
            windows=windows,
            event_windows={key: windows} if is_listed else {},
            coordinates={} if is_listed else self.coordinates,
            other_origins=self._origins_near(event),
            other_picks=self._picks_within(span_of(windows), event),
        )

    def between(self, start_ns: int, end_ns: int) -> "Waveforms":
        """Return the part of the records between two times."""
        span = _overlap(self.span_ns, (start_ns, end_ns))
        return replace(self, windows=_cut_to(self.windows, span), span_ns=span)

    def widened(self, event: Event, start_ns: int, end_ns: int) -> "Waveforms":
        """Return an event's records, extended to cover at least the given times where the files allow."""
        own = self.for_event(event)
        spans = {trace: span and (min(span[0], start_ns), max(span[1], end_ns)) for trace, span in own.windows}
        windows = self._narrowed(list(spans.items()))
        return replace(
            own, windows=windows, event_windows={(event.provenance.time_ns, event.provenance.span_ns): windows}
        )

    def select(self, codes: Iterable[str]) -> "Waveforms":
        """Return the records of the stations with these codes, each STA or NET.STA. A bare code matches in every
        network."""
        wanted = frozenset(station_codes(codes))
        windows = [window for window in self.windows if _is_at(window[0], wanted)]
        return replace(self, windows=windows, codes=wanted if self.codes is None else wanted & self.codes)

    def to_obspy(self) -> Any:
        """Read the samples, and return a new `obspy.Stream` with a trace of 32-bit floats for each run without gaps."""
        # Only the io package depends on ObsPy, and it lies above this one.
        return import_module("phaselens.io.obspy_streams").read_stream(self)

    def _narrowed(self, windows: Sequence[TraceWindow]) -> Sequence[TraceWindow]:
        if self.codes is not None:
            windows = [window for window in windows if _is_at(window[0], self.codes)]
        return _cut_to(windows, self.span_ns) if self.span_ns else windows

    def _windows_around(self, event: Event) -> list[TraceWindow]:
        if (origin := event.origin) is None:
            return traces_around(self.traces, min(map(_TIME, event.picks), default=event.time_ns))
        windows: list[TraceWindow] = []
        magnitude = event.magnitude.value if event.magnitude else None
        for trace in (trace for trace in self.traces if origin.time_ns <= trace.end_ns):
            position = trace.metadata.coordinates or self.coordinates.get(trace.metadata.id.station_id)
            span = event_window_ns(origin, magnitude, position)
            if trace.start_ns <= span[1]:
                windows.append((trace, None if trace.end_ns - trace.start_ns <= LONGEST_RECORD_NS else span))
        return windows

    @cached_property
    def _origins_by_time(self) -> list[tuple[Origin, float | None]]:
        return sorted(self.other_origins, key=lambda other: other[0].time_ns)

    def _origins_near(self, event: Event) -> tuple[tuple[Origin, float | None], ...]:
        others = self._origins_by_time
        first, stop = (
            bisect.bisect(others, event.time_ns + offset_ns, key=lambda other: other[0].time_ns)
            for offset_ns in (-_NEIGHBOURS_WITHIN_NS, _NEIGHBOURS_WITHIN_NS)
        )
        return tuple(
            other for other in others[first:stop] if not any(is_same_origin(other[0], o) for o in event.origins)
        )

    def _picks_within(self, span: TimeSpan | None, event: Event) -> tuple[Pick, ...]:
        if not (span and self.other_picks):
            return ()
        first = bisect.bisect_left(self.other_picks, span[0], key=_TIME)
        stop = bisect.bisect_right(self.other_picks, span[1], key=_TIME)
        own = {pick.id for pick in (*event.picks, *event.provenance.picks)}
        return tuple(pick for pick in self.other_picks[first:stop] if pick.id not in own)


def span_of(windows: Iterable[TraceWindow]) -> TimeSpan | None:
    """Return the first and the last time of some trace windows, or None if there are none."""
    spans = [span or (trace.start_ns, trace.end_ns) for trace, span in windows]
    return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None


def event_window_ns(origin: Origin, magnitude: float | None, station: Coordinates | None) -> TimeSpan:
    """Return the span from a little before the origin time until the surface waves have passed a station."""
    if station:
        seconds = 60 + spherical_distance_km(origin, station) / _SLOWEST_WAVE_KM_S
    else:
        seconds = 7200.0 if (magnitude or 0) >= 5.5 else 600.0
    return origin.time_ns - seconds_to_ns(min(300, max(30, seconds / 5))), origin.time_ns + seconds_to_ns(seconds)


def traces_within(traces: Iterable[TraceSource], span: TimeSpan) -> list[TraceWindow]:
    """Return the parts of the traces that lie within a span."""
    return _cut_to(((trace, None) for trace in traces), span)


def traces_around(traces: Sequence[TraceSource], time_ns: int) -> list[TraceWindow]:
    """Return the windows of an event that has a time but no origin. Short records are taken whole."""
    near = [trace for trace in traces if trace.start_ns - 60 * NS_PER_S < time_ns < trace.end_ns]
    if not near:
        return []
    whole = min(trace.start_ns for trace in near), max(trace.end_ns for trace in near)
    if whole[1] - whole[0] <= _SHORT_RECORD_NS:
        return traces_within(near, whole)
    before_s, after_s = (120, 600) if max(trace.rate_hz for trace in near) >= LOCAL_RATE_HZ else (600, 3600)
    return traces_within(traces, (time_ns - before_s * NS_PER_S, time_ns + after_s * NS_PER_S))


def _cut_to(windows: Iterable[TraceWindow], span: TimeSpan) -> list[TraceWindow]:
    cut: list[TraceWindow] = []
    for trace, window in windows:
        start_ns, end_ns = _overlap(window, span)
        if trace.start_ns < end_ns and start_ns < min(end_ns, trace.end_ns):
            is_whole = start_ns <= trace.start_ns and trace.end_ns <= end_ns
            cut.append((trace, None if is_whole else (start_ns, end_ns)))
    return cut


def _overlap(first: TimeSpan | None, second: TimeSpan) -> TimeSpan:
    return (max(first[0], second[0]), min(first[1], second[1])) if first else second


def _is_at(trace: TraceSource, codes: frozenset[str]) -> bool:
    return trace.metadata.id.station in codes or trace.id_in_file.station in codes
