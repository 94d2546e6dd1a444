"""An event that a reader fills line by line from a phase file, and that becomes an `Event` when it is opened.

Phase files have no ids. Those made here follow from the contents, and must never change: stored reviews know them.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.events import (
    Amplitude,
    Arrival,
    ArrivalDirection,
    Event,
    ImportedMetadata,
    Magnitude,
    Mechanism,
    Origin,
    OriginQuality,
    Pick,
    Provenance,
    StationMagnitude,
)
from phaselens.core.events.imported import PickDetails
from phaselens.core.events.picks import digest
from phaselens.core.times import format_iso
from phaselens.io.quakeml.elements import NAMESPACE
from phaselens.io.quakeml.mechanism_elements import mechanism_xml
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.quakeml.origin_choice import choose_hypocentre
from phaselens.io.read_result import EventSource, StationOnset, onsets_of
from phaselens.io.readers.events.datums import below_sea_level
from phaselens.io.readers.events.results import with_quakeml_coordinates
from phaselens.io.xml import xml_safe
from phaselens_engine import EngineError
from phaselens_engine.amplitudes import moment_tensor
from phaselens_engine.earth import KM_PER_DEG

_MAX_CODE_LENGTH = 8
"""QuakeML's limit for a network, station, location or channel code."""


@dataclass(slots=True)
class PhaseReading:
    """A pick in a phase file, with the other measurements on its line and its residual in the file's location.

    Attributes:
        pick: The pick, with no id yet.
        line: The number of its line in the file.
        residual_s: The observed minus the predicted time.
        used_weight: The weight that the locator gave it, which need not be the analyst's.
        distance_km: The epicentral distance.
        azimuth_deg: The azimuth from the epicentre to the station.
        takeoff_deg: The take-off angle.
        back_azimuth_deg: The direction from which the wave was measured to come.
        apparent_velocity_km_s: The velocity at which it was measured to cross the station or array.
        amplitudes: Its amplitudes and coda durations. In place of an id, each may have the type that the file's line
            states, if its own `type` follows from other fields.
        station_magnitude: The station magnitude from its first amplitude.
    """

    pick: Pick
    line: int = 0
    residual_s: float | None = None
    used_weight: float | None = None
    distance_km: float | None = None
    azimuth_deg: float | None = None
    takeoff_deg: float | None = None
    back_azimuth_deg: float | None = None
    apparent_velocity_km_s: float | None = None
    amplitudes: list[Amplitude] = field(default_factory=list)
    station_magnitude: StationMagnitude | None = None


@dataclass(slots=True)
class EventDraft:
    """The parts of an event in a phase file, before they have ids and refer to each other.

    Attributes:
        origins: The origins, the preferred one first. The readings' residuals are those of the first.
        readings: The picks, with all else on their lines.
        magnitudes: The magnitudes, the preferred one first.
        mechanisms: For each, strike, dip and rake; or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m.
        comments: The texts of the comments.
        type: QuakeML's event type.
        type_certainty: Either "known" or "suspected", if the file says.
        id: The event's id, if the file gives one.
        number: The number under which a bulletin lists it. Unlike `id`, it is not unique among agencies.
        region: The name of its region.
        datum_km: The height above sea level from which the first origin's depth and `held_depth_km` count.
        held_depth_km: The depth at which the file asks a locator to hold the event, where no origin gives that depth.
        taper_km: The distances between which the picks' weights fall from full to none.
    """

    origins: list[Origin] = field(default_factory=list)
    readings: list[PhaseReading] = field(default_factory=list)
    magnitudes: list[Magnitude] = field(default_factory=list)
    mechanisms: list[tuple[float, ...]] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    type: str = ""
    type_certainty: str = ""
    id: str = ""
    number: int | None = None
    region: str = ""
    datum_km: float = 0.0
    held_depth_km: float | None = None
    taper_km: tuple[float, ...] = ()

    def source(self, path: Path, rank: int = 3) -> EventSource:
        """Return the finished draft as an event source of this file, with its depth below sea level."""
        hypocentres = [origin.hypocentre for origin in self.origins]
        times_ns = [] if hypocentres else [reading.pick.time_ns for reading in self.readings]
        source = EventSource(
            path,
            hypocentres[0] if hypocentres else None,
            self.magnitudes[0].value if self.magnitudes else None,
            self.region,
            self.build,
            pick_span_ns=(min(times_ns), max(times_ns)) if times_ns else None,
            id=self.id,
            other_origins=tuple(hypocentres[1:]),
            onsets=self.onsets,
            rank=rank,
            held_depth_km=self.held_depth_km,
            taper_km=self.taper_km,
            number=self.number,
        )
        return below_sea_level(source, self.datum_km)

    def onsets(self) -> list[StationOnset]:
        """Return the station, the phase and the time of each pick."""
        return onsets_of(reading.pick for reading in self.readings)

    def build(self) -> Event:
        """Return the event, with a pick for each reading in their order, and its depths as the file counts them."""
        picks = _with_ids([reading.pick for reading in self.readings])
        id_seed = self.origins[0] if self.origins else [pick.id for pick in picks[:1]]
        event_id = self.id or stable_id("event", id_seed, "")
        pairs = list(zip(picks, self.readings, strict=True))
        arrivals = tuple(_arrival(pick, reading) for pick, reading in pairs if pick.phase and not pick.is_amplitude)
        origins = self._origins(arrivals)
        first_id = origins[0].id if origins else ""
        hypocentre = choose_hypocentre(origins, first_id, (), [])
        magnitudes = self._magnitudes(id_seed, origins)
        mechanisms = [
            Mechanism(stable_id("mechanism", event_id, number), values, imported=ImportedMetadata())
            for number, values in enumerate(self.mechanisms)
        ]
        usable = tuple(filter(_is_usable, mechanisms))
        unusable = "".join(mechanism_xml(mechanism, first_id) for mechanism in mechanisms if mechanism not in usable)
        return Event(
            event_id,
            picks,
            origins,
            magnitudes,
            tuple(_amplitude(pick, amplitude) for pick, reading in pairs for amplitude in reading.amplitudes),
            usable,
            station_magnitudes=tuple(filter(None, (_station_magnitude(*pair, first_id) for pair in pairs))),
            region=xml_safe(self.region),
            type=self.type,
            type_certainty=self.type_certainty,
            comments=tuple(map(xml_safe, self.comments)),
            provenance=Provenance(
                quakeml=f'<event xmlns="{NAMESPACE}" publicID="">{unusable}</event>'.encode() if unusable else b"",
                picks=picks,
                number=self.number,
                pick_details=tuple(filter(None, (_details(*pair) for pair in pairs))),
                origin_id=hypocentre.id if hypocentre else "",
                magnitude_id=magnitudes[0].id if magnitudes else "",
                mechanism_id=usable[0].id if usable else "",
            ),
        )

    def _origins(self, arrivals: tuple[Arrival, ...]) -> tuple[Origin, ...]:
        if not self.origins:
            return ()
        first, *others = self.origins
        first = replace(first, quality=replace(first.quality or OriginQuality(), arrivals=arrivals))
        return (
            with_quakeml_coordinates(first, stable_id("origin", first)),
            *(with_quakeml_coordinates(other, stable_id("origin", other, n)) for n, other in enumerate(others, 1)),
        )

    def _magnitudes(self, id_seed: object, origins: tuple[Origin, ...]) -> tuple[Magnitude, ...]:
        """Return the magnitudes with ids, each for the first origin of its own agency."""
        origin_ids = {agency_of(origin): origin.id for origin in reversed(origins)}
        return tuple(
            replace(
                magnitude,
                id=stable_id("magnitude", id_seed, number, _MagnitudeKey(magnitude)),
                origin_id=origin_ids.get(agency_of(magnitude), ""),
            )
            for number, magnitude in enumerate(self.magnitudes)
        )


