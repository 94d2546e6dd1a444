"""The reader of station lists that have no heading: those of NonLinLoc, hypoDD and Pyrocko."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import StationCorrection
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.lines import TextLine, content_lines, parse_number, skip_on_error
from phaselens.io.readers.pick_codes import channel_in_label

_LineReader = Callable[[TextLine, ReadResult], None]

_DECIMAL = r"[+-]?[0-9]{1,3}\.[0-9]*"
_NUMBERED_STATION = re.compile(
    r"\s*[0-9]{1,12}\s+([+-]?[0-9]{1,2}\.[0-9]{2,})\s+([+-]?[0-9]{1,3}\.[0-9]{2,})(\s+[-+0-9.]+)?\s*"
)
_MAX_VELOCITY_KM_S = 15


def _add_station(result: ReadResult, channel: ChannelId, coordinates: Coordinates) -> None:
    result.channels.append(ChannelMetadata(channel, coordinates=coordinates))


def _read_nonlinloc_line(line: TextLine, result: ReadResult) -> None:
    """Read a GTSRCE or LOCSRCE statement, whose depth and elevation are in km. Other statements are ignored."""
    words = line.raw.split()
    if words[0] not in ("GTSRCE", "LOCSRCE"):
        return
    count = {"LATLON": 1, "LATLONDM": 2, "LATLONDS": 3}.get("".join(words[2:3]))
    if count is None:
        raise InputError("the station is placed in km on a grid, not in degrees")
    angles, width = [], count + (count > 1)
    for first, name in ((3, "the latitude"), (3 + width, "the longitude")):
        angle = sum(line.number_in_word(first + part, name) / 60**part for part in range(count))
        angles.append(-angle if count > 1 and words[first + count : first + width] in (["S"], ["W"]) else angle)
    depth_km = line.number_in_word(3 + 2 * width, "the depth")
    ground_km = line.number_in_word(4 + 2 * width, "the elevation")
    # With no elevation, the depth is the sensor's below sea level, and says nothing of the ground above it.
    burial_km = max(depth_km, 0.0) if ground_km else 0.0
    coordinates = Coordinates(angles[0], angles[1], ground_km - depth_km, burial_km)
    _add_station(result, replace(channel_in_label(words[1]), location=""), coordinates)


def _nonlinloc_delays(lines: list[TextLine], notes: list[Note]) -> list[StationCorrection]:
    """Read the statements LOCDELAY, each with a station, a phase, a number of readings and a delay."""
    delays_s: dict[str, dict[str, float]] = {}
    for line in lines:
        words = line.raw.split()
        if words[0] == "LOCDELAY":
            with skip_on_error(line, notes):
                delay_s = line.number_in_word(4, "the delay")
                if words[2] not in ("P", "S"):
                    raise InputError(f"only P and S can have a delay, not {words[2][:20]!r}")
                delays_s.setdefault(words[1], {}).setdefault(words[2], delay_s)
    corrections = []
    for label, by_phase in delays_s.items():
        channel, p_s, s_s = channel_in_label(label), by_phase.get("P", 0.0), by_phase.get("S", 0.0)
        corrections.append(StationCorrection(channel.network, channel.station, p_s, s_s))
    return corrections


def _read_pyrocko_line(line: TextLine, result: ReadResult) -> None:
    """Read the line of a station, or that of one of the channels which follow it."""
    words = line.raw.split()
    if words[0].count(".") >= 2:
        network, *station, location = words[0].split(".")
        latitude, longitude = line.number_in_word(1, "the latitude"), line.number_in_word(2, "the longitude")
        ground_m, depth_m = line.number_in_word(3, "the elevation"), line.number_in_word(4, "the depth")
        coordinates = Coordinates(latitude, longitude, (ground_m - depth_m) / 1000, burial_km=max(depth_m, 0.0) / 1000)
        _add_station(result, ChannelId.of(network, ".".join(station), location, ""), coordinates)
    elif result.channels and len(words) == 4:
        last = result.channels[-1]
        if parse_number(words[3]) != 1:
            result.notes.append(Note("unused", "the channels' gains"))
        channel = replace(last.id, channel=words[0])
        result.channels.append(
            replace(last, id=channel, azimuth_deg=parse_number(words[1]), dip_deg=parse_number(words[2]))
        )
    else:
        raise InputError("it is neither a station, as NET.STA.LOC, nor a channel")


def _read_hypodd_line(line: TextLine, result: ReadResult) -> None:
    words = line.raw.split()
    elevation_m = line.number_in_word(3, "the elevation") if len(words) > 3 else 0
    latitude, longitude = line.number_in_word(1, "the latitude"), line.number_in_word(2, "the longitude")
    _add_station(result, ChannelId("", words[0], "", ""), Coordinates(latitude, longitude, elevation_m / 1000))
    text = "with no heading, the columns are hypoDD's: code, latitude, longitude, elevation in m"
    result.notes.append(Note("assumed", text))


_READERS_BY_PATTERN: dict[str, _LineReader] = {
    r"(GTSRCE|LOCSRCE)\s+\S+\s+(LATLON|XYZ)|LOCDELAY\s|"
    r"CONTROL\s+-?[0-9]+\s+[0-9]|LAYER(\s+[-0-9.]+){7}": _read_nonlinloc_line,
    rf"\S*\.\S+\.\S*(\s+{_DECIMAL}){{2}}(\s+[-+0-9.eE]+){{2}}(\s|$)": _read_pyrocko_line,
    rf"\s*(?=\S*[A-Za-z])[\w.-]{{1,12}}(\s+{_DECIMAL}){{2}}(\s+[-+0-9.]+)?\s*$": _read_hypodd_line,
}


def _line_reader(lines: list[TextLine]) -> _LineReader | None:
    """Return the function that reads the lines of this list, or None if it is in none of the formats."""
    for pattern, read in _READERS_BY_PATTERN.items():
        sample = lines if read is _read_nonlinloc_line else lines[:1] if read is _read_pyrocko_line else lines[:20]
        matches = sum(re.match(pattern, line.raw) is not None for line in sample)
        if matches and (read is _read_nonlinloc_line or 2 * matches >= len(sample)):
            return read
    return _read_hypodd_line if _has_numbered_stations(lines[:20]) else None


def _has_numbered_stations(lines: list[TextLine]) -> bool:
    """Tell whether these are hypoDD's lines with numbers for codes. None may pass for a layer's depth, Vp and Vs."""
    rows = [row for line in lines if (row := _NUMBERED_STATION.fullmatch(line.raw))]
    has_layer = any(0 <= float(row[1]) < _MAX_VELOCITY_KM_S and 0 <= float(row[2]) < _MAX_VELOCITY_KM_S for row in rows)
    return 2 * len(rows) > len(lines) and not has_layer


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is a station list of NonLinLoc, hypoDD or Pyrocko."""
    return _line_reader(content_lines(head)) is not None


def scan(path: Path) -> ReadResult:
    """Read the stations, and NonLinLoc's station delays."""
    result, lines = ReadResult(), content_lines(path.read_bytes())
    read = _line_reader(lines)
    assert read is not None
    for line in lines:
        with skip_on_error(line, result.notes):
            read(line, result)
    if read is _read_nonlinloc_line:
        result.corrections = _nonlinloc_delays(lines, result.notes)
    return result
