"""The stations of one event, and the matching of picks and amplitudes to them."""

from collections.abc import Iterable

from phaselens.core.channels import ChannelId
from phaselens.core.events import Amplitude, Pick
from phaselens.core.stations import Station, Stations
from phaselens.io.loading import Records

_SAME_LEVEL_KM = 0.02


class EventStations:
    """The stations that have records or picks of one event, each under its NET.STA.

    Attributes:
        stations: The stations that have records.
        coordinates: The coordinates of those, and of the stations whose picks have been added.
    """

    def __init__(self, metadata: Stations, records: Records, time_ns: int) -> None:
        self.stations: dict[str, Station] = {station.id: station for station in records.stations}
        self.coordinates = {station.id: station.coordinates for station in records.stations if station.coordinates}
        self._metadata, self._time_ns = metadata, time_ns
        self._sensor_keys: dict[ChannelId, str] = {}
        self._by_code: dict[str, list[str]] = {}
        for key in self.stations:
            self._by_code.setdefault(key.partition(".")[2], []).append(key)

    def add_coordinates_of(self, readings: Iterable[Pick | Amplitude]) -> None:
        """Look up the coordinates of the sensors on which these picks or amplitudes were read."""
        for channel in [reading.channel for reading in readings if reading.channel not in self._sensor_keys]:
            key = self.station_id_of(channel)
            if sensor := self._metadata.coordinates(channel, self._time_ns):
                station = self.coordinates.setdefault(key, sensor)
                if abs(station.elevation_km - sensor.elevation_km) > _SAME_LEVEL_KM:
                    key = f"{key} at {sensor.elevation_km * 1000:.0f} m"
                    self.coordinates[key] = sensor
            self._sensor_keys[channel] = key

    def sensor_key(self, channel: ChannelId) -> str:
        """Return a channel's key in `coordinates`: its station's, unless it is at another level, as in a borehole."""
        return self._sensor_keys.get(channel) or self.station_id_of(channel)

    def recorded_station_of(self, channel: ChannelId) -> str:
        """Return the NET.STA of a channel, or nothing if its station has no records."""
        key = self.station_id_of(channel)
        return key if key in self.stations else ""

    def station_id_of(self, channel: ChannelId) -> str:
        """Return the NET.STA of a channel, whether or not its station has records."""
        if channel.station_id in self.stations:
            return channel.station_id
        key, same_code = self._metadata.station_id(channel), self._by_code.get(channel.station, [])
        # The data set may have this code in several networks, and this event's records in only one.
        is_unique = len(same_code) == 1 and (not channel.network or same_code[0].startswith("."))
        return same_code[0] if is_unique and key not in self.stations else key

    def grouped(self, picks: Iterable[Pick]) -> dict[str, list[Pick]]:
        """Return picks by station, in order of time. Those at stations that have no records are under ""."""
        groups: dict[str, list[Pick]] = {}
        for pick in sorted(picks, key=lambda pick: pick.time_ns):
            groups.setdefault(self.recorded_station_of(pick.channel), []).append(pick)
        return groups
