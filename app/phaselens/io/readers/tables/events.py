"""An event in a row of a table: its origin, its magnitudes, its type and whether its depth is fixed."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from obspy.core import event as quakeml
from obspy.core.event.header import EventType

from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.io.quakeml.documents import event_id, new_document, stable_id
from phaselens.io.read_result import EventSource, ObsPyEvent, ReadResult
from phaselens.io.readers import ims
from phaselens.io.readers.drafts import FiledMagnitude
from phaselens.io.readers.lines import parse_number
from phaselens.io.readers.tables import dates, quantities
from phaselens.io.readers.tables.columns import MAGNITUDE_TYPES
from phaselens.io.readers.tables.sheet import TableRow
from phaselens.io.xml import xml_safe

_FALSE = ("deleted", "rejected", "false", "false event", "false alarm", "not existing")
_TYPE_CODES = {"eq": "earthquake", "qb": "quarry blast", "quarry": "quarry blast", "ex": "explosion"}
_TYPE_CODES |= {"nt": "nuclear explosion", "ls": "landslide", "uk": "not reported"}
_TYPE_CODES |= {first + second: kind for first in "ks" for second, kind in ims.EVENT_TYPES.items()}
_TYPE_CODES |= {"de": "earthquake", "fe": "earthquake"}
"""Those of the ANSS and of the ISC, whose de and fe are damaging and felt earthquakes."""
_FIXED = ("true", "t", "yes", "y", "1", "1.0", "f", "fixed", "fix", "*", "operator assigned")
_FREE = ("false", "no", "n", "0", "0.0", "free", "from location")


@dataclass(frozen=True, slots=True)
class _Event:
    origin: Origin
    magnitudes: list[FiledMagnitude]
    name: str
    code: str
    kind: str | None
    depth_type: str | None

    def document(self) -> ObsPyEvent:
        first = self.magnitudes[0] if self.magnitudes else None
        event = new_document(
            self.origin, first.value if first else None, self.name, first.kind if first else "", self.code, self.kind
        )
        event.origins[0].depth_type = self.depth_type
        event.magnitudes += [
            quakeml.Magnitude(
                resource_id=stable_id("magnitude", self.origin, other.value, number),
                mag=other.value,
                magnitude_type=xml_safe(other.kind)[:32] or None,
            )
            for number, other in enumerate(self.magnitudes[1:], start=1)
        ]
        for element, filed in zip(event.magnitudes, self.magnitudes, strict=True):
            element.creation_info = quakeml.CreationInfo(agency_id=xml_safe(filed.agency)) if filed.agency else None
        return event


def _origin(row: TableRow, time_ns: int) -> Origin:
    latitude, longitude = quantities.degrees(row, "latitude"), quantities.degrees(row, "longitude")
    return Origin(time_ns, latitude, longitude, quantities.length_km(row, "depth", "km"))


def read_epicentre(path: Path, result: ReadResult, row: TableRow) -> None:
    if next(islice(row.table.rows(), 1, None), None):
        raise InputError("several epicentres need a column for the time")
    result.epicentres[path] = _origin(row, 0)


def read_event(path: Path, result: ReadResult, row: TableRow) -> None:
    columns = row.table.header.columns
    is_in_parts = "year" in columns and "origin time" not in columns
    origin = _origin(
        row, dates.time_in_parts_ns(row) if is_in_parts else dates.time_ns(row, "origin time", date="date")
    )
    magnitudes, name, code = _magnitudes(row), row.text("name"), row.text("event id")
    read = _Event(origin, magnitudes, name, code, _event_type(row), _depth_type(row))
    magnitude, label = magnitudes[0].value if magnitudes else None, event_label(row)
    result.events.append(
        EventSource(path, origin, magnitude, name, read.document, id=event_id(origin, name, code), label=label)
    )


def event_label(row: TableRow) -> str:
    """A spreadsheet may turn 3 into 3.0. Associators give -1 to a pick that is in no event."""
    label = re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", row.text("event"))
    return "" if label.lower() in ("-1", "nan", "none") else label


def _magnitudes(row: TableRow) -> list[FiledMagnitude]:
    """Return the row's magnitudes, the main one first."""
    columns, start = row.table.header.columns, row.table.header.magnitude_list_start
    if start is None:
        kinds = {columns[kind]: kind for kind in MAGNITUDE_TYPES if kind in columns}
        main_at = columns.get("magnitude", -1)
        stated = [(row.lenient_number("magnitude"), row.text("kind") or kinds.get(main_at, ""), "")]
        stated += [(row.lenient_number(kind), kind, "") for at, kind in kinds.items() if at != main_at]
    else:
        triples = zip(*(row.cells[start + offset :: 3] for offset in range(3)), strict=False)
        stated = [(parse_number(value.replace(",", ".")), kind, agency) for agency, kind, value in triples]
    magnitudes = []
    for value, kind, agency in stated:
        if value is not None and not -9 < value < 10:
            row.table.note_assumption(f"a magnitude of {value:g} stands for none")
        elif value is not None:
            magnitudes.append(FiledMagnitude(value, kind, agency))
    return magnitudes


def _event_type(row: TableRow) -> str | None:
    """Return QuakeML's name for the type. An event that its agency has withdrawn is "not existing"."""
    start = row.table.header.magnitude_list_start
    is_of_a_magnitude = start is not None and row.table.header.columns.get("event type", 0) > start
    stated = "" if is_of_a_magnitude else row.text("event type").lower().replace("_", " ")
    if stated in _FALSE or row.text("event status").lower() in _FALSE:
        return "not existing"
    kind = stated if stated in EventType else _TYPE_CODES.get(stated)
    if stated and not kind:
        row.note_not_understood("event type")
    return kind


def _depth_type(row: TableRow) -> str | None:
    stated = row.text("fixed depth").lower().replace("_", " ")
    if stated == "constrained by depth phases":
        return stated
    if stated not in (*_FIXED, *_FREE):
        row.note_not_understood("fixed depth")
    # F is SEISAN's flag for a fixed depth, unless the column is one of T and F.
    is_false = stated == "f" and row.table.memo(
        "T and F", lambda: any(other.text("fixed depth").lower() == "t" for other in row.table.rows())
    )
    return "operator assigned" if stated in _FIXED and not is_false else None
