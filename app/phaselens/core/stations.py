"""Stations with their sensors and corrections, and the inventory that looks them up by code and time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.channels import Channel, ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata, PositionHistory, network_epochs, time_outside_ns
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Sensor:
    """The components of one instrument at a station, with their samples."""

    name: str
    channels: tuple[Channel, ...]
    """At most three channels, the vertical first."""
    coordinates: Coordinates | None = None
    """The sensor's own position, which in a borehole is not the station's."""

    @property
    def rate_hz(self) -> float:
        """Return the highest sampling rate of its channels."""
        return max(segment.rate_hz for channel in self.channels for segment in channel.segments)

    @property
    def span_ns(self) -> tuple[int, int]:
        """Return the times of its first and its last sample."""
        return (
            min(channel.segments[0].start_ns for channel in self.channels),
            max(channel.segments[-1].end_ns for channel in self.channels),
        )


@dataclass(frozen=True, slots=True, eq=False)
class Station:
    """A station at one time, with its sensors if its records have been read."""

    id: str
    """The network and the station code, as NET.STA."""
    coordinates: Coordinates | None
    sensors: tuple[Sensor, ...] = ()
    """The sensors, the most suitable for picking first."""

    @property
    def label(self) -> str:
        """Return the station's id as it is shown, with no dot if it has no network code."""
        return self.id.strip(".") or "unnamed"


@dataclass(frozen=True, slots=True)
class StationCorrection:
    """The terms of one station and epoch that are added to the model's travel times and to the station magnitudes."""

    network: str
    """The network code; empty if the file names none."""
    station: str
    p_s: float = 0.0
    s_s: float = 0.0
    ml: float = 0.0
    mb: float = 0.0
    ms: float = 0.0
    start_ns: int | None = None
    end_ns: int | None = None
    mc: float = 0.0
    time_weight: float = 1.0
    """The factor on the weight of each of the station's picks."""
    excluded: tuple[str, ...] = ()
    """The magnitudes, of "ml", "mb", "ms" and "mc", for which the station is not used."""

    @property
    def key(self) -> str:
        """Return NET.STA, or the station code alone if there is no network code."""
        return f"{self.network}.{self.station}" if self.network else self.station

    @property
    def terms(self) -> tuple[float, ...]:
        """Return the corrections as a tuple of numbers, each 0 where it has no effect."""
        return self.p_s, self.s_s, self.ml, self.mb, self.ms, self.mc, 1 - self.time_weight, len(self.excluded)

    def covers(self, time_ns: int) -> bool:
        """Tell whether the correction is in force at a time."""
        return (self.start_ns is None or self.start_ns <= time_ns) and (self.end_ns is None or time_ns < self.end_ns)


def merge_station_terms(terms: Mapping[str, float], by: Mapping[str, float]) -> dict[str, float]:
    """Merge two tables of station terms. A station code alone in `by` overrides that code in any network."""
    return {key: term for key, term in terms.items() if key.partition(".")[2] not in by} | dict(by)


