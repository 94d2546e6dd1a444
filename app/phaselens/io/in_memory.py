"""ObsPy objects from a script, as a dataset of one event."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.core.errors import InputError
from phaselens.io.dataset import Dataset, by_station_code
from phaselens.io.events.entry import EventEntry
from phaselens.io.quakeml.documents import source_of
from phaselens.io.read_result import ChannelMetadata, Piece, ReadResult, Span, TraceSource
from phaselens.io.readers import inventories, sac, streams
from phaselens.io.readers.quakeml import with_valid_ids
from phaselens.io.stations import join_components

_UNITS_BY_OUTPUT = {"DISP": "m", "VEL": "m/s", "ACC": "m/s**2"}
_RESPONSE_REMOVED = re.compile(r"remove_response\(.*output='(\w+)'", re.DOTALL)


def dataset_from(stream: Any, inventory: Any, event: Any, folder: Path) -> Dataset:
    """None of the three is changed. `folder` stands in for where the files would be."""
    found = inventories.findings_of(inventory) if inventory is not None else ReadResult()
    entry = EventEntry()
    for trace in (trace for trace in stream if trace.stats.npts):
        channel, start_ns, end_ns, rate_hz = streams.extent_of(trace)
        facts, named = (
            sac.header_facts(folder, trace, found.notes) if "sac" in trace.stats else (ChannelMetadata(channel), None)
        )
        if unit := _unit_after_correction(trace):
            facts = replace(facts, unit=unit, corrected=True)
        entry.sources += [named] if named else []
        found.traces.append(TraceSource(folder, channel, facts, start_ns, end_ns, rate_hz, partial(_read, trace)))
    join_components(found)
    entry.traces += [(trace, None) for trace in found.traces]
    if not entry.traces:
        raise InputError("the stream holds no samples")
    if event is not None:
        entry.sources.insert(0, source_of(folder, with_valid_ids(event), found.notes))
    traces = [trace for trace, _ in entry.traces]
    return Dataset((folder,), folder, [entry], by_station_code(found.channels), found.notes, frozenset(), traces)


def _unit_after_correction(trace: Any) -> str:
    """Return the unit in which ObsPy's `remove_response` left a trace, or an empty string if that is not known."""
    unit = ""
    for step in trace.stats.get("processing", ()):
        if match := _RESPONSE_REMOVED.search(step):
            unit = _UNITS_BY_OUTPUT.get(match[1].upper(), "")
        elif re.search(r"\b(integrate|differentiate|simulate|normalize)\(", step):
            unit = ""
    return unit


def _read(trace: Any, span: Span | None) -> list[Piece]:
    return [streams.piece_of(trace)]
