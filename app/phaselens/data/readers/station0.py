"""The stations of SEISAN's STATION0.HYP."""

from pathlib import Path

from phaselens.data.findings import ChannelFacts, Findings
from phaselens.data.readers.lines import lines_of, number_in, skipping
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place
from phaselens_engine.earth import STATION_LINE, decode, elevation_m, is_station0, read_options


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
                places.setdefault(match["code"].strip(), Place(latitude, longitude, elevation_m(match) / 1000))
            if line.loose(28, 33):
                found.notes.append(Note("unused", "the stations' delays, as locations have no station corrections"))
    found.channels = [ChannelFacts(ChannelId("", code, "", ""), place=place) for code, place in places.items()]
    if calibration := read_options("\n".join(line.raw for line in lines))[0].calibration:
        found.calibrations[path] = calibration
        found.notes.append(Note("assumed", "ML is calibrated by TEST(75) to TEST(78), unless you choose otherwise"))
    return found


def _degrees(whole: str, minutes: str) -> float:
    """Minutes with no decimal point are in thousandths."""
    in_minutes = number_in(minutes.replace(" ", "0"))
    if in_minutes is None:
        raise InputError(f"the minutes must be a number, not {minutes!r}")
    return int(whole.replace(" ", "") or 0) + in_minutes / (60 if "." in minutes else 60_000)
