"""Waveform files that ObsPy reads."""

import re
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point

from phaselens.core.channels import ChannelId, Segment
from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS
from phaselens.io.quakeml.documents import plain_source
from phaselens.io.read_result import ChannelMetadata, Piece, Reader, ReadResult, Span, TraceSource
from phaselens.io.responses.candidates import Assessment, Candidate, ListedResponse
from phaselens.io.responses.poles_zeros import ACCELERATION, flat_response

Trace = Any
Mend = Callable[[bytes], bytes]
Extent = tuple[ChannelId, int, int, float]
"""A channel, its first and last time, and its rate."""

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


def piece_of(trace: Trace) -> Piece:
    samples = np.ma.filled(trace.data.astype(np.float32, copy=False), np.nan)
    return channel_of(trace), Segment(trace.stats.starttime.ns, float(trace.stats.sampling_rate), samples)


def pieces_of(traces: list[Trace]) -> list[Piece]:
    """Empties the list as it goes, so that the samples are never held twice."""
    pieces = []
    while traces:
        trace = traces.pop()
        pieces += [piece_of(trace)] if trace.data.dtype.kind in "iuf" else []
    return pieces[::-1]


def extent_of(trace: Trace) -> Extent:
    stats = trace.stats
    return channel_of(trace), stats.starttime.ns, stats.endtime.ns, float(stats.sampling_rate) if stats.npts else 0.0


def sources_of(path: Path, extents: Iterable[Extent], read: Reader) -> ReadResult:
    """One source for each channel, or for each of its records if a file holds several events."""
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


def scan(name: str, path: Path, mend: Mend | None = None) -> ReadResult:
    """For the formats with no reader of their own here. Few of them can be read in part, so none is."""
    notes: list[Note] = []
    traces = _named_traces(name, path, mend, notes)
    found = sources_of(path, map(extent_of, traces), partial(_read, name, path, mend))
    found.notes += notes
    if name == "KNET":
        _add_knet_header(found, traces[0].stats)
    elif any(trace.stats.calib != 1 for trace in traces):
        found.notes.append(Note("unused", "the header's calibration factor"))
    return found


def _read(name: str, path: Path, mend: Mend | None, span: Span | None) -> list[Piece]:
    return pieces_of(_named_traces(name, path, mend, []))


def _named_traces(name: str, path: Path, mend: Mend | None, notes: list[Note]) -> list[Trace]:
    """Exploration and audio formats name no station, and their traces must not be merged as one."""
    if mend:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "copy").write_bytes(mend(path.read_bytes()))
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
    event = plain_source(trace.path, origin, header.mag, from_headers=True)
    if origin.time_ns % (60 * NS) == 0:
        found.notes.append(Note("assumed", "the origin time is given to the minute only, so predictions may be early"))
    gain = 1 / float(stats.calib)
    flat = Candidate(flat_response(gain, ACCELERATION), gain, ACCELERATION)
    facts = replace(
        trace.facts,
        place=Coordinates(header.stla, header.stlo, header.stel / 1000),
        gain=gain,
        unit="m/s**2",
        response=ListedResponse(partial(Assessment, (flat,))),
    )
    found.events, found.traces = [event], [replace(trace, facts=facts, event=event)]
