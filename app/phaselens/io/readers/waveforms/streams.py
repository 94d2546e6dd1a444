"""Waveform files that ObsPy reads, and the conversion of its traces."""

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
from phaselens.io.responses.candidates import Assessment, ListedResponse, ResponseCandidate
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


def piece_of(trace: ObsPyTrace, *, copy: bool = False) -> ChannelSegment:
    """Return a trace's channel id and its samples in single precision, with NaN where they are masked."""
    samples = np.ma.filled(trace.data.astype(np.float32, copy=copy), np.nan)
    return channel_of(trace), Segment(trace.stats.starttime.ns, float(trace.stats.sampling_rate), samples)


def pieces_of(traces: list[ObsPyTrace]) -> list[ChannelSegment]:
    """Convert the numeric traces. The list is emptied on the way, so that the samples are never held twice."""
    pieces = []
    while traces:
        trace = traces.pop()
        pieces += [piece_of(trace)] if trace.data.dtype.kind in "iuf" else []
    return pieces[::-1]


def extent_of(trace: ObsPyTrace) -> Extent:
    """Return a trace's channel, times and sampling rate. The rate is 0 if it has no samples."""
    stats = trace.stats
    return channel_of(trace), stats.starttime.ns, stats.endtime.ns, float(stats.sampling_rate) if stats.npts else 0.0


def index_extents(path: Path, extents: Iterable[Extent], read: SampleReader) -> ReadResult:
    """Return a file's traces: one for each channel, or for each of its records if the file holds several events."""
    found = ReadResult()
    runs: dict[ChannelId, list[tuple[int, int, float]]] = {}
    for channel, start_ns, end_ns, rate_hz in sorted(extents, key=lambda extent: extent[1]):
        if not 0 < rate_hz < np.inf:
            found.notes.append(Note("skipped", f"{channel} holds no samples in time"))
        elif (spans := runs.setdefault(channel, [])) and start_ns - spans[-1][1] < _SEPARATE_RECORDS_NS:
            spans[-1] = (spans[-1][0], max(spans[-1][1], end_ns), max(spans[-1][2], rate_hz))
        else:
            spans.append((start_ns, end_ns, rate_hz))
    if not runs:
        raise InputError("it holds no samples")
    found.traces = [
        TraceSource(path, channel, ChannelMetadata(channel), *span, read)
        for channel, spans in runs.items()
        for span in spans
    ]
    return found


def scan(name: str, path: Path, repair: Repair | None = None) -> ReadResult:
    """Scan a file in one of ObsPy's formats that has no reader here. Few of them can be read in part, so none is."""
    notes: list[Note] = []
    traces = _read_with_station_codes(name, path, repair, notes)
    found = index_extents(path, map(extent_of, traces), partial(_read, name, path, repair))
    found.notes += notes
    if name == "KNET":
        _add_knet_header(found, traces[0].stats)
    elif any(trace.stats.calib != 1 for trace in traces):
        found.notes.append(Note("unused", "the header's calibration factor"))
    return found


def _read(name: str, path: Path, repair: Repair | None, span: TimeSpan | None) -> list[ChannelSegment]:
    return pieces_of(_read_with_station_codes(name, path, repair, []))


def _read_with_station_codes(name: str, path: Path, repair: Repair | None, notes: list[Note]) -> list[ObsPyTrace]:
    """Read the traces, and name those of exploration and audio formats, which must not be merged as one station."""
    if repair:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "copy").write_bytes(repair(path.read_bytes()))
            traces = read_traces(Path(folder) / "copy", name)
    else:
        traces = read_traces(path, name)
    for number, trace in enumerate(traces, start=1):
        if not trace.stats.station.strip():
            numbered = len(traces) > 1 and len({other.stats.channel for other in traces}) == 1
            trace.stats.station = f"{number:04d}" if numbered else re.sub(r"\W", "", path.stem)[:8].upper()
            notes.append(
                Note("assumed", f"no station codes, so {'traces are numbered' if numbered else 'the name serves'}")
            )
    return traces


def _add_knet_header(found: ReadResult, stats: Any) -> None:
    header, [trace] = stats.knet, found.traces
    origin = Origin(header.evot.ns, header.evla, header.evlo, header.evdp)
    event = summary_source(trace.path, origin, header.mag, from_headers=True)
    if origin.time_ns % (60 * NS_PER_S) == 0:
        found.notes.append(Note("assumed", "the origin time is given to the minute only, so predictions may be early"))
    gain = 1 / float(stats.calib)
    flat = ResponseCandidate(flat_response(gain, ACCELERATION), gain, ACCELERATION)
    metadata = replace(
        trace.metadata,
        coordinates=Coordinates(header.stla, header.stlo, header.stel / 1000),
        gain=gain,
        unit="m/s**2",
        response=ListedResponse(partial(Assessment, (flat,))),
    )
    found.events, found.traces = [event], [replace(trace, metadata=metadata)]
