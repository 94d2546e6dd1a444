"""The stations of SEISAN's STATION0.HYP."""

from pathlib import Path

from phaselens.data.findings import ChannelFacts, Findings
from phaselens.data.readers.lines import Line, lines_of, number_in, skipping
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place, StationCorrection
from phaselens_engine.earth import STATION_LINE, coda_coefficients, decode, elevation_m, is_station0, read_options

_S_PER_P = 1.78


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
    found.coda = coda_coefficients("\n".join(line.raw for line in lines))
    found.channels = [ChannelFacts(ChannelId("", code, "", ""), place=place) for code, place in places.items()]
    if calibration := read_options("\n".join(line.raw for line in lines))[0].calibration:
        found.calibrations[path] = calibration
        found.notes.append(Note("assumed", "ML is calibrated by TEST(75) to TEST(78), unless you choose otherwise"))
    return found


def _correction(code: str, line: Line, notes: list[Note]) -> StationCorrection:
    """In the format f6.2, 4f5.2. Older files had a term for the coda where the delay of S now is."""
    p_s, s_s, ml, mb, ms = (line.loose(*columns, 2) for columns in ((28, 33), (34, 38), (39, 43), (44, 48), (49, 53)))
    if line.loose(54, 58, 2):
        notes.append(Note("unused", "the stations' terms for Mw"))
    if p_s and s_s is None:
        notes.append(Note("assumed", f"a station with a delay for P alone has {_S_PER_P} times that for S"))
    return StationCorrection(
        "", code, p_s or 0.0, (p_s or 0.0) * _S_PER_P if s_s is None else s_s, ml or 0.0, mb or 0.0, ms or 0.0
    )


def _degrees(whole: str, minutes: str) -> float:
    """Minutes with no decimal point are in thousandths."""
    in_minutes = number_in(minutes.replace(" ", "0"))
    if in_minutes is None:
        raise InputError(f"the minutes must be a number, not {minutes!r}")
    return int(whole.replace(" ", "") or 0) + in_minutes / (60 if "." in minutes else 60_000)
