"""Station files that ObsPy reads: dataless SEED, RESP, XSEED and SeisComP's inventories."""

import copy
import io
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.data import xml
from phaselens.data.errors import InputError
from phaselens.data.findings import ChannelFacts, Findings, Note
from phaselens.data.readers.streams import plugin
from phaselens.data.records import ChannelId, Place
from phaselens.data.units import ground_motion
from phaselens_engine._arrays import ComplexArray, FloatArray

_NO_ELEVATION_M = 123456


def scan(name: str, path: Path) -> Findings:
    source = str(path) if name in ("SEED", "RESP") else io.BytesIO(xml.as_bytes(xml.parse(path.read_bytes())))
    # RESP holds responses alone; ObsPy makes up the rest.
    return findings_of(plugin("inventory", name, "readFormat")(source), placed=name != "RESP")


def findings_of(inventory: Any, *, placed: bool = True) -> Findings:
    found = Findings()
    for network in inventory:
        for station in network:
            for element in (station, *station):
                codes = (getattr(element, "location_code", ""), "" if element is station else element.code)
                channel = ChannelId.of(network.code, station.code, *codes)
                try:
                    found.channels.append(_facts(channel, element, placed))
                except InputError as error:
                    found.notes.append(Note("skipped", f"{channel}: {error}"))
    return found


def displacement_response(response: Any, frequency_hz: FloatArray) -> ComplexArray:
    """ObsPy takes any unit that it does not know for m/s, and scales only some of those that it knows."""
    motion = _motion(response)
    if motion is None:
        raise InputError("it is not a response to ground motion")
    unit, per_unit = motion
    in_si, (sensor, *rest) = copy.copy(response), response.response_stages
    in_si.response_stages = [copy.copy(sensor), *rest]
    in_si.response_stages[0].input_units = unit.upper()
    found: ComplexArray = in_si.get_evalresp_response_for_frequencies(frequency_hz, output="DISP")
    return found * per_unit


def _motion(response: Any) -> tuple[str, float] | None:
    if not response or not response.response_stages:
        return None
    overall = response.instrument_sensitivity
    return ground_motion(response.response_stages[0].input_units or (overall and overall.input_units))


def _facts(channel: ChannelId, element: Any, placed: bool) -> ChannelFacts:
    place = None
    if placed and (element.latitude or element.longitude):
        elevation_m = 0 if element.elevation in (None, _NO_ELEVATION_M) else element.elevation
        place = Place(float(element.latitude), float(element.longitude), float(elevation_m) / 1000)
    angles = (getattr(element, name, None) if placed else None for name in ("azimuth", "dip"))
    azimuth, dip = (None if angle is None else float(angle) for angle in angles)
    start_ns, end_ns = (None if date is None else date.ns for date in (element.start_date, element.end_date))
    response = getattr(element, "response", None)
    overall = response.instrument_sensitivity if response else None
    return ChannelFacts(
        channel,
        start_ns,
        end_ns,
        place,
        azimuth,
        dip,
        float(overall.value) if overall and overall.value else None,
        (overall.input_units or "").lower() if overall else "",
        partial(displacement_response, response) if _motion(response) else None,
    )