class _MagnitudeKey:
    """A stand-in for a magnitude, with the repr that is hashed for its id. Stored reviews depend on that text."""

    def __init__(self, magnitude: Magnitude) -> None:
        self._text = f"value={magnitude.value!r}, kind={magnitude.type!r}, agency={agency_of(magnitude)!r}"

    def __repr__(self) -> str:
        return f"FiledMagnitude({self._text})"


def agency_of(result: Origin | Magnitude) -> str:
    """Return the agency of an imported result, or an empty string."""
    return result.imported.agency if result.imported else ""


def _with_ids(picks: list[Pick]) -> tuple[Pick, ...]:
    """Return the picks with ids from their channels, phases and times, and with only such text as QuakeML can hold."""
    repeats, identified = Counter[tuple[str, str, str]](), []
    channels = {channel: _quakeml_channel(channel) for channel in {pick.channel for pick in picks}}
    for pick in picks:
        key = str(pick.channel), pick.phase, format_iso(pick.time_ns)
        pick_id, phase, author = f"smi:local/{digest(*key, repeats[key])}", xml_safe(pick.phase), xml_safe(pick.author)
        identified.append(replace(pick, id=pick_id, channel=channels[pick.channel], phase=phase, author=author))
        repeats[key] += 1
    return tuple(identified)


def _quakeml_channel(channel: ChannelId) -> ChannelId:
    codes = channel.network, channel.station, channel.location, channel.channel
    return ChannelId.of(*(xml_safe(code)[:_MAX_CODE_LENGTH] for code in codes))


def _arrival(pick: Pick, reading: PhaseReading) -> Arrival:
    return Arrival(
        pick.id,
        pick.phase,
        reading.residual_s,
        1.0 if reading.used_weight is None else reading.used_weight,
        reading.distance_km and reading.distance_km / KM_PER_DEG,
        reading.azimuth_deg,
        reading.takeoff_deg,
        has_weight=reading.used_weight is not None,
    )


def _details(pick: Pick, reading: PhaseReading) -> PickDetails | None:
    slowness = KM_PER_DEG / reading.apparent_velocity_km_s if reading.apparent_velocity_km_s else None
    is_empty = reading.back_azimuth_deg is None and slowness is None
    return None if is_empty else PickDetails(pick.id, ArrivalDirection(reading.back_azimuth_deg, None, slowness))


def _amplitude(pick: Pick, amplitude: Amplitude) -> Amplitude:
    amplitude_id = stable_id("amplitude", pick.id, amplitude.id or amplitude.type)
    return replace(amplitude, id=amplitude_id, channel=pick.channel, pick_id=pick.id, type=xml_safe(amplitude.type))


def _station_magnitude(pick: Pick, reading: PhaseReading, origin_id: str) -> StationMagnitude | None:
    return reading.station_magnitude and replace(
        reading.station_magnitude,
        channel=pick.channel,
        amplitude_id=_amplitude(pick, reading.amplitudes[0]).id if reading.amplitudes else "",
        id=stable_id("station-magnitude", pick.id),
        origin_id=origin_id,
    )


def _is_usable(mechanism: Mechanism) -> bool:
    """Tell whether a mechanism's values describe a source. One that does not is only kept for exports."""
    try:
        moment_tensor(mechanism.values)
    except EngineError:
        return False
    return True
