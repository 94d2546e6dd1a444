"""The entry that stands for an event in the queue, with what a scan of the files tells of it."""

from dataclasses import dataclass, field
from pathlib import Path

from phaselens.core.distant_waves import DistantWave
from phaselens.core.events import Origin, Pick
from phaselens.core.events.event import format_title
from phaselens.core.events.origins import is_same_origin
from phaselens.core.times import NS_PER_S, format_file_stamp
from phaselens.core.waveforms import LOCAL_RATE_HZ, TimeSpan, TraceWindow, span_of
from phaselens.io.read_result import EventSource, NumberedLocation, StationOnset, onsets_of

_LONGEST_LOCAL_EVENT_NS = 1200 * NS_PER_S
_LONGEST_DISTANT_EVENT_NS = 9600 * NS_PER_S


@dataclass(slots=True, eq=False)
class EventEntry:
    """An event of the queue, before it is read in full: an earthquake, or a stretch of records that belongs to none.

    Attributes:
        sources: The files' descriptions of the event, the fullest first.
        traces: Each of its traces with the part of it to read, or None for all of it.
        standalone_picks: Its picks that stand outside any event in their files, by file.
        given_origin: An origin from the user, which overrules the files.
        explicit_time_ns: The time of an event that has no origin in any file, and is only a part of its records.
        review_origin: The origin of an event that only its review describes.
        review_magnitude: The magnitude of such an event.
        review_region: The region of such an event.
        epicentre: The epicentre from files that give no origin time. Its time is 0.
        relocations: Its origins in hypoDD's .reloc files. They change neither its time nor its identity.
        listed_numbers: By number, the lines of hypoDD's lists that only their time and place show to be of it.
        has_only_relocations: Whether its one source is a .reloc, so that its original origin time is unknown.
    """

    sources: list[EventSource] = field(default_factory=list)
    traces: list[TraceWindow] = field(default_factory=list)
    standalone_picks: dict[Path, list[Pick]] = field(default_factory=dict)
    given_origin: Origin | None = None
    explicit_time_ns: int | None = None
    review_origin: Origin | None = None
    review_magnitude: float | None = None
    review_region: str = ""
    epicentre: Origin | None = None
    relocations: list[Origin] = field(default_factory=list)
    listed_numbers: dict[int, NumberedLocation] = field(default_factory=dict)
    has_only_relocations: bool = False

    @property
    def picks(self) -> list[Pick]:
        """Return its picks that stand outside any event in their files."""
        return [pick for picks in self.standalone_picks.values() for pick in picks]

    @property
    def onsets(self) -> list[StationOnset]:
        """Return the station, phase and time of all its picks, without reading the event in full."""
        return [onset for source in self.sources for onset in source.onsets()] + onsets_of(self.picks)

    @property
    def relocating_export(self) -> EventSource | None:
        """Return the Phaselens export, if any, that relocated the other files' origin and so overrules it."""
        if len(self.sources) < 2 or not (first := next((s.origin for s in self.sources if s.origin), None)):
            return None
        exports = (source for source in self.sources if source.is_our_export)
        later = (export for export in exports if _replaces_origin(export, first))
        return max(later, key=lambda source: len(source.other_origins), default=None)

    @property
    def input_origin(self) -> Origin | None:
        """Return the origin that the input files give."""
        if relocation := self.relocating_export:
            return relocation.origin
        return next((source.origin for source in self.sources if source.origin), None)

    @property
    def preferred_relocation(self) -> Origin | None:
        """Return its last origin in a .reloc, unless an export of Phaselens has that and prefers another."""
        if not self.relocations:
            return None
        last = self.relocations[-1]
        overruled = (origin for source in self.sources if source.is_our_export for origin in source.other_origins)
        return None if last.hypocentre in overruled else last

    @property
    def origin(self) -> Origin | None:
        """Return the user's origin, or else that of the files, or else that of its review."""
        return self.given_origin or self.preferred_relocation or self.input_origin or self.review_origin

    @property
    def magnitude(self) -> float | None:
        """Return the magnitude of the first source that has one, or else that of its review."""
        stated = (source.magnitude for source in self.sources if source.magnitude is not None)
        return next(stated, self.review_magnitude)

    @property
    def region(self) -> str:
        """Return the name of its region, as one printable line of at most 80 characters."""
        name = " ".join(next((source.region for source in self.sources if source.region), self.review_region).split())
        return "".join(filter(str.isprintable, name))[:80]

    @property
    def score(self) -> float | None:
        """Return the detector's score, if the detector found the event."""
        return self.sources[0].score if self.sources else None

    @property
    def distant_wave(self) -> DistantWave | None:
        """Return its first wave, if the detector found it and took it for a distant earthquake."""
        return self.sources[0].distant_wave if self.sources else None

    @property
    def listed_status(self) -> str:
        """Return the status that a table or an export of ours gives it; empty if none does, or if that is "new"."""
        statuses = (source.status or source.exported_status for source in self.sources)
        return next((status for status in statuses if status not in ("", "new")), "")

    @property
    def is_only_listed(self) -> bool:
        """Tell whether its only descriptions are rows of tables of events that Phaselens wrote."""
        return bool(self.sources) and all(source.status for source in self.sources)

    @property
    def is_continuous(self) -> bool:
        """Tell whether it is a stretch of records that is too long to be about one earthquake."""
        if self.origin or self.sources or self.explicit_time_ns or not (span := self.span_ns):
            return False
        is_local = max(trace.rate_hz for trace, _ in self.traces) >= LOCAL_RATE_HZ
        return span[1] - span[0] > (_LONGEST_LOCAL_EVENT_NS if is_local else _LONGEST_DISTANT_EVENT_NS)

    @property
    def span_ns(self) -> TimeSpan | None:
        """Return the first and the last time of its records, if it has any."""
        return span_of(self.traces)

    @property
    def time_ns(self) -> int:
        """Return the event's time according to the files alone, so that `key` does not depend on any option."""
        if self.explicit_time_ns is not None:
            return self.explicit_time_ns
        if origin := self.input_origin:
            return origin.time_ns
        if span := self.span_ns or next((source.pick_span_ns for source in self.sources if source.pick_span_ns), None):
            return span[0]
        first = next(iter(self.picks), self.given_origin)
        return first.time_ns if first else 0

    @property
    def key(self) -> str:
        """Return the key that names the event: its time, as text that is fit for a file name."""
        return format_file_stamp(self.time_ns)

    @property
    def title(self) -> str:
        """Return its date, time, magnitude and region as one line."""
        return format_title(self.origin.time_ns if self.origin else self.time_ns, self.magnitude, self.region)


def _replaces_origin(export: EventSource, origin: Origin) -> bool:
    """Tell whether an export has a later origin than this. A table holds no earlier ones, so its status must tell."""
    if export.status:
        return export.status != "new" and export.origin is not None and not is_same_origin(origin, export.origin)
    return any(is_same_origin(origin, old) for old in export.other_origins)
