"""The operation that finds the events whose waveforms are most like those of one event."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event, Origin
from phaselens.core.events.picks import new_id
from phaselens.core.notes import Note
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.similarity.comparison import EventComparison, PreparedEvent
from phaselens.operations.similarity.matching import Matches, MatchOutcome
from phaselens.operations.similarity.neighbours import positions_km
from phaselens.operations.similarity.pair_scores import overall_coefficient, pair_notes, trusted
from phaselens.operations.similarity.windows import BANDS, window_origin
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings

MAX_COMPARED = 200


@dataclass(frozen=True, slots=True)
class StationMatch:
    """How one wave of another event matches the event's at one station.

    Attributes:
        station_id: The NET.STA.
        phase: "P" or "S".
        difference_ns: The event's arrival time minus the other's. Added to the other's times, it aligns the two.
        coefficient: The correlation coefficient, from 0 to 1; that of the inverted record if `is_reversed`.
        is_reversed: Whether the records match with opposite polarity.
        is_reliable: Whether the match is above chance and noise, and passed the check against cycle skips.
        band_hz: The lowest and the highest frequency of the band in which it was found.
        time_ns: The event's pick, or else its predicted time, at which the window was put.
        other_time_ns: The same time of the other event.
    """

    station_id: str
    phase: str
    difference_ns: int
    coefficient: float
    is_reversed: bool
    is_reliable: bool
    band_hz: tuple[float, float]
    time_ns: int
    other_time_ns: int


@dataclass(frozen=True, slots=True)
class SimilarEvent:
    """An event found by `similar_events`, with its correlation coefficients.

    Attributes:
        event_id: Its id.
        coefficient: The mean correlation coefficient over the stations.
        station_count: The number of stations in that mean.
        matches: The match of each wave at each shared station, however poor.
    """

    event_id: str
    coefficient: float
    station_count: int
    matches: tuple[StationMatch, ...]

    def match(self, station_id: str, phase: str) -> StationMatch | None:
        """Return the match of "P" or "S" at a station, if it was compared there."""
        return next((one for one in self.matches if (one.station_id, one.phase) == (station_id, phase)), None)


@dataclass(frozen=True, slots=True)
class SimilarityResult:
    """The result of `similar_events`. It is immutable and can be pickled.

    Attributes:
        similar: The other events, the most similar first.
        notes: Notes on anything that was assumed, changed or skipped.
    """

    similar: tuple[SimilarEvent, ...]
    notes: tuple[Note, ...]


@checks_types
def similar_events(
    event: Event,
    others: Iterable[Event],
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    limit: int = 20,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> SimilarityResult:
    """Find the events whose P and S waves are most like those of one event, at the stations that they share.

    Args:
        event: The event. It needs an origin or a pick. With no origin, it is first compared at its picks alone, and
            then at every station as if it lay where the best match does.
        others: The events to search. Only the 200 nearest are compared. `event` itself and rejected events are skipped.
        stations: The station metadata.
        waveforms: The waveforms of all the events.
        model: The velocity model for arrivals that have no pick, or its name or file. By default, each event's model.
        limit: The greatest number of events to return.
        settings: The settings. They do not affect the result.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The events, the most similar first, each with its coefficient and time difference at every station.

    Raises:
        InputError: If `limit` is less than 1.
        PreconditionError: If the event has no records, or neither an origin nor a pick at a station with records.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> result = phaselens.similar_events(data.catalog[1], data.catalog[:12], data.stations, data.waveforms)
        >>> best = result.similar[0]
        >>> best.coefficient > 0.9, best.match("XX.LOC1", "P").is_reversed
        (True, False)
    """
    if limit < 1:
        raise InputError(f"limit must be at least 1, not {limit}")
    if not waveforms.for_event(event):
        raise PreconditionError("This event has no records to compare.")
    candidates = {other.id: other for other in as_events(others) if other.id != event.id and not other.is_rejected}
    result = _ranked(event, list(candidates.values()), stations, waveforms, model, progress)
    if event.origin is None and (origin := _origin_of_best_match(result.similar, candidates)):
        result = _ranked(event.edited([origin]), list(candidates.values()), stations, waveforms, model, progress)
    return replace(result, similar=result.similar[:limit])


def _origin_of_best_match(similar: Sequence[SimilarEvent], others: Mapping[str, Event]) -> Origin | None:
    """Return the hypocentre of the most similar event that has one, at the time that its best station implies."""
    for one in similar:
        if one.matches and (origin := window_origin(others[one.event_id])):
            best = max(one.matches, key=lambda match: (match.is_reliable, match.coefficient))
            return replace(origin.hypocentre, id=new_id("origin"), time_ns=origin.time_ns + best.difference_ns)
    return None


def _ranked(
    event: Event,
    others: Sequence[Event],
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName,
    progress: Progress,
) -> SimilarityResult:
    comparison = EventComparison([event, *_nearest(event, others)], stations, waveforms, model, progress)
    prepared = comparison.events
    own = next((index for index, one in enumerate(prepared) if one.event is event), None)
    if own is None:
        raise PreconditionError("Finding similar events needs an origin, or a P or S pick at a station with records.")
    pairs = np.array([sorted((own, other)) for other in range(len(prepared)) if other != own], np.intp).reshape(-1, 2)
    all_matches = comparison.matches(pairs)
    compared = [(prepared[a], prepared[b], matches) for (a, b), matches in zip(pairs, all_matches, strict=True)]
    found = [_similar_event(*pair, is_first=pair[0].event is event) for pair in compared]
    best = sorted((one for one in found if one.station_count), key=lambda one: -one.coefficient)
    return SimilarityResult(tuple(best), (*comparison.notes, *pair_notes(compared)))


def _nearest(event: Event, others: Sequence[Event]) -> list[Event]:
    """Return as many of the others as are compared: the nearest in space, and for want of an origin in time."""
    origins = map(window_origin, (event, *others))
    positions = positions_km([(o.latitude, o.longitude, o.depth_km or 0.0) if o else None for o in origins])
    distances_km = np.nan_to_num(np.linalg.norm(positions[1:] - positions[0], axis=1), nan=np.inf)
    order = np.lexsort(([float(abs(other.time_ns - event.time_ns)) for other in others], distances_km))
    return [others[index] for index in order[:MAX_COMPARED]]


def _similar_event(first: PreparedEvent, second: PreparedEvent, matches: Matches, *, is_first: bool) -> SimilarEvent:
    """Return the other event of a pair, given whether the event that was asked about is its first."""
    second_ns = {(window.station_id, window.phase): window.time_ns for window in second.windows}
    station_matches = []
    for row, is_reliable in zip(matches, trusted(matches).tolist(), strict=True):
        if row["outcome"] <= MatchOutcome.NOISY and row["coefficient"] > 0:
            window, band = first.windows[row["window"]], BANDS[row["band"]]
            times_ns = window.time_ns, second_ns[window.station_id, window.phase]
            match = StationMatch(
                window.station_id,
                window.phase,
                int(row["difference_ns"]) * (1 if is_first else -1),
                float(row["coefficient"]),
                bool(row["is_reversed"]),
                is_reliable,
                (band.low_hz, band.high_hz),
                *(times_ns if is_first else times_ns[::-1]),
            )
            station_matches.append(match)
    other = second if is_first else first
    return SimilarEvent(other.event.id, *overall_coefficient(matches, first.windows), tuple(station_matches))
