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

_LEAST_GAP_NS = 2 * NS_PER_S


def coverage(session: Session, review: Review) -> dict[str, list[TimeSpan]]:
    """Return the spans in which each station has samples. A gap inside a file shows once that part has been read."""
    in_files, searched, gaps = (defaultdict[str, list[TimeSpan]](list) for _ in range(3))
    for trace in session.dataset.traces:
        in_files[trace.metadata.id.station_id].append((trace.start_ns, trace.end_ns))
    for key, start_ns, end_ns in (cover for piece in session.pieces.values() for cover in piece.covered):
        searched[key].append((start_ns, end_ns))
    done = _joined((piece.start_ns, piece.end_ns) for piece in session.pieces.values())
    for key, spans in searched.items():
        gaps[key] += _without(done, _joined(spans))
    for key, station in review.stations.items():
        parts = (part for sensor in station.sensors for channel in sensor.channels for part in channel.segments)
        read = _joined((part.start_ns, part.end_ns) for part in parts)
        gaps[key] += _without([(read[0][0], read[-1][1])], read)
    return {key: _without(_joined(spans), _joined(gaps[key])) for key, spans in sorted(in_files.items())}


def _joined(spans: Iterable[TimeSpan]) -> list[TimeSpan]:
    """Return the union of some spans, in order, ignoring very short gaps."""
    joined: list[TimeSpan] = []
    for start_ns, end_ns in sorted(spans):
        if joined and start_ns - joined[-1][1] < _LEAST_GAP_NS:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_ns)
        else:
            joined.append((start_ns, end_ns))
    return joined


def _without(spans: list[TimeSpan], holes: list[TimeSpan]) -> list[TimeSpan]:
    """Return the spans without the holes. Both are in order, and neither overlaps itself."""
    left, first = [], 0
    for start_ns, end_ns in spans:
        while first < len(holes) and holes[first][1] <= start_ns:
            first += 1
        at, from_ns = first, start_ns
        while at < len(holes) and holes[at][0] < end_ns:
            left.append((from_ns, holes[at][0]))
            at, from_ns = at + 1, holes[at][1]
        left.append((from_ns, end_ns))
    return [span for span in left if span[1] - span[0] >= _LEAST_GAP_NS]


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
        subsample = np.concatenate([part.samples[:: 1 + len(part.samples) // 20_000] for part in trace.segments])
        usual, rare = np.percentile(np.abs(subsample), [50, 99.5])
        return DayRecord(channel, trace, sensor.span_ns, float(max(24 * usual, 1.5 * rare) or 1), list(records.notes))
    return None
