"""The reader of SEISAN's station file, STATION0.HYP."""

import re
from pathlib import Path

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import StationCorrection
from phaselens.io.read_result import SEISAN_CONFIDENCE, ReadResult, SeisanControl
from phaselens.io.readers.lines import TextLine, decode_lines, parse_number, skip_on_error
from phaselens.io.readers.phase_cards import has_cards
from phaselens_engine.earth import (
    STATION0_LINE,
    coda_coefficients,
    decode,
    is_station0,
    read_station0_options,
    reset_tests,
    station0_elevation_m,
    station0_trial_depth_km,
)

_NAME = re.compile(r"STATION.\.HYP", re.IGNORECASE)
_SEISAN_ONLY = re.compile(r"-|.[A-Za-z]|.{8}[ 0-9]{5}|.{35}\.|.{40}\.")
"""Signs of SEISAN: a signed elevation, a five-letter code, minutes in thousandths, an S delay or an ML term."""
_HYPO71_ONLY = re.compile(r".\*|.{39}\.|.{46}\.")
"""Signs of HYPO71: a station of no weight, or a correction of the duration or the amplitude magnitude."""
_LAST_HYPO71_TEST = 13
_EXCLUDED = 99.0
"""The value that, in place of a correction, leaves the station out of that magnitude."""


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is SEISAN's, and not a HYPO71 station list or deck, which agrees up to the P delay."""
    if not is_station0(decode(head)):
        return False
    if _NAME.match(path.name):
        return True
    text = decode(path.read_bytes())
    lines = text.splitlines()
    stations = [line for line in lines if STATION0_LINE.match(line)]
    if any(_SEISAN_ONLY.match(line) for line in stations) or max(reset_tests(text), default=0) > _LAST_HYPO71_TEST:
        return True
    is_hypo71 = any(_HYPO71_ONLY.match(line) for line in stations) or lines[0].startswith("HEAD")
    return not is_hypo71 and station0_trial_depth_km(text) is not None and not has_cards(text.encode())


def scan(path: Path) -> ReadResult:
    """Read the stations, their corrections and the options. As in SEISAN, a station's first line counts."""
    result, coordinates, lines = ReadResult(), dict[str, Coordinates](), decode_lines(path.read_bytes())
    for line in lines:
        if match := STATION0_LINE.match(line.raw):
            with skip_on_error(line, result.notes):
                latitude = _degrees(match["lat"], match["lat_min"]) * (-1 if match["north"] == "S" else 1)
                longitude = _degrees(match["lon"], match["lon_min"]) * (-1 if match["east"] == "W" else 1)
                correction = _correction(code := match["code"].strip(), line, result.notes)
                if code not in coordinates and any(correction.terms):
                    result.corrections.append(correction)
                coordinates.setdefault(code, Coordinates(latitude, longitude, station0_elevation_m(match) / 1000))
    text = "\n".join(line.raw for line in lines)
    result.coda_coefficients, tests = coda_coefficients(text), reset_tests(text)
    options, _ = read_station0_options(text)
    confidence = 100 * tests[87] if 0 < tests.get(87, 0) < 1 else SEISAN_CONFIDENCE
    result.seisan_controls[path] = SeisanControl(
        frozenset(coordinates), options.datum_km, confidence, round(tests.get(31, 3)), station0_trial_depth_km(text)
    )
    for code, position in coordinates.items():
        result.channels.append(ChannelMetadata(ChannelId("", code, "", ""), coordinates=position))
    if options.calibration:
        result.calibrations[path] = options.calibration
        result.notes.append(Note("assumed", "ML is calibrated by TEST(75) to TEST(78), unless you choose otherwise"))
    return result


def _correction(code: str, line: TextLine, notes: list[Note]) -> StationCorrection:
    """Read the delays of P and S and the corrections of ML, mb and Ms. A blank field is 0, for S too."""
    p_s, s_s = line.number_or_none(28, 33, 2) or 0.0, line.number_or_none(34, 38, 2) or 0.0
    terms = {
        name: line.number_or_none(first, first + 4, 1) or 0.0 for name, first in (("ml", 39), ("mb", 44), ("ms", 49))
    }
    ml, mb, ms = (0.0 if term == _EXCLUDED else term for term in terms.values())
    if line.number_or_none(54, 58):
        notes.append(Note("unused", "the stations' terms for Mw"))
    # The columns of the S delay once held the coda's correction, and 99.0 there still refers to the coda.
    excluded = tuple(name for name, term in (*terms.items(), ("mc", s_s)) if term == _EXCLUDED)
    return StationCorrection("", code, p_s, 0.0 if s_s == _EXCLUDED else s_s, ml, mb, ms, excluded=excluded)


def _degrees(whole: str, minutes: str) -> float:
    """Return an angle from its degrees and minutes. Minutes with no decimal point are in thousandths."""
    in_minutes = parse_number(minutes.replace(" ", "0"))
    if in_minutes is None:
        raise InputError(f"the minutes must be a number, not {minutes!r}")
    return int(whole.replace(" ", "") or 0) + in_minutes / (60 if "." in minutes else 60_000)
