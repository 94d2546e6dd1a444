"""What a first look at the files finds, before any samples are read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from phaselens.core.channels import ChannelId, Response, Segment
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates, StationCorrection
from phaselens_engine.arrays import FloatArray

ObsPyEvent = Any
Span = tuple[int, int]
Onset = tuple[str, str, int]
"""A station's code, a phase and a time."""
Piece = tuple[ChannelId, Segment]
Reader = Callable[[Span | None], list[Piece]]
"""Reads a file's samples, or at least those in a span."""


@dataclass(frozen=True, slots=True)
class ChannelMetadata:
    """What a station file or a waveform header says of a channel, or of a station if the channel is empty."""

    id: ChannelId
    start_ns: int | None = None
    end_ns: int | None = None
    place: Coordinates | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    gain: float | None = None
    unit: str = ""
    response: Response | None = None
    corrected: bool = False
    """Whether the header says that the samples are already ground motion, in `unit`."""


@dataclass(frozen=True, slots=True, eq=False)
class EventSource:
    """One file's account of one earthquake."""

    path: Path
    origin: Origin | None
    magnitude: float | None
    name: str
    document: Callable[[], ObsPyEvent]
    """Reads all of it."""
    from_headers: bool = False
    """Headers hold less, and less exactly, than an event file."""
    picks_ns: tuple[int, int] | None = None
    """The first and last pick, of an account that has no origin."""
    id: str = ""
    """That of its document, if it is known without reading that."""
    label: str = ""
    """What picks in other rows or files call it."""
    other_origins: tuple[Origin, ...] = ()
    onsets: Callable[[], list[Onset]] = list
    """Its picks, more cheaply than from the document."""
    is_our_export: bool = False
    rank: int = 0
    """Of several accounts of one earthquake, the lowest counts first: its format holds the most."""
    nordic_text: bytes = b""
    """Its lines in a Nordic file, as they came."""
    score: float | None = None
    """Of an earthquake that our detector found, how sure that was."""
    datum_km: float = 0.0
    """The height above sea level from which its file counts depths. `origin` and `document` count from sea level."""
    held_depth_km: float | None = None
    """The depth below sea level at which its file asks a locator to hold it, where no origin gives that depth."""
    taper_km: tuple[float, ...] = ()
    """The distances between which its picks' weights fall from full to none, if it has its own."""
    confidence: float | None = None
    """The confidence level, in per cent, that the STATION0.HYP of an S-file sets for its errors."""


@dataclass(frozen=True, slots=True)
class EventName:
    """How a file says which event a pick belongs to."""

    label: str
    time_ns: int | None = None
    """The event's own time, if the file gives that too."""


@dataclass(frozen=True, slots=True, eq=False)
class LoosePicks:
    """Those of one file that name the same event, or none."""

    path: Path
    picks: list[Pick]
    name: EventName | EventSource | None = None


@dataclass(frozen=True, slots=True, eq=False)
class TraceSource:
    """One channel in one file."""

    path: Path
    filed_as: ChannelId
    facts: ChannelMetadata
    """Its id may correct or complete the one that the file gives."""
    start_ns: int
    end_ns: int
    rate_hz: float
    read: Reader
    """The same object for every channel of the file, which is read only once."""
    event: EventSource | None = None
    """The earthquake that its header names."""


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    """Shapes to lay over the map."""

    path: Path
    lines: list[FloatArray]
    """Each is rows of longitude and latitude, as are the points. A polygon gives its rings."""
    points: FloatArray


@dataclass(frozen=True, slots=True)
class SeisanControl:
    """What a STATION0.HYP says of the S-files that are located with it."""

    stations: frozenset[str]
    datum_km: float
    """The height above sea level from which their depths count."""
    confidence: float
    """The confidence level of their errors, in per cent."""
    free_coordinates: int
    """TEST(31): 3 solves for all, 2 holds the depth, -2 holds it at `trial_depth_km`, 1 holds the hypocentre, and 0
    the time too."""
    trial_depth_km: float | None


@dataclass(slots=True)
class ReadResult:
    traces: list[TraceSource] = field(default_factory=list)
    channels: list[ChannelMetadata] = field(default_factory=list)
    events: list[EventSource] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)
    """Those that stand outside any event."""
    event_names: dict[int, EventName] = field(default_factory=dict)
    """Of one file: by their place in `picks`, for those that name their event."""
    notes: list[Note] = field(default_factory=list)
    epicentres: dict[Path, Origin] = field(default_factory=dict)
    """Of files that say where the earthquake was but not when. The time of each is 0."""
    models: list[Path] = field(default_factory=list)
    """Files that hold a velocity model."""
    calibrations: dict[Path, str] = field(default_factory=dict)
    """Of ML, as locators' files give them."""
    corrections: list[StationCorrection] = field(default_factory=list)
    p_delays: dict[Path, list[StationCorrection]] = field(default_factory=dict)
    """The corrections of files whose programs take the S delay to be Vp/Vs times the P delay."""
    vp_vs: dict[Path, float] = field(default_factory=dict)
    """The ratio that each locator's command file sets."""
    coda: str = ""
    """The coefficients of the coda magnitude."""
    layers: list[Layer] = field(default_factory=list)
    seisan_controls: dict[Path, SeisanControl] = field(default_factory=dict)

    def extend(self, other: "ReadResult") -> None:
        self.traces += other.traces
        self.channels += other.channels
        self.events += other.events
        self.event_names |= {len(self.picks) + at: name for at, name in other.event_names.items()}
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
        self.coda = self.coda or other.coda