@dataclass(frozen=True, eq=False)
class Stations:
    """The stations of a data set, looked up by code and time. It is immutable and can be pickled.

    Coordinates come from the station files, and else from the waveform headers. Iterating gives the ids, as NET.STA,
    in alphabetical order. Times are nanoseconds since 1970.

    Attributes:
        epochs: The epochs of stations and channels in the station files, by station code.
        recorded: The channels that have waveforms, by station code, with the spans of their records and the
            positions in their headers.
        corrections: The station corrections of all epochs.
        renamed: The id of each station whose files add the component to its code, by the id that a file gives.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> list(data.stations)[:2]
        ['XX.LOC1', 'XX.LOC2']
        >>> data.stations.get("LOC1", data.catalog[0].time_ns).id
        'XX.LOC1'
        >>> data.stations.table()["latitude"].round(1).tolist()[:2]
        [46.0, 46.0]
    """

    epochs: Mapping[str, Sequence[ChannelMetadata]] = field(default_factory=dict)
    recorded: Mapping[str, Sequence[ChannelMetadata]] = field(default_factory=dict)
    corrections: tuple[StationCorrection, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Stations: {len(self)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    @cached_property
    def _ids(self) -> dict[str, None]:
        epochs = (epoch for by_code in (self.epochs, self.recorded) for group in by_code.values() for epoch in group)
        return dict.fromkeys(sorted({self.station_id(epoch.id) for epoch in epochs}))

    def station_id(self, channel: ChannelId) -> str:
        """Return the NET.STA of a channel's station. If either lacks a network code, a unique station code decides."""
        return self._history(channel).station_id

    def coordinates(self, channel: ChannelId, time_ns: int) -> Coordinates | None:
        """Return the position of a channel's sensor at a time, or None if it is not known.

        A channel that names no known sensor, as many picks do, is at the station's main recorded sensor. A station that
        has waveforms but no epoch at that time takes its position from the nearest header, or else the nearest epoch. A
        time up to an hour before a record, such as an origin time, is treated as the start of that record.
        """
        position = self._history(channel).at(time_ns)
        if position is None and (network := self._network_recording_at(channel, time_ns)) is not None:
            return self._history(replace(channel, network=network)).at(time_ns)
        return position

    def get(self, code: str, time_ns: int) -> Station | None:
        """Return the station with a code, STA or NET.STA, as it was at a time; None if there is not exactly one."""
        # A station code may itself hold a dot, as Hi-net's do.
        for network, station in (("", code), code.partition(".")[::2]):
            channel = ChannelId(network, station, "", "")
            candidate = Station(self.station_id(channel), self.coordinates(channel, time_ns))
            if candidate.coordinates or candidate.id in self._ids:
                return candidate
        return None

    def corrections_at(self, time_ns: int) -> dict[str, StationCorrection]:
        """Return the station corrections in force at a time, by NET.STA, or by STA if their file names no network.

        If a station has two, the one with the later epoch is used, or else the first listed.
        """
        current = [correction for correction in self.corrections if correction.covers(time_ns)]
        by_key: dict[str, StationCorrection] = {}
        for correction in sorted(current, key=lambda c: (c.start_ns is None, -(c.start_ns or 0))):
            by_key.setdefault(correction.key, correction)
        return by_key

    def select(self, codes: Iterable[str]) -> "Stations":
        """Return only the stations with these codes, each STA or NET.STA. A code matches in every network."""
        wanted = station_codes(codes)
        renamed = {old: new for old, new in self.renamed.items() if wanted & station_codes((old, new))}
        wanted |= station_codes(renamed.values())
        return Stations(
            {code: self.epochs[code] for code in sorted(wanted) if code in self.epochs},
            {code: self.recorded[code] for code in sorted(wanted) if code in self.recorded},
            tuple(correction for correction in self.corrections if correction.station in wanted),
            renamed,
        )

    def table(self, time_ns: int | None = None) -> dict[str, NDArray[Any]]:
        """Return a row for each station, as a dict of arrays that `pandas.DataFrame` takes.

        The columns are id, network, station, latitude, longitude and elevation_km. The position is that at `time_ns`,
        or else the last known, and is NaN if there is none.
        """
        channels = [ChannelId(*station_id.partition(".")[::2], "", "") for station_id in self]
        histories = map(self._history, channels)
        positions = [history.latest() if time_ns is None else history.at(time_ns) for history in histories]
        columns: dict[str, NDArray[Any]] = {"id": np.array(list(self), str)}
        for name in ("network", "station"):
            columns[name] = np.array([getattr(channel, name) for channel in channels], str)
        for name in ("latitude", "longitude", "elevation_km"):
            columns[name] = np.array([getattr(position, name, np.nan) for position in positions], float)
        return columns

    @cached_property
    def _histories(self) -> dict[ChannelId, PositionHistory]:
        return {}

    def _history(self, channel: ChannelId) -> PositionHistory:
        if (history := self._histories.get(channel)) is None:
            known = self._with_known_codes(channel)
            headers = [header for header in self.recorded.get(known.station, ()) if header.id.network == known.network]
            epochs = network_epochs(known if known.network else channel, self.epochs.get(known.station, ()))
            history = self._histories[channel] = PositionHistory(known, epochs, headers)
        return history

    def _network_recording_at(self, channel: ChannelId, time_ns: int) -> str | None:
        """Return, for a channel with no network code, the one network whose records of it are nearest to a time."""
        headers = () if channel.network else self.recorded.get(channel.station, ())
        least_ns = min((time_outside_ns(header, time_ns) for header in headers), default=0)
        networks = {header.id.network for header in headers if time_outside_ns(header, time_ns) == least_ns}
        return networks.pop() if len(networks) == 1 else None

    def _with_known_codes(self, channel: ChannelId) -> ChannelId:
        """Return a channel with the network and station codes of the records, or else of the station files."""
        recorded = {header.id.network for header in self.recorded.get(channel.station, ())}
        if channel.network in recorded:
            return channel
        if renamed := self.renamed.get(channel.station_id):
            return replace(channel, station=renamed.partition(".")[2])
        if channel.network:
            return replace(channel, network="") if recorded == {""} else channel
        networks = recorded or {epoch.id.network for epoch in self.epochs.get(channel.station, ())} - {""}
        return replace(channel, network=networks.pop()) if len(networks) == 1 else channel


def station_codes(codes: Iterable[str]) -> set[str]:
    """Return the station codes that a list of STA or NET.STA can mean."""
    return {station for code in codes for station in (code, code.partition(".")[2] or code)}
