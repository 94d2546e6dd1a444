"""Lists of stations that have no heading: those of HYPO71, Hypoinverse, NonLinLoc, hypoDD and Pyrocko."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from phaselens.data.findings import ChannelFacts, Findings
from phaselens.data.readers.lines import Line, lines_of, number_in, skipping
from phaselens.data.readers.nonlinloc import channel_in_label
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place

_Read = Callable[[Line, Findings], None]

_DECIMAL = r"[+-]?[0-9]{1,3}\.[0-9]*"
_NO_DELAYS = "the stations' delays, as locations have no station corrections"


def _degrees(line: Line, whole: tuple[int, int], minutes: tuple[int, int], decimals: int, name: str) -> float:
    in_minutes = line.value(*minutes, name, decimals)
    if not 0 <= in_minutes <= 60:
        raise InputError(f"the minutes of {name} must be from 0 to 60, not {in_minutes:g}")
    return line.value(*whole, name) + in_minutes / 60


def _place(latitude: float, north: str, longitude: float, east: str, elevation_m: float, found: Findings) -> Place:
    if not east:
        found.notes.append(Note("assumed", "a longitude with no letter is west, as in HYPO71 and Hypoinverse"))
    return Place(-latitude if north == "S" else latitude, longitude if east == "E" else -longitude, elevation_m / 1000)


def _note_weight(code: str, found: Findings) -> None:
    """A digit scales the weights of the station's picks, and a star turns them off."""
    if code == "*" or code.isdecimal():
        found.notes.append(Note("unused", "the stations' own weights; each pick keeps its weight"))


def _add(found: Findings, channel: ChannelId, place: Place, delay_s: float | None = None) -> None:
    found.channels.append(ChannelFacts(channel, place=place))
    found.notes += [Note("unused", _NO_DELAYS)] * bool(delay_s)


def _hypo71(line: Line, found: Findings) -> None:
    _note_weight(line.text(2), found)
    latitude, longitude = (
        _degrees(line, (7, 8), (9, 13), 2, "the latitude"),
        _degrees(line, (15, 17), (18, 22), 2, "the longitude"),
    )
    place = _place(latitude, line.text(14), longitude, line.text(23), line.value(24, 27, "the elevation"), found)
    _add(found, ChannelId("", line.text(3, 6), "", ""), place, line.loose(29, 33))


def _hypoinverse_1(line: Line, found: Findings) -> None:
    _note_weight(line.text(5), found)
    latitude, longitude = (
        _degrees(line, (6, 7), (9, 13), 2, "the latitude"),
        _degrees(line, (15, 17), (19, 23), 2, "the longitude"),
    )
    place = _place(latitude, line.text(14), longitude, line.text(24), line.value(25, 28, "the elevation"), found)
    _add(found, ChannelId(line.text(67, 68), line.text(1, 4), "", ""), place, line.loose(36, 40))


def _hypoinverse_2(line: Line, found: Findings) -> None:
    _note_weight(line.text(15), found)
    latitude, longitude = (
        _degrees(line, (16, 17), (19, 25), 4, "the latitude"),
        _degrees(line, (27, 29), (31, 37), 4, "the longitude"),
    )
    elevation_m = line.value(39, 42, "the elevation")
    place = _place(
        latitude,
        line.text(26),
        longitude,
        line.text(38),
        -abs(elevation_m) if line.text(86) == "-" else elevation_m,
        found,
    )
    _add(
        found,
        ChannelId.of(line.text(7, 8), line.text(1, 5), line.text(81, 82), line.text(11, 13)),
        place,
        line.loose(50, 54),
    )


def _nonlinloc(line: Line, found: Findings) -> None:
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
    elevation_km = line.word(4 + 2 * width, "the elevation") - line.word(3 + 2 * width, "the depth")
    _add(found, replace(channel_in_label(words[1]), location=""), Place(angles[0], angles[1], elevation_km))


