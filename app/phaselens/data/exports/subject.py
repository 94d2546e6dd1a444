"""What an export is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from phaselens.data.events.entry import EventEntry
from phaselens.data.findings import ObsPyEvent
from phaselens.data.readers.hypodd import EVENT_ID_PREFIX
from phaselens.records.channels import ChannelId
from phaselens.records.origins import Origin
from phaselens.records.phases import direct_wave
from phaselens.records.picks import Pick, digest, one_for_each_arrival
from phaselens.records.stations import Place, Station


@dataclass(frozen=True, slots=True)
class Subject:
    entry: EventEntry
    event: ObsPyEvent
    """Whole, with the picks in it."""
    origin: Origin | None
    magnitude: float | None
    picks: Sequence[Pick]
    stations: Sequence[Station] = ()
    out_of_date: Sequence[str] = ()
    """A sentence for each result that is."""
    origin_id: str = ""
    places: Mapping[ChannelId, Place] = field(default_factory=dict)
    """Of the channels that have picks or amplitudes."""
    amplitudes_m: Mapping[str, float] = field(default_factory=dict)
    """By id, the amplitudes for ML that can be used, as the ground's motion."""
    author: str = ""

    @property
    def arrivals(self) -> list[Pick]:
        """The picks that a location program may use: one for each arrival."""
        return one_for_each_arrival(self._onsets)[0]

    @property
    def first_arrivals(self) -> dict[tuple[str, str], Pick]:
        """By station code and wave. A pick that counts comes before one that does not."""
        firsts: dict[tuple[str, str], Pick] = {}
        for pick in sorted(self.arrivals, key=lambda pick: (not pick.weight, pick.time_ns)):
            if wave := direct_wave(pick.phase):
                firsts.setdefault((pick.channel.station, wave), pick)
        return dict(sorted(firsts.items(), key=lambda item: item[1].time_ns))

    @property
    def number(self) -> int:
        """For the locators that want an integer of nine digits: the input's, or else one that follows from its key."""
        own = str(self.event.resource_id).removeprefix(EVENT_ID_PREFIX)
        return int(own) if own.isdecimal() and len(own) <= 9 else 1 + int(digest(self.entry.key), 16) % 999_999_999

    @property
    def repeats(self) -> list[Pick]:
        """Second picks of an arrival, which a location program would count twice."""
        return one_for_each_arrival(self._onsets)[1]

    @property
    def _onsets(self) -> list[Pick]:
        return [pick for pick in self.picks if pick.enabled and pick.phase and not pick.is_amplitude]
