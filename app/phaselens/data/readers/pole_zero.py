"""SAC pole-zero files. Their channel is named in comments, or else only by the file's name."""

import math
import re
from functools import partial
from pathlib import Path

import numpy as np

from phaselens.data.findings import ChannelFacts, Findings
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place
from phaselens.records.times import parse_iso
from phaselens.records.units import ground_motion
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth import decode

_KEYWORD = re.compile(r"^\s*(ZEROS|POLES|CONSTANT)\s+(\S+)", re.MULTILINE | re.IGNORECASE)
_COMMENT = re.compile(r"^\*\s*([A-Z ]+?)\s*(?:\(.*?\))?\s*:(.*)$", re.MULTILINE)
_CHANNEL = r"(?P<channel>[A-Z][A-Z][A-Z0-9])"
_NAMES = (
    re.compile(rf"SAC_PZs_(?P<network>[^_]*)_(?P<station>[^_]+)_{_CHANNEL}(?:_(?P<location>[^_.]*))?"),
    re.compile(rf"(?:^|[._])(?P<network>\w{{1,2}})\.(?P<station>\w+)\.(?P<location>[\w-]{{0,2}})\.{_CHANNEL}\b"),
    re.compile(
        rf"(?:^|[._])(?:(?P<network>[A-Z0-9]{{1,2}})[._])?(?P<station>[A-Z0-9]{{3,5}})[._]{_CHANNEL}(?![A-Z0-9])"
    ),
)
_MOST_ROOTS = 100


def recognises(path: Path, head: bytes) -> bool:
    return len({match[1].upper() for match in _KEYWORD.finditer(decode(head))} & {"ZEROS", "POLES"}) == 2


def scan(path: Path) -> Findings:
    found, blocks, seen = Findings(), [[""]], set[str]()
    for line in decode(path.read_bytes()).splitlines():
        keyword = match[1].upper() if (match := _KEYWORD.match(line)) else ""
        if keyword in seen or (line.startswith("*") and len(seen) == 3):
            blocks.append([])
            seen.clear()
        seen |= {keyword} - {""}
        blocks[-1].append(line)
    found.channels = [_facts(path, lines, found.notes) for lines in blocks if any(map(_KEYWORD.match, lines))]
    return found


def _facts(path: Path, lines: list[str], notes: list[Note]) -> ChannelFacts:
    said = {name: value.strip() for name, value in _COMMENT.findall("\n".join(lines))}
    if said.get("STATION") and said.get("CHANNEL"):
        channel = ChannelId.of(*(said.get(name) for name in ("NETWORK", "STATION", "LOCATION", "CHANNEL")))
    elif named := next(filter(None, (pattern.search(path.name) for pattern in _NAMES)), None):
        codes = [named.groupdict().get(name) for name in ("network", "station", "location", "channel")]
        channel = ChannelId.of(*(code and code.strip("_") for code in codes))
        notes.append(Note("assumed", "a pole-zero file is matched to its channel by its name alone"))
    else:
        raise InputError("a pole-zero file that names no channel; name it like SAC_PZs_IU_ANMO_BHZ_00")
    zeros, poles, constant = _roots(lines, notes)
    motion = ground_motion(said.get("INPUT UNIT") or "M")
    if motion is None:
        raise InputError(f"its input unit, {said['INPUT UNIT'][:20]}, is not one of ground motion")
    zeros += [0j] * ("m", "m/s", "m/s**2").index(motion[0])
    response = partial(_response, np.array(zeros), np.array(poles), constant * motion[1])

    # The gain is read where this kind of channel is flat.
    order = 2 if channel.channel[1:2] == "N" else 1
    flat_hz = 0.05 if channel.channel[:1] in tuple("LV") else 8.0 if channel.channel[:1] in tuple("ES") else 1.0
    flat = complex(response(np.array([flat_hz]))[0] / (2j * np.pi * flat_hz) ** order)
    # The polarity is that of the phase there: a zero in the right half-plane makes the constant negative.
    gain = math.copysign(abs(flat), flat.real)
    start_ns, end_ns = (
        parse_iso(said[name]) if said.get(name, "")[:1].isdigit() else None for name in ("START", "END")
    )
    latitude, longitude, elevation_m = (
        _leading_number(said.get(name, "")) for name in ("LATITUDE", "LONGITUDE", "ELEVATION")
    )
    place = Place(latitude, longitude, (elevation_m or 0) / 1000) if latitude and longitude else None
    if place and _leading_number(said.get("DEPTH", "")):
        notes.append(Note("unused", "the sensor's depth; its elevation is taken as the sensor's own"))
    angles = _leading_number(said.get("AZIMUTH", "")), _dip_deg(lines, channel, notes)
    return ChannelFacts(channel, start_ns, end_ns, place, *angles, gain, ("m/s", "m/s**2")[order - 1], response)


def _dip_deg(lines: list[str], channel: ChannelId, notes: list[Note]) -> float | None:
    """Most files count DIP from the upward vertical, as SAC does; some from the horizontal, as SEED does."""
    line = next((line for line in lines if re.match(r"\*\s*DIP\b.*:", line)), ":")
    angle, is_vertical = _leading_number(line.partition(":")[2].strip()), channel.component == "Z"
    if angle is None or "SEED" in line or angle < 0:
        return angle
    if (is_vertical and angle == 90) or (channel.component in set("NE12RT") and angle == 0):
        notes += [Note("assumed", "a DIP of 90 on a vertical counts from the horizontal: it points down")] * is_vertical
        return angle
    return angle - 90


def _leading_number(text: str) -> float | None:
    match = re.match(r"[+-]?[0-9]+\.?[0-9]*", text)
    return float(match[0]) if match else None


def _roots(lines: list[str], notes: list[Note]) -> tuple[list[complex], list[complex], float]:
    """Roots that are counted but not listed lie at 0."""
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    counts, constant, section = {"ZEROS": 0, "POLES": 0}, None, ""
    for line in (line for line in lines if line.strip() and not line.lstrip().startswith(("*", "#"))):
        try:
            if (match := _KEYWORD.match(line)) and match[1].upper() == "CONSTANT":
                constant = float(match[2])
            elif match:
                section = match[1].upper()
                counts[section] = min(int(match[2]), _MOST_ROOTS)
            else:
                roots[section].append(complex(*map(float, line.split()[:2])))
        except (ValueError, KeyError):
            raise InputError(f"cannot read the line {line.strip()[:60]!r}") from None
    if constant is None:
        notes.append(
            Note("assumed", "there is no CONSTANT, so it is 1, as in SAC; amplitudes are probably not to scale")
        )
        constant = 1.0
    if not constant or not np.isfinite(constant):
        raise InputError(f"its CONSTANT is {constant:g}")
    zeros, poles = (roots[name] + [0j] * (counts[name] - len(roots[name])) for name in roots)
    return zeros, poles, constant


def _response(zeros: ComplexArray, poles: ComplexArray, constant: float, frequency_hz: FloatArray) -> ComplexArray:
    s = 2j * np.pi * frequency_hz[:, None]
    return np.asarray(constant * (s - zeros).prod(axis=1) / (s - poles).prod(axis=1))
