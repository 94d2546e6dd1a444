"""The conversion and formatting of absolute times, which are whole nanoseconds since 1970, UTC."""

import re
from datetime import UTC, datetime, timedelta

from phaselens.core.errors import InputError

NS_PER_S = 1_000_000_000
NS_PER_DAY = 86_400 * NS_PER_S
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)  # Formatting is much quicker without a zone.


def seconds_to_ns(seconds: float) -> int:
    """Return a number of seconds as whole nanoseconds."""
    return round(seconds * NS_PER_S)


def round_to_microsecond(time_ns: int) -> int:
    """Round a time to the microsecond, which is all that QuakeML can hold."""
    return (time_ns + 500) // 1000 * 1000


def ns_to_datetime(time_ns: int) -> datetime:
    """Return a time as a datetime in UTC."""
    return _EPOCH + timedelta(microseconds=round_to_microsecond(time_ns) // 1000)


def datetime_to_ns(moment: datetime) -> int:
    """Return a datetime as nanoseconds since 1970. One with no zone is UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH) // timedelta(microseconds=1) * 1000


def format_iso(time_ns: int) -> str:
    """Format a time like 2012-01-01T05:27:55.980000Z."""
    moment = _NAIVE_EPOCH + timedelta(microseconds=(time_ns + 500) // 1000)
    return moment.isoformat(timespec="microseconds") + "Z"


def format_file_stamp(time_ns: int) -> str:
    """Format a time like 20120101T052755.980, which is fit for a file's name."""
    return format_iso(time_ns)[:23].replace("-", "").replace(":", "")


def format_date_time(time_ns: int) -> str:
    """Format a time like 2012-01-01 05:27:55."""
    return format_iso(time_ns)[:19].replace("T", " ")


def format_time_of_day(time_ns: int, decimals: int = 3) -> str:
    """Format the time of day like 05:27:55.980, with the seconds rounded to `decimals` places."""
    return format_iso(time_ns + 5 * 10 ** (8 - decimals))[11 : 20 + decimals].rstrip(".")


def parse_iso(text: str) -> int:
    """Read an ISO 8601 time, or raise InputError. A 60th second is carried into the next minute."""
    plain, carried = re.subn(r"(?<=[0-9]:[0-9]{2}:)60", "59", text.strip(), count=1)
    try:
        return datetime_to_ns(datetime.fromisoformat(plain)) + carried * NS_PER_S
    except ValueError:
        raise InputError(f"cannot read {text[:40]!r} as a time; write it like 2012-01-01T05:27:55.98") from None


def calendar_to_ns(
    year: float, month: float, day: float, hour: float = 0, minute: float = 0, seconds: float = 0
) -> int:
    """Convert a date and time to nanoseconds, or raise InputError. Parts may overflow, as in phase files."""
    try:
        midnight_ns = datetime_to_ns(datetime(int(year), int(month), int(day)))
    except (ValueError, OverflowError):
        raise InputError(f"there is no date {year:g}-{month:02g}-{day:02g}") from None
    if not (0 <= hour <= 48 and 0 <= minute <= 99 and -600 < seconds < 10_000 and 1000 < year < 9000):
        raise InputError(f"there is no time {year:g}-{month:02g}-{day:02g} {hour:02g}:{minute:02g}:{seconds:g}")
    return midnight_ns + round_to_microsecond(seconds_to_ns(3600 * hour + 60 * minute + seconds))
