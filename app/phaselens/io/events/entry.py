"""One event of the queue, before its samples are read."""

from dataclasses import dataclass, field
from pathlib import Path

from phaselens.core.events.origins import Origin, is_same_origin
from phaselens.core.events.picks import Pick
from phaselens.core.times import date_and_time, time_key
from phaselens.io.read_result import EventSource, Onset, Span, TraceSource

_ONE_EVENT_NS = 1200 * 10**9
_LOCAL_RATE_HZ = 50


@dataclass(slots=True, eq=False)
class EventEntry:
    """An earthquake, or a stretch of records that belongs to none, before its samples are read."""

    sources: list[EventSource] = field(default_factory=list)
    """The fullest account first."""
    traces: list[tuple[TraceSource, Span | None]] = field(default_factory=list)
    """Each with the part of it to read, or None for all."""
    loose_picks: dict[Path, list[Pick]] = field(default_factory=dict)
    """By file, those that stand outside any event there."""
    given_origin: Origin | None = None
    """From the command line; it overrules the files."""
    own_time_ns: int | None = None
    """Of an event that no file describes, and that is only a part of its records."""
    own_origin: Origin | None = None
    own_magnitude: float | None = None
    own_region: str = ""
    """Of an event that only its review describes."""
    epicentre: Origin | None = None
    """Where the files say where it was but not when. Its time is 0."""

    @property
    def picks(self) -> list[Pick]:
        return [pick for picks in self.loose_picks.values() for pick in picks]

    @property
    def onsets(self) -> list[Onset]:
        loose = [(pick.channel.station, pick.phase, pick.time_ns) for pick in self.picks]
        return [*(onset for source in self.sources for onset in source.onsets()), *loose]

    @property
    def relocation(self) -> EventSource | None:
        """An export of ours that has gone on from the origin in the other files, and so overrules it."""
        if len(self.sources) < 2 or not (first := next((s.origin for s in self.sources if s.origin), None)):
            return None
        later = (s for s in self.sources if s.is_our_export and any(is_same_origin(first, o) for o in s.other_origins))
        return max(later, key=lambda source: len(source.other_origins), default=None)

    @property
    def filed_origin(self) -> Origin | None:
        if relocation := self.relocation:
            return relocation.origin
        return next((source.origin for source in self.sources if source.origin), None)

    @property
    def origin(self) -> Origin | None:
        return self.given_origin or self.filed_origin or self.own_origin

    @property
    def magnitude(self) -> float | None:
        return next((source.magnitude for source in self.sources if source.magnitude is not None), self.own_magnitude)

    @property
    def region(self) -> str:
        name = " ".join(next((source.name for source in self.sources if source.name), self.own_region).split())
        return "".join(filter(str.isprintable, name))[:80]

    @property
    def score(self) -> float | None:
        return self.sources[0].score if self.sources else None

    @property
    def is_continuous(self) -> bool:
        """Whether it is a stretch of records that is too long to be about one earthquake."""
        span = self.span_ns if not (self.origin or self.sources or self.own_time_ns) else None
        return span is not None and span[1] - span[0] > _ONE_EVENT_NS * (1 if self._is_fast else 8)

    @property
    def _is_fast(self) -> bool:
        return max(trace.rate_hz for trace, _ in self.traces) >= _LOCAL_RATE_HZ

    @property
    def span_ns(self) -> Span | None:
        spans = [span or (trace.start_ns, trace.end_ns) for trace, span in self.traces]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    @property
    def time_ns(self) -> int:
        """What the files alone say, so that the key does not depend on options."""
        if self.own_time_ns is not None:
            return self.own_time_ns
        if origin := self.filed_origin:
            return origin.time_ns
        spans = [
            self.span_ns,
            *(source.picks_ns for source in self.sources),
            *((p.time_ns, p.time_ns) for p in self.picks[:1]),
        ]
        return next((span[0] for span in spans if span), self.given_origin.time_ns if self.given_origin else 0)

    @property
    def key(self) -> str:
        return time_key(self.time_ns)

    @property
    def title(self) -> str:
        return self.title_for(self.origin, self.region)

    def title_for(self, origin: Origin | None, place: str) -> str:
        parts = [date_and_time(origin.time_ns if origin else self.time_ns)]
        parts += [f"M{self.magnitude:.1f}"] if self.magnitude is not None else []
        return "  ".join([*parts, place]).strip()
