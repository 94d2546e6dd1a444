"""A run of the detector over a whole archive: piece by piece, each on disk as soon as it is done."""

import bisect
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from phaselens.core.errors import InputError, PreconditionError, reason
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.notes import Note, counted, listed
from phaselens.core.progress import Progress, no_progress
from phaselens.core.times import NS, date_and_time
from phaselens.io.events.detections import Detection
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import Onset
from phaselens.operations.detection.detector import OUTSIDE, Detector
from phaselens.operations.detection.survey import Survey, survey
from phaselens.session.models import choice_of_models
from phaselens.session.queue.session import Session
from phaselens.store.detections import FOLDER, Piece, path_of, read_piece, write_piece
from phaselens_engine import EarthModel
from phaselens_engine.detection import model_beneath
from phaselens_engine.source import calibration, for_distance, options_of

_NEAR_NS = 120 * NS


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    detector: Detector
    folder: Path
    reviewed: frozenset[str]
    """The ids of detections that have a review. They stay, whatever a later run finds."""
    known: tuple[tuple[int, Origin | None, list[Onset]], ...]
    """The events that the analyst started, in order of time. None of them is found again."""
    listed: tuple[EventEntry, ...]
    """The input's, which the queue shows in place of ours."""
    assumed: str = ""
    """In words, the model that nobody chose."""


@dataclass(slots=True)
class Tally:
    found: int = 0
    distant: int = 0
    outside: int = 0
    """Of those found, how many lie outside the network."""
    listed: int = 0
    """And how many the input has already."""
    done_before: int = 0
    """Pieces that an earlier run had finished."""
    skipped: list[str] = field(default_factory=list)
    notes: dict[Note, None] = field(default_factory=dict)


def prepare(
    session: Session,
    sensitivity: str,
    start_ns: int | None = None,
    end_ns: int | None = None,
    folder: Path | None = None,
) -> Run:
    """With no `folder`, the run is for the queue. Whatever would stop it is refused here."""
    surveyed, settings = survey(session.dataset, start_ns, end_ns), session.options.settings
    model, assumed = _model_for(session, surveyed)
    filed = options_of(model).calibration or next(iter(session.dataset.calibrations.values()), "")
    detector = Detector(
        surveyed,
        model,
        calibration(settings.calibration if settings.has_own_calibration else filed or settings.calibration),
        sensitivity,
        settings.ml_terms,
    )
    reviewed = frozenset(entry.sources[0].id for entry in session.standings.begun if entry.score is not None)
    started = [
        entry
        for entry in (*session.dataset.entries, *session.standings.removed)
        if entry.own_time_ns and entry in session.standings.begun and not folder
    ]
    known = tuple(
        (entry.time_ns, *session.origin_and_onsets(entry)) for entry in sorted(started, key=lambda e: e.time_ns)
    )
    filed_entries = tuple(e for e in session.dataset.entries if e.filed_origin and e.score is None and not folder)
    run = Run(
        detector,
        folder or session.library.folder / FOLDER,
        frozenset() if folder else reviewed,
        known,
        filed_entries,
        assumed,
    )
    try:
        run.folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=run.folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {run.folder}: {reason(error)}; choose another place for the results"
        ) from None
    return run


def _model_for(session: Session, surveyed: Survey) -> tuple[EarthModel, str]:
    """Return the model to detect in, and what to say of it if nobody chose it."""
    if session.is_model_chosen:
        return session.model, ""
    places, found = list(surveyed.places.values()), session.folder_models.for_files()
    if found.rivals:
        raise PreconditionError(choice_of_models(found.rivals))
    if found.model:
        width_km = max(
            spherical_distance_km(Origin(0, places[0].latitude, places[0].longitude, 0), place) for place in places
        )
        model = for_distance(found.model, width_km)
        return model, f"They are in {model.name}, the velocity model among the data."
    # Station corrections belong to the model in which they were measured.
    if not any(correction.p_s or correction.s_s for correction in session.dataset.corrections):
        latitude, longitude = np.array([(place.latitude, place.longitude) for place in places]).T
        if beneath := model_beneath(latitude, longitude):
            return beneath, f"No model was chosen, so they are in {beneath.name}, the crust beneath them."
    return session.model, ""


