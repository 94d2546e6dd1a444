"""The operation that detects the earthquakes in an archive."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from phaselens.core.distant_waves import DistantWave
from phaselens.core.errors import InputError, error_reason
from phaselens.core.events import Catalog, Event, Origin, Pick
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.magnitudes import StationTerms
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note, count_noun, join_names
from phaselens.core.stations import Stations, merge_station_terms
from phaselens.core.waveforms import Waveforms
from phaselens.io.events.detections import Detection, detection_event
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import Time, as_events, as_time_limits_ns, checks_types
from phaselens.operations.detection.detection_input import DetectionInput, index_input
from phaselens.operations.detection.detector import OUTSIDE_NETWORK, SENSITIVITIES, Detector
from phaselens.operations.detection.hourly_search import HourlySearch, KnownEvents, search_all
from phaselens.processing.models import DefaultModel, ModelChoiceError, ModelOrName, as_model, model_choice_message
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel, load_model
from phaselens_engine.caching import cached_property
from phaselens_engine.detection import regional_crust_model
from phaselens_engine.source import (
    have_same_speeds,
    is_calibrated,
    locator_options,
    parse_calibration,
    spliced_if_needed,
)


@dataclass(frozen=True)
class DetectionResult:
    """The result of `detect`. It is immutable and can be pickled.

    Attributes:
        summary: The result in a few sentences.
        notes: What was assumed of the records or is suspect in them, and each file or station that was skipped.
        needs_attention: Whether nothing was found, something was skipped, or the summary has a warning.
        detections: The earthquakes in the form in which they are stored. `catalog` has them as events.
        rejected_ids: The ids of those that an analyst has rejected before.
    """

    summary: str
    notes: tuple[Note, ...]
    needs_attention: bool
    detections: tuple[Detection, ...] = field(repr=False)
    rejected_ids: frozenset[str] = field(repr=False)

    @property
    def skipped(self) -> tuple[str, ...]:
        """Return a description of each file or station that could not be read."""
        return tuple(note.text for note in self.notes if note.kind == "skipped")

    @property
    def summary_with_skipped(self) -> str:
        """Return the summary, followed by the first few things that could not be read."""
        return f"{self.summary} Skipped {join_names(self.skipped, 5)}." if self.skipped else self.summary

    @property
    def distant_waves(self) -> tuple[DistantWave, ...]:
        """Return the first wave of each distant earthquake, with its station, time, back azimuth and distance."""
        return tuple(detection.distant_wave for detection in self.detections if detection.distant_wave)

    @cached_property
    def catalog(self) -> Catalog:
        """Return the earthquakes in order of time, each with its picks, an automatic origin, and ML if it has one.

        A distant one has no ML, and has an origin only if its distance could be measured. A comment says that it is
        distant.
        """
        events = map(detection_event, self.detections)
        return Catalog(replace(e, type=NOT_EXISTING) if e.id in self.rejected_ids else e for e in events)


@checks_types
def detect(
    events: Iterable[Event],
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    start: Time | None = None,
    end: Time | None = None,
    sensitivity: str = "normal",
    folder: str | os.PathLike[str] | None = None,
    for_queue: bool = False,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> DetectionResult:
    """Detect, locate and measure the earthquakes in continuous records, or among another program's picks.

    A distant earthquake is one event, with its direction and distance. One station is enough for that.

    Args:
        events: The events that were read with the records, if any. Picks of events with no origin are associated too. A
            detection that matches a rejected event gets the type "not existing".
        stations: The station metadata. ML needs the responses, or the sensitivities of broadband sensors or
            accelerometers.
        waveforms: The continuous records. They may be empty if there are picks to associate.
        model: The velocity model, or its name or file. By default, the model file found with the data. If there is
            none, CRUST2.0 is used for a network wider than 150 km that has no station corrections, and iasp91
            otherwise.
        start: The earliest origin time, as ISO 8601 text in UTC, a datetime, a datetime64, a UTCDateTime or nanoseconds
            since 1970. By default there is no limit.
        end: The latest origin time, in the same form. For a distant earthquake, both limits apply to its first arrival.
        sensitivity: One of "low", "normal" and "high". A higher one finds more earthquakes, and more false ones.
        folder: A folder in which to save each finished hour, so that a later call can resume. An hour is searched again
            only if its files, the stations, the model or the settings have changed.
        for_queue: Set this if `events` includes detections that were read from `folder`. Those with a review are then
            kept, and events that an analyst started are not detected again.
        settings: The settings, which give the calibration of ML. By default, your settings file is read.
        progress: A callback, called as `progress(hours_done, total, text)`.

    Returns:
        The earthquakes as `catalog`, with a summary and notes.

    Raises:
        PreconditionError: If no station has coordinates and records, and fewer than three have picks; if there are no
            data between `start` and `end`; or if there are several models to choose from.
        InputError: If a time or the sensitivity is invalid, or `folder` cannot be written or is from a newer release.

    Examples:
        >>> data = phaselens.read("demo-continuous")
        >>> result = phaselens.detect(data.catalog, data.stations, data.waveforms, end="2000-04-01T23:31:30")
        >>> [(event.magnitude.type, event.origin.automatic) for event in result.catalog]
        [('ML', True)]
    """
    if sensitivity not in SENSITIVITIES:
        raise InputError(f"there is no sensitivity {sensitivity!r}: the choices are {', '.join(SENSITIVITIES)}")
    catalog, settings = as_events(events), settings or load_settings()
    unassociated = [pick for event in catalog for pick in _unassociated_picks(event)]
    data = index_input(stations, waveforms, unassociated, *as_time_limits_ns(start, end))
    model, model_remark = _detection_model(as_model(model), catalog, data)
    in_files = locator_options(model).calibration or next(filter(None, (e.folder.calibration for e in catalog)), "")
    ml = parse_calibration(in_files if in_files and not settings.has_user_calibration else settings.calibration)
    folder_terms = next(filter(None, (event.folder.ml_terms for event in catalog)), StationTerms())
    estimated_terms = {key: one.term for key, one in folder_terms.by_station(ml.name).items()}
    reviewed = [event for event in catalog if for_queue and event.folder.has_review]
    search = HourlySearch(
        Detector(data, model, ml, sensitivity, merge_station_terms(estimated_terms, settings.ml_terms), settings),
        None if folder is None else _writable(Path(folder)),
        frozenset(event.id for event in reviewed if event.provenance.score is not None),
        KnownEvents(event for event in reviewed if event.folder.start_ns is not None),
    )
    chunks, detections, reused_count = search_all(search, data.hours, progress)

    in_input = KnownEvents(event for event in catalog if for_queue and _is_from_input_file(event))
    listed_count = sum(detection in in_input for detection in detections)
    outside_count = sum(OUTSIDE_NETWORK in detection.quality.remarks for detection in detections)
    distant_count = sum(chunk.distant_count for chunk in chunks)
    waves = [detection.distant_wave for detection in detections if detection.distant_wave]
    if waves:
        model_remark = model_remark.replace("They are", "The local ones are").replace("they are", "the local ones are")
        model_remark = model_remark if len(waves) < len(detections) else ""
    lie = "lies" if outside_count == 1 else "lie"
    sentences = {
        f"Found {count_noun(len(detections), 'earthquake')} with {count_noun(len(data.coordinates), 'station')}.": True,
        _distant_remark(waves, len(detections)): waves,
        model_remark: model_remark and detections,
        f"The input already has {listed_count} of them, which are left unchanged.": listed_count,
        f"{outside_count} of them {lie} outside the network, where locations are poor.": outside_count,
        f"Left out {count_noun(distant_count, 'wave')} from sources too far away to locate.": distant_count,
        f"{reused_count} of {count_noun(len(chunks), 'hour')} had been searched before.": reused_count,
    }
    notes = [note for chunk in chunks for note in chunk.notes]
    skipped = [Note("skipped", text) for chunk in chunks for text in chunk.skipped]
    rejected = KnownEvents(event for event in catalog if event.status == "rejected")
    return DetectionResult(
        summary=" ".join([*(sentence for sentence, applies in sentences.items() if applies), *data.remarks]),
        notes=tuple(dict.fromkeys([*notes, *skipped])),
        needs_attention=any((skipped, data.remarks, model_remark, outside_count, not detections)),
        detections=tuple(detections),
        rejected_ids=frozenset(detection.id for detection in detections if detection in rejected),
    )


def _distant_remark(waves: Sequence[DistantWave], total: int) -> str:
    if len(waves) == 1:
        return f"{'It' if total == 1 else 'One'} is distant: {waves[0].description}."
    return f"{len(waves)} of them are distant."


def _unassociated_picks(event: Event) -> tuple[Pick, ...]:
    if event.provenance.time_ns is None:  # It was made by a program, and not read.
        return () if event.origin else event.picks
    return () if event.imported_origin else event.provenance.picks


def _is_from_input_file(event: Event) -> bool:
    return event.imported_origin is not None and event.provenance.score is None and event.folder.start_ns is None


def _detection_model(given: EarthModel | None, catalog: list[Event], data: DetectionInput) -> tuple[EarthModel, str]:
    """Return the model to detect in, and a sentence that names it unless it was chosen or is iasp91."""
    if given and not isinstance(given, DefaultModel):
        return given, ""
    models = list(dict.fromkeys(filter(None, (event.folder.unspliced_model for event in catalog))))
    if isinstance(given, DefaultModel) and not models and given != load_model():
        models = [given.model]
    rivals = sorted({name for event in catalog for name in event.folder.candidate_model_files})
    if rivals or not all(have_same_speeds(models[0], other) for other in models[1:]):
        raise ModelChoiceError(model_choice_message(rivals or [model.name for model in models]))
    positions = [data.coordinates[key] for key in data.local_ids or data.coordinates]
    if models:
        first = Origin(0, positions[0].latitude, positions[0].longitude, 0)
        model = spliced_if_needed(models[0], max(spherical_distance_km(first, position) for position in positions))
        which = "calibrated for this folder" if is_calibrated(model) else "among the data"
        return model, f"They are located in {model.name}, the velocity model {which}."
    # Station corrections belong to the model in which they were measured.
    if data.local_ids and not any(correction.p_s or correction.s_s for correction in data.stations.corrections):
        latitude, longitude = np.array([(position.latitude, position.longitude) for position in positions]).T
        if crust := regional_crust_model(latitude, longitude):
            return (
                crust,
                f"No model was chosen, so they are located in {crust.name}, the mean crust beneath the stations.",
            )
    return load_model(), ""


def _writable(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        reason = error_reason(error)
        raise InputError(f"cannot write to {folder}: {reason}; choose another place for the results") from None
    return folder
