"""The onsets, amplitudes and defects that the detector extracts from each station's records."""

from dataclasses import dataclass, field
from itertools import pairwise

from phaselens import jobs
from phaselens.core.channels import Defect
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import Station, Stations
from phaselens.core.waveforms import TimeSpan, TraceSource, Waveforms
from phaselens.io.loading import read_records
from phaselens.io.metadata.epochs import metadata_changes
from phaselens.operations.detection.detection_input import DetectionInput
from phaselens.operations.detection.distant_screening import (
    DistantSigns,
    distant_signs,
    recorded_spans_ns,
    stations_to_screen,
)
from phaselens.operations.detection.local_magnitudes import PeakAmplitudes, station_peak_amplitudes
from phaselens.operations.magnitudes.values import FROM_SENSITIVITY
from phaselens.operations.picking.sensor_onsets import BlockOnsets, detect_station_onsets
from phaselens.processing.traces.quality import mask_notes
from phaselens_engine.source import Calibration

_STATIONS_AT_ONCE = 16


@dataclass(slots=True, eq=False)
class StationFeatures:
    """All that the detector keeps of one station's samples.

    Attributes:
        onsets: The onsets of each continuous block.
        amplitudes: The peak amplitudes of each sensor and epoch, the preferred sensor first.
        bad_timing_ns: The spans in which the files flag the time as questionable.
        distant_signs: Its signs of distant earthquakes; none if it is not among the stations that are screened.
        spans_ns: The spans of its records, if no onsets of local earthquakes were sought in them.
    """

    onsets: list[BlockOnsets] = field(default_factory=list)
    amplitudes: list[PeakAmplitudes] = field(default_factory=list)
    bad_timing_ns: list[TimeSpan] = field(default_factory=list)
    distant_signs: DistantSigns = field(default_factory=DistantSigns)
    spans_ns: list[TimeSpan] = field(default_factory=list)


def extract_features(
    data: DetectionInput, span: TimeSpan, calibration: Calibration
) -> tuple[dict[str, StationFeatures], list[Note]]:
    """Return each station's features in a span, and the notes on its records.

    A few stations are read at a time, so that a large network need not be in memory at once.
    """
    traces_by_station: dict[str, list[TraceSource]] = {}
    for trace in data.traces_in(span):
        traces_by_station.setdefault(trace.metadata.id.station_id, []).append(trace)
    station_ids, features, notes = sorted(traces_by_station), dict[str, StationFeatures](), list[Note]()
    threads, screened_ids = jobs.ThreadRunner(jobs.usable_cores(), "detection"), stations_to_screen(station_ids)
    for first in range(0, len(station_ids), _STATIONS_AT_ONCE):
        traces_by_epoch: dict[TimeSpan, list[TraceSource]] = {}
        for station_id in station_ids[first : first + _STATIONS_AT_ONCE]:
            for epoch in _metadata_epochs(data.stations, traces_by_station[station_id], span):
                traces_by_epoch.setdefault(epoch, []).extend(traces_by_station[station_id])
        pending = []
        for epoch, traces in sorted(traces_by_epoch.items()):
            records = read_records(Waveforms([(trace, epoch) for trace in traces], data.root), data.stations)
            notes += records.notes
            for one in records.stations:
                for_local = calibration if one.id in data.local_ids else None
                pending.append((one.id, threads.submit(_features_of, one, for_local, one.id in screened_ids)))
        for station_id, job in pending:
            part, station_notes = job.result()
            whole = features.setdefault(station_id, StationFeatures())
            whole.onsets += part.onsets
            whole.amplitudes += part.amplitudes
            whole.bad_timing_ns += part.bad_timing_ns
            whole.distant_signs.clear_ns += part.distant_signs.clear_ns
            whole.distant_signs.weak_ns += part.distant_signs.weak_ns
            whole.distant_signs.missed += part.distant_signs.missed
            whole.spans_ns += part.spans_ns
            notes += station_notes
    return features, notes


def _metadata_epochs(stations: Stations, traces: list[TraceSource], span: TimeSpan) -> list[TimeSpan]:
    """Split a span into parts in each of which one station's channels keep their gain and orientation."""
    changes_ns = {
        time_ns
        for channel in {trace.metadata.id for trace in traces}
        for time_ns in metadata_changes(channel, stations.epochs.get(channel.station, ()), span)
    }
    # A span takes in a sample that lies a hundredth of an interval beyond its end.
    margin_ns = round(0.01e9 / min(trace.rate_hz for trace in traces))
    edges_ns = [span[0], *sorted(changes_ns), span[1] + margin_ns]
    return [(start_ns, end_ns - margin_ns) for start_ns, end_ns in pairwise(edges_ns)] if changes_ns else [span]


def _features_of(
    station: Station, calibration: Calibration | None, is_screened: bool
) -> tuple[StationFeatures, list[Note]]:
    """Return a station's features and notes. With no calibration, only distant earthquakes are sought there."""
    flags = (span for sensor in station.sensors for channel in sensor.channels for span in channel.mask)
    bad_timing_ns = [(span.start_ns, span.end_ns) for span in flags if span.defect == Defect.TIMING]
    features, notes = StationFeatures([], [], bad_timing_ns), []
    if is_screened:
        features.distant_signs = distant_signs(station)
    if calibration is None:
        features.spans_ns = recorded_spans_ns(station)
        return features, mask_notes(station.sensors)
    features.onsets = detect_station_onsets(station.sensors)
    with_onsets = {channel for block in features.onsets for channel in block.channels.values()}
    sensors = sorted(station.sensors, key=lambda sensor: with_onsets.isdisjoint(c.id for c in sensor.channels))
    try:
        features.amplitudes = station_peak_amplitudes(sensors, calibration)
    except InputError as error:
        notes.append(Note("skipped", str(error), station.id))
    if any(amplitudes.from_sensitivity for amplitudes in features.amplitudes):
        notes.append(Note("assumed", FROM_SENSITIVITY, station.id))
    return features, [*notes, *mask_notes(station.sensors)]
