"""The readers of hypoDD's lists of locations: its .reloc, and the starting ones in its .loc and its event file."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import ImportedMetadata, Origin, OriginQuality
from phaselens.core.events.origins import DOUBLE_DIFFERENCE
from phaselens.core.notes import Note
from phaselens.core.times import calendar_to_ns
from phaselens.io.quakeml.elements import HYPODD_ID
from phaselens.io.read_result import NumberedLocation, ReadResult
from phaselens.io.readers.events.drafts import EventDraft
from phaselens.io.readers.events.hypodd import EVENT_ID_PREFIX
from phaselens.io.readers.events.results import imported_magnitude, imported_origin, with_errors
from phaselens.io.readers.lines import TextLine, content_lines, parse_number, skip_on_error

_FIELD = r"(?:[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\*+|[-+]?(?i:nan|inf|infinity))"
_LOCATION_LINE = re.compile(
    rf"\s*[0-9]+(\s+-?[0-9]*\.[0-9]+){{2}}(\s+{_FIELD}){{7}}\s+[0-9]{{4}}(\s+[0-9]{{1,2}}){{4}}(\s+{_FIELD}){{2,15}}\s*"
)
_EVENT_LINE = re.compile(
    rf"\s*([0-9]{{2}})?[0-9]{{2}}[01][0-9][0-3][0-9]\s+[0-9]{{1,8}}(\s+-?[0-9]*\.[0-9]+){{2}}(\s+{_FIELD}){{5}}"
    r"\s+[0-9]+(\s+[0-9])?\s*"
)
_ITERATION_NAME = re.compile(r".*\.[0-9]{3}\.[0-9]{3}")
_STARTING_COLUMNS = 18
"""A .loc ends with the magnitude and the cluster. A .reloc has counts of times and two RMS between those."""
_RANK = 5


def _is_mostly(pattern: re.Pattern[str], head: bytes) -> bool:
    lines = content_lines(head)[:20]
    return bool(lines) and 2 * sum(pattern.fullmatch(line.raw) is not None for line in lines) >= len(lines)


def is_location_list(path: Path, head: bytes) -> bool:
    """Tell whether the file is a .reloc or a .loc of hypoDD."""
    return _is_mostly(_LOCATION_LINE, head)


def is_event_file(path: Path, head: bytes) -> bool:
    """Tell whether the file is hypoDD's event file, such as the event.dat and event.sel of ph2dt."""
    return _is_mostly(_EVENT_LINE, head)


def scan_location_list(path: Path) -> ReadResult:
    """Read a .reloc, or a .loc, which is known by having fewer columns and no "reloc" in its name."""
    if _ITERATION_NAME.fullmatch(path.name):
        return ReadResult(notes=[Note("unused", "hypoDD's locations after one of its iterations")])
    lines = content_lines(path.read_bytes())
    has_counts = any(len(line.raw.split()) > _STARTING_COLUMNS + 1 for line in lines[:20])
    is_relocation = has_counts or "reloc" in path.name.lower()
    return _scan(path, lines, _read_relocation if is_relocation else _read_location)


def scan_event_file(path: Path) -> ReadResult:
    """Read an event file."""
    return _scan(path, content_lines(path.read_bytes()), _read_event_line)


def _scan(
    path: Path, lines: list[TextLine], read: Callable[[TextLine], tuple[int, Origin, float | None]]
) -> ReadResult:
    result = ReadResult()
    for line in lines:
        with skip_on_error(line, result.notes):
            number, origin, magnitude = read(line)
            magnitudes = [imported_magnitude(magnitude)] if magnitude and -9 < magnitude < 10 else []
            source = EventDraft([origin], magnitudes=magnitudes, id=f"{EVENT_ID_PREFIX}{number}").source(path, _RANK)
            result.numbered_locations.append(NumberedLocation(number, origin, source))
    return result


def _optional(line: TextLine, index: int) -> float | None:
    """Return a word's number, or None if it is missing, or has overflowed into asterisks."""
    return parse_number("".join(line.raw.split()[index : index + 1]))


def _positive(line: TextLine, index: int, scale: float = 1.0) -> float | None:
    """Return an error or an RMS. hypoDD writes 0 or -9 for none."""
    value = _optional(line, index)
    return round(value * scale, 9) if value and value > 0 else None


def _whole_number(line: TextLine, index: int, name: str) -> int:
    if (value := line.number_in_word(index, name)) < 0 or not value.is_integer():
        raise InputError(f"{name} must be a whole number, not {value:g}")
    return int(value)


def _hypocentre(line: TextLine, time_ns: int, first: int) -> Origin:
    names = ("the latitude", "the longitude", "the depth")
    latitude, longitude, depth_km = (line.number_in_word(index, name) for index, name in enumerate(names, first))
    return Origin(time_ns, latitude, longitude, depth_km)


def _read_location(line: TextLine) -> tuple[int, Origin, float | None]:
    """Return the number, origin and magnitude on a line. Its errors are in metres, at no stated confidence level."""
    time_ns = calendar_to_ns(*(line.number_in_word(index, "the origin time") for index in range(10, 16)))
    east_km, north_km, depth_km = (_positive(line, index, 0.001) for index in (7, 8, 9))
    origin = imported_origin(_hypocentre(line, time_ns, 1))
    origin = with_errors(origin, north_km=north_km, east_km=east_km, depth_km=depth_km)
    return _whole_number(line, 0, "the id"), origin, _optional(line, 16)


def _read_relocation(line: TextLine) -> tuple[int, Origin, float | None]:
    """Read a line like `_read_location`. The RMS is that of the times from picks, or else of those from correlation."""
    number, origin, magnitude = _read_location(line)
    rms_s = _positive(line, 22) or _positive(line, 21)
    quality = replace(origin.quality or OriginQuality(), rms_s=rms_s, method=DOUBLE_DIFFERENCE)
    return number, replace(origin, quality=quality, imported=ImportedMetadata(method_id=HYPODD_ID)), magnitude


def _read_event_line(line: TextLine) -> tuple[int, Origin, float | None]:
    """Return the number, origin and magnitude on a line. Its time is HHMMSSss, and hypoDD takes a year YY for 19YY."""
    year, month_and_day = divmod(_whole_number(line, 0, "the date"), 10_000)
    hour_and_minute, hundredths = divmod(_whole_number(line, 1, "the time"), 10_000)
    date = year + 1900 * (year < 100), *divmod(month_and_day, 100)
    time_ns = calendar_to_ns(*date, *divmod(hour_and_minute, 100), hundredths / 100)
    origin = imported_origin(_hypocentre(line, time_ns, 2), rms_s=_positive(line, 8))
    origin = with_errors(origin, horizontal_km=_positive(line, 6), depth_km=_positive(line, 7))
    return _whole_number(line, 9, "the id"), origin, _optional(line, 5)
