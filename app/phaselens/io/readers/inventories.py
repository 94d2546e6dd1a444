"""Station files that ObsPy reads: dataless SEED, RESP, XSEED and SeisComP's inventories."""

import io
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates
from phaselens.io import xml
from phaselens.io.read_result import ChannelMetadata, ReadResult
from phaselens.io.readers.responses import assess, is_to_ground_motion
from phaselens.io.readers.streams import plugin
from phaselens.io.responses.candidates import ListedResponse

_NO_ELEVATION_M = 123456
_WORTH_A_NOTE_M = 20
_LEAST_WATER_DEPTH_M = 1000


def scan(name: str, path: Path) -> ReadResult:
    if name not in ("SEED", "RESP"):
        return scan_bytes(name, xml.as_bytes(xml.parse(path.read_bytes())))
    # RESP holds responses alone; ObsPy makes up the rest.
    return findings_of(plugin("inventory", name, "readFormat")(str(path)), placed=name != "RESP")


def scan_bytes(name: str, data: bytes) -> ReadResult:
    return findings_of(plugin("inventory", name, "readFormat")(io.BytesIO(data)))


def at_its_depth(
    facts: ChannelMetadata, station: ChannelMetadata, depth_m: float | None, notes: list[Note]
) -> ChannelMetadata:
    """Return a channel with its sensor's elevation and burial. Many files repeat the ground's elevation for it."""
    place, ground = facts.place, station.place
    if not (place and depth_m and depth_m != _NO_ELEVATION_M):
        return facts
    if not ground or abs(place.elevation_km - ground.elevation_km) > 1e-4:
        return replace(facts, place=replace(place, burial_km=max(depth_m, 0) / 1000))
    if abs(depth_m) >= _WORTH_A_NOTE_M:
        notes.append(
            Note("assumed", "a buried sensor is listed with the ground's elevation, so its depth is subtracted")
        )
    return replace(facts, place=below_ground(place, depth_m))


def below_ground(ground: Coordinates, depth_m: float) -> Coordinates:
    """Return the position of a sensor at a depth below the ground.

    Ocean-bottom stations are often listed with an elevation of 0 and the depth of the water, which is no burial.
    """
    is_water_depth = ground.elevation_km == 0 and depth_m >= _LEAST_WATER_DEPTH_M
    burial_km = 0.0 if is_water_depth else max(depth_m, 0) / 1000
    return replace(ground, elevation_km=ground.elevation_km - depth_m / 1000, burial_km=burial_km)


def findings_of(inventory: Any, *, placed: bool = True) -> ReadResult:
    found = ReadResult()
    for network in inventory:
        for station in network:
            for element in (station, *station):
                codes = (getattr(element, "location_code", ""), "" if element is station else element.code)
                channel = ChannelId.of(network.code, station.code, *codes)
                try:
                    facts, depth_m = _facts(channel, element, placed), getattr(element, "depth", None)
                    found.channels.append(at_its_depth(facts, _facts(channel, station, placed), depth_m, found.notes))
                except InputError as error:
                    found.notes.append(Note("skipped", f"{channel}: {error}"))
    return found


def _facts(channel: ChannelId, element: Any, placed: bool) -> ChannelMetadata:
    place = None
    if placed and (element.latitude or element.longitude):
        elevation_m = 0 if element.elevation in (None, _NO_ELEVATION_M) else element.elevation
        place = Coordinates(float(element.latitude), float(element.longitude), float(elevation_m) / 1000)
    angles = (getattr(element, name, None) if placed else None for name in ("azimuth", "dip"))
    azimuth, dip = (None if angle is None else float(angle) for angle in angles)
    start_ns, end_ns = (None if date is None else date.ns for date in (element.start_date, element.end_date))
    response = getattr(element, "response", None)
    overall = response.instrument_sensitivity if response else None
    return ChannelMetadata(
        channel,
        start_ns,
        end_ns,
        place,
        azimuth,
        dip,
        float(overall.value) if overall and overall.value else None,
        (overall.input_units or "").lower() if overall else "",
        ListedResponse(partial(assess, response, channel.channel)) if is_to_ground_motion(response) else None,
    )
