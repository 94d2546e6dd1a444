"""The stations of SEISAN's STATION0.HYP."""

from pathlib import Path

from phaselens.data.findings import ChannelFacts, Findings, SeisanControl
from phaselens.data.readers.lines import Line, lines_of, number_in, skipping
from phaselens.data.readers.nordic.layout import CONFIDENCE
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place, StationCorrection
from phaselens_engine.earth import (
    STATION_LINE,
    coda_coefficients,
    decode,
    elevation_m,
    is_station0,
    read_options,
    reset_tests,
    trial_depth_km,
)

_LEFT_OUT = 99.0
"""In place of a correction, this leaves the station out of that magnitude."""


def recognises(path: Path, head: bytes) -> bool:
    return is_station0(decode(head))


def scan(path: Path) -> Findings:
    """As in SEISAN, the first of two lines for one station counts."""
    found, places, lines = Findings(), dict[str, Place](), lines_of(path.read_bytes())
    for line in lines:
        if match := STATION_LINE.match(line.raw):
            with skipping(line, found.notes):
                latitude = _degrees(match["lat"], match["lat_min"]) * (-1 if match["north"] == "S" else 1)
                longitude = _degrees(match["lon"], match["lon_min"]) * (-1 if match["east"] == "W" else 1)
                correction = _correction(code := match["code"].strip(), line, found.notes)
                if code not in places and any(correction.terms):
                    found.corrections.append(correction)
                places.setdefault(code, Place(latitude, longitude, elevation_m(match) / 1000))
    text = "\n".join(line.raw for line in lines)
    found.coda, tests, (options, _) = coda_coefficients(text), reset_tests(text), read_options(text)
    confidence = 100 * tests[87] if 0 < tests.get(87, 0) < 1 else CONFIDENCE
    found.seisan_controls[path] = SeisanControl(
        frozenset(places), options.datum_km, confidence, round(tests.get(31, 3)), trial_depth_km(text)
    )
    found.channels = [ChannelFacts(ChannelId("", code, "", ""), place=place) for code, place in places.items()]
    if options.calibration:
        found.calibrations[path] = options.calibration
        found.notes.append(Note("assumed", "ML is calibrated by TEST(75) to TEST(78), unless you choose otherwise"))
    return found


def _correction(code: str, line: Line, notes: list[Note]) -> StationCorrection:
    """Read the delays of P and S and the corrections of ML, mb and Ms. A blank field is 0, for S too."""
    p_s, s_s = line.loose(28, 33, 2) or 0.0, line.loose(34, 38, 2) or 0.0
    terms = {name: line.loose(first, first + 4, 1) or 0.0 for name, first in (("ml", 39), ("mb", 44), ("ms", 49))}
    ml, mb, ms = (0.0 if term == _LEFT_OUT else term for term in terms.values())
    if line.loose(54, 58):
        notes.append(Note("unused", "the stations' terms for Mw"))
    # The columns of the S delay once held the coda's correction, and 99.0 there still refers to the coda.
    return StationCorrection("", code, p_s, 0.0 if s_s == _LEFT_OUT else s_s, ml, mb, ms)


def _degrees(whole: str, minutes: str) -> float:
    """Minutes with no decimal point are in thousandths."""
    in_minutes = number_in(minutes.replace(" ", "0"))
    if in_minutes is None:
        raise InputError(f"the minutes must be a number, not {minutes!r}")
    return int(whole.replace(" ", "") or 0) + in_minutes / (60 if "." in minutes else 60_000)
