"""Stations: their coordinates, sensors, epochs and corrections, and the inventory that looks them up."""

import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phaselens.core.channels import Channel, ChannelId, Response, sensor_rank
from phaselens.core.errors import InputError
from phaselens_engine.caching import cached_property

_EARLIEST_NS = -(2**80)


def check_coordinates(latitude: float, longitude: float) -> None:
    """Raise an InputError if a latitude or a longitude is out of range."""
    if not -90 <= latitude <= 90:
        raise InputError(f"latitude must be from -90 to 90, not {latitude:g}")
    if not -360 <= longitude <= 360:
        raise InputError(f"longitude must be from -180 to 360, not {longitude:g}")


@dataclass(frozen=True, slots=True)
class Coordinates:
    """The position of a sensor, with latitude and longitude in degrees."""

    latitude: float
    longitude: float
    elevation_km: float = 0.0
    """The height of the sensor above sea level."""
    burial_km: float = 0.0
    """How far the sensor lies beneath the ground or the sea floor."""

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if not -12 <= self.elevation_km <= 9:
            raise InputError(f"elevation must be from -12000 to 9000 m, not {self.elevation_km * 1000:g}")


@dataclass(frozen=True, slots=True)
class ChannelMetadata:
    """One epoch of a channel in a station file or a waveform header, or of a station if the channel code is empty."""

    id: ChannelId
    start_ns: int | None = None
    end_ns: int | None = None
    coordinates: Coordinates | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    gain: float | None = None
    unit: str = ""
    response: Response | None = None
    is_ground_motion: bool = False
    """Whether the header says that the samples are already ground motion, in `unit`."""


def time_outside_ns(epoch: ChannelMetadata, time_ns: int) -> int:
    """Return how far a time lies before or after an epoch; 0 if the epoch covers it."""
    return max((epoch.start_ns or time_ns) - time_ns, time_ns - (epoch.end_ns or time_ns), 0)


def network_epochs(channel: ChannelId, epochs: Sequence[ChannelMetadata]) -> list[ChannelMetadata]:
    """Return those epochs of a station code that fit the channel's network. Either side may lack a network code."""
    if not channel.network and len({epoch.id.network for epoch in epochs} - {""}) <= 1:
        return list(epochs)
    fitting = [epoch for epoch in epochs if epoch.id.network in (channel.network, "")]
    return sorted(fitting, key=lambda epoch: not epoch.id.network)


def epochs_at(epochs: Iterable[ChannelMetadata], time_ns: int) -> list[ChannelMetadata]:
    """Return the epochs that cover a time: those with a network code first, and then the latest first."""
    current = [epoch for epoch in epochs if not time_outside_ns(epoch, time_ns)]
    # An epoch that ends exactly as the next begins yields to the next.
    beginning = {epoch.id for epoch in current if epoch.start_ns == time_ns != epoch.end_ns}
    current = [epoch for epoch in current if not (epoch.end_ns == time_ns and epoch.id in beginning)]
    return sorted(current, key=lambda epoch: (not epoch.id.network, -(epoch.start_ns or _EARLIEST_NS)))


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
        """Return all that it changes, as numbers that are 0 where it changes nothing."""
        return self.p_s, self.s_s, self.ml, self.mb, self.ms, self.mc, 1 - self.time_weight, len(self.excluded)

    def covers(self, time_ns: int) -> bool:
        """Tell whether the correction is in force at a time."""
        return (self.start_ns is None or self.start_ns <= time_ns) and (self.end_ns is None or time_ns < self.end_ns)


def merge_station_terms(terms: Mapping[str, float], by: Mapping[str, float]) -> dict[str, float]:
    """Merge two tables of station terms. A station code alone in `by` overrides that code in any network."""
    return {key: term for key, term in terms.items() if key.partition(".")[2] not in by} | dict(by)


