"""The types in which readers return the contents of files, before any samples are read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from phaselens.core.distant_waves import DistantWave
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.notes import Note
from phaselens.core.stations import StationCorrection
from phaselens.core.waveforms import TimeSpan, TraceSource
from phaselens_engine.arrays import FloatArray

StationOnset = tuple[str, str, int]
"""The station code, the phase and the time of a pick."""
SEISAN_CONFIDENCE = 90.0
"""The confidence level, in per cent, to which HYP scales the errors of an E line, unless TEST(87) sets another."""


def onsets_of(picks: Iterable[Pick]) -> list[StationOnset]:
    """Return the station code, the phase and the time of each pick."""
    return [(pick.channel.station, pick.phase, pick.time_ns) for pick in picks]


@dataclass(frozen=True, slots=True, eq=False)
class EventSource:
    """One file's description of one earthquake: a summary, and the means to read it in full. It can be pickled.

    Attributes:
        path: The file.
        origin: The hypocentre that it prefers, with the depth below sea level.
        magnitude: The magnitude that it prefers.
        region: The name of the region.
        read: The function that reads the whole event.
        from_headers: Whether it is from a waveform's header, which holds less, and less exactly, than an event file.
        pick_span_ns: The times of the first and the last pick, if it has no origin.
        id: The event's id, if that is known without reading the whole event.
        label: The name by which picks in other rows or files refer to the event.
        other_origins: Its other hypocentres.
        onsets: The function that lists its picks, more cheaply than `read`.
        is_our_export: Whether Phaselens exported the file.
        rank: Its precedence among the sources of one earthquake. The lowest counts first, as its format holds the
            most: 0 for QuakeML, 1 for Nordic, 2 for a bulletin or a locator's result, and more for phase files.
        nordic_text: The event's lines in a Nordic file, as they came.
        score: The detector's score, if the detector found the event.
        datum_km: The height above sea level from which the file counts depths. All depths here have been converted.
        held_depth_km: The depth at which the file asks a locator to hold the event, where no origin gives that depth.
        taper_km: The distances between which its picks' weights fall from full to none, if it has its own.
        confidence: The confidence level, in per cent, that the STATION0.HYP of an S-file sets for its errors.
        status: The status of its review, if the source is a row of a table of events that Phaselens wrote.
        pick_count: The number of picks that such a row states.
        exported_status: The status of its review, if the source is in QuakeML that Phaselens exported.
        number: The number under which a bulletin lists it.
        original_time_ns: Its origin time before it was located in Phaselens or relocated by double difference, if
            the file has that origin too.
        distant_wave: Its first wave, if the detector found the event and took it for a distant earthquake.
    """

    path: Path
    origin: Origin | None
    magnitude: float | None
    region: str
    read: Callable[[], Event]
    from_headers: bool = False
    pick_span_ns: TimeSpan | None = None
    id: str = ""
    label: str = ""
    other_origins: tuple[Origin, ...] = ()
    onsets: Callable[[], list[StationOnset]] = list
    is_our_export: bool = False
    rank: int = 0
    nordic_text: bytes = b""
    score: float | None = None
    datum_km: float = 0.0
    held_depth_km: float | None = None
    taper_km: tuple[float, ...] = ()
    confidence: float | None = None
    status: str = ""
    pick_count: int = 0
    exported_status: str = ""
    number: int | None = None
    original_time_ns: int | None = None
    distant_wave: DistantWave | None = None


class NumberedLocation(NamedTuple):
    """A line of one of hypoDD's lists of locations, with the source that it is if no other file has its event."""

    number: int
    origin: Origin
    source: EventSource


class EventName(NamedTuple):
    """The label by which a file says which event a pick belongs to, with the event's time if the file gives that."""

    label: str
    time_ns: int | None = None


@dataclass(frozen=True, slots=True, eq=False)
class StandalonePicks:
    """Picks that stand outside any event in their file, and that all name the same event, or none."""

    path: Path
    picks: list[Pick]
    event: EventName | EventSource | None = None


