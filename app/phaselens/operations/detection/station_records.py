"""What the detector takes from each station's records in one piece of time: onsets, amplitudes and defects."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import pairwise

from phaselens.core.channels import Defect
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import Station
from phaselens.io.loading import read_stations
from phaselens.io.read_result import Span, TraceSource
from phaselens.io.stations import metadata_changes
from phaselens.operations.detection.hearing import Stretch, hear_sensors
from phaselens.operations.detection.sizing import Swings, station_swings
from phaselens.operations.detection.survey import Survey
from phaselens.processing.quality import mask_notes
from phaselens_engine.source import Calibration

_STATIONS_AT_ONCE = 16


@dataclass(slots=True, eq=False)
class StationRecords:
    stretches: list[Stretch] = field(default_factory=list)
    swings: list[Swings] = field(default_factory=list)
    """Of each sensor and epoch, the preferred sensor first."""
    questionable_ns: list[Span] = field(default_factory=list)
    """When its files say that the time is questionable."""
    notes: list[Note] = field(default_factory=list)


def process_records(
    survey: Survey,
    span: Span,
    calibration: Calibration,
    threads: ThreadPoolExecutor,
    check: Callable[[], object],
    notes: list[Note],
) -> dict[str, StationRecords]:
    """Read some stations at a time, so that a large network need not be in memory at once."""
    by_station: dict[str, list[TraceSource]] = {}
    for trace in survey.traces_in(span):
        by_station.setdefault(trace.facts.id.station_id, []).append(trace)
    keys, found = sorted(by_station), dict[str, StationRecords]()
    for first in range(0, len(keys), _STATIONS_AT_ONCE):
        check()
        by_epoch: dict[Span, list[TraceSource]] = {}
        for key in keys[first : first + _STATIONS_AT_ONCE]:
            for epoch in _epochs(survey, by_station[key], span):
                by_epoch.setdefault(epoch, []).extend(by_station[key])
        stations = [
            station
            for epoch, traces in sorted(by_epoch.items())
            for station in read_stations(survey.dataset, [(trace, epoch) for trace in traces], notes)
        ]
        for station, part in zip(
            stations, threads.map(lambda one: _processed(one, calibration), stations), strict=True
        ):
            whole = found.setdefault(station.id, StationRecords())
            whole.stretches += part.stretches
            whole.swings += part.swings
            whole.questionable_ns += part.questionable_ns
            notes += part.notes
    return found


def _epochs(survey: Survey, traces: list[TraceSource], span: Span) -> list[Span]:
    """Return the span in parts, in each of which one station's channels keep their gain and orientation."""
    changes_ns = {
        time_ns
        for channel in {trace.facts.id for trace in traces}
        for time_ns in metadata_changes(channel, survey.dataset.channels.get(channel.station, []), span)
    }
    # A span takes in a sample that lies a hair beyond its end.
    hair_ns = round(0.01e9 / min(trace.rate_hz for trace in traces))
    edges_ns = [span[0], *sorted(changes_ns), span[1] + hair_ns]
    return [(start_ns, end_ns - hair_ns) for start_ns, end_ns in pairwise(edges_ns)] if changes_ns else [span]


def _processed(station: Station, calibration: Calibration) -> StationRecords:
    flags = (span for sensor in station.sensors for channel in sensor.channels for span in channel.mask)
    found = StationRecords(hear_sensors(station.sensors))
    found.questionable_ns = [(span.start_ns, span.end_ns) for span in flags if span.defect == Defect.TIMING]
    try:
        heard = {channel for stretch in found.stretches for channel in stretch.channels.values()}
        sensors = sorted(
            station.sensors, key=lambda sensor: heard.isdisjoint(channel.id for channel in sensor.channels)
        )
        found.swings = station_swings(sensors, calibration)
    except InputError as error:
        found.notes.append(Note("skipped", str(error), station.id))
    found.notes += mask_notes(station.sensors)
    return found
