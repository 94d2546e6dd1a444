"""The picks of a context, by station."""

from phaselens.core.events import Amplitude, ArrivalDirection, Origin, Pick
from phaselens.processing.context.inputs import ContextInputs
from phaselens.processing.event_stations import EventStations
from phaselens.processing.prediction.trial_source import first_p_pick


class ContextPicks(ContextInputs):
    """An event with its picks and amplitudes matched to its stations."""

    @property
    def network(self) -> EventStations:
        """Return the event's stations, with the coordinates of all that have records, picks or amplitudes."""
        network, event = self._network, self.event
        self.memo("coordinates", self.revision, lambda: network.add_coordinates_of((*event.picks, *event.amplitudes)))
        return network

    @property
    def picks_by_station(self) -> dict[str, list[Pick]]:
        """Return the picks by NET.STA, in order of time. Those at stations with no records are under ""."""
        return self.memo("picks by station", self.revision, self._group_picks)

    def _group_picks(self) -> dict[str, list[Pick]]:
        # The same object for as long as the picks are the same, which spares the views a repaint.
        return self.memo("grouped picks", self.event.picks, lambda: self._network.grouped(self.event.picks))

    @property
    def p_directions(self) -> dict[str, ArrivalDirection]:
        """Return, by NET.STA, the direction of the first P pick at each station where that has a back-azimuth."""

        def collect() -> dict[str, ArrivalDirection]:
            known = self.event.directions
            firsts = {key: first_p_pick(picks) for key, picks in self.picks_by_station.items() if key and known}
            found = {key: known[pick.id] for key, pick in firsts.items() if pick and pick.id in known}
            return {key: direction for key, direction in found.items() if direction.back_azimuth_deg is not None}

        return self.memo("P directions", self.revision, collect)

    @property
    def neighbour_picks(self) -> dict[str, list[Pick]]:
        """Return, by NET.STA, the picks of other events in the same records."""
        return self.memo("neighbours", self.record_index, lambda: self._network.grouped(self.record_index.other_picks))

    @property
    def neighbour_origins(self) -> dict[Origin, float | None]:
        """Return the origins of the other earthquakes whose waves may be in the records, with their magnitudes."""
        return dict(self.record_index.other_origins)

    def recorded_station_of(self, reading: Pick | Amplitude) -> str:
        """Return the NET.STA of the records that a pick or an amplitude is on, or nothing if there are none."""
        return self._network.recorded_station_of(reading.channel)

    def station_id_of(self, reading: Pick | Amplitude) -> str:
        """Return the NET.STA of a pick or an amplitude, whether or not its station has records."""
        return self._network.station_id_of(reading.channel)