@dataclass(frozen=True, slots=True, eq=False)
class MapLayer:
    """A file's shapes to draw on the map: lines, including the rings of polygons, and points.

    Each array has a row of longitude and latitude for each position.
    """

    path: Path
    lines: list[FloatArray]
    points: FloatArray


@dataclass(frozen=True, slots=True)
class SeisanControl:
    """The options in a STATION0.HYP that change the meaning of the S-files which are located with it.

    Attributes:
        stations: The codes of the stations that it lists.
        datum_km: The height above sea level from which the S-files' depths count.
        confidence: The confidence level of their errors, in per cent.
        free_coordinates: TEST(31): 3 solves for all, 2 holds the depth, -2 holds it at `trial_depth_km`, 1 holds the
            hypocentre, and 0 the time too.
        trial_depth_km: The depth from which a location starts.
    """

    stations: frozenset[str]
    datum_km: float
    confidence: float
    free_coordinates: int
    trial_depth_km: float | None


@dataclass(slots=True)
class ReadResult:
    """The contents of one or more input files, without any samples.

    Attributes:
        traces: The waveform records.
        channels: The channels and stations of station files.
        events: Each file's description of each of its earthquakes.
        picks: The picks that stand outside any event.
        event_names: The event that such a pick names, by its index in `picks`.
        notes: What was skipped, changed or assumed.
        epicentres: By file, an epicentre that has no origin time. Its time is 0.
        models: The files that hold a velocity model.
        calibrations: The calibration of ML in each locator's file that has one.
        corrections: The station corrections.
        p_delays: By file, the corrections of programs that take the S delay to be Vp/Vs times the P delay.
        vp_vs: The Vp/Vs that each locator's command file sets.
        coda_coefficients: The coefficients of the coda magnitude.
        layers: The shapes to draw on the map.
        seisan_controls: The options of each STATION0.HYP.
        differential_time_files: The dt.cc files, which are read only when they are needed.
        numbered_locations: The lines of hypoDD's .reloc, .loc and event files.
        is_only_named: Whether the one file is of a known kind of which nothing is used, so that it is no input.
    """

    traces: list[TraceSource] = field(default_factory=list)
    channels: list[ChannelMetadata] = field(default_factory=list)
    events: list[EventSource] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)
    event_names: dict[int, EventName] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    epicentres: dict[Path, Origin] = field(default_factory=dict)
    models: list[Path] = field(default_factory=list)
    calibrations: dict[Path, str] = field(default_factory=dict)
    corrections: list[StationCorrection] = field(default_factory=list)
    p_delays: dict[Path, list[StationCorrection]] = field(default_factory=dict)
    vp_vs: dict[Path, float] = field(default_factory=dict)
    coda_coefficients: str = ""
    layers: list[MapLayer] = field(default_factory=list)
    seisan_controls: dict[Path, SeisanControl] = field(default_factory=dict)
    differential_time_files: list[Path] = field(default_factory=list)
    numbered_locations: list[NumberedLocation] = field(default_factory=list)
    is_only_named: bool = False

    def extend(self, other: "ReadResult") -> None:
        """Add the contents of another result to this one."""
        self.traces += other.traces
        self.channels += other.channels
        self.events += other.events
        offset = len(self.picks)
        self.event_names |= {offset + index: name for index, name in other.event_names.items()}
        self.picks += other.picks
        self.notes += other.notes
        self.epicentres |= other.epicentres
        self.models += other.models
        self.layers += other.layers
        self.calibrations |= other.calibrations
        self.corrections += other.corrections
        self.p_delays |= other.p_delays
        self.vp_vs |= other.vp_vs
        self.seisan_controls |= other.seisan_controls
        self.differential_time_files += other.differential_time_files
        self.numbered_locations += other.numbered_locations
        self.coda_coefficients = self.coda_coefficients or other.coda_coefficients