def _pyrocko(line: Line, found: Findings) -> None:
    """A station's line is followed by one for each channel."""
    words = line.raw.split()
    if words[0].count(".") >= 2:
        network, *station, location = words[0].split(".")
        elevation_m = line.word(3, "the elevation") - line.word(4, "the depth")
        place = Place(line.word(1, "the latitude"), line.word(2, "the longitude"), elevation_m / 1000)
        _add(found, ChannelId.of(network, ".".join(station), location, ""), place)
    elif found.channels and len(words) == 4:
        last = found.channels[-1]
        found.notes += [Note("unused", "the channels' gains")] * (number_in(words[3]) != 1)
        channel = replace(last.id, channel=words[0])
        found.channels.append(replace(last, id=channel, azimuth_deg=number_in(words[1]), dip_deg=number_in(words[2])))
    else:
        raise InputError("it is neither a station, as NET.STA.LOC, nor a channel")


def _hypodd(line: Line, found: Findings) -> None:
    words = line.raw.split()
    elevation_m = line.word(3, "the elevation") if len(words) > 3 else 0
    _add(
        found,
        ChannelId("", words[0], "", ""),
        Place(line.word(1, "the latitude"), line.word(2, "the longitude"), elevation_m / 1000),
    )
    found.notes.append(
        Note("assumed", "with no heading, the columns are hypoDD's: code, latitude, longitude, elevation in m")
    )


_KINDS: dict[str, _Read] = {
    r"\S.{4} .. .... .[ 0-9]{2} [ 0-9.]{6}[0-9][NS ][ 0-9]{3} [ 0-9.]{6}[0-9]([EW ]|$)": _hypoinverse_2,
    r"\S.{4}[ 0-9][0-9] [ 0-9]{2}\.[0-9]{2}[NS ][ 0-9]{2}[0-9] [ 0-9]{2}\.[0-9]{2}([EW ]|$)": _hypoinverse_1,
    r".[ *].{4}[ 0-9][0-9][ 0-9]{2}\.[0-9]{2}[NS ][ 0-9]{2}[0-9][ 0-9]{2}\.[0-9]{2}([EW ]|$)": _hypo71,
    r"(GTSRCE|LOCSRCE)\s+\S+\s+(LATLON|XYZ)": _nonlinloc,
    rf"\S*\.\S+\.\S*(\s+{_DECIMAL}){{2}}(\s+[-+0-9.eE]+){{2}}(\s|$)": _pyrocko,
    rf"\s*(?=\S*[A-Za-z]|[0-9]{(3,)}\s)[\w.-]{{1,12}}(\s+{_DECIMAL}){{2}}(\s+[-+0-9.]+)?\s*$": _hypodd,
}


def _filled(data: bytes) -> list[Line]:
    return [line for line in lines_of(data) if line.raw.strip() and not line.raw.lstrip().startswith(("#", "$"))]


def _kind(lines: list[Line]) -> tuple[str, _Read] | None:
    for pattern, read in _KINDS.items():
        looked_at = lines if read is _nonlinloc else lines[:1] if read is _pyrocko else lines[:20]
        fitting = sum(re.match(pattern, line.raw) is not None for line in looked_at)
        is_in_a_deck = read is _hypo71 and any(line.raw.startswith(("HEAD", "RESET")) for line in lines[:2])
        if fitting and (read is _nonlinloc or is_in_a_deck or 2 * fitting >= len(looked_at)):
            return pattern, read
    return None


def recognises(path: Path, head: bytes) -> bool:
    return _kind(_filled(head)) is not None


def scan(path: Path) -> Findings:
    found, lines = Findings(), _filled(path.read_bytes())
    kind = _kind(lines)
    assert kind is not None
    pattern, read = kind
    if read is _hypo71:  # a deck has other cards before and after
        fitting = [at for at, line in enumerate(lines) if re.match(pattern, line.raw)]
        lines = lines[fitting[0] : fitting[-1] + 1]
    for line in lines:
        with skipping(line, found.notes):
            read(line, found)
    return found
