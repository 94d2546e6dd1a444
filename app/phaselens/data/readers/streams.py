"""Waveform files that ObsPy reads."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point

from phaselens.data.errors import InputError
from phaselens.data.findings import ChannelFacts, Findings, Note, Span, TraceSource
from phaselens.data.records import ChannelId, Segment
from phaselens.data.times import NS

Trace = Any

_SEPARATE_RECORDS_NS = 1800 * NS


@cache
def plugin(kind: str, name: str, function: str) -> Callable[..., Any]:
    """One of ObsPy's format functions. Its `read` would take a path for a pattern or a URL, or unpickle it."""
    distribution = ENTRY_POINTS[kind][name].dist.name
    found: Callable[..., Any] = buffered_load_entry_point(distribution, f"obspy.plugin.{kind}.{name}", function)
    return found


def read_traces(path: Path, name: str, **options: Any) -> list[Trace]:
    return list(plugin("waveform", name, "readFormat")(str(path), **options))


def channel_of(trace: Trace) -> ChannelId:
    stats = trace.stats
    return ChannelId.of(stats.network, stats.station, stats.location, stats.channel)


def segment_of(trace: Trace) -> Segment:
    samples = np.ma.filled(trace.data.astype(np.float32, copy=False), np.nan)
    return Segment(trace.stats.starttime.ns, float(trace.stats.sampling_rate), samples)


def scan(name: str, path: Path) -> Findings:
    return sources_of(path, read_traces(path, name, headonly=True), partial(_read, path, name))


def sources_of(
    path: Path, traces: list[Trace], read: Callable[[ChannelId, Span, Span | None], list[Segment]]
) -> Findings:
    """One source for each channel, or for each of its records if a file holds several events."""
    found = Findings()
    runs: dict[ChannelId, list[tuple[int, int, float]]] = {}
    for trace in sorted(traces, key=lambda trace: trace.stats.starttime.ns):
        stats, channel = trace.stats, channel_of(trace)
        if not stats.npts or not 0 < stats.sampling_rate < np.inf:
            found.notes.append(Note("skipped", f"{channel} holds no samples in time"))
            continue
        spans = runs.setdefault(channel, [])
        if spans and stats.starttime.ns - spans[-1][1] < _SEPARATE_RECORDS_NS:
            spans[-1] = (spans[-1][0], max(spans[-1][1], stats.endtime.ns), max(spans[-1][2], stats.sampling_rate))
        else:
            spans.append((stats.starttime.ns, stats.endtime.ns, stats.sampling_rate))
    if not traces:
        raise InputError("it holds no samples")
    found.traces = [
        TraceSource(path, ChannelFacts(channel), start, end, float(rate), partial(read, channel, (start, end)))
        for channel, spans in runs.items()
        for start, end, rate in spans
    ]
    return found


def segments_in(traces: list[Trace], channel: ChannelId, whole: Span) -> list[Segment]:
    return [
        segment_of(trace)
        for trace in traces
        if channel_of(trace) == channel and trace.stats.starttime.ns <= whole[1] and trace.stats.endtime.ns >= whole[0]
    ]


def _read(path: Path, name: str, channel: ChannelId, whole: Span, span: Span | None) -> list[Segment]:
    options = {}
    if name == "MSEED":
        start, end = span or (whole[0] - NS, whole[1] + NS)
        options = {"starttime": UTCDateTime(ns=start), "endtime": UTCDateTime(ns=end)}
        if str(channel).replace(".", "").isalnum():
            options["sourcename"] = f"{channel.station_id}.*.{channel.channel}"
    return segments_in(read_traces(path, name, **options), channel, whole)
