"""An overview of a continuous archive: when each station recorded, and one channel's day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.filters import Filter
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, NS_PER_S
from phaselens.core.waveforms import TimeSpan, Waveforms
from phaselens.io.dataset import DatasetIndex
from phaselens.io.loading import read_records
from phaselens.jobs import Progress, no_progress
from phaselens.processing.traces.components import recorded_components
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_MIN_GAP_NS = 2 * NS_PER_S


def coverage(session: Session, review: Review) -> dict[str, list[TimeSpan]]:
    """Return the spans in which each station has samples. A gap inside a file shows once that part has been read."""
    in_files, searched, gaps = (defaultdict[str, list[TimeSpan]](list) for _ in range(3))
    for trace in session.dataset.traces:
        in_files[trace.metadata.id.station_id].append((trace.start_ns, trace.end_ns))
    for station_id, start_ns, end_ns in (run for chunk in session.detection_chunks.values() for run in chunk.coverage):
        searched[station_id].append((start_ns, end_ns))
    searched_hours = _union((chunk.start_ns, chunk.end_ns) for chunk in session.detection_chunks.values())
    for station_id, spans in searched.items():
        gaps[station_id] += _difference(searched_hours, _union(spans))
    for station_id, station in review.stations.items():
        channels = (channel for sensor in station.sensors for channel in sensor.channels)
        read = _union((segment.start_ns, segment.end_ns) for channel in channels for segment in channel.segments)
        gaps[station_id] += _difference([(read[0][0], read[-1][1])], read)
    return {key: _difference(_union(spans), _union(gaps[key])) for key, spans in sorted(in_files.items())}


def _union(spans: Iterable[TimeSpan]) -> list[TimeSpan]:
    """Return the union of some spans, in order, ignoring very short gaps."""
    merged: list[TimeSpan] = []
    for start_ns, end_ns in sorted(spans):
        if merged and start_ns - merged[-1][1] < _MIN_GAP_NS:
            merged[-1] = merged[-1][0], max(merged[-1][1], end_ns)
        else:
            merged.append((start_ns, end_ns))
    return merged


def _difference(spans: list[TimeSpan], holes: list[TimeSpan]) -> list[TimeSpan]:
    """Return the spans without the holes. Both are in order, and neither overlaps itself."""
    remaining, first = [], 0
    for start_ns, end_ns in spans:
        while first < len(holes) and holes[first][1] <= start_ns:
            first += 1
        index, from_ns = first, start_ns
        while index < len(holes) and holes[index][0] < end_ns:
            remaining.append((from_ns, holes[index][0]))
            index, from_ns = index + 1, holes[index][1]
        remaining.append((from_ns, end_ns))
    return [span for span in remaining if span[1] - span[0] >= _MIN_GAP_NS]


@dataclass(frozen=True, slots=True, eq=False)
class DayRecord:
    """One channel's record of one day, for the day plot.

    Attributes:
        channel: The channel.
        trace: Its filtered samples.
        span_ns: The part of the day that has samples.
        full_scale: The amplitude that sets the scale, which is well above the background and which few samples reach.
        notes: The notes on reading it.
    """

    channel: ChannelId
    trace: Trace
    span_ns: TimeSpan
    full_scale: float
    notes: list[Note]


def read_day(
    dataset: DatasetIndex, channel: ChannelId, day: int, band: Filter | None, progress: Progress = no_progress
) -> DayRecord | None:
    """Read and filter one channel's day, which counts from 1970; None if it has no samples then."""
    span = day * NS_PER_DAY, (day + 1) * NS_PER_DAY - 1
    wanted = [
        (t, span) for t in dataset.traces if t.metadata.id == channel and t.start_ns < span[1] and span[0] < t.end_ns
    ]
    records = read_records(Waveforms(wanted, dataset.root), dataset.stations, progress=progress)
    for station in records.stations:
        sensor = station.sensors[0]
        trace = process_trace(sensor, recorded_components(sensor, None)[0], band)
        subsample = np.concatenate([run.samples[:: 1 + len(run.samples) // 20_000] for run in trace.segments])
        median, near_peak = np.percentile(np.abs(subsample), [50, 99.5])
        full_scale = float(max(24 * median, 1.5 * near_peak) or 1)
        return DayRecord(channel, trace, sensor.span_ns, full_scale, list(records.notes))
    return None
