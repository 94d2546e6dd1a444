"""Lists of stations that have no heading: those of NonLinLoc, hypoDD and Pyrocko."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates, StationCorrection
from phaselens.io.read_result import ChannelMetadata, ReadResult
from phaselens.io.readers.lines import Line, lines_of, number_in, skipping
from phaselens.io.readers.nonlinloc import channel_in_label

_Read = Callable[[Line, ReadResult], None]

_DECIMAL = r"[+-]?[0-9]{1,3}\.[0-9]*"


def _add(found: ReadResult, channel: ChannelId, place: Coordinates) -> None:
    found.channels.append(ChannelMetadata(channel, place=place))


def _nonlinloc(line: Line, found: ReadResult) -> None:
    """The sensor's depth and the elevation are in km. A control file has many other lines."""
    words = line.raw.split()
    if words[0] not in ("GTSRCE", "LOCSRCE"):
        return
    count = {"LATLON": 1, "LATLONDM": 2, "LATLONDS": 3}.get("".join(words[2:3]))
    if count is None:
        raise InputError("the station is placed in km on a grid, not in degrees")
    angles, width = [], count + (count > 1)
    for first, name in ((3, "the latitude"), (3 + width, "the longitude")):
        angle = sum(line.word(first + part, name) / 60**part for part in range(count))
        angles.append(-angle if count > 1 and words[first + count : first + width] in (["S"], ["W"]) else angle)
    depth_km, ground_km = line.word(3 + 2 * width, "the depth"), line.word(4 + 2 * width, "the elevation")
    # With no elevation, the depth is the sensor's below sea level, and says nothing of the ground above it.
    place = Coordinates(angles[0], angles[1], ground_km - depth_km, burial_km=max(depth_km, 0.0) if ground_km else 0.0)
    _add(found, replace(channel_in_label(words[1]), location=""), place)


def _nonlinloc_delays(lines: list[Line], notes: list[Note]) -> list[StationCorrection]:
    """Read the statements LOCDELAY, each with a station, a phase, a number of readings and a delay."""
    delays_s: dict[str, dict[str, float]] = {}
    for line in lines:
        words = line.raw.split()
        if words[0] == "LOCDELAY":
            with skipping(line, notes):
                delay_s = line.word(4, "the delay")
                if words[2] not in ("P", "S"):
                    raise InputError(f"only P and S can have a delay, not {words[2][:20]!r}")
                delays_s.setdefault(words[1], {}).setdefault(words[2], delay_s)
    channels = {label: channel_in_label(label) for label in delays_s}
    return [
        StationCorrection(channels[label].network, channels[label].station, own.get("P", 0.0), own.get("S", 0.0))
        for label, own in delays_s.items()
    ]


def _pyrocko(line: Line, found: ReadResult) -> None:
    """A station's line is followed by one for each channel."""
    words = line.raw.split()
    if words[0].count(".") >= 2:
        network, *station, location = words[0].split(".")
        latitude, longitude = line.word(1, "the latitude"), line.word(2, "the longitude")
        ground_m, depth_m = line.word(3, "the elevation"), line.word(4, "the depth")
        place = Coordinates(latitude, longitude, (ground_m - depth_m) / 1000, burial_km=max(depth_m, 0.0) / 1000)
        _add(found, ChannelId.of(network, ".".join(station), location, ""), place)
    elif found.channels and len(words) == 4:
        last = found.channels[-1]
        found.notes += [Note("unused", "the channels' gains")] * (number_in(words[3]) != 1)
        channel = replace(last.id, channel=words[0])
        found.channels.append(replace(last, id=channel, azimuth_deg=number_in(words[1]), dip_deg=number_in(words[2])))
    else:
        raise InputError("it is neither a station, as NET.STA.LOC, nor a channel")


def _hypodd(line: Line, found: ReadResult) -> None:
    words = line.raw.split()
    elevation_m = line.word(3, "the elevation") if len(words) > 3 else 0
    _add(
        found,
        ChannelId("", words[0], "", ""),
        Coordinates(line.word(1, "the latitude"), line.word(2, "the longitude"), elevation_m / 1000),
    )
    found.notes.append(
        Note("assumed", "with no heading, the columns are hypoDD's: code, latitude, longitude, elevation in m")
    )


_KINDS: dict[str, _Read] = {
    r"(GTSRCE|LOCSRCE)\s+\S+\s+(LATLON|XYZ)|LOCDELAY\s|CONTROL\s+-?[0-9]+\s+[0-9]|LAYER(\s+[-0-9.]+){7}": _nonlinloc,
    rf"\S*\.\S+\.\S*(\s+{_DECIMAL}){{2}}(\s+[-+0-9.eE]+){{2}}(\s|$)": _pyrocko,
    rf"\s*(?=\S*[A-Za-z]|[0-9]{(3,)}\s)[\w.-]{{1,12}}(\s+{_DECIMAL}){{2}}(\s+[-+0-9.]+)?\s*$": _hypodd,
}


def _filled(data: bytes) -> list[Line]:
    return [line for line in lines_of(data) if line.raw.strip() and not line.raw.lstrip().startswith(("#", "$"))]


def _kind(lines: list[Line]) -> tuple[str, _Read] | None:
    for pattern, read in _KINDS.items():
        looked_at = lines if read is _nonlinloc else lines[:1] if read is _pyrocko else lines[:20]
        fitting = sum(re.match(pattern, line.raw) is not None for line in looked_at)
        if fitting and (read is _nonlinloc or 2 * fitting >= len(looked_at)):
            return pattern, read
    return None


def recognises(path: Path, head: bytes) -> bool:
    return _kind(_filled(head)) is not None


def scan(path: Path) -> ReadResult:
    found, lines = ReadResult(), _filled(path.read_bytes())
    kind = _kind(lines)
    assert kind is not None
    _, read = kind
    for line in lines:
        with skipping(line, found.notes):
            read(line, found)
    if read is _nonlinloc:
        found.corrections = _nonlinloc_delays(lines, found.notes)
    return found
