"""Station corrections from the residuals of many events, and relocating events with them."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Catalog, Event
from phaselens.core.notes import Note, count_noun
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Stations
from phaselens.core.times import format_iso
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import as_events, checks_types
from phaselens.operations.location.bulk import lost_relocation_notes, problem_or_none, relocated, solve_all
from phaselens.operations.location.problem import LocationProblem
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelChoiceError, ModelOrName, as_model
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel
from phaselens_engine.source import (
    FITTED_CORRECTIONS_SUFFIX,
    Location,
    to_station_delays,
    uncorrected_name,
    with_station_delays,
)

MIN_PICKS = 3
"""The number of picks of one wave that a station needs for a correction."""
_ITERATIONS = 4
_COLUMNS = ("station", "p_correction_s", "s_correction_s", "p_picks", "s_picks", "network", "start", "end")


class Site(NamedTuple):
    """A station at one position. A station that has moved has a correction for each."""

    station_id: str
    latitude: float
    longitude: float

    @classmethod
    def at(cls, station_id: str, latitude: float, longitude: float) -> "Site":
        """Return the site, with its position rounded to about 100 m."""
        return cls(station_id, round(latitude, 3), round(longitude, 3))


_Delays = Mapping[Site, tuple[float, float]]


@dataclass(frozen=True)
class CorrectionsResult:
    """The result of `corrections`. It is immutable and can be pickled.

    Attributes:
        table: A row for each station and position, as columns that `pandas.DataFrame` takes: station, p_correction_s,
            s_correction_s, p_picks, s_picks, network, and, for a station that has moved, start and end.
        model: The model with the corrections, in which other events can be located. It lacks those of stations
            that have moved.
        rms_s: The events' mean RMS without the corrections and with them.
        catalog: The events that were passed in; with `relocate`, each has a new origin if it could be located.
        summary: The result in a sentence or two.
        notes: Notes on anything that was assumed, changed or skipped.
    """

    table: dict[str, NDArray[Any]]
    model: EarthModel
    rms_s: tuple[float, float]
    catalog: Catalog
    summary: str
    notes: tuple[Note, ...]


@checks_types
def corrections(
    events: Iterable[Event],
    stations: Stations,
    model: ModelOrName = None,
    *,
    reviewed_only: bool = False,
    relocate: bool = False,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> CorrectionsResult:
    """Estimate station corrections for P and S from the residuals of many events, on all cores.

    Each correction is the station's median residual. This is iterated four times, locating the events again each time.
    The mean P correction is fixed at 0, because it trades off with the origin times.

    Args:
        events: The events, with their picks. Rejected ones are not used.
        stations: The stations' coordinates.
        model: The velocity model, or its name or file. By default, the events' model, which must be the same for all.
        reviewed_only: Whether to use only the events that are marked reviewed.
        relocate: Whether to locate the events again with the corrections. Rejected events are skipped, review statuses
            do not change, and automatic origins stay automatic.
        settings: The settings, such as the author's name. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The corrections, in seconds to be added to the model's travel times, and the events.

    Raises:
        PreconditionError: If no station has picks in three events that can be located, or the events' models differ.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> result = phaselens.corrections(data.catalog[:6], data.stations)
        >>> result.rms_s[1] < result.rms_s[0], len(result.table["station"])
        (True, 8)
    """
    events, settings = as_events(events), settings or load_settings()
    model = as_model(model)
    contexts = {n: EventContext(e, stations, None, model, settings) for n, e in enumerate(events) if not e.is_rejected}
    if question := next(filter(None, (context.model_choice_prompt for context in contexts.values())), ""):
        raise ModelChoiceError(question)
    used = {n for n in contexts if events[n].status == "reviewed" or not reviewed_only}
    problems = {n: problem for n in contexts if (relocate or n in used) and (problem := problem_or_none(contexts[n]))}
    delays_s, counts, located_count, rms_s = _estimate([problems[n] for n in problems if n in used], progress)
    summary = (
        f"Corrections for {count_noun(len({site.station_id for site in delays_s}), 'station')}, "
        f"from {count_noun(located_count, 'event')}, whose mean RMS goes from {rms_s[0]:.3f} to {rms_s[1]:.3f} s."
    )
    before = list(events)
    if relocate:
        corrected_problems = [_with_delays(problem, delays_s) for problem in problems.values()]
        locations = solve_all(corrected_problems, progress, "Locating…")
        for number, problem, location in zip(problems, corrected_problems, locations, strict=True):
            if location:
                events[number] = relocated(contexts[number], problem, location)
        summary += f" Located {len(list(filter(None, locations)))} of {count_noun(len(contexts), 'event')}."
    notes = dict.fromkeys(note for number in sorted(used) for note in notes_on_result(contexts[number]))
    notes |= dict.fromkeys(lost_relocation_notes(before, events))
    corrected_model = _corrected_model(next(iter(problems.values())).model, delays_s)
    return CorrectionsResult(
        _table(delays_s, counts, stations), corrected_model, rms_s, Catalog(events), summary, tuple(notes)
    )


def _sites(problem: LocationProblem) -> list[Site]:
    readings = problem.pick_arrays
    return list(map(Site.at, problem.station_ids, readings.latitude.tolist(), readings.longitude.tolist()))


def _corrected_model(model: EarthModel, delays_s: _Delays, sites: Collection[Site] = ()) -> EarthModel:
    """Return the model with the delays of these sites, and of the stations that have only ever had one."""
    counts = Counter(site.station_id for site in delays_s)
    known = (site for site in delays_s if site in sites or counts[site.station_id] == 1)
    by_station = {site.station_id.removeprefix("."): delays_s[site] for site in known}
    return with_station_delays(model, to_station_delays(by_station), FITTED_CORRECTIONS_SUFFIX)


def _with_delays(problem: LocationProblem, delays_s: _Delays) -> LocationProblem:
    return problem.in_model(_corrected_model(problem.model, delays_s, set(_sites(problem))))


def _estimate(
    problems: Sequence[LocationProblem], progress: Progress
) -> tuple[_Delays, dict[tuple[Site, str], int], int, tuple[float, float]]:
    """Return the delays, the picks of each site and wave, the number of events, and the RMS before and after."""
    if len(names := sorted({uncorrected_name(problem.model) for problem in problems})) > 1:
        models = " and ".join(names[:3])
        raise ModelChoiceError(f"Corrections are for one model, and these events are in {models}; choose one for all.")
    delays_s, means_s = defaultdict[Site, list[float]](lambda: [0.0, 0.0]), list[float]()
    for number in range(_ITERATIONS):
        applied = {site: (p_s, s_s) for site, (p_s, s_s) in delays_s.items()}
        label = f"Estimating the corrections, round {number + 1} of {_ITERATIONS}…"
        locations = solve_all([_with_delays(problem, applied) for problem in problems], progress, label)
        solved = [(problem, location) for problem, location in zip(problems, locations, strict=True) if location]
        residuals_s = _residuals_by_site(solved)
        if not residuals_s:
            raise PreconditionError(
                f"A correction needs a station's picks in {MIN_PICKS} events that can be located, and none has that."
            )
        means_s.append(statistics.fmean(location.rms_s for _, location in solved))
        for (site, wave), at_site in residuals_s.items():
            # The residual of 0 keeps a few picks from making a large correction.
            delays_s[site][wave == "S"] += statistics.median([*at_site, 0.0])
        shared_s = statistics.fmean([delays_s[site][0] for site, wave in residuals_s if wave == "P"] or [0])
        for site, wave in residuals_s:
            delays_s[site][wave == "S"] -= shared_s
    return applied, {key: len(at_site) for key, at_site in residuals_s.items()}, len(solved), (means_s[0], means_s[-1])


def _residuals_by_site(solved: Iterable[tuple[LocationProblem, Location]]) -> dict[tuple[Site, str], list[float]]:
    """Return the residuals of the direct waves, by site and wave, where there are enough of them."""
    residuals_s = defaultdict[tuple[Site, str], list[float]](list)
    for problem, location in solved:
        for pick, site, residual_s in zip(problem.picks, _sites(problem), location.residual_s.tolist(), strict=True):
            if pick.weight and (wave := direct_wave(pick.phase)) and np.isfinite(residual_s):
                residuals_s[site, wave].append(residual_s)
    return {key: at_site for key, at_site in residuals_s.items() if len(at_site) >= MIN_PICKS}


def _table(delays_s: _Delays, counts: Mapping[tuple[Site, str], int], stations: Stations) -> dict[str, NDArray[Any]]:
    positions, rows = Counter(site.station_id for site in delays_s), []
    for site, (p_s, s_s) in sorted(delays_s.items()):
        network, _, code = site.station_id.partition(".")
        picks = (counts.get((site, wave), 0) for wave in "PS")
        epoch = _epoch_at(site, stations) if positions[site.station_id] > 1 else ("", "")
        rows.append((code, round(p_s, 3), round(s_s, 3), *picks, network, *epoch))
    return {name: np.array(column) for name, column in zip(_COLUMNS, zip(*rows, strict=True), strict=True)}


def _epoch_at(site: Site, stations: Stations) -> tuple[str, str]:
    """Return when a station that has moved came to a site and left it, as far as the station files say."""
    channels = stations.epochs.get(site.station_id.partition(".")[2], ())
    positions = ((channel, position) for channel in channels if (position := channel.coordinates))
    at_position = [channel for channel, at in positions if site == Site.at(site.station_id, at.latitude, at.longitude)]
    starts_ns, ends_ns = [channel.start_ns for channel in at_position], [channel.end_ns for channel in at_position]
    return (
        format_iso(min(filter(None, starts_ns))) if at_position and all(starts_ns) else "",
        format_iso(max(filter(None, ends_ns))) if at_position and all(ends_ns) else "",
    )
