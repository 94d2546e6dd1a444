"""Station corrections from the residuals of many events, and relocating the queue with them."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.analysis import locating, magnitudes
from phaselens.analysis.locating import Problem
from phaselens.data.events.entry import EventEntry
from phaselens.records.edits import Change, changes_to
from phaselens.records.errors import CannotError
from phaselens.records.notes import counted
from phaselens.records.phases import direct_wave
from phaselens.records.progress import Progress, no_progress
from phaselens.review.queue.session import Session
from phaselens.review.review import Review
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.source import WORKED_OUT, Delays, Location, corrected, delays_of, plain_name

LEAST_PICKS = 3
_ROUNDS = 4


@dataclass(frozen=True, slots=True)
class Corrections:
    delays_s: Delays
    picks: dict[tuple[str, str], int]
    """How many each rests on, by station and wave."""
    events: int
    rms_s: tuple[float, float]
    """The events' mean, with none and with them."""
    codes: dict[str, tuple[str, str]]
    """The network and station codes of each key of `delays_s`."""

    def __str__(self) -> str:
        return (
            f"Corrections for {counted(len(self.delays_s), 'station')}, from {counted(self.events, 'event')}, "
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
    except CannotError:
        return None


def work_out(problems: Sequence[Problem], progress: Progress = no_progress) -> Corrections:
    """Each is its station's median residual, with the events located again after every round.

    The origin times would take up what all stations share, so the mean for P is kept at 0.
    """
    if len(names := sorted({plain_name(posed.model) for posed in problems})) > 1:
        raise CannotError(
            f"Corrections are for one model, and these events are in {' and '.join(names[:3])}; open them with --model."
        )
    delays_s, means_s = defaultdict[str, list[float]](lambda: [0.0, 0.0]), list[float]()
    for number in range(_ROUNDS):
        known = delays_of({code: (p_s, s_s) for code, (p_s, s_s) in delays_s.items()})
        residuals_s, rms_s = defaultdict[tuple[str, str], list[float]](list), []
        for done, posed in enumerate(problems):
            progress(number * len(problems) + done, _ROUNDS * len(problems), "Working out the corrections…")
            if found := _solved(posed, corrected(posed.model, known, WORKED_OUT)):
                rms_s.append(found.rms_s)
                for pick, key, residual_s in zip(
                    posed.picks, posed.station_ids, found.residual_s.tolist(), strict=True
                ):
                    if pick.weight and (wave := direct_wave(pick.phase)) and np.isfinite(residual_s):
                        residuals_s[key.removeprefix("."), wave].append(residual_s)
        enough = {key: own for key, own in residuals_s.items() if len(own) >= LEAST_PICKS}
        if not enough:
            raise CannotError(
                f"A correction needs a station's picks in {LEAST_PICKS} events that can be located, and none has that."
            )
        means_s.append(statistics.fmean(rms_s))
        for (code, wave), own in enough.items():
            # The residual of 0 keeps a few picks from making a large correction.
            delays_s[code][wave == "S"] += statistics.median([*own, 0.0])
        shared_s = statistics.fmean([delays_s[code][0] for code, wave in enough if wave == "P"] or [0])
        for code, wave in enough:
            delays_s[code][wave == "S"] -= shared_s
    station_ids = {key for posed in problems for key in posed.station_ids}
    codes = {key.removeprefix("."): key.partition(".")[::2] for key in station_ids}
    counts = {key: len(own) for key, own in enough.items()}
    return Corrections(known, counts, len(rms_s), (means_s[0], means_s[-1]), codes)


def for_the_queue(
    session: Session, progress: Progress = no_progress
) -> tuple[list[tuple[EventEntry, tuple[Change, ...]]], str]:
    """From the reviewed events; then the changes that relocate every event that is not rejected. Slow."""
    reviewed, rejected = (set(session.standings.with_status(status)) for status in ("reviewed", "rejected"))
    if len(reviewed) < LEAST_PICKS:
        raise CannotError(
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
        if location := _solved(problem, model := corrected(problem.model, found.delays_s, WORKED_OUT)):
            solution = locating.solution_of(review, problem.in_model(model), location)
            parts.append((entry, changes_to(review.items, [solution, *magnitudes.refreshed(review, solution)])))
    return parts, f"{found} Relocated {len(parts)} of {counted(len(entries), 'event')}; Ctrl+Z undoes it all."
