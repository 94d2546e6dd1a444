"""The day files of an SDS tree, most of which are indexed by their names alone, as an archive may hold very many."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.times import NS_PER_DAY, NS_PER_S, datetime_to_ns
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.waveforms.miniseed import read_any_version
from phaselens.io.readers.waveforms.streams import index_extents

ChannelDay = tuple[ChannelId, int]
"""A channel and the start of a day, in nanoseconds since 1970."""

_NAME = re.compile(r"(\w*)\.(\w+)\.(\w*|--)\.(\w{3})\.D\.([12][0-9]{3})\.([0-3][0-9]{2})")
_DAY_OVERLAP_NS = 600 * NS_PER_S
"""A day file's first and last record may reach into the days beside it."""
_LEAST_SIZE_RATIO = 0.5
"""Compression makes whole days differ in size, but seldom by more than this."""


def whole_days(files: Iterable[Path]) -> dict[Path, ChannelDay]:
    """Return those of the files that lie in an SDS tree and can be taken for whole days without being opened.

    Such a file lies between two others of its channel, and all three are of similar size. The rest, which are at the
    ends of the archive and of its outages, must be scanned as any other file is.
    """
    days, sizes = {path: day for path in files if (day := _channel_day(path))}, dict[ChannelDay, int]()
    for path, day in days.items():
        with suppress(OSError):  # Scanning the file says what is wrong with it.
            sizes[day] = path.stat().st_size

    def is_whole(channel: ChannelId, start_ns: int) -> bool:
        around = [sizes.get((channel, start_ns + step * NS_PER_DAY), 0) for step in (-1, 0, 1)]
        return min(around) > _LEAST_SIZE_RATIO * max(around)

    return {path: day for path, day in days.items() if is_whole(*day)}


def index_whole_day(path: Path, day: ChannelDay) -> ReadResult:
    """Return the trace that a day file's name implies, without opening the file."""
    channel, start_ns = day
    rate_hz = {"H": 100.0, "E": 100.0, "B": 40.0, "S": 50.0, "L": 1.0}.get(channel.channel[0], 100.0)
    extent = channel, start_ns - _DAY_OVERLAP_NS, start_ns + NS_PER_DAY + _DAY_OVERLAP_NS, rate_hz
    return index_extents(path, [extent], partial(read_any_version, path))


def _channel_day(path: Path) -> ChannelDay | None:
    if (match := _NAME.fullmatch(path.name)) is None:
        return None
    network, station, location, channel, year, day = match.groups()
    if path.parts[-5:-1] != (year, network, station, f"{channel}.D"):
        return None
    start_ns = datetime_to_ns(datetime(int(year), 1, 1)) + (int(day) - 1) * NS_PER_DAY
    return ChannelId.of(network, station, location, channel), start_ns
