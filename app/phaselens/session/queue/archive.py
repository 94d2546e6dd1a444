"""The whole archive at a glance: when each station recorded, and one channel's day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.filters import Filter
from phaselens.core.notes import Note
from phaselens.core.progress import Progress, no_progress
from phaselens.core.times import DAY_NS, NS
from phaselens.io.dataset import Dataset
from phaselens.io.loading import read_stations
from phaselens.io.read_result import Span
from phaselens.processing.lanes import recorded_lanes
from phaselens.processing.processing import Trace, process
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_LEAST_GAP_NS = 2 * NS


def coverage(session: Session, review: Review) -> dict[str, list[Span]]:
    """By station. A gap inside a file is known once the detector or the window has read that part."""
    filed, heard, gaps = (defaultdict[str, list[Span]](list) for _ in range(3))
    for trace in session.dataset.traces:
        filed[trace.facts.id.station_id].append((trace.start_ns, trace.end_ns))
    for key, start_ns, end_ns in (cover for piece in session.pieces.values() for cover in piece.covered):
        heard[key].append((start_ns, end_ns))
    done = _joined((piece.start_ns, piece.end_ns) for piece in session.pieces.values())
    for key, spans in heard.items():
        gaps[key] += _without(done, _joined(spans))
    for key, station in review.stations.items():
        parts = (part for sensor in station.sensors for channel in sensor.channels for part in channel.segments)
        read = _joined((part.start_ns, part.end_ns) for part in parts)
        gaps[key] += _without([(read[0][0], read[-1][1])], read)
    return {key: _without(_joined(spans), _joined(gaps[key])) for key, spans in sorted(filed.items())}


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start_ns, end_ns in sorted(spans):
        if joined and start_ns - joined[-1][1] < _LEAST_GAP_NS:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_ns)
        else:
            joined.append((start_ns, end_ns))
    return joined


def _without(spans: list[Span], holes: list[Span]) -> list[Span]:
    """Both are in order, and neither overlaps itself."""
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
class Day:
    channel: ChannelId
    trace: Trace
    span_ns: Span
    """The part of the day that has samples."""
    large: float
    """A size that is well above the background, and that few samples reach. It sets the scale."""
    notes: list[Note]


def read_day(
    dataset: Dataset, channel: ChannelId, day: int, band: Filter | None, progress: Progress = no_progress
) -> Day | None:
    """`day` counts from 1970. Slow, and safe on any thread."""
    span, notes = (day * DAY_NS, (day + 1) * DAY_NS - 1), list[Note]()
    wanted = [
        (t, span) for t in dataset.traces if t.facts.id == channel and t.start_ns < span[1] and span[0] < t.end_ns
    ]
    for station in read_stations(dataset, wanted, notes, progress):
        sensor = station.sensors[0]
        trace = process(sensor, recorded_lanes(sensor, None)[0], band)
        some = np.concatenate([part.samples[:: 1 + len(part.samples) // 20_000] for part in trace.segments])
        usual, rare = np.percentile(np.abs(some), [50, 99.5])
        return Day(channel, trace, sensor.span_ns, float(max(24 * usual, 1.5 * rare) or 1), notes)
    return None
