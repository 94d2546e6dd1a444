"""Absolute times are whole nanoseconds since 1970, UTC."""

import re
from datetime import UTC, datetime, timedelta

from phaselens.core.errors import InputError

NS = 1_000_000_000
DAY_NS = 86_400 * NS
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def from_seconds(seconds: float) -> int:
    return round(seconds * NS)


def to_microsecond(time_ns: int) -> int:
    """QuakeML holds microseconds, so that is all that a pick may have."""
    return (time_ns + 500) // 1000 * 1000


def as_datetime(time_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=to_microsecond(time_ns) // 1000)


def from_datetime(moment: datetime) -> int:
    """A time with no zone is UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH) // timedelta(microseconds=1) * 1000


def iso(time_ns: int) -> str:
    return as_datetime(time_ns).isoformat(timespec="microseconds").replace("+00:00", "Z")


def time_key(time_ns: int) -> str:
    """To the millisecond, and fit for a file's name."""
    return iso(time_ns)[:23].replace("-", "").replace(":", "")


def date_and_time(time_ns: int) -> str:
    return iso(time_ns)[:19].replace("T", " ")


def clock(time_ns: int, decimals: int = 3) -> str:
    return iso(time_ns + 5 * 10 ** (8 - decimals))[11 : 20 + decimals].rstrip(".")


def parse_iso(text: str) -> int:
    """A 60th second, whether a leap second or a rounding, is carried into the next minute."""
    plain, carried = re.subn(r"(?<=[0-9]:[0-9]{2}:)60", "59", text.strip(), count=1)
    try:
        return from_datetime(datetime.fromisoformat(plain)) + carried * NS
    except ValueError:
        raise InputError(f"cannot read {text[:40]!r} as a time; write it like 2012-01-01T05:27:55.98") from None


def from_parts(year: float, month: float, day: float, hour: float = 0, minute: float = 0, seconds: float = 0) -> int:
    """Hours, minutes and seconds may run over, as they do in phase files."""
    try:
        midnight_ns = from_datetime(datetime(int(year), int(month), int(day)))
    except (ValueError, OverflowError):
        raise InputError(f"there is no date {year:g}-{month:02g}-{day:02g}") from None
    if not (0 <= hour <= 48 and 0 <= minute <= 99 and -600 < seconds < 10_000 and 1000 < year < 9000):
        raise InputError(f"there is no time {year:g}-{month:02g}-{day:02g} {hour:02g}:{minute:02g}:{seconds:g}")
    return midnight_ns + to_microsecond(from_seconds(3600 * hour + 60 * minute + seconds))
