"""StationXML. Responses are most of such a file, and are read only when they are needed."""

import io
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from obspy import read_inventory

from phaselens.data import xml
from phaselens.data.findings import ChannelFacts, Findings
from phaselens.data.readers.inventories import at_its_depth
from phaselens.data.readers.responses import displacement_response
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note
from phaselens.records.stations import Place
from phaselens.records.times import parse_iso
from phaselens.records.units import ground_motion
from phaselens_engine.arrays import ComplexArray, FloatArray


def scan(path: Path) -> Findings:
    found = Findings()
    for network in xml.parse(path.read_bytes()).iterfind("{*}Network"):
        for station in network.iterfind("{*}Station"):
            for element in (station, *station.iterfind("{*}Channel")):
                code = element.get("code") if element is not station else ""
                channel = ChannelId.of(network.get("code"), station.get("code"), element.get("locationCode"), code)
                try:
                    facts = _facts(path, channel, element)
                    if depth_m := xml.number(element, "Depth"):
                        facts = at_its_depth(facts, _facts(path, channel, station), depth_m, found.notes)
                    found.channels.append(facts)
                except InputError as error:
                    found.notes.append(Note("skipped", f"{channel} on line {element.sourceline}: {error}"))
    if not found.channels and not found.notes:
        raise InputError("it is StationXML, but lists no station")
    return found


def _facts(path: Path, channel: ChannelId, element: xml.Element) -> ChannelFacts:
    start_ns, end_ns = (parse_iso(date) if (date := element.get(name)) else None for name in ("startDate", "endDate"))
    latitude, longitude = xml.number(element, "Latitude"), xml.number(element, "Longitude")
    place = None
    if latitude is not None and longitude is not None and (latitude or longitude):
        place = Place(latitude, longitude, (xml.number(element, "Elevation") or 0) / 1000)
    sensor = element.find("{*}Response/{*}Stage")
    unit = xml.text(element, "Response/InstrumentSensitivity/InputUnits/Name").lower()
    has_response = sensor is not None and ground_motion(xml.text(sensor, "*/InputUnits/Name") or unit)
    return ChannelFacts(
        channel,
        start_ns,
        end_ns,
        place,
        xml.number(element, "Azimuth"),
        xml.number(element, "Dip"),
        xml.number(element, "Response/InstrumentSensitivity/Value") or None,
        unit,
        partial(_response, path, channel, start_ns) if has_response else None,
    )


@lru_cache(maxsize=8)
def _inventory(path: Path) -> Any:
    return read_inventory(io.BytesIO(xml.as_bytes(xml.parse(path.read_bytes()))), format="STATIONXML")


def _response(path: Path, wanted: ChannelId, start_ns: int | None, frequency_hz: FloatArray) -> ComplexArray:
    for network in _inventory(path):
        for station in network:
            for channel in station:
                same = ChannelId.of(network.code, station.code, channel.location_code, channel.code) == wanted
                if same and (start_ns is None or abs(channel.start_date.ns - start_ns) < 10**6):
                    return displacement_response(channel.response, frequency_hz)
    raise InputError(f"{path.name}: ObsPy cannot read the response of {wanted}")
