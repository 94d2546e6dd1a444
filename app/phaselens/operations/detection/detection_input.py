"""The input of a detection run: the stations, their records and unassociated picks, and the hours to search."""

import bisect
import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.picks import digest, is_same_station
from phaselens.core.notes import count_noun, join_names
from phaselens.core.phases import direct_wave
from phaselens.core.stations import StationCorrection, Stations
from phaselens.core.times import NS_PER_DAY, NS_PER_S, format_date_time
from phaselens.core.waveforms import TimeSpan, TraceSource, Waveforms
from phaselens.io.events.detections import AUTHOR
from phaselens.io.files.folders import display_name
from phaselens_engine.detection import MIN_DETECTION_RATE_HZ

_HOUR_NS = 3600 * NS_PER_S
_MIN_STATIONS = 3
_MIN_DISTANT_RATE_HZ = 0.99


@dataclass(frozen=True, slots=True, eq=False)
class DetectionInput:
    """The stations, records and picks in which earthquakes are sought, indexed by time.

    Attributes:
        stations: The station metadata.
        root: The folder from which messages name the files.
        coordinates: The stations that take part, by NET.STA. For one that has moved, see `coordinates_at`.
        channels: A channel of each of those stations.
        local_ids: Those among which local earthquakes are sought; none if too few have picks or fast channels.
        traces_by_day: The traces, under the number of each day that they reach into.
        picks: The unassociated picks in order of time, each with its NET.STA.
        hours: The spans to search: whole hours of the clock but for the first and last, so that all runs cut alike.
        remarks: Sentences on what is left out or taken in.
        limits_ns: The earliest and the latest origin time that is wanted.
    """

    stations: Stations
    root: Path
    coordinates: dict[str, Coordinates]
    channels: dict[str, ChannelId]
    local_ids: tuple[str, ...]
    traces_by_day: dict[int, list[TraceSource]]
    picks: list[tuple[str, Pick]]
    hours: list[TimeSpan]
    remarks: tuple[str, ...]
    limits_ns: tuple[float, float]

    def traces_in(self, span: TimeSpan) -> list[TraceSource]:
        """Return the traces that reach into a span."""
        days = range(span[0] // NS_PER_DAY, span[1] // NS_PER_DAY + 1)
        traces = dict.fromkeys(trace for day in days for trace in self.traces_by_day.get(day, ()))
        return [trace for trace in traces if trace.start_ns < span[1] and span[0] < trace.end_ns]

    def picks_in(self, span: TimeSpan) -> list[tuple[str, Pick]]:
        """Return the unassociated picks in a span, each with its NET.STA."""
        first, stop = (bisect.bisect(self.picks, time_ns, key=lambda pair: pair[1].time_ns) for time_ns in span)
        return self.picks[first:stop]

    def coordinates_at(self, time_ns: int) -> dict[str, Coordinates]:
        """Return each station's coordinates at a time, by NET.STA."""
        return {
            key: self.stations.coordinates(channel, time_ns) or self.coordinates[key]
            for key, channel in self.channels.items()
        }

    def epochs_in(self, span: TimeSpan) -> list[TimeSpan]:
        """Split a span into parts in each of which the stations keep their coordinates and corrections."""
        dated: list[ChannelMetadata | StationCorrection] = [*self._channel_epochs, *self.stations.corrections]
        edges_ns = {edge_ns for epoch in dated for edge_ns in (epoch.start_ns, epoch.end_ns)}
        inside_ns = sorted(edge_ns for edge_ns in edges_ns if edge_ns and span[0] < edge_ns < span[1])
        changes_ns = [
            edge_ns for edge_ns in inside_ns if self._state_at(edge_ns - NS_PER_S) != self._state_at(edge_ns + NS_PER_S)
        ]
        return list(pairwise([span[0], *changes_ns, span[1]]))

    def digest_of(self, span: TimeSpan) -> str:
        """Return a digest of the files, picks and metadata of a span, which shows when it must be searched again."""
        files = {(display_name(trace.path, self.root), _file_size(trace.path)) for trace in self.traces_in(span)}
        states = [self._state_at((start_ns + end_ns) // 2) for start_ns, end_ns in self.epochs_in(span)]
        gains = [
            (e.id, e.start_ns, e.gain, e.unit, e.sensitivity_hz, e.sensor, bool(e.response))
            for e in self._channel_epochs
        ]
        return digest(sorted(files), [pick.id for _, pick in self.picks_in(span)], states, gains)

    @property
    def _channel_epochs(self) -> list[ChannelMetadata]:
        return [epoch for channel in self.channels.values() for epoch in self.stations.epochs.get(channel.station, ())]

    def _state_at(self, time_ns: int) -> object:
        return self.coordinates_at(time_ns), self.stations.corrections_at(time_ns)


def _file_size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:  # reading it will say what is wrong
        return -1


def index_input(
    stations: Stations, waveforms: Waveforms, unassociated: Iterable[Pick], start_ns: int | None, end_ns: int | None
) -> DetectionInput:
    """Index the input without reading any samples. Raise PreconditionError if no earthquake could be found."""
    seismic = [t for t in waveforms.traces if t.rate_hz >= _MIN_DISTANT_RATE_HZ and _is_seismic(t.metadata.id)]
    fast_ids = {trace.metadata.id.station_id for trace in seismic if trace.rate_hz >= MIN_DETECTION_RATE_HZ}
    traces = [t for t in seismic if t.rate_hz >= MIN_DETECTION_RATE_HZ or t.metadata.id.station_id not in fast_ids]
    usable = sorted(filter(_is_associable, unassociated), key=lambda pick: pick.time_ns)
    picks = [(stations.station_id(pick.channel), pick) for pick in usable]
    last_seen = {key: (pick.channel, pick.time_ns) for key, pick in picks}
    last_seen |= {trace.metadata.id.station_id: (trace.metadata.id, trace.start_ns) for trace in traces}
    positions = {key: _any_coordinates(stations, *last_seen[key]) for key in sorted(last_seen)}
    coordinates = {key: position for key, position in positions.items() if position}
    unlocated = [key for key in positions if key not in coordinates]
    picked_ids = {key for key, _ in picks}
    local = {key: position for key, position in coordinates.items() if key in fast_ids or key in picked_ids}
    site_count = len({(round(position.latitude, 3), round(position.longitude, 3)) for position in local.values()})
    is_rate_too_low = bool(waveforms) and not traces
    traces = [trace for trace in traces if trace.metadata.id.station_id in coordinates]
    # A network whose coordinates have been forgotten must not pass for one or two stations.
    if site_count < _MIN_STATIONS and (
        not traces or (unlocated and len(positions) >= _MIN_STATIONS > len(coordinates))
    ):
        raise PreconditionError(_too_few_stations(site_count, unlocated, is_rate_too_low=is_rate_too_low))
    picks = [(key, pick) for key, pick in picks if key in coordinates]
    traces_by_day: dict[int, list[TraceSource]] = {}
    for trace in traces:
        for day in range(trace.start_ns // NS_PER_DAY, trace.end_ns // NS_PER_DAY + 1):
            traces_by_day.setdefault(day, []).append(trace)
    spans = [*((trace.start_ns, trace.end_ns) for trace in traces), *((p.time_ns, p.time_ns) for _, p in picks)]
    remarks = [f"Left out, with no coordinates: {join_names(unlocated, 8)}."] if unlocated else []
    if site_count < _MIN_STATIONS:
        local = {}
        remarks.append(
            f"Only distant earthquakes were sought: local ones take {_MIN_STATIONS} places with picks or "
            f"{MIN_DETECTION_RATE_HZ:g} samples a second, and there {'is' if site_count == 1 else 'are'} "
            f"{site_count or 'none'}."
        )
    elif picks and traces:
        pick_count = count_noun(len(picks), "pick")
        remarks.append(f"Also used {pick_count} from the input that had no event.")
    limits_ns = -math.inf if start_ns is None else start_ns, math.inf if end_ns is None else end_ns
    channels = {key: last_seen[key][0] for key in coordinates}
    hours, root = _hours(spans, *limits_ns), waveforms.root
    return DetectionInput(
        stations, root, coordinates, channels, tuple(local), traces_by_day, picks, hours, tuple(remarks), limits_ns
    )


def _is_seismic(channel: ChannelId) -> bool:
    """Tell by SEED's instrument code whether a channel is a seismometer's, and not a barometer or a mass position."""
    return len(channel.channel) != 3 or not channel.channel.isupper() or channel.channel[1] in "HLNPG0X "


def _is_associable(pick: Pick) -> bool:
    is_direct = bool(direct_wave(pick.phase)) or not pick.phase
    return is_direct and pick.author != AUTHOR and pick.enabled and pick.weight > 0


def _any_coordinates(stations: Stations, channel: ChannelId, time_ns: int) -> Coordinates | None:
    epochs = (epoch for epoch in stations.epochs.get(channel.station, ()) if is_same_station(epoch.id, channel))
    at_any_time = (epoch.coordinates for epoch in epochs if epoch.coordinates)
    return stations.coordinates(channel, time_ns) or next(at_any_time, None)


def _too_few_stations(site_count: int, unlocated: list[str], *, is_rate_too_low: bool) -> str:
    if unlocated:
        return (
            "Detection needs the coordinates of the stations, and there are none for "
            f"{join_names(unlocated, 6)}; add a StationXML file or a table of stations. Automatic picks work without."
        )
    if is_rate_too_low:
        return "Detection needs a seismometer's record with at least one sample a second, and there is none."
    return f"Detection needs records, or picks from at least {_MIN_STATIONS} places, and these are at {site_count}."


def _hours(spans: list[TimeSpan], start_ns: float, end_ns: float) -> list[TimeSpan]:
    # An origin comes before its first wave.
    numbers = {
        n for first_ns, last_ns in spans for n in range((first_ns - 60 * NS_PER_S) // _HOUR_NS, last_ns // _HOUR_NS + 1)
    }
    cut = [(int(max(n * _HOUR_NS, start_ns)), int(min((n + 1) * _HOUR_NS, end_ns))) for n in sorted(numbers)]
    if not (hours := [(first_ns, last_ns) for first_ns, last_ns in cut if first_ns < last_ns]):
        first, last = format_date_time(min(spans)[0]), format_date_time(max(last_ns for _, last_ns in spans))
        raise PreconditionError(f"There is nothing in that time: the records run from {first} to {last}.")
    return hours
