"""The reader of SAC pole-zero files. Their channel is named in comments, or else only by the file's name."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.times import parse_iso
from phaselens.core.units import SI_UNITS
from phaselens.io.read_result import ReadResult
from phaselens.io.responses.candidates import DeferredResponse, ResponseAssessment
from phaselens.io.responses.pole_zero_files import assess_pole_zero_file, leading_number
from phaselens.io.responses.poles_zeros import PolesZeros
from phaselens.io.responses.sensor_type import order_from_channel_code
from phaselens_engine.earth import decode

_KEYWORD = re.compile(r"^\s*(ZEROS|POLES|CONSTANT)\s+(\S+)", re.MULTILINE | re.IGNORECASE)
_COMMENT = re.compile(r"^\*\s*([A-Z][A-Z0-9 ]*?)\s*(?:\(.*?\))?\s*:(.*)$", re.MULTILINE)
_CHANNEL = r"(?P<channel>[A-Z][A-Z][A-Z0-9])"
_FILE_NAMES = (
    re.compile(rf"SAC_PZs_(?P<network>[^_]*)_(?P<station>[^_]+)_{_CHANNEL}(?:_(?P<location>[^_.]*))?"),
    re.compile(rf"(?:^|[._])(?P<network>\w{{1,2}})\.(?P<station>\w+)\.(?P<location>[\w-]{{0,2}})\.{_CHANNEL}\b"),
    re.compile(
        rf"(?:^|[._])(?:(?P<network>[A-Z0-9]{{1,2}})[._])?(?P<station>[A-Z0-9]{{3,5}})[._]{_CHANNEL}(?![A-Z0-9])"
    ),
)
_MAX_ROOTS = 100


def recognises(path: Path, head: bytes) -> bool:
    """Tell from its first bytes whether a file is a SAC pole-zero file."""
    return len({match[1].upper() for match in _KEYWORD.finditer(decode(head))} & {"ZEROS", "POLES"}) == 2


def scan(path: Path) -> ReadResult:
    """Read a pole-zero file, which has a block for each channel and epoch."""
    result, blocks, seen = ReadResult(), [[""]], set[str]()
    for line in decode(path.read_bytes()).splitlines():
        keyword = match[1].upper() if (match := _KEYWORD.match(line)) else ""
        if keyword in seen or (line.startswith("*") and len(seen) == 3):
            blocks.append([])
            seen.clear()
        seen |= {keyword} - {""}
        blocks[-1].append(line)
    result.channels = [_epoch_of(path, lines, result.notes) for lines in blocks if any(map(_KEYWORD.match, lines))]
    return result


def _epoch_of(path: Path, lines: list[str], notes: list[Note]) -> ChannelMetadata:
    comments = {name: value.strip() for name, value in _COMMENT.findall("\n".join(lines))}
    if comments.get("STATION") and comments.get("CHANNEL"):
        channel = ChannelId.of(*(comments.get(name) for name in ("NETWORK", "STATION", "LOCATION", "CHANNEL")))
    elif named := next(filter(None, (pattern.search(path.name) for pattern in _FILE_NAMES)), None):
        codes = [named.groupdict().get(name) for name in ("network", "station", "location", "channel")]
        channel = ChannelId.of(*(code and code.strip("_") for code in codes))
        notes.append(Note("assumed", "a pole-zero file is matched to its channel by its name alone"))
    else:
        raise InputError("a pole-zero file that names no channel; name it like SAC_PZs_IU_ANMO_BHZ_00")
    assessment = assess_pole_zero_file(_roots(lines, notes), comments, order_from_channel_code(channel.channel))
    candidate = assessment.candidates[0]
    start_ns, end_ns = (
        parse_iso(comments[name]) if comments.get(name, "")[:1].isdigit() else None for name in ("START", "END")
    )
    latitude, longitude, elevation_m = (
        leading_number(comments.get(name, "")) for name in ("LATITUDE", "LONGITUDE", "ELEVATION")
    )
    position = Coordinates(latitude, longitude, (elevation_m or 0) / 1000) if latitude and longitude else None
    if position and (depth_m := leading_number(comments.get("DEPTH", ""))):
        # The elevation is the channel's, which in SEED is that of the sensor itself.
        position = replace(position, burial_km=max(depth_m, 0) / 1000)
    angles = leading_number(comments.get("AZIMUTH", "")), _dip_deg(lines, channel, notes)
    response = DeferredResponse(partial(ResponseAssessment, assessment.candidates, assessment.conflict))
    return ChannelMetadata(
        channel, start_ns, end_ns, position, *angles, candidate.gain, SI_UNITS[candidate.order], response
    )


def _dip_deg(lines: list[str], channel: ChannelId, notes: list[Note]) -> float | None:
    """Return the dip. Most files count DIP from the upward vertical, like SAC; some from the horizontal, like SEED."""
    line = next((line for line in lines if re.match(r"\*\s*DIP\b.*:", line)), ":")
    angle, is_vertical = leading_number(line.partition(":")[2].strip()), channel.component == "Z"
    if angle is None or "SEED" in line or angle < 0:
        return angle
    if (is_vertical and angle == 90) or (channel.component in set("NE12RT") and angle == 0):
        if is_vertical:
            notes.append(Note("assumed", "a DIP of 90 on a vertical counts from the horizontal: it points down"))
        return angle
    return angle - 90


def _roots(lines: list[str], notes: list[Note]) -> PolesZeros:
    """Return the poles, zeros and constant of a block. Roots that are counted but not listed lie at 0."""
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    counts, constant, section = {"ZEROS": 0, "POLES": 0}, None, ""
    for line in (line for line in lines if line.strip() and not line.lstrip().startswith(("*", "#"))):
        try:
            if (match := _KEYWORD.match(line)) and match[1].upper() == "CONSTANT":
                constant = float(match[2])
            elif match:
                section = match[1].upper()
                counts[section] = min(int(match[2]), _MAX_ROOTS)
            else:
                roots[section].append(complex(*map(float, line.split()[:2])))
        except (ValueError, KeyError):
            raise InputError(f"cannot read the line {line.strip()[:60]!r}") from None
    if constant is None:
        notes.append(Note("assumed", "there is no CONSTANT, so it is 1, as in SAC"))
        constant = 1.0
    if not constant or not np.isfinite(constant):
        raise InputError(f"its CONSTANT is {constant:g}")
    zeros, poles = (roots[name] + [0j] * (counts[name] - len(roots[name])) for name in roots)
    return PolesZeros(tuple(zeros), tuple(poles), constant)
