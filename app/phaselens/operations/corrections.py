"""Station corrections from the residuals of many events, and relocating the queue with them."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.edits import Change, changes_to
from phaselens.core.notes import counted
from phaselens.core.phases import direct_wave
from phaselens.core.progress import Progress, no_progress
from phaselens.io.events.entry import EventEntry
from phaselens.operations import locating, magnitude_edits
from phaselens.operations.locating import Problem
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.source import WORKED_OUT, Delays, Location, corrected, delays_of, plain_name

LEAST_PICKS = 3
_ROUNDS = 4


class Site(NamedTuple):
    """A station at one place. One that has moved has a correction for each."""

    station_id: str
    latitude: float
    longitude: float

    @classmethod
    def at(cls, station_id: str, latitude: float, longitude: float) -> "Site":
        return cls(station_id, round(latitude, 3), round(longitude, 3))


def _sites(posed: Problem) -> list[Site]:
    return list(map(Site.at, posed.station_ids, posed.readings.latitude.tolist(), posed.readings.longitude.tolist()))


def _delays_for(posed: Problem, by_site: Mapping[Site, tuple[float, float]]) -> Delays:
    """Return the delays of an event's own sites, and of the stations that have only ever had one."""
    counts, own = Counter(site.station_id for site in by_site), set(_sites(posed))
    sites = (site for site in by_site if site in own or counts[site.station_id] == 1)
    return delays_of({site.station_id.removeprefix("."): by_site[site] for site in sites})


@dataclass(frozen=True, slots=True)
class Corrections:
    delays_s: dict[Site, tuple[float, float]]
    """Of P and of S."""
    picks: dict[tuple[Site, str], int]
    """How many each rests on, by site and wave."""
    events: int
    rms_s: tuple[float, float]
    """The events' mean, with none and with them."""

    def model_for(self, posed: Problem) -> EarthModel:
        return corrected(posed.model, _delays_for(posed, self.delays_s), WORKED_OUT)

    def __str__(self) -> str:
        stations = len({site.station_id for site in self.delays_s})
        return (
            f"Corrections for {counted(stations, 'station')}, from {counted(self.events, 'event')}, "
            "whose mean RMS goes from {:.3f} to {:.3f} s.".format(*self.rms_s)
        )


def _solved(posed: Problem, model: EarthModel) -> Location | None:
    """None if the picks cannot support a location."""
    try:
        found = posed.in_model(model).solve()
    except EngineError:
        return None
    return None if found.objection else found


def problem_of(review: Review) -> Problem | None:
    try:
        return locating.same_again(review)
    except PreconditionError:
        return None


def work_out(problems: Sequence[Problem], progress: Progress = no_progress) -> Corrections:
    """Each is its station's median residual, with the events located again after every round.

    The origin times would take up what all stations share, so the mean for P is kept at 0.
    """
    if len(names := sorted({plain_name(posed.model) for posed in problems})) > 1:
        raise PreconditionError(
            f"Corrections are for one model, and these events are in {' and '.join(names[:3])}; open them with --model."
        )
    delays_s, means_s = defaultdict[Site, list[float]](lambda: [0.0, 0.0]), list[float]()
    for number in range(_ROUNDS):
        known = {site: (p_s, s_s) for site, (p_s, s_s) in delays_s.items()}
        residuals_s, rms_s = defaultdict[tuple[Site, str], list[float]](list), []
        for done, posed in enumerate(problems):
            progress(number * len(problems) + done, _ROUNDS * len(problems), "Working out the corrections…")
            if found := _solved(posed, corrected(posed.model, _delays_for(posed, known), WORKED_OUT)):
                rms_s.append(found.rms_s)
                for pick, site, residual_s in zip(posed.picks, _sites(posed), found.residual_s.tolist(), strict=True):
                    if pick.weight and (wave := direct_wave(pick.phase)) and np.isfinite(residual_s):
                        residuals_s[site, wave].append(residual_s)
        enough = {key: own for key, own in residuals_s.items() if len(own) >= LEAST_PICKS}
        if not enough:
            raise PreconditionError(
                f"A correction needs a station's picks in {LEAST_PICKS} events that can be located, and none has that."
            )
        means_s.append(statistics.fmean(rms_s))
        for (site, wave), own in enough.items():
            # The residual of 0 keeps a few picks from making a large correction.
            delays_s[site][wave == "S"] += statistics.median([*own, 0.0])
        shared_s = statistics.fmean([delays_s[site][0] for site, wave in enough if wave == "P"] or [0])
        for site, wave in enough:
            delays_s[site][wave == "S"] -= shared_s
    counts = {key: len(own) for key, own in enough.items()}
    return Corrections(known, counts, len(rms_s), (means_s[0], means_s[-1]))


def for_the_queue(
    session: Session, progress: Progress = no_progress
) -> tuple[list[tuple[EventEntry, tuple[Change, ...]]], str]:
    """From the reviewed events; then the changes that relocate every event that is not rejected. Slow."""
    reviewed, rejected = (set(session.standings.with_status(status)) for status in ("reviewed", "rejected"))
    if len(reviewed) < LEAST_PICKS:
        raise PreconditionError(
            f"Corrections come from the reviewed events, and take at least {LEAST_PICKS}; Ctrl+Enter marks one."
        )
    posed, entries = (
        dict[EventEntry, tuple[Review, Problem]](),
        [e for e in session.dataset.entries if e not in rejected],
    )
    for done, entry in enumerate(entries):
        progress(done, len(entries), f"Reading {entry.title}")
        if problem := problem_of(review := session.load(entry, waveforms=False)):
            posed[entry] = review, problem
    found = work_out([problem for entry, (_, problem) in posed.items() if entry in reviewed], progress)
    parts = []
    for done, (entry, (review, problem)) in enumerate(posed.items()):
        progress(done, len(posed), f"Relocating {entry.title}")
        if location := _solved(problem, model := found.model_for(problem)):
            solution = locating.solution_of(review, problem.in_model(model), location)
            parts.append((entry, changes_to(review.items, [solution, *magnitude_edits.refreshed(review, solution)])))
    return parts, f"{found} Relocated {len(parts)} of {counted(len(entries), 'event')}; Ctrl+Z undoes it all."
