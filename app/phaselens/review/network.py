"""The stations of one event, and which of them a pick is at."""

from collections.abc import Iterable

from phaselens.data.loading import LoadedEvent
from phaselens.records.channels import ChannelId
from phaselens.records.picks import Pick
from phaselens.records.stations import Station


class Network:
    def __init__(self, event: LoadedEvent) -> None:
        self.stations: dict[str, Station] = {station.id: station for station in event.stations}
        """Those that have waveforms."""
        self.places = {station.id: station.place for station in event.stations if station.place}
        """Also of stations that have only picks."""
        self._place_of = event.place_of
        self._looked_up: set[str] = set()
        self._by_code: dict[str, list[str]] = {}
        for key in self.stations:
            self._by_code.setdefault(key.partition(".")[2], []).append(key)

    def add_places_of(self, picks: Iterable[Pick]) -> None:
        for channel in {pick.channel.station_id: pick.channel for pick in picks}.values():
            if channel.station_id not in self._looked_up and (place := self._place_of(channel)):
                self.places.setdefault(self.place_key(channel), place)
            self._looked_up.add(channel.station_id)

    def station_of(self, channel: ChannelId) -> str:
        """Empty if it has no waveforms. Where either side has no network code, the station code alone decides."""
        if channel.station_id in self.stations:
            return channel.station_id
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
