"""The reader of tables and workbooks, which tells the type of a table by the columns that it has."""

import csv
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, time
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.tables import columns, events, own_events, picks, stations
from phaselens.io.readers.tables.headings import TableHeader, find_header
from phaselens.io.readers.tables.text_table import DataRow, TextTable, decode_table

_MAX_WORKBOOK_BYTES = 500_000_000


@dataclass(frozen=True, slots=True)
class _TableType:
    """A type of table: the columns by which it is recognised, and the reader of its rows.

    Attributes:
        name: What its rows are, in messages. A type with no name is never suggested for a table that fits none.
        spellings: The headings that may stand for each field.
        required: The fields that make a table one of this type, each in a column of its own, separated by commas.
        read: The function that adds one row to the result.
    """

    name: str
    spellings: dict[str, str]
    required: str
    read: Callable[[DataRow, ReadResult], None]

    def missing(self, present: dict[str, int]) -> set[str]:
        """Return the required fields that are not present."""
        return set(self.required.split(", ")) - present.keys()

    def is_complete(self, present: dict[str, int]) -> bool:
        """Tell whether every required field is present, each in a column of its own."""
        required = self.required.split(", ")
        return len({present[name] for name in required if name in present}) == len(required)

    def lacks_one(self, present: dict[str, int]) -> bool:
        """Tell whether just one required field is missing."""
        return len(self.missing(present)) == 1


_STATION = columns.UNAMBIGUOUS_STATION
_ORIGIN = "origin time, latitude, longitude"
_TABLE_TYPES = (
    _TableType(
        "", columns.OWN_EVENTS, f"{_ORIGIN}, event id, event type, event status, magnitude type", own_events.read_event
    ),
    _TableType("", columns.PICKS_WITH_DIRECTIONS, "station, time, phase, direction method", picks.read_pick),
    _TableType("", columns.PICKS_IN_SAMPLES, "station, start, rate", picks.read_picks_in_samples),
    _TableType("", columns.PICKS_WITH_ORIGINS, f"station, time, phase, {_ORIGIN}", picks.read_pick_with_origin),
    _TableType("picks", columns.PICKS | _STATION, "station, time, phase", picks.read_pick),
    _TableType("", columns.PICKS_SIDE_BY_SIDE, "station, P", picks.read_picks_side_by_side),
    _TableType("stations", columns.STATIONS | _STATION, "station, latitude, longitude", stations.read_station),
    _TableType("events", columns.EVENTS, _ORIGIN, events.read_event),
    _TableType("", columns.EVENTS, "date, latitude, longitude, depth", events.read_event),
    _TableType("", columns.EVENTS, "year, second, latitude, longitude", events.read_event),
    _TableType("", columns.QUAKEMIGRATE_EVENTS, f"{_ORIGIN}, coa", events.read_event),
    _TableType("", columns.STATIONS, "station, latitude, longitude", stations.read_station),
    _TableType("", columns.PICKS, "station, time, phase", picks.read_pick),
    _TableType("", columns.PICKS_WITHOUT_PHASE, "station, time, channel", picks.read_pick),
    *(_TableType("", columns.CORRECTIONS, f"station, {name}", stations.read_corrections) for name in columns.TERMS),
    _TableType("", columns.POSITION | columns.DEPTH, "latitude, longitude, depth", events.read_epicentre),
)
"""The types of table, in the order in which they are tried."""


def _identify(text: str) -> tuple[_TableType, TableHeader] | None:
    for table_type in _TABLE_TYPES:
        if header := find_header(text, table_type.spellings, table_type.is_complete):
            return table_type, header
    return None


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is a table of stations, corrections, events or picks."""
    return _identify(decode_table(head, [])) is not None


def scan(path: Path) -> ReadResult:
    """Read a table in a text file."""
    notes: list[Note] = []
    result = _scan_text(path, decode_table(path.read_bytes(), notes))
    result.notes += notes
    return result


def _scan_text(path: Path, text: str) -> ReadResult:
    identified = _identify(text)
    if identified is None:
        raise InputError(f"it is not a table of stations, events or picks{missing_column_hint(text)}")
    table_type, header = identified
    result = TextTable(path, text, header).read_rows(table_type.read)
    if header.unused:
        unused = ", ".join(heading.text[:30] for heading in header.unused[:40])
        result.notes.append(Note("unused", f"the columns {unused}"))
    unused_times = [heading for heading in header.unused if heading.name == "time"]
    if unused_times and "date" in header.columns and not header.qualifiers("date"):
        result.notes.append(Note("assumed", f"the date is that of UTC, and not of {unused_times[0].text}"))
    return result


def missing_column_hint(text: str) -> str:
    """Return a clause for an error message, on the column that a nearly readable table lacks, or an empty string."""
    if find_header(text, {"x": "x", "y": "y", "time": "time"}, lambda present: len(present) == 3):
        return "; its x and y are on a grid of their own, so it would need columns for latitude and longitude"
    near = [
        (table_type, header)
        for table_type in _TABLE_TYPES
        if table_type.name and (header := find_header(text, table_type.spellings, table_type.lacks_one))
    ]
    if not near:
        return ""
    table_type, header = max(near, key=lambda pair: len(pair[1].columns))
    field = table_type.missing(header.columns).pop().removeprefix("origin ")
    return f"; as a table of {table_type.name} it would need a column for the {field}"


def is_workbook(path: Path, head: bytes) -> bool:
    """Tell whether the file is an .xlsx workbook."""
    if not head.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def scan_workbook(path: Path) -> ReadResult:
    """Read each sheet of a workbook as a table of its own. A formula counts by the value that was saved with it."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_WORKBOOK_BYTES:
            raise InputError(f"unpacked, it has more than {_MAX_WORKBOOK_BYTES:,} bytes")
    result = ReadResult()
    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = (map(_cell_text, cells) for cells in sheet.iter_rows(values_only=True))
            csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
            try:
                in_sheet = _scan_text(path, text.getvalue()) if text.getvalue().strip(",\n") else ReadResult()
            except InputError as error:
                in_sheet = ReadResult(notes=[Note("skipped", str(error))])
            in_sheet.notes = [replace(note, text=f"{note.text}, on the sheet {sheet.title}") for note in in_sheet.notes]
            result.extend(in_sheet)
    return result


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    return "" if value is None else " ".join(str(value).split())
