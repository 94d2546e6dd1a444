"""The stations of one event, and which of them a pick is at."""

from collections.abc import Iterable

from phaselens.core.channels import ChannelId
from phaselens.core.events.magnitudes import Amplitude
from phaselens.core.events.picks import Pick
from phaselens.core.stations import Coordinates, Station
from phaselens.io.loading import LoadedEvent

_ONE_LEVEL_KM = 0.02


class Network:
    def __init__(self, event: LoadedEvent) -> None:
        self.stations: dict[str, Station] = {station.id: station for station in event.stations}
        """Those that have waveforms."""
        self.places = {station.id: station.place for station in event.stations if station.place}
        """Also of stations that have only picks."""
        self._place_of = event.place_of
        traces = (
            trace for trace, _ in event.entry.traces if trace.filed_as.station not in ("", trace.facts.id.station)
        )
        self._renamed = {trace.filed_as.station_id: trace.facts.id.station_id for trace in traces}
        """For a pick that names a station as its file does, where that code includes the component."""
        self._sensor_keys: dict[ChannelId, str] = {}
        self._by_code: dict[str, list[str]] = {}
        for key in self.stations:
            self._by_code.setdefault(key.partition(".")[2], []).append(key)

    def add_places_of(self, picks: Iterable[Pick | Amplitude]) -> None:
        for channel in [channel for pick in picks if (channel := pick.channel) not in self._sensor_keys]:
            key, place = self.place_key(channel), self._place_of_sensor(channel)
            if place and abs(self.places.setdefault(key, place).elevation_km - place.elevation_km) > _ONE_LEVEL_KM:
                key = f"{key} at {place.elevation_km * 1000:.0f} m"
                self.places[key] = place
            self._sensor_keys[channel] = key

    def _place_of_sensor(self, channel: ChannelId) -> Coordinates | None:
        """A pick that names no sensor is on the one that is shown first."""
        station = self.stations.get(self.station_of(channel))
        if station is None or station.place is None:
            return self._place_of(channel)
        wanted = (channel.location, channel.instrument)
        own = (s.place for s in station.sensors if (s.channels[0].id.location, s.channels[0].id.instrument) == wanted)
        return next(filter(None, own), None) or (channel.location and self._place_of(channel)) or station.place

    def sensor_key(self, channel: ChannelId) -> str:
        """Its key in `places`: the station's, unless its sensor is at another level, as in a borehole."""
        return self._sensor_keys.get(channel) or self.place_key(channel)

    def station_of(self, channel: ChannelId) -> str:
        """Empty if it has no waveforms. Where either side has no network code, the station code alone decides."""
        if channel.station_id in self.stations:
            return channel.station_id
        if (renamed := self._renamed.get(channel.station_id, "")) in self.stations:
            return renamed
        alike = self._by_code.get(channel.station, [])
        return alike[0] if len(alike) == 1 and (not channel.network or alike[0].startswith(".")) else ""

    def place_key(self, channel: ChannelId) -> str:
        """Its station, even if that has no waveforms."""
        return self.station_of(channel) or channel.station_id

    def grouped(self, picks: Iterable[Pick]) -> dict[str, list[Pick]]:
        """By station, in order of time. Picks at stations that have no waveforms are under ""."""
        groups: dict[str, list[Pick]] = {}
        for pick in sorted(picks, key=lambda pick: pick.time_ns):
            groups.setdefault(self.station_of(pick.channel), []).append(pick)
        return groups
