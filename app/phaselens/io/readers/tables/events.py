"""The rows of a table of events: each one's origin, magnitudes and type, and whether its depth is fixed."""

import re
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import Magnitude, Origin
from phaselens.core.events.event import NOT_EXISTING
from phaselens.io.quakeml.normalising import EVENT_TYPES
from phaselens.io.read_result import EventSource, ReadResult
from phaselens.io.readers.events import ims
from phaselens.io.readers.events.results import FIXED_DEPTH, imported_magnitude
from phaselens.io.readers.events.summary_events import event_id, summary_event
from phaselens.io.readers.lines import parse_number
from phaselens.io.readers.tables import dates, quantities
from phaselens.io.readers.tables.columns import MAGNITUDE_TYPES
from phaselens.io.readers.tables.text_table import DataRow, cached_by_cells

_FALSE_EVENT = ("deleted", "rejected", "false", "false event", "false alarm", "not existing")
# The codes of the ANSS and of the ISC, whose de and fe are damaging and felt earthquakes.
_TYPE_CODES = {"eq": "earthquake", "qb": "quarry blast", "quarry": "quarry blast", "ex": "explosion"}
_TYPE_CODES |= {"nt": "nuclear explosion", "ls": "landslide", "uk": "not reported"}
_TYPE_CODES |= {first + second: kind for first in "ks" for second, kind in ims.EVENT_TYPES.items()}
_TYPE_CODES |= {"de": "earthquake", "fe": "earthquake"}
_FIXED = ("true", "t", "yes", "y", "1", "1.0", "f", "fixed", "fix", "*", "operator assigned")
_FREE = ("false", "no", "n", "0", "0.0", "free", "from location")


def _origin(row: DataRow, time_ns: int) -> Origin:
    latitude, longitude = quantities.degrees(row, "latitude"), quantities.degrees(row, "longitude")
    return Origin(time_ns, latitude, longitude, quantities.length_km(row, "depth", "km"))


def read_epicentre(path: Path, result: ReadResult, row: DataRow) -> None:
    """Add the epicentre of a table that has one row and no time to the result."""
    if next(islice(row.table.rows(), 1, None), None):
        raise InputError("several epicentres need a column for the time")
    result.epicentres[path] = _origin(row, 0)


def read_event(path: Path, result: ReadResult, row: DataRow) -> None:
    """Add the row's event to the result."""
    columns = row.table.header.columns
    is_in_parts = "year" in columns and "origin time" not in columns
    origin = _origin(
        row, dates.time_in_parts_ns(row) if is_in_parts else dates.time_ns(row, "origin time", date="date")
    )
    magnitudes, region, code = _magnitudes(row), row.text("name"), row.text("event id")
    event_type, depth_type = _event_type(row), _depth_type(row)
    with_depth_type = replace(origin, depth_type=depth_type) if depth_type else origin
    read = partial(summary_event, with_depth_type, magnitudes, region, code, event_type)
    magnitude, source_id = magnitudes[0].value if magnitudes else None, event_id(origin, region, code)
    result.events.append(EventSource(path, origin, magnitude, region, read, id=source_id, label=event_label(row)))


def event_label(row: DataRow) -> str:
    """Return what the row calls its event. A spreadsheet may turn 3 into 3.0, and associators write -1 for none."""
    label = re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", row.text("event"))
    return "" if label.lower() in ("-1", "nan", "none") else label


def _magnitudes(row: DataRow) -> list[Magnitude]:
    """Return the row's magnitudes, the main one first."""
    columns, start = row.table.header.columns, row.table.header.magnitude_list_start
    if start is None:
        kinds = {columns[kind]: kind for kind in MAGNITUDE_TYPES if kind in columns}
        main_index = columns.get("magnitude", -1)
        stated = [(row.lenient_number("magnitude"), row.text("kind") or kinds.get(main_index, ""), "")]
        stated += [(row.lenient_number(kind), kind, "") for index, kind in kinds.items() if index != main_index]
    else:
        triples = zip(*(row.cells[start + offset :: 3] for offset in range(3)), strict=False)
        stated = [(parse_number(value.replace(",", ".")), kind, agency) for agency, kind, value in triples]
    magnitudes = []
    for value, kind, agency in stated:
        if value is not None and not -9 < value < 10:
            row.table.note_assumption(f"a magnitude of {value:g} stands for none")
        elif value is not None:
            magnitudes.append(imported_magnitude(value, kind, agency))
    return magnitudes


@cached_by_cells("event type", "event status")
def _event_type(row: DataRow) -> str:
    """Return QuakeML's name for the type. An event that its agency has withdrawn is "not existing"."""
    start = row.table.header.magnitude_list_start
    is_of_a_magnitude = start is not None and row.table.header.columns.get("event type", 0) > start
    stated = "" if is_of_a_magnitude else row.text("event type").lower().replace("_", " ")
    if stated in _FALSE_EVENT or row.text("event status").lower() in _FALSE_EVENT:
        return NOT_EXISTING
    kind = stated if stated in EVENT_TYPES else _TYPE_CODES.get(stated, "")
    if stated and not kind:
        row.note_not_understood("event type")
    return kind


@cached_by_cells("fixed depth")
def _depth_type(row: DataRow) -> str:
    stated = row.text("fixed depth").lower().replace("_", " ")
    if stated == "constrained by depth phases":
        return stated
    if stated not in (*_FIXED, *_FREE):
        row.note_not_understood("fixed depth")
    # F is SEISAN's flag for a fixed depth, unless the column is one of T and F.
    is_false = stated == "f" and row.table.memo(
        "T and F", lambda: any(other.text("fixed depth").lower() == "t" for other in row.table.rows())
    )
    return FIXED_DEPTH if stated in _FIXED and not is_false else ""
