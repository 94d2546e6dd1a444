"""Which kind of table a file is, by the columns that it has."""

import csv
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, time
from functools import partial
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.tables import columns, events, rows
from phaselens.io.readers.tables.headings import Header, find_header
from phaselens.io.readers.tables.sheet import Row, Sheet, text_of

_MOST_WORKBOOK_BYTES = 500_000_000


@dataclass(frozen=True, slots=True)
class _Kind:
    name: str
    spellings: dict[str, str]
    needs: str
    """The columns that make a table one of this kind, each a different one."""
    read: Callable[[Path, ReadResult, Row], None]

    def lacks(self, found: dict[str, int]) -> set[str]:
        return set(self.needs.split(", ")) - found.keys()

    def is_complete(self, found: dict[str, int]) -> bool:
        needs = self.needs.split(", ")
        return len({found[name] for name in needs if name in found}) == len(needs)

    def lacks_one(self, found: dict[str, int]) -> bool:
        return len(self.lacks(found)) == 1


_PLAIN = columns.PLAINLY_STATION
_KINDS = (
    _Kind("", columns.PICKS_IN_SAMPLES, "station, start, rate", rows.picks_in_samples),
    _Kind(
        "", columns.PICKS_WITH_ORIGINS, "station, time, phase, origin time, latitude, longitude", rows.pick_with_origin
    ),
    _Kind("picks", columns.PICKS | _PLAIN, "station, time, phase", rows.pick),
    _Kind("", columns.PICKS_SIDE_BY_SIDE, "station, P", rows.picks_side_by_side),
    _Kind("stations", columns.STATIONS | _PLAIN, "station, latitude, longitude", rows.station),
    _Kind("events", columns.EVENTS, "origin time, latitude, longitude", events.event),
    _Kind("", columns.EVENTS, "date, latitude, longitude, depth", events.event),
    _Kind("", columns.EVENTS, "year, second, latitude, longitude", events.event),
    _Kind("", columns.QUAKEMIGRATE_EVENTS, "origin time, latitude, longitude, coa", events.event),
    _Kind("", columns.STATIONS, "station, latitude, longitude", rows.station),
    _Kind("", columns.PICKS, "station, time, phase", rows.pick),
    _Kind("", columns.PICKS | _PLAIN | {"time": "picktime arrivaltime time"}, "station, time, channel", rows.pick),
    *(_Kind("", columns.CORRECTIONS, f"station, {name}", rows.corrections) for name in columns.TERMS),
    _Kind("", columns.POSITION | columns.DEPTH, "latitude, longitude, depth", events.epicentre),
)


def _kind_of(text: str) -> tuple[_Kind, Header] | None:
    return next(
        ((kind, header) for kind in _KINDS if (header := find_header(text, kind.spellings, kind.is_complete))), None
    )


def recognises(path: Path, head: bytes) -> bool:
    return _kind_of(text_of(head, [])) is not None


def scan(path: Path) -> ReadResult:
    notes: list[Note] = []
    found = _scan_text(path, text_of(path.read_bytes(), notes))
    found.notes += notes
    return found


def _scan_text(path: Path, text: str) -> ReadResult:
    found, known = ReadResult(), _kind_of(text)
    if known is None:
        raise InputError(f"it is no table of stations, events or picks{what_it_lacks(text)}")
    kind, header = known
    Sheet(text, header).each_row(partial(kind.read, path, found), found.notes)
    if header.unused:
        found.notes.append(
            Note("unused", f"the columns {', '.join(heading.text[:30] for heading in header.unused[:40])}")
        )
    clocks = [heading for heading in header.unused if heading.name == "time"]
    if clocks and "date" in header.columns and not header.qualifiers("date"):
        found.notes.append(Note("assumed", f"the date is that of UTC, and not of {clocks[0].text}"))
    return found


def what_it_lacks(text: str) -> str:
    """For a table that is nearly one of ours."""
    if find_header(text, {"x": "x", "y": "y", "time": "time"}, lambda found: len(found) == 3):
        return "; its x and y are on a grid of their own, so it would need columns for latitude and longitude"
    near = [(kind, h) for kind in _KINDS if kind.name and (h := find_header(text, kind.spellings, kind.lacks_one))]
    for kind, header in sorted(near, key=lambda pair: -len(pair[1].columns))[:1]:
        lacking = kind.lacks(header.columns).pop().removeprefix("origin ")
        return f"; as a table of {kind.name} it would need a column for the {lacking}"
    return ""


def is_workbook(path: Path, head: bytes) -> bool:
    if not head.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def scan_workbook(path: Path) -> ReadResult:
    """Each sheet is a table of its own. A formula counts by the value that was saved with it."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_WORKBOOK_BYTES:
            raise InputError(f"unpacked, it has more than {_MOST_WORKBOOK_BYTES:,} bytes")
    found = ReadResult()
    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
                map(_cell_text, cells) for cells in sheet.iter_rows(values_only=True)
            )
            try:
                in_sheet = _scan_text(path, text.getvalue()) if text.getvalue().strip(",\n") else ReadResult()
            except InputError as error:
                in_sheet = ReadResult(notes=[Note("skipped", str(error))])
            in_sheet.notes = [replace(note, text=f"{note.text}, on the sheet {sheet.title}") for note in in_sheet.notes]
            found.extend(in_sheet)
    return found


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    return "" if value is None else " ".join(str(value).split())
