"""An event with the station metadata, records and settings that its export needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.out_of_date import OutOfDate
from phaselens.core.events.picks import ID_PREFIX, split_duplicate_picks
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Stations
from phaselens.core.times import format_file_stamp
from phaselens.core.waveforms import Waveforms
from phaselens.io.events.numbering import number_from_time
from phaselens.io.quakeml.reading import read_normalised
from phaselens.io.quakeml.writing import event_element
from phaselens.io.readers.events.hypodd import EVENT_ID_PREFIX
from phaselens_engine.caching import cached_property


@dataclass(frozen=True, eq=False)
class ExportEvent:
    """An event as the writers see it.

    Attributes:
        event: The event.
        out_of_date: The event's results that are out of date, by id.
        stations: The stations, which give the coordinates of its channels.
        waveforms: The records of the data set.
        author: The analyst's name.
        agency: The agency to name in the results that were computed in Phaselens.
        seisan_datum_km: The height from which SEISAN would count depths, if the model in use is its station file.
        new_codes: The station codes that stand in for others in this export. `picks` and `coordinates` have them.
    """

    event: Event
    out_of_date: Mapping[str, OutOfDate] = field(default_factory=dict)
    stations: Stations = field(default_factory=Stations)
    waveforms: Waveforms = field(default_factory=Waveforms)
    author: str = ""
    agency: str = ""
    seisan_datum_km: float = 0.0
    new_codes: Mapping[ChannelId, str] = field(default_factory=dict)

    @cached_property
    def as_quakeml(self) -> Event:
        """Return the event as its QuakeML export would be read, so that every format describes a result alike.

        All its results are imported ones, with their errors, comments and agency. Arrivals follow their edited picks,
        a waveform fit has its centroid and Mw beside it, and the status of the review is a comment.
        """
        event = self.event
        is_edited = event.picks != event.provenance.picks or len(event.items) > len(event.picks)
        is_relabelled = event.is_rejected or event.type == NOT_EXISTING or self.agency
        if not (is_edited or is_relabelled):
            return event
        return read_normalised(event_element(event, self.out_of_date, self.agency))

    @cached_property
    def origin(self) -> Origin | None:
        """Return the preferred origin with the metadata that QuakeML gives it, but with its values unrounded."""
        if (exact := self.event.origin) is None:
            return None
        stated = next((origin for origin in self.as_quakeml.origins if origin.id == exact.id), exact)
        return replace(stated, time_ns=exact.time_ns, longitude=exact.longitude, depth_km=exact.depth_km)

    @property
    def has_own_origin(self) -> bool:
        """Tell whether the preferred origin was located or typed in a review."""
        return self.event.origin is not None and self.event.origin.id.startswith(f"{ID_PREFIX}/solution/")

    @property
    def magnitude(self) -> float | None:
        """Return the value of the preferred magnitude."""
        return self.event.magnitude.value if self.event.magnitude else None

    @property
    def key(self) -> str:
        """Return the key that names the event in a file: its `listed_time_ns`, as text without spaces."""
        return format_file_stamp(self.event.listed_time_ns)

    @property
    def number(self) -> int:
        """Return an integer id of up to nine digits, as locators want: the input's, or one from its time there."""
        own = str(self.event.provenance.number or self.event.id.removeprefix(EVENT_ID_PREFIX))
        time_ns = self.event.provenance.original_time_ns or self.event.listed_time_ns
        return int(own) if own.isdecimal() and len(own) <= 9 else number_from_time(time_ns)

    @property
    def out_of_date_warnings(self) -> list[str]:
        """Return a sentence for each preferred result that is out of date."""
        return [str(result) for result in self.out_of_date.values() if result.is_preferred]

    @cached_property
    def ground_amplitudes_m(self) -> dict[str, float]:
        """Return, by id, the amplitudes for ML whose meaning is known, in metres of ground motion."""
        return {one.id: one.value for one in self.event.amplitudes if one.kind == "ML" and one.value}

    def recoded(self, channel: ChannelId) -> ChannelId:
        """Return a channel of `event` with the station code that it has in this export."""
        return replace(channel, station=self.new_codes[channel]) if channel in self.new_codes else channel

    @cached_property
    def picks(self) -> list[Pick]:
        """Return all the picks in order of time, with the station codes that they have in this export."""
        picks = sorted(self.event.picks, key=lambda pick: pick.time_ns)
        return [replace(pick, channel=self.recoded(pick.channel)) for pick in picks] if self.new_codes else picks

    @cached_property
    def coordinates(self) -> dict[ChannelId, Coordinates]:
        """Return the known positions of the channels that have picks, or amplitudes that were read in Phaselens."""
        channels = [pick.channel for pick in sorted(self.event.picks, key=lambda pick: pick.time_ns)]
        channels += [amplitude.channel for amplitude in self.event.amplitudes if not amplitude.imported]
        positions = ((channel, self.stations.coordinates(channel, self.event.listed_time_ns)) for channel in channels)
        return {self.recoded(channel): position for channel, position in positions if position}

    @property
    def distinct_picks(self) -> list[Pick]:
        """Return the picks that a location program may use: one for each arrival."""
        return self._distinct_and_repeated[0]

    @property
    def repeated_picks(self) -> list[Pick]:
        """Return the second picks of an arrival, which a location program would count twice."""
        return self._distinct_and_repeated[1]

    @cached_property
    def _distinct_and_repeated(self) -> tuple[list[Pick], list[Pick]]:
        return split_duplicate_picks(p for p in self.picks if p.enabled and p.phase and not p.is_amplitude)

    @property
    def first_arrivals(self) -> dict[tuple[str, str], Pick]:
        """Return each station's first P and S, by NET.STA and wave. A pick with weight comes before one without."""
        picks, firsts = self.distinct_picks, dict[tuple[str, str], Pick]()
        networks = {pick.channel.station: pick.channel.network for pick in picks if pick.channel.network}
        for pick in sorted(picks, key=lambda pick: (not pick.weight, pick.time_ns)):
            if wave := direct_wave(pick.phase):
                network = pick.channel.network or networks.get(pick.channel.station, "")
                firsts.setdefault((f"{network}.{pick.channel.station}", wave), pick)
        return dict(sorted(firsts.items(), key=lambda item: item[1].time_ns))


def event_numbers(events: Sequence[ExportEvent], digits: int = 9) -> list[int]:
    """Return a distinct number for each event, as events from several files may have come with the same one."""
    numbers: dict[int, None] = {}
    for event in events:
        number = event.number % 10**digits
        while number in numbers:
            number = number % (10**digits - 1) + 1
        numbers[number] = None
    return list(numbers)
