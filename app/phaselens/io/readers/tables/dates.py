"""The parsing of times in a table, from one cell, two or six, and from any zone that the table names."""

import re
import unicodedata
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from phaselens.core.errors import InputError
from phaselens.core.times import (
    NS_PER_S,
    calendar_to_ns,
    datetime_to_ns,
    ns_to_datetime,
    parse_iso,
    round_to_microsecond,
)
from phaselens.io.readers.tables.headings import TableHeader
from phaselens.io.readers.tables.text_table import DataRow, TextTable

_CALENDAR_FIELDS = ("year", "month", "day", "hour", "minute", "second")

_PLAIN_ISO = re.compile(r"(?P<time>\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?)(?P<zone>Z|\+00:00)?", re.ASCII)
"""The usual form of a time, which needs none of the slower checks."""
_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
_CLOCK = re.compile(r"[0-9]:[0-9]{2}:[0-9]{2}")
_UNIX_TIME = re.compile(r"[0-9]{9,10}(\.[0-9]*)?|[1-9]\.[0-9]+[eE]\+?0?[89]")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-]?)([0-9]{1,2})(?::?([0-9]{2}))?")
_ZONE_IN_CELL = re.compile(r"[0-9]:[0-9]{2}[0-9:.]* ?(Z|UTC|GMT|[+-][0-9]{2}(:?[0-9]{2})?)$")
_NOT_A_ZONE = re.compile(r"utc|gmt|ut|z|s|sec(onds)?|iso-?(8601)?|8601|unix|epoch|24h|[ymdhsft/:.-]{3,}|[ymdh]{1,2}")


def time_ns(row: DataRow, field: str, *, date: str = "", to_the_second: bool = True) -> int:
    """Return the UTC time in a field. `date` names another field that may hold its date.

    A time without seconds raises an InputError, unless `to_the_second` is False.
    """
    text, fields = row.text(field), (date, field)
    if date in row.table.header.columns:
        text = f"{row.text(date)} {text}".strip()
    if iso := _PLAIN_ISO.fullmatch(text):
        try:
            parsed_ns = (datetime.fromisoformat(iso["time"]) - _EPOCH) // _MICROSECOND * 1000
        except ValueError:
            pass  # an impossible date is reported below
        else:
            return parsed_ns if iso["zone"] else _to_utc(parsed_ns, row, fields)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=:[0-9]{2}),(?=[0-9])", ".", text)
    if _UNIX_TIME.fullmatch(text):
        row.table.note_assumption("times that are plain numbers are seconds since 1970")
        return round_to_microsecond(int(Decimal(text) * NS_PER_S))
    if to_the_second and not _CLOCK.search(text) and not re.fullmatch(r"[0-9]{8}T?[0-9]{6}(\.[0-9]*)?Z?", text):
        raise InputError(f"the time {text[:40]!r} needs hours, minutes and seconds; write 2012-01-31T05:27:55.98")
    try:
        parsed_ns = parse_iso(text)
    except InputError:
        parsed_ns = datetime_to_ns(_parse_other_date(text, row.table, fields))
    return parsed_ns if _ZONE_IN_CELL.search(text) else _to_utc(parsed_ns, row, fields)


def time_in_parts_ns(row: DataRow) -> int:
    """Return the UTC time in six fields, from the year to the second."""
    return _to_utc(calendar_to_ns(*(row.number(field) for field in _CALENDAR_FIELDS)), row, _CALENDAR_FIELDS)


def _zone_in_headings(header: TableHeader, fields: tuple[str, ...]) -> tuple[str, str]:
    """Return the time zone in these fields' headings: one that overrules a row's own zone, and one as a fallback."""
    zones = [word for field in fields for word in header.qualifiers(field) if not _NOT_A_ZONE.fullmatch(word)]
    offset, first = next(filter(_OFFSET.fullmatch, zones), ""), next(iter(zones), "")
    is_utc = any(header.headings[header.columns[field]].is_utc for field in fields if field in header.columns)
    overruling = offset or ((first or "utc") if is_utc else "")
    return overruling, first


def _to_utc(time_ns: int, row: DataRow, fields: tuple[str, ...]) -> int:
    """Convert a time from the zone that the headings or the row's own cell give."""
    overruling, fallback = row.table.memo(("zone", fields), partial(_zone_in_headings, row.table.header, fields))
    zone = overruling or row.text("zone") or fallback
    if not zone or zone.lower() in ("utc", "gmt", "z"):
        return time_ns
    if offset := _OFFSET.fullmatch(zone.lower()):
        row.table.note_assumption(f"times in the zone {zone.upper()} are changed to UTC")
        offset_ns = (3600 * int(offset[2]) + 60 * int(offset[3] or 0)) * NS_PER_S
        return time_ns + offset_ns if offset[1] == "-" else time_ns - offset_ns
    try:
        if "/" in zone:
            row.table.note_assumption(f"times in the zone {zone} are changed to UTC")
            return datetime_to_ns(ns_to_datetime(time_ns).replace(tzinfo=ZoneInfo(zone)))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"there is no time zone {zone[:30]!r}") from None
    raise InputError(f"the time is in {zone[:20].upper()}, not UTC; give it in UTC, or name the offset, as in (UTC+9)")


def _is_day_first(table: TextTable, fields: tuple[str, ...]) -> bool | None:
    """Tell whether the day comes before the month, by the heading or else by the dates; None if neither shows it."""
    for word in (word for field in fields for word in table.header.qualifiers(field)):
        if re.match("dd?[/.-]mm?|mm?[/.-]dd?", word):
            return word[0] == "d"
    dates = [date for row in table.rows() for field in fields if (date := _NUMERIC_DATE.match(row.text(field)))]
    day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    month_first = any(int(date[3]) > 12 for date in dates)
    return day_first if day_first != month_first else None


def _parse_other_date(text: str, table: TextTable, fields: tuple[str, ...]) -> datetime:
    """Parse a time that is not in ISO 8601, and refuse one that is incomplete or can be read in two ways."""
    from dateutil import parser

    numeric = _NUMERIC_DATE.match(text)
    day_first = table.memo(("date order", fields), partial(_is_day_first, table, fields)) if numeric else False
    if numeric and (len(numeric[4]) == 2 or (day_first is None and int(numeric[1]) != int(numeric[3]))):
        raise InputError(f"the date {numeric[0]!r} can be read in two ways; write it year first, like 2012-01-31")
    try:
        # Two defaults show up any part of the date that the text leaves out.
        parsed, with_other_defaults = (
            parser.parse(text, default=datetime(year, year - 1999, year - 1999), dayfirst=bool(day_first))
            for year in (2000, 2001)
        )
    except (ValueError, OverflowError):
        parsed, with_other_defaults = datetime.min, datetime.max
    # dateutil reads UTC+9 with the opposite sign, as POSIX does.
    has_unclear_zone = re.search(r"\b(?!UTC|GMT|[AP]M\b)[A-Z]{3,4}$|(UTC|GMT)[+-]", text)
    if parsed != with_other_defaults or not re.search("[0-9]{4}", text) or has_unclear_zone:
        raise InputError(f"cannot read the time {text[:40]!r}; write it in UTC, like 2012-01-31T05:27:55.98")
    return parsed
