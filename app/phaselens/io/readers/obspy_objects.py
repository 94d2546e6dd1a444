"""The reader of ObsPy's objects: Stream, Trace, Inventory, Catalog and Event."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import obspy

from phaselens.core.channels import ChannelId
from phaselens.core.waveforms import ChannelSegment, SampleReader, TimeSpan
from phaselens.io.quakeml.obspy_events import from_obspy_catalog
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.events.quakeml import source_of_event
from phaselens.io.readers.stations import inventories
from phaselens.io.readers.waveforms import sac, streams

_UNITS_BY_OUTPUT = {"DISP": "m", "VEL": "m/s", "ACC": "m/s**2"}
_RESPONSE_REMOVED = re.compile(r"remove_response\(.*output='(\w+)'", re.DOTALL)


def scan_objects(
    objects: Sequence[Any], folder: Path, *, with_header_picks: bool = True
) -> Iterator[tuple[Path, ReadResult]]:
    """Yield the contents of ObsPy objects, each under the name of an imaginary file in a folder."""
    for number, source in enumerate(objects, start=1):
        name = folder / f"<{type(source).__name__} {number}>"
        if isinstance(source, obspy.Stream | obspy.Trace):
            yield from _scan_traces(source if isinstance(source, obspy.Stream) else [source], name, with_header_picks)
        elif isinstance(source, obspy.Inventory):
            yield name, inventories.scan_inventory(source)
        elif isinstance(source, obspy.Catalog | obspy.core.event.Event):
            yield name, _scan_events(source if isinstance(source, obspy.Catalog) else [source], name)
        else:
            kinds = "a path, or an ObsPy Stream, Trace, Inventory, Catalog or Event"
            raise TypeError(f"a source must be {kinds}, not {type(source).__name__}")


def _scan_events(events: Sequence[Any], name: Path) -> ReadResult:
    result = ReadResult()
    result.events = [source_of_event(name, event) for event in from_obspy_catalog(events, result.notes)]
    return result


def _scan_traces(traces: Sequence[Any], name: Path, with_header_picks: bool) -> Iterator[tuple[Path, ReadResult]]:
    """Yield each trace with a SAC header as a file of its own, and the others as a file for each channel."""
    by_channel: dict[tuple[ChannelId, str], list[Any]] = defaultdict(list)
    for number, trace in enumerate(traces, start=1):
        if not (trace.stats.npts and trace.stats.sampling_rate > 0 and streams.is_numeric(trace)):
            continue
        if "sac" in trace.stats:
            path = name.with_name(f"{name.name[:-1]}, trace {number}>")
            result = sac.scan_header(path, trace, _reader_of([trace]))
            # Trimming a trace leaves the header's b out of date, so only its reference time can date the picks.
            if with_header_picks and (zero_ns := sac.reference_time_ns(trace.stats.sac)) is not None:
                sac.add_header_picks(result, trace.stats.sac, zero_ns)
            yield path, _as_ground_motion(result, _unit_after_correction(trace))
        else:
            by_channel[streams.channel_of(trace), _unit_after_correction(trace)].append(trace)
    for (_, unit), own in by_channel.items():
        yield name, _as_ground_motion(streams.index_extents(name, map(streams.extent_of, own), _reader_of(own)), unit)


def _reader_of(traces: list[Any]) -> SampleReader:
    """Return a reader of a copy of the samples, which later changes to the traces cannot reach."""
    return partial(_read_from_memory, [streams.segment_of(trace, copy=True) for trace in traces])


def _read_from_memory(segments: list[ChannelSegment], span: TimeSpan | None) -> list[ChannelSegment]:
    return segments


def _as_ground_motion(result: ReadResult, unit: str) -> ReadResult:
    """Mark the traces as ground motion in a unit, unless that is empty."""
    for index, trace in enumerate(result.traces if unit else ()):
        result.traces[index] = replace(trace, metadata=replace(trace.metadata, unit=unit, is_ground_motion=True))
    return result


def _unit_after_correction(trace: Any) -> str:
    """Return the unit in which ObsPy's `remove_response` left a trace, or an empty string if that is not known."""
    unit = ""
    for step in trace.stats.get("processing", ()):
        if match := _RESPONSE_REMOVED.search(step):
            unit = _UNITS_BY_OUTPUT.get(match[1].upper(), "")
        elif re.search(r"\b(integrate|differentiate|simulate|normalize)\(", step):
            unit = ""
    return unit
