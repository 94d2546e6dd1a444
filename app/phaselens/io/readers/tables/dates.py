"""A time in a table: in one cell, two or six, and in the zone that its heading or another column gives."""

import re
import unicodedata
from datetime import datetime
from decimal import Decimal
from functools import partial
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from phaselens.core.errors import InputError
from phaselens.core.times import NS, as_datetime, from_datetime, from_parts, parse_iso, to_microsecond
from phaselens.io.readers.tables.sheet import Row, Sheet

PARTS = ("year", "month", "day", "hour", "minute", "second")

_NUMERIC_DATE = re.compile(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
_CLOCK = re.compile(r"[0-9]:[0-9]{2}:[0-9]{2}")
_SINCE_1970 = re.compile(r"[0-9]{9,10}(\.[0-9]*)?|[1-9]\.[0-9]+[eE]\+?0?[89]")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-]?)([0-9]{1,2})(?::?([0-9]{2}))?")
_IN_A_CELL = re.compile(r"[0-9]:[0-9]{2}[0-9:.]* ?(Z|UTC|GMT|[+-][0-9]{2}(:?[0-9]{2})?)$")
_NO_ZONE = re.compile(r"utc|gmt|ut|z|s|sec(onds)?|iso-?(8601)?|8601|unix|epoch|24h|[ymdhsft/:.-]{3,}|[ymdh]{1,2}")


def time_ns(row: Row, *names: str, to_the_second: bool = True) -> int:
    """From one cell, or from a date and a time in two."""
    text = unicodedata.normalize("NFKC", " ".join(filter(None, map(row.text, names))))
    text = re.sub(r"(?<=:[0-9]{2}),(?=[0-9])", ".", text)
    if _SINCE_1970.fullmatch(text):
        row.sheet.assume("times that are plain numbers are seconds since 1970")
        return to_microsecond(int(Decimal(text) * NS))
    if to_the_second and not _CLOCK.search(text) and not re.fullmatch(r"[0-9]{8}T?[0-9]{6}(\.[0-9]*)?Z?", text):
        raise InputError(f"the time {text[:40]!r} needs hours, minutes and seconds; write 2012-01-31T05:27:55.98")
    try:
        found_ns = parse_iso(text)
    except InputError:
        found_ns = from_datetime(_other_date(text, row.sheet, names))
    return found_ns if _IN_A_CELL.search(text) else _in_utc(found_ns, row, names)


def time_in_parts_ns(row: Row) -> int:
    return _in_utc(from_parts(*(row.number(name) for name in PARTS)), row, PARTS)


def _in_utc(time_ns: int, row: Row, names: tuple[str, ...]) -> int:
    header = row.sheet.header
    zones = [word for name in names for word in header.qualifiers(name) if not _NO_ZONE.fullmatch(word)]
    is_utc = any(header.headings[header.columns[name]].is_utc for name in names if name in header.columns)
    zone = next(filter(_OFFSET.fullmatch, zones), "") or ("" if is_utc else row.text("zone")) or next(iter(zones), "")
    if not zone or zone.lower() in ("utc", "gmt", "z"):
        return time_ns
    if offset := _OFFSET.fullmatch(zone.lower()):
        row.sheet.assume(f"times in the zone {zone.upper()} are changed to UTC")
        return time_ns - (-1 if offset[1] == "-" else 1) * (3600 * int(offset[2]) + 60 * int(offset[3] or 0)) * NS
    try:
        if "/" in zone:
            row.sheet.assume(f"times in the zone {zone} are changed to UTC")
            return from_datetime(as_datetime(time_ns).replace(tzinfo=ZoneInfo(zone)))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"there is no time zone {zone[:30]!r}") from None
    raise InputError(f"the time is in {zone[:20].upper()}, not UTC; give it in UTC, or name the offset, as in (UTC+9)")


def _is_day_first(sheet: Sheet, names: tuple[str, ...]) -> bool | None:
    """As the heading says, or else as some date in the column shows."""
    for word in (word for name in names for word in sheet.header.qualifiers(name)):
        if re.match("dd?[/.-]mm?|mm?[/.-]dd?", word):
            return word[0] == "d"
    dates = [m for row in sheet.rows for name in names if (m := _NUMERIC_DATE.match(row.text(name)))]
    day_first, month_first = any(int(m[1]) > 12 or m[2] == "." for m in dates), any(int(m[3]) > 12 for m in dates)
    return day_first if day_first != month_first else None


def _other_date(text: str, sheet: Sheet, names: tuple[str, ...]) -> datetime:
    from dateutil import parser

    numeric = _NUMERIC_DATE.match(text)
    day_first = sheet.memo(f"order of {names}", None, partial(_is_day_first, sheet, names)) if numeric else False
    if numeric and (len(numeric[4]) == 2 or (day_first is None and int(numeric[1]) != int(numeric[3]))):
        raise InputError(f"the date {numeric[0]!r} can be read in two ways; write it year first, like 2012-01-31")
    try:
        # Two defaults show up any part of the date that the text leaves out.
        a, b = (
            parser.parse(text, default=datetime(y, y - 1999, y - 1999), dayfirst=bool(day_first)) for y in (2000, 2001)
        )
    except (ValueError, OverflowError):
        a, b = datetime.min, datetime.max
    # dateutil reads UTC+9 with the opposite sign, as POSIX does.
    if a != b or not re.search("[0-9]{4}", text) or re.search(r"\b(?!UTC|GMT|[AP]M\b)[A-Z]{3,4}$|(UTC|GMT)[+-]", text):
        raise InputError(f"cannot read the time {text[:40]!r}; write it in UTC, like 2012-01-31T05:27:55.98")
    return a
