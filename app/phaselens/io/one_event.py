"""ObsPy objects as a data set of exactly one event, for `phaselens.pick`."""

from pathlib import Path
from typing import Any

import obspy

from phaselens.core.errors import InputError
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.entry import EventEntry
from phaselens.io.metadata.channel_codes import join_components
from phaselens.io.metadata.inventory import build_stations
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.obspy_objects import scan_objects


def one_event_dataset(stream: Any, inventory: Any, event: Any, folder: Path) -> DatasetIndex:
    """Return a data set of one event that has the whole stream. `folder` stands for its files, and need not exist."""
    stream = obspy.Stream([stream]) if isinstance(stream, obspy.Trace) else stream
    event = event[0] if isinstance(event, obspy.Catalog) and len(event) == 1 else event
    kinds = {"stream": obspy.Stream, "inventory": obspy.Inventory, "event": obspy.core.event.Event}
    for (name, kind), value in zip(kinds.items(), (stream, inventory, event), strict=True):
        if not isinstance(value, kind) and (value is not None or name == "stream"):
            raise TypeError(f"{name} must be an ObsPy {kind.__name__}, not {type(value).__name__}")
    result = ReadResult()
    objects = [source for source in (event, stream, inventory) if source is not None]
    for _, in_object in scan_objects(objects, folder, with_header_picks=False):
        result.extend(in_object)
    if not result.traces:
        raise InputError("the stream holds no samples")
    join_components(result)
    entry = EventEntry(result.events, [(trace, None) for trace in result.traces])
    return DatasetIndex((folder,), folder, [entry], build_stations(result), result.notes, traces=result.traces)
