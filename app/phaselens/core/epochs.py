"""Channel epochs from station metadata, and the lookup of a sensor's position at a given time."""

import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from phaselens.core.channels import ChannelId, Response, sensor_rank
from phaselens.core.coordinates import Coordinates
from phaselens.core.times import NS_PER_S

_EARLIEST_NS = -(2**80)
_MAX_RECORD_DELAY_NS = 3600 * NS_PER_S
"""A station's record of an earthquake begins within this long of the origin time."""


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
    sensitivity_hz: float | None = None
    """The frequency at which `gain` is stated."""
    sensor: str = ""
    """The description of the sensor, such as its maker, model and corner period."""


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


def epoch_boundaries_ns(epochs: Sequence[ChannelMetadata]) -> list[int]:
    """Return, in order, the first nanosecond of each epoch and the first after it."""
    starts_ns = {epoch.start_ns for epoch in epochs if epoch.start_ns is not None}
    return sorted(starts_ns | {epoch.end_ns + 1 for epoch in epochs if epoch.end_ns is not None})


def best_position(channel: ChannelId, epochs: Iterable[ChannelMetadata]) -> Coordinates | None:
    """Return the position in the first epoch of the channel itself, or else of its sensor, or else of any."""
    best = min(
        (epoch for epoch in epochs if epoch.coordinates), key=lambda epoch: _mismatch(epoch.id, channel), default=None
    )
    return best.coordinates if best else None


def _mismatch(listed: ChannelId, wanted: ChannelId) -> int:
    """Return 0 for the same channel, 1 for the same sensor, 2 if only one has a location code, and else 3."""
    if wanted.channel and listed.sensor_codes == wanted.sensor_codes:
        return 0 if listed.channel == wanted.channel else 1
    is_alike = wanted.channel and listed.channel == wanted.channel and not (listed.location and wanted.location)
    return 2 if is_alike else 3


class PositionHistory:
    """The position of one channel through time, which is computed once for each interval in which it cannot change.

    `epochs` are the station's in the station files, and `headers` are the spans of its records.
    """

    def __init__(self, channel: ChannelId, epochs: list[ChannelMetadata], headers: list[ChannelMetadata]) -> None:
        self.station_id, self._channel, self._headers = channel.station_id, channel, headers
        self._epochs = [epoch for epoch in epochs if epoch.coordinates]
        self._fallbacks = [header for header in headers if header.coordinates] or self._epochs
        # Halfway through a gap, the next fallback becomes the nearest.
        starts_ns = {(before + after) // 2 for before, after in pairwise(epoch_boundaries_ns(self._fallbacks))}
        for boundary_ns in epoch_boundaries_ns(self._epochs + headers):
            starts_ns |= {boundary_ns - _MAX_RECORD_DELAY_NS, boundary_ns, boundary_ns + 1}
        self._starts_ns = [_EARLIEST_NS, *sorted(starts_ns)]
        self._positions: dict[int, Coordinates | None] = {}

    def at(self, time_ns: int) -> Coordinates | None:
        """Return the position at a time, or None if it is not known."""
        start_ns = self._starts_ns[bisect.bisect(self._starts_ns, time_ns) - 1]
        if start_ns not in self._positions:
            self._positions[start_ns] = self._look_up(start_ns)
        return self._positions[start_ns]

    def latest(self) -> Coordinates | None:
        """Return the last known position."""
        return next(filter(None, map(self.at, reversed(self._starts_ns))), None)

    def _look_up(self, time_ns: int) -> Coordinates | None:
        if not self._headers:
            return best_position(self._channel, epochs_at(self._epochs, time_ns))
        # An origin time that precedes the record stands for the record's start.
        if not self._is_recorded_at(time_ns):
            time_ns = min(_starts_soon_after(self._headers, time_ns), default=time_ns)
        candidates = epochs_at(self._epochs, time_ns)
        # An epoch that begins during the record serves a channel that no earlier one lists.
        for start_ns in filter(self._is_recorded_at, _starts_soon_after(self._epochs, time_ns)):
            candidates += epochs_at(self._epochs, start_ns)
        candidates = candidates or sorted(self._fallbacks, key=lambda epoch: time_outside_ns(epoch, time_ns))
        sensors = {epoch.id.sensor_codes for epoch in candidates + self._headers if epoch.id.channel}
        names_a_sensor = self._channel.channel and self._channel.sensor_codes in sensors
        return best_position(self._channel if names_a_sensor else self._main_channel(), candidates)

    def _is_recorded_at(self, time_ns: int) -> bool:
        return any(not time_outside_ns(header, time_ns) for header in self._headers)

    def _main_channel(self) -> ChannelId:
        """Return a channel of the most suitable recorded sensor, at this channel's location if any is there."""
        recorded, location = sorted({header.id for header in self._headers}), self._channel.location
        channels = [channel for channel in recorded if location and channel.location == location] or recorded
        components = Counter(channel.sensor_codes for channel in channels)
        return min(channels, key=lambda channel: sensor_rank(channel, components[channel.sensor_codes]))


def _starts_soon_after(epochs: Iterable[ChannelMetadata], time_ns: int) -> list[int]:
    starts_ns = {epoch.start_ns for epoch in epochs if epoch.start_ns is not None}
    return sorted(start_ns for start_ns in starts_ns if 0 < start_ns - time_ns <= _MAX_RECORD_DELAY_NS)
