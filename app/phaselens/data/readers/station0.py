"""The stations of SEISAN's STATION0.HYP."""

from pathlib import Path

from phaselens.data.findings import ChannelFacts, Findings
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place
from phaselens_engine.earth import STATION_LINE, decode, is_station0


def recognises(path: Path, head: bytes) -> bool:
    return is_station0(decode(head))


def scan(path: Path) -> Findings:
    """As in SEISAN, the first of two lines for one station counts."""
    found, places = Findings(), dict[str, Place]()
    for number, line in enumerate(decode(path.read_bytes()).splitlines(), start=1):
        if match := STATION_LINE.match(line):
            try:
                latitude = _degrees(match["lat"], match["lat_min"]) * (-1 if match["north"] == "S" else 1)
                longitude = _degrees(match["lon"], match["lon_min"]) * (-1 if match["east"] == "W" else 1)
                # Four columns cannot hold -1000 m or less, so the sign may stand at the start of the line.
                elevation_m = int(match["elevation"].strip() or 0) * (-1 if match["minus"] == "-" else 1)
                places.setdefault(match["code"].strip(), Place(latitude, longitude, elevation_m / 1000))
            except (ValueError, InputError) as error:
                found.notes.append(Note("skipped", f"line {number}: {error}"))
    found.channels = [ChannelFacts(ChannelId("", code, "", ""), place=place) for code, place in places.items()]
    found.notes.append(Note("assumed", "a station file's velocity model is used only if given as --model"))
    return found


def _degrees(whole: str, minutes: str) -> float:
    """Minutes with no decimal point are in thousandths."""
    return int(whole.strip() or 0) + float(minutes.replace(" ", "0")) / (60 if "." in minutes else 60_000)
