"""The reader of the station files that ObsPy parses: dataless SEED, RESP, XSEED and SeisComP's inventories."""

import io
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens.io.readers.stations.obspy_responses import assess, is_ground_motion_response
from phaselens.io.responses.candidates import DeferredResponse

_NO_ELEVATION_M = 123456
_MIN_NOTED_DEPTH_M = 20
_MIN_WATER_DEPTH_M = 1000
_SENSOR_PARTS = ("type", "description", "manufacturer", "model")


def scan(name: str, path: Path) -> ReadResult:
    """Read a station file in the format that ObsPy knows by a name."""
    if name not in ("SEED", "RESP"):
        return scan_bytes(name, xml.as_bytes(xml.parse(path.read_bytes())))
    # RESP holds responses alone; ObsPy makes up the rest.
    return scan_inventory(obspy_plugin("inventory", name, "readFormat")(str(path)), has_positions=name != "RESP")


def scan_bytes(name: str, data: bytes) -> ReadResult:
    """Read the bytes of a station file in the format that ObsPy knows by a name."""
    return scan_inventory(obspy_plugin("inventory", name, "readFormat")(io.BytesIO(data)))


def with_sensor_depth(
    epoch: ChannelMetadata, station: ChannelMetadata, depth_m: float | None, notes: list[Note]
) -> ChannelMetadata:
    """Return a channel with its sensor's elevation and burial. Many files repeat the ground's elevation for it."""
    position, ground = epoch.coordinates, station.coordinates
    if not (position and depth_m and depth_m != _NO_ELEVATION_M):
        return epoch
    if not ground or abs(position.elevation_km - ground.elevation_km) > 1e-4:
        return replace(epoch, coordinates=replace(position, burial_km=max(depth_m, 0) / 1000))
    if abs(depth_m) >= _MIN_NOTED_DEPTH_M:
        text = "a buried sensor is listed with the ground's elevation, so its depth is subtracted"
        notes.append(Note("assumed", text))
    return replace(epoch, coordinates=below_ground(position, depth_m))


def below_ground(ground: Coordinates, depth_m: float) -> Coordinates:
    """Return the position of a sensor at a depth below the ground.

    Ocean-bottom stations are often listed with an elevation of 0 and the depth of the water, which is no burial.
    """
    is_water_depth = ground.elevation_km == 0 and depth_m >= _MIN_WATER_DEPTH_M
    burial_km = 0.0 if is_water_depth else max(depth_m, 0) / 1000
    return replace(ground, elevation_km=ground.elevation_km - depth_m / 1000, burial_km=burial_km)


def scan_inventory(inventory: Any, *, has_positions: bool = True) -> ReadResult:
    """Return the epochs of an ObsPy Inventory. Without `has_positions`, its coordinates and angles are ignored."""
    result = ReadResult()
    for network in inventory:
        for station in network:
            for element in (station, *station):
                codes = (getattr(element, "location_code", ""), "" if element is station else element.code)
                channel = ChannelId.of(network.code, station.code, *codes)
                try:
                    epoch, ground = (_epoch_of(channel, level, has_positions) for level in (element, station))
                    depth_m = getattr(element, "depth", None)
                    result.channels.append(with_sensor_depth(epoch, ground, depth_m, result.notes))
                except InputError as error:
                    result.notes.append(Note("skipped", f"{channel}: {error}"))
    return result


def _epoch_of(channel: ChannelId, element: Any, has_positions: bool) -> ChannelMetadata:
    position = None
    if has_positions and (element.latitude or element.longitude):
        elevation_m = 0 if element.elevation in (None, _NO_ELEVATION_M) else element.elevation
        position = Coordinates(float(element.latitude), float(element.longitude), float(elevation_m) / 1000)
    angles = (getattr(element, name, None) if has_positions else None for name in ("azimuth", "dip"))
    azimuth, dip = (None if angle is None else float(angle) for angle in angles)
    start_ns, end_ns = (None if date is None else date.ns for date in (element.start_date, element.end_date))
    response = getattr(element, "response", None)
    sensor = getattr(element, "sensor", None)
    overall = response.instrument_sensitivity if response else None
    return ChannelMetadata(
        channel,
        start_ns,
        end_ns,
        position,
        azimuth,
        dip,
        float(overall.value) if overall and overall.value else None,
        (overall.input_units or "").lower() if overall else "",
        DeferredResponse(partial(assess, response, channel.channel)) if is_ground_motion_response(response) else None,
        sensitivity_hz=float(overall.frequency) if overall and overall.frequency else None,
        sensor=" ".join(filter(None, (getattr(sensor, part, None) for part in _SENSOR_PARTS))),
    )
