"""What an export is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import ID_PREFIX, Pick, digest, one_for_each_arrival
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Coordinates, Station
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.readers.hypodd import EVENT_ID_PREFIX

NOT_EXISTING = "not existing"
"""QuakeML's type for a false event."""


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
    places: Mapping[ChannelId, Coordinates] = field(default_factory=dict)
    """Of the channels that have picks or amplitudes."""
    amplitudes_m: Mapping[str, float] = field(default_factory=dict)
    """By id, the amplitudes for ML that can be used, as the ground's motion."""
    author: str = ""
    fixed_depth_km: float | None = None
    """The depth that the analyst or the agency has fixed, and at which a locator is to hold the event."""
    seisan_datum_km: float = 0.0
    """The height from which SEISAN would count depths, if the model in use is its station file."""
    codes: Mapping[ChannelId, str] = field(default_factory=dict)
    """The station codes that stand in for others in this export. `picks` and `places` have them, and `event` not."""

    @property
    def is_rejected(self) -> bool:
        return bool(self.event.event_type == NOT_EXISTING)

    @property
    def origin_element(self) -> Any:
        """The preferred origin as ObsPy has it, or None."""
        return next((origin for origin in self.event.origins if str(origin.resource_id) == self.origin_id), None)

    @property
    def has_own_origin(self) -> bool:
        """Whether the preferred origin was located or typed in a review."""
        return self.origin_id.startswith(f"{ID_PREFIX}/solution/")

    def as_written(self, channel: ChannelId) -> ChannelId:
        """Return a channel of `event` with the station code that it has in this export."""
        return replace(channel, station=self.codes[channel]) if channel in self.codes else channel

    @property
    def arrivals(self) -> list[Pick]:
        """The picks that a location program may use: one for each arrival."""
        return one_for_each_arrival(self._onsets)[0]

    @property
    def first_arrivals(self) -> dict[tuple[str, str], Pick]:
        """By NET.STA and wave. A pick that counts comes before one that does not."""
        arrivals, firsts = self.arrivals, dict[tuple[str, str], Pick]()
        networks = {pick.channel.station: pick.channel.network for pick in arrivals if pick.channel.network}
        for pick in sorted(arrivals, key=lambda pick: (not pick.weight, pick.time_ns)):
            if wave := direct_wave(pick.phase):
                network = pick.channel.network or networks.get(pick.channel.station, "")
                firsts.setdefault((f"{network}.{pick.channel.station}", wave), pick)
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


def event_numbers(subjects: Sequence[Subject], digits: int = 9) -> list[int]:
    """Return a distinct number for each event, as events from several files may have come with the same one."""
    numbers: dict[int, None] = {}
    for subject in subjects:
        number = subject.number % 10**digits
        while number in numbers:
            number = number % (10**digits - 1) + 1
        numbers[number] = None
    return list(numbers)