@dataclass(frozen=True, eq=False)
class Stations:
    """The stations of a data set, looked up by code and time. It is frozen, and can be pickled.

    Coordinates come from the station files, and else from the waveform headers. Iterating gives the ids, as NET.STA,
    in alphabetical order. Times are nanoseconds since 1970.

    Attributes:
        epochs: The epochs of stations and channels in the station files, by station code.
        recorded: The channels that have waveforms, by station code, with the positions in their headers.
        corrections: The station corrections of all epochs.
        renamed: The id of each station whose files add the component to its code, by the id that a file gives.

    Example:
        >>> data = phaselens.read("quake")
        >>> list(data.stations)
        ['XX.FAR', 'XX.MID', 'XX.NEAR']
        >>> data.stations.get("NEAR", data.catalog[0].time_ns).id
        'XX.NEAR'
        >>> data.stations.table()["latitude"].tolist()
        [9.5, 10.4, 10.0]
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

        A channel that names no known sensor, as many picks do, is at the station's main recorded sensor. A station
        that has waveforms but no epoch at that time takes its position from the nearest epoch.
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
            found = Station(self.station_id(channel), self.coordinates(channel, time_ns))
            if found.coordinates or found.id in self._ids:
                return found
        return None

    def corrections_at(self, time_ns: int) -> dict[str, StationCorrection]:
        """Return the station corrections in force at a time, by NET.STA, or by STA if their file names no network.

        Of two for one station, the one with the later epoch counts, and then the first.
        """
        current = [correction for correction in self.corrections if correction.covers(time_ns)]
        by_key: dict[str, StationCorrection] = {}
        for correction in sorted(current, key=lambda c: (c.start_ns is None, -(c.start_ns or 0))):
            by_key.setdefault(correction.key, correction)
        return by_key

    def select(self, codes: Iterable[str]) -> "Stations":
        """Return only the stations with these codes, each STA or NET.STA. A code is kept in every network."""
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
    def _histories(self) -> dict[ChannelId, "_PositionHistory"]:
        return {}

    def _history(self, channel: ChannelId) -> "_PositionHistory":
        if (history := self._histories.get(channel)) is None:
            known = self._with_known_codes(channel)
            headers = [header for header in self.recorded.get(known.station, ()) if header.id.network == known.network]
            epochs = network_epochs(known if known.network else channel, self.epochs.get(known.station, ()))
            history = self._histories[channel] = _PositionHistory(known, epochs, headers)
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
    return {reading for code in codes for reading in (code, code.partition(".")[2] or code)}


class _PositionHistory:
    """The position of one channel through time, found once for each interval in which no epoch begins or ends."""

    def __init__(self, channel: ChannelId, epochs: list[ChannelMetadata], headers: list[ChannelMetadata]) -> None:
        self.station_id, self._channel, self._headers = channel.station_id, channel, headers
        self._epochs = [epoch for epoch in epochs if epoch.coordinates]
        dated = [epoch for epoch in (*epochs, *headers) if epoch.coordinates]
        edges = sorted({time_ns for epoch in dated for time_ns in (epoch.start_ns, epoch.end_ns) if time_ns})
        # Halfway through a gap, the next epoch becomes the nearest.
        halfway = [(before + after) // 2 + 1 for before, after in pairwise(edges)]
        self._starts_ns = sorted({_EARLIEST_NS, *edges, *(edge + 1 for edge in edges), *halfway})
        self._positions: dict[int, Coordinates | None] = {}

    def at(self, time_ns: int) -> Coordinates | None:
        """Return the position at a time, or None if it is not known."""
        interval = bisect.bisect(self._starts_ns, time_ns) - 1
        if interval not in self._positions:
            self._positions[interval] = self._look_up(self._starts_ns[interval])
        return self._positions[interval]

    def latest(self) -> Coordinates | None:
        """Return the last known position."""
        return next(filter(None, map(self.at, reversed(self._starts_ns))), None)

    def _look_up(self, time_ns: int) -> Coordinates | None:
        candidates = epochs_at(self._epochs, time_ns)
        if self._headers and not candidates:
            others = [header for header in self._headers if header.coordinates] or self._epochs
            candidates = sorted(others, key=lambda epoch: time_outside_ns(epoch, time_ns))
        wanted = self._channel
        known = {epoch.id.sensor_codes for epoch in (*candidates, *self._headers) if epoch.id.channel}
        if self._headers and not (wanted.channel and wanted.sensor_codes in known):
            recorded = sorted({header.id for header in self._headers})
            alike = [other for other in recorded if wanted.location and other.location == wanted.location] or recorded
            components = Counter(other.sensor_codes for other in alike)
            wanted = min(alike, key=lambda other: sensor_rank(other, components[other.sensor_codes]))
        return best_position(wanted, candidates)


def best_position(channel: ChannelId, epochs: Iterable[ChannelMetadata]) -> Coordinates | None:
    """Return the position in the first epoch of the channel itself, or else of its sensor, or else of any."""
    best = min(
        (epoch for epoch in epochs if epoch.coordinates), key=lambda epoch: _mismatch(epoch.id, channel), default=None
    )
    return best.coordinates if best else None


def _mismatch(listed: ChannelId, wanted: ChannelId) -> int:
    if wanted.channel and listed.sensor_codes == wanted.sensor_codes:
        return 0 if listed.channel == wanted.channel else 1
    is_alike = wanted.channel and listed.channel == wanted.channel and not (listed.location and wanted.location)
    return 2 if is_alike else 3
