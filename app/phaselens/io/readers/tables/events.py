"""The readers of one row of a table of events: its origin, magnitudes and type, and whether its depth is fixed."""

import re
from dataclasses import replace
from functools import partial
from itertools import islice

from phaselens.core.errors import InputError
from phaselens.core.events import Magnitude, Origin
from phaselens.core.events.classification import EVENT_TYPES, NOT_EXISTING
from phaselens.io.read_result import EventSource, ReadResult
from phaselens.io.readers.events.event_types import IMS_TYPES
from phaselens.io.readers.events.results import FIXED_DEPTH, imported_magnitude
from phaselens.io.readers.events.summary_events import event_id, summary_event
from phaselens.io.readers.lines import parse_number
from phaselens.io.readers.tables import dates, quantities
from phaselens.io.readers.tables.columns import MAGNITUDE_TYPES
from phaselens.io.readers.tables.text_table import DataRow, cached_by_cells

_WHOLE_NUMBER = re.compile(r"(-?[0-9]+)[.,]0+")
_FALSE_EVENT_WORDS = ("deleted", "rejected", "false", "false event", "false alarm", "not existing")
# The codes of the ANSS and of the ISC, whose de and fe are damaging and felt earthquakes.
_TYPE_CODES = {"eq": "earthquake", "qb": "quarry blast", "quarry": "quarry blast", "ex": "explosion"}
_TYPE_CODES |= {"nt": "nuclear explosion", "ls": "landslide", "uk": "not reported"}
_TYPE_CODES |= {first + second: name for first in "ks" for second, name in IMS_TYPES.items()}
_TYPE_CODES |= {"de": "earthquake", "fe": "earthquake"}
_FIXED_DEPTH_WORDS = ("true", "t", "yes", "y", "1", "1.0", "f", "fixed", "fix", "*", "operator assigned")
_FREE_DEPTH_WORDS = ("false", "no", "n", "0", "0.0", "free", "from location")


def read_origin(row: DataRow, time_ns: int) -> Origin:
    """Return the row's hypocentre, with this time."""
    latitude, longitude = quantities.degrees(row, "latitude"), quantities.degrees(row, "longitude")
    return Origin(time_ns, latitude, longitude, quantities.length_km(row, "depth", "km"))


def read_epicentre(row: DataRow, result: ReadResult) -> None:
    """Add a row's epicentre to the result, from a table that has just one row and no time."""
    if next(islice(row.table.rows(), 1, None), None):
        raise InputError("several epicentres need a column for the time")
    result.epicentres[row.table.path] = read_origin(row, 0)


def read_event(row: DataRow, result: ReadResult) -> None:
    """Add the row's event to the result."""
    columns = row.table.header.columns
    is_in_parts = "year" in columns and "origin time" not in columns
    time_ns = dates.time_in_parts_ns(row) if is_in_parts else dates.time_ns(row, "origin time", date="date")
    origin = read_origin(row, time_ns)
    magnitudes, region, code = read_magnitudes(row), row.text("region"), row.text("event id")
    event_type, depth_type = read_event_type(row), read_depth_type(row)
    with_depth_type = replace(origin, depth_type=depth_type) if depth_type else origin
    read = partial(summary_event, with_depth_type, magnitudes, region, code, event_type)
    magnitude, source_id = magnitudes[0].value if magnitudes else None, event_id(origin, region, code)
    source = EventSource(row.table.path, origin, magnitude, region, read, id=source_id, label=event_label(row))
    result.events.append(source)


def event_label(row: DataRow) -> str:
    """Return the row's label for its event. A spreadsheet may turn 3 into 3.0, and associators write -1 for none."""
    label = row.text("event")
    if whole_number := _WHOLE_NUMBER.fullmatch(label):
        label = whole_number[1]
    return "" if label.lower() in ("-1", "nan", "none") else label


def read_magnitudes(row: DataRow) -> list[Magnitude]:
    """Return the row's magnitudes, the main one first."""
    columns, start = row.table.header.columns, row.table.header.magnitude_list_start
    if start is None:
        scales = {columns[scale]: scale for scale in MAGNITUDE_TYPES if scale in columns}
        main_index = columns.get("magnitude", -1)
        stated = [(row.lenient_number("magnitude"), row.text("magnitude type") or scales.get(main_index, ""), "")]
        stated += [(row.lenient_number(scale), scale, "") for index, scale in scales.items() if index != main_index]
    else:
        triples = zip(*(row.cells[start + offset :: 3] for offset in range(3)), strict=False)
        stated = [(parse_number(value.replace(",", ".")), scale, agency) for agency, scale, value in triples]
    magnitudes = []
    for value, scale, agency in stated:
        if value is not None and not -9 < value < 10:
            row.table.note_assumption(f"a magnitude of {value:g} is read as missing")
        elif value is not None:
            magnitudes.append(imported_magnitude(value, scale, agency))
    return magnitudes


@cached_by_cells("event type", "event status")
def read_event_type(row: DataRow) -> str:
    """Return QuakeML's name for the type. An event that its agency has withdrawn is "not existing"."""
    start = row.table.header.magnitude_list_start
    is_magnitude_type = start is not None and row.table.header.columns.get("event type", 0) > start
    stated = "" if is_magnitude_type else row.text("event type").lower().replace("_", " ")
    if stated in _FALSE_EVENT_WORDS or row.text("event status").lower() in _FALSE_EVENT_WORDS:
        return NOT_EXISTING
    event_type = stated if stated in EVENT_TYPES else _TYPE_CODES.get(stated, "")
    if stated and not event_type:
        row.note_not_understood("event type")
    return event_type


@cached_by_cells("fixed depth")
def read_depth_type(row: DataRow) -> str:
    """Return QuakeML's depth type if the depth was not solved for from the times alone, or else an empty string."""
    stated = row.text("fixed depth").lower().replace("_", " ")
    if stated == "constrained by depth phases":
        return stated
    if stated not in (*_FIXED_DEPTH_WORDS, *_FREE_DEPTH_WORDS):
        row.note_not_understood("fixed depth")
    # F is SEISAN's flag for a fixed depth, unless the column is one of T and F.
    is_false = stated == "f" and row.table.memo(
        "T and F", lambda: any(other.text("fixed depth").lower() == "t" for other in row.table.rows())
    )
    return FIXED_DEPTH if stated in _FIXED_DEPTH_WORDS and not is_false else ""