def detect(run: Run, progress: Progress = no_progress) -> Tally:
    detector, tally = run.detector, Tally()
    spans, latest = detector.survey.pieces, list[Detection]()
    # The stations have a core each, so the linear algebra must not spread over them too.
    with ThreadPoolExecutor(_cores()) as threads, threadpool_limits(1, "blas"):
        for done, span in enumerate(spans):
            check = partial(
                progress, done, len(spans), f"Detecting at {date_and_time(span[0])[:16]}: {tally.found} found"
            )
            check()
            piece = before = read_piece(path_of(run.folder, span), [])
            if piece is not None and piece.basis == detector.basis(span, check) and not piece.skipped:
                tally.done_before += 1
            else:
                write_piece(run.folder, piece := _beside_the_old(run, detector.piece(span, threads, check), before))
            latest = _not_among(latest, piece)
            tally.found += len(latest)
            tally.outside += sum(OUTSIDE in one.quality.remarks for one in latest)
            tally.listed += sum(_is_listed(run, one) for one in latest)
            tally.notes |= dict.fromkeys(piece.notes)
            tally.distant += piece.distant
            tally.skipped += [text for text in piece.skipped if text not in tally.skipped]
    return tally


def _is_listed(run: Run, one: Detection) -> bool:
    first, stop = (
        bisect.bisect(run.listed, one.origin.time_ns + side * _NEAR_NS, key=lambda e: e.time_ns) for side in (-1, 1)
    )
    return any(one.is_known_as(entry.origin, entry.onsets) for entry in run.listed[first:stop])


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _beside_the_old(run: Run, piece: Piece, before: Piece | None) -> Piece:
    kept = [one for one in before.detections if one.id in run.reviewed] if before else []
    first, stop = (
        bisect.bisect(run.known, t, key=lambda one: one[0])
        for t in (piece.start_ns - _NEAR_NS, piece.end_ns + _NEAR_NS)
    )
    known = [
        *((origin, onsets) for _, origin, onsets in run.known[first:stop]),
        *((one.origin, one.onsets) for one in kept),
    ]
    new = [one for one in piece.detections if not any(one.is_known_as(*other) for other in known)]
    return replace(piece, detections=tuple(sorted([*kept, *new], key=lambda one: one.origin.time_ns)))


def detections_of(run: Run) -> list[Detection]:
    """Of this run's pieces, each once."""
    found: list[Detection] = []
    for piece in filter(None, (read_piece(path_of(run.folder, span), []) for span in run.detector.survey.pieces)):
        found += _not_among(found, piece)
    return found


def _not_among(before: list[Detection], piece: Piece) -> list[Detection]:
    earlier = [one for one in before[-20:] if piece.start_ns - one.origin.time_ns < _NEAR_NS]
    return [one for one in piece.detections if not any(one.is_known_as(o.origin, o.onsets) for o in earlier)]


def summary(run: Run, tally: Tally) -> str:
    surveyed = run.detector.survey
    said = [f"Found {counted(tally.found, 'earthquake')} with {counted(len(surveyed.places), 'station')}."]
    said += [run.assumed] * bool(run.assumed and tally.found)
    said += [f"The input lists {tally.listed} of them, and the queue keeps its version."] * bool(tally.listed)
    said += [f"Outside the network, and so perhaps far off: {tally.outside} of them."] * bool(tally.outside)
    said += [f"Left out {counted(tally.distant, 'wave')} from beyond the network's reach."] * bool(tally.distant)
    said += [f"{tally.done_before} of {counted(len(surveyed.pieces), 'hour')} had been done before."] * bool(
        tally.done_before
    )
    said += [f"Skipped {listed(tally.skipped, 5)}."] * bool(tally.skipped)
    return " ".join([*said, *surveyed.remarks])
