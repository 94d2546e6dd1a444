"""The reader of the waveform formats that only ObsPy parses, and the conversion of its traces to segments."""

import re
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import ChannelSegment, SampleReader, TimeSpan, TraceSource
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.events.summary_events import summary_source
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens.io.responses.candidates import DeferredResponse, ResponseAssessment, ResponseCandidate
from phaselens.io.responses.poles_zeros import ACCELERATION, flat_response

ObsPyTrace = Any
Repair = Callable[[bytes], bytes]
"""A function that turns a file's bytes into those that ObsPy can read."""
Extent = tuple[ChannelId, int, int, float]
"""A channel, the times of its first and last sample, and its sampling rate."""

_SEPARATE_RECORDS_NS = 1800 * NS_PER_S


def read_traces(path: Path, name: str, **options: Any) -> list[ObsPyTrace]:
    """Read a file with ObsPy's plug-in for the format of that name."""
    return list(obspy_plugin("waveform", name, "readFormat")(str(path), **options))


def channel_of(trace: ObsPyTrace) -> ChannelId:
    """Return the channel id of a trace."""
    stats = trace.stats
    return ChannelId.of(stats.network, stats.station, stats.location, stats.channel)


def is_numeric(trace: ObsPyTrace) -> bool:
    """Tell whether a trace holds numbers, and not the text of a log."""
    return trace.data.dtype.kind in "iuf"


def segment_of(trace: ObsPyTrace, *, copy: bool = False) -> ChannelSegment:
    """Return a trace's channel id and its samples in single precision, with NaN where they are masked."""
    samples = np.ma.filled(trace.data.astype(np.float32, copy=copy), np.nan)
    return channel_of(trace), Segment(trace.stats.starttime.ns, float(trace.stats.sampling_rate), samples)


def segments_of(traces: list[ObsPyTrace]) -> list[ChannelSegment]:
    """Return the segments of the numeric traces. The list is emptied, so that no samples are held twice."""
    segments = []
    while traces:
        trace = traces.pop()
        if is_numeric(trace):
            segments.append(segment_of(trace))
    return segments[::-1]


def extent_of(trace: ObsPyTrace) -> Extent:
    """Return a trace's channel, times and sampling rate. The rate is 0 if it has no samples."""
    stats = trace.stats
    return channel_of(trace), stats.starttime.ns, stats.endtime.ns, float(stats.sampling_rate) if stats.npts else 0.0


def index_extents(path: Path, extents: Iterable[Extent], read: SampleReader) -> ReadResult:
    """Return a file's traces: one for each channel, or for each of its records if the file holds several events."""
    result = ReadResult()
    runs: dict[ChannelId, list[tuple[int, int, float]]] = {}
    for channel, start_ns, end_ns, rate_hz in sorted(extents, key=lambda extent: extent[1]):
        if not 0 < rate_hz < np.inf:
            result.notes.append(Note("skipped", f"{channel} holds no samples in time"))
        elif (spans := runs.setdefault(channel, [])) and start_ns - spans[-1][1] < _SEPARATE_RECORDS_NS:
            spans[-1] = (spans[-1][0], max(spans[-1][1], end_ns), max(spans[-1][2], rate_hz))
        else:
            spans.append((start_ns, end_ns, rate_hz))
    if not runs:
        raise InputError("it holds no samples")
    result.traces = [
        TraceSource(path, channel, ChannelMetadata(channel), *span, read)
        for channel, spans in runs.items()
        for span in spans
    ]
    return result


def scan(name: str, path: Path, repair: Repair | None = None) -> ReadResult:
    """Scan a file in one of ObsPy's formats that has no reader here. It is read whole, as few formats allow less."""
    notes: list[Note] = []
    traces = _read_with_station_codes(name, path, repair, notes)
    result = index_extents(path, map(extent_of, traces), partial(_read, name, path, repair))
    result.notes += notes
    if name == "KNET":
        _add_knet_header(result, traces[0].stats)
    elif any(trace.stats.calib != 1 for trace in traces):
        result.notes.append(Note("unused", "the header's calibration factor"))
    return result


def _read(name: str, path: Path, repair: Repair | None, span: TimeSpan | None) -> list[ChannelSegment]:
    return segments_of(_read_with_station_codes(name, path, repair, []))


def _read_with_station_codes(name: str, path: Path, repair: Repair | None, notes: list[Note]) -> list[ObsPyTrace]:
    """Read the traces, and name those of exploration and audio formats, which must not be merged as one station."""
    if repair:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "copy").write_bytes(repair(path.read_bytes()))
            traces = read_traces(Path(folder) / "copy", name)
    else:
        traces = read_traces(path, name)
    numbered = len(traces) > 1 and len({trace.stats.channel for trace in traces}) == 1
    basis = "traces are numbered" if numbered else "the file's name is used"
    for number, trace in enumerate(traces, start=1):
        if not trace.stats.station.strip():
            trace.stats.station = f"{number:04d}" if numbered else re.sub(r"\W", "", path.stem)[:8].upper()
            notes.append(Note("assumed", f"no station codes, so {basis}"))
    return traces


def _add_knet_header(result: ReadResult, stats: Any) -> None:
    header, [trace] = stats.knet, result.traces
    origin = Origin(header.evot.ns, header.evla, header.evlo, header.evdp)
    event = summary_source(trace.path, origin, header.mag, from_headers=True)
    if origin.time_ns % (60 * NS_PER_S) == 0:
        result.notes.append(Note("assumed", "the origin time is given to the minute only, so predictions may be early"))
    gain = 1 / float(stats.calib)
    flat = ResponseCandidate(flat_response(gain, ACCELERATION), gain, ACCELERATION)
    metadata = replace(
        trace.metadata,
        coordinates=Coordinates(header.stla, header.stlo, header.stel / 1000),
        gain=gain,
        unit="m/s**2",
        response=DeferredResponse(partial(ResponseAssessment, (flat,))),
    )
    result.events, result.traces = [event], [replace(trace, metadata=metadata)]
