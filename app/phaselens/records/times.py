"""Absolute times are whole nanoseconds since 1970, UTC."""

from datetime import UTC, datetime, timedelta

from phaselens.records.errors import InputError

NS = 1_000_000_000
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
    try:
        return from_datetime(datetime.fromisoformat(text.strip()))
    except ValueError:
        raise InputError(f"cannot read {text[:40]!r} as a time; write it like 2012-01-01T05:27:55.98") from None
