"""The operation that times neighbouring events against one another, and groups them into families."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.differential_times import DifferentialTimes
from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.notes import Note, count_noun
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.similarity.comparison import EventComparison, PreparedEvent
from phaselens.operations.similarity.matching import MATCH, Matches
from phaselens.operations.similarity.neighbours import MAX_SEPARATION_KM, neighbour_pairs
from phaselens.operations.similarity.pair_scores import overall_coefficient, pair_notes, trusted
from phaselens.processing.context import event_title
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.signal import average_linkage

FAMILY_COEFFICIENT = 0.7
"""The least mean coefficient between the events of two groups that are one family."""


@dataclass(frozen=True)
class CorrelationResult:
    """The result of `correlate`. It is immutable and can be pickled.

    Attributes:
        differential_times: The differences of arrival times, weighted by the square of the correlation coefficient.
        families: By event id, the number of its family. Family 1 is the largest, and an event in none is absent.
        summary: The result in a few sentences.
        notes: Notes on anything that was assumed, changed or skipped.
    """

    differential_times: DifferentialTimes
    families: dict[str, int]
    summary: str
    notes: tuple[Note, ...]


@checks_types
def correlate(
    events: Iterable[Event],
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> CorrelationResult:
    """Measure differential P and S times by cross-correlation, and group similar events into families.

    Each event is compared with its 40 nearest within 20 km. Windows lie at the picks, or else at the predicted times.
    The results are cached in the user's cache folder, so that a later call measures only the pairs that are new.

    Args:
        events: The events. Those that are rejected are left out.
        stations: The station metadata.
        waveforms: The waveforms of all the events.
        model: The velocity model for arrivals that have no pick, or its name or file. By default, each event's model.
        settings: The settings. They do not affect the result.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The differential times and the families. If nothing could be compared, both are empty and the summary says why.

    Raises:
        InputError: If two events have the same id.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> events = data.catalog[:12]
        >>> result = phaselens.correlate(events, data.stations, data.waveforms)
        >>> [result.families.get(event.id) for event in events]
        [None, 1, None, None, None, None, None, None, None, 1, None, 1]
        >>> sorted(result.differential_times.table())
        ['difference_ns', 'first_id', 'phase', 'second_id', 'station', 'weight']
    """
    given = as_events(events)
    if repeated := [key for key, count in Counter(event.id for event in given).items() if count > 1]:
        raise InputError(f"two events have the id {repeated[0]}; give each event once")
    if not waveforms:
        return CorrelationResult(DifferentialTimes(), {}, "There are no records to correlate.", ())
    comparison = EventComparison([e for e in given if not e.is_rejected], stations, waveforms, model, progress)
    prepared, pairs = comparison.events, neighbour_pairs(comparison.positions_km)
    all_matches = comparison.matches(pairs)

    kept, similarity = [], np.full(len(pairs), np.nan)
    for row, (first, matches) in enumerate(zip(pairs[:, 0].tolist(), all_matches, strict=True)):
        kept.append(matches[trusted(matches)])
        coefficient, station_count = overall_coefficient(matches, prepared[first].windows)
        if station_count:
            # A high coefficient with no reliable match is that of ringing or of noise.
            similarity[row] = coefficient if len(kept[-1]) else min(coefficient, FAMILY_COEFFICIENT - 0.1)
    is_known = ~np.isnan(similarity)
    clusters = average_linkage(len(prepared), pairs[is_known], similarity[is_known], FAMILY_COEFFICIENT)
    families = {prepared[index].event.id: number for number, own in enumerate(clusters, 1) for index in own}

    times, reversed_at = _differential_times(prepared, pairs, kept)
    notes = [
        *comparison.notes,
        *pair_notes((prepared[a], prepared[b], own) for (a, b), own in zip(pairs.tolist(), all_matches, strict=True)),
        *(Note("suspect", "the polarity is reversed between some similar events", key) for key in reversed_at),
        *(Note("skipped", "not correlated: rejected", event_title(event)) for event in given if event.is_rejected),
    ]
    return CorrelationResult(times, families, _summary(comparison, similarity, times, clusters), tuple(notes))


def _differential_times(
    events: Sequence[PreparedEvent], pairs: IntArray, kept: Sequence[Matches]
) -> tuple[DifferentialTimes, list[str]]:
    """Return the matches of the pairs as differential times, and the stations at which any has reversed polarity."""
    rows = np.frombuffer(b"".join(matches.tobytes() for matches in kept), MATCH)
    first, second = np.repeat(pairs, [len(matches) for matches in kept], axis=0).T
    windows = [window for event in events for window in event.windows]
    at = np.cumsum([0, *(len(event.windows) for event in events)])[first] + rows["window"]
    station_ids, station_of_window = np.unique(
        np.array([window.station_id for window in windows], str), return_inverse=True
    )
    times = DifferentialTimes(
        tuple(one.event.id for one in events),
        tuple(station_ids.tolist()),
        first,
        second,
        station=station_of_window[at],
        is_s=np.array([window.phase == "S" for window in windows], bool)[at],
        difference_ns=rows["difference_ns"].copy(),
        weight=rows["coefficient"].astype(float) ** 2,
    )
    return times, [times.station_ids[index].strip(".") for index in np.unique(times.station[rows["is_reversed"]])]


def _summary(
    comparison: EventComparison, similarity: FloatArray, times: DifferentialTimes, families: Sequence[Sequence[int]]
) -> str:
    event_count, pair_count = len(comparison.events), len(similarity)
    if event_count < 2:
        return "Correlation needs two events that have records, and picks or an origin."
    if not pair_count:
        return f"No two of the {event_count:,} events lie within {MAX_SEPARATION_KM:g} km of each other."
    cached = pair_count - comparison.measured_pairs
    sentences = [
        f"Compared {count_noun(pair_count, 'pair')} of {event_count:,} events"
        + (f" ({cached:,} from the cache)." if cached else ".")
    ]
    if np.isnan(similarity).all():
        return f"{sentences[0]} No two have windows at one station that can be correlated."
    if not len(times):
        return f"{sentences[0]} No two are alike enough to be timed against each other."
    s_count, linked = np.count_nonzero(times.is_s), len(np.union1d(times.first, times.second))
    sentences.append(
        f"Differential times: {len(times) - s_count:,} of P and {s_count:,} of S, which link {linked:,} events."
    )
    sizes = [len(family) for family in families]
    sentences.append(f"Families: {len(sizes):,}, with {sum(sizes):,} events." if sizes else "Families: none.")
    return " ".join(sentences)
