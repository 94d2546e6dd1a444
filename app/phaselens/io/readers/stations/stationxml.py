"""The reader of StationXML. Responses are most of such a file, and are parsed only when they are needed."""

import io
import sys
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from lxml import etree

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.notes import Note
from phaselens.core.times import parse_iso
from phaselens.core.units import parse_ground_motion_unit
from phaselens.io import xml
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens.io.readers.stations.inventories import with_sensor_depth
from phaselens.io.readers.stations.later_stages import LaterStages, restore_stages
from phaselens.io.readers.stations.obspy_responses import filter_response
from phaselens.io.responses.candidates import DeferredResponse, ResponseAssessment
from phaselens.io.responses.poles_zeros import PolesZeros
from phaselens.io.responses.sensor_type import order_from_channel_code
from phaselens.io.responses.stages import ResponseStage, Sensitivity, assess_stages
from phaselens_engine.arrays import ComplexArray, FloatArray

LARGE_BYTES = 10_000_000
"""The size of a file beyond which a response's later stages are not even parsed until it is used."""
_FILTER_TERMS = [
    f"{{*}}{name}"
    for name in ("NumeratorCoefficient", "Numerator", "Denominator", "ResponseListElement", "Pole", "Zero")
]
_NO_POSITION = b"<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation>"
_ONE_CHANNEL_DOCUMENT = (
    b'<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">'
    b'<Source/><Created>2000-01-01T00:00:00</Created><Network code="XX"><Station code="X">'
    + _NO_POSITION
    + b'<Site><Name/></Site><Channel code="X" locationCode="">'
    + _NO_POSITION
    + b"<Depth>0</Depth>%s</Channel></Station></Network></FDSNStationXML>"
)


class _ResponseTexts:
    """The responses of a file as XML text, with equal texts kept once."""

    def __init__(self) -> None:
        self.later_stages, self._texts = LaterStages(), dict[bytes, bytes]()

    def deferred(self, response: xml.Element, channel_code: str) -> DeferredResponse:
        """Return a response that is parsed only when it is used."""
        stages, text = self.later_stages.take_from(response), etree.tostring(response, with_tail=False)
        return DeferredResponse(
            partial(_assess, self._texts.setdefault(text, text), stages, order_from_channel_code(channel_code))
        )


def scan(path: Path) -> ReadResult:
    """Read the epochs of the stations and channels in a StationXML file."""
    result, responses = ReadResult(), _ResponseTexts()
    is_large = path.stat().st_size > LARGE_BYTES
    for station in xml.stream_elements(path, "Station", responses.later_stages.cut_from if is_large else bytes):
        network = station.getparent()
        for element in (station, *station.iterfind("{*}Channel")) if network.tag.endswith("Network") else ():
            code = element.get("code") if element is not station else ""
            channel = ChannelId.of(network.get("code"), station.get("code"), element.get("locationCode"), code)
            try:
                epoch = _epoch_of(channel, element, responses)
                if depth_m := xml.number(element, "Depth"):
                    epoch = with_sensor_depth(epoch, _epoch_of(channel, station, responses), depth_m, result.notes)
                result.channels.append(epoch)
            except InputError as error:
                result.notes.append(Note("skipped", f"{channel} on line {element.sourceline}: {error}"))
    if not result.channels and not result.notes:
        raise InputError("it is StationXML, but lists no station")
    return result


def _epoch_of(channel: ChannelId, element: xml.Element, responses: _ResponseTexts) -> ChannelMetadata:
    start_ns, end_ns = (parse_iso(date) if (date := element.get(name)) else None for name in ("startDate", "endDate"))
    latitude, longitude = xml.number(element, "Latitude"), xml.number(element, "Longitude")
    position = None
    if latitude is not None and longitude is not None and (latitude or longitude):
        position = Coordinates(latitude, longitude, (xml.number(element, "Elevation") or 0) / 1000)
    sensor = element.find("{*}Response/{*}Stage")
    unit = xml.text(element, "Response/InstrumentSensitivity/InputUnits/Name").lower()
    has_response = sensor is not None and parse_ground_motion_unit(xml.text(sensor, "*/InputUnits/Name") or unit)
    return ChannelMetadata(
        channel,
        start_ns,
        end_ns,
        position,
        xml.number(element, "Azimuth"),
        xml.number(element, "Dip"),
        xml.number(element, "Response/InstrumentSensitivity/Value") or None,
        unit,
        responses.deferred(sensor.getparent(), channel.channel) if has_response else None,
        sensitivity_hz=_sensitivity_hz(element),
        sensor=_sensor_description(element),
    )


def _sensitivity_hz(element: xml.Element) -> float | None:
    try:
        return xml.number(element, "Response/InstrumentSensitivity/Frequency")
    except InputError:  # the channel is of use without it
        return None


def _sensor_description(element: xml.Element) -> str:
    sensor = element.find("{*}Sensor")
    parts = () if sensor is None else sensor.iterchildren("{*}Type", "{*}Description", "{*}Manufacturer", "{*}Model")
    return sys.intern(" ".join(part.text.strip() for part in parts if part.text))


@lru_cache(maxsize=256)
def _assess(text: bytes, later_stages: bytes, code_order: int | None) -> ResponseAssessment:
    """Check a response without ObsPy, which takes some fifty times as long over its filter coefficients."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    response = etree.fromstring(restore_stages(text, later_stages), parser)
    overall, stated = response.find("{*}InstrumentSensitivity"), None
    if overall is not None and (value := xml.number(overall, "Value")):
        stated = Sensitivity(value, xml.number(overall, "Frequency"), xml.text(overall, "InputUnits/Name"))
    elements = response.findall("{*}Stage")
    filters = partial(_filter_response, text, later_stages) if any(map(_is_filter, elements)) else None
    return assess_stages([_stage_of(element) for element in elements], stated, code_order, filters)


def _is_analogue(stage: xml.Element) -> bool:
    return "LAPLACE" in xml.text(stage, "PolesZeros/PzTransferFunctionType").upper()


def _is_filter(stage: xml.Element) -> bool:
    return not _is_analogue(stage) and next(stage.iter(*_FILTER_TERMS), None) is not None


def _stage_of(stage: xml.Element) -> ResponseStage:
    gain = xml.number(stage, "StageGain/Value"), xml.number(stage, "StageGain/Frequency")
    units = xml.text(stage, "*/InputUnits/Name"), xml.text(stage, "*/OutputUnits/Name")
    if not _is_analogue(stage):
        return ResponseStage(*gain, *units)
    listed = stage.find("{*}PolesZeros")
    zeros, poles = (
        tuple(complex(xml.number(r, "Real") or 0, xml.number(r, "Imaginary") or 0) for r in listed.iterfind(tag))
        for tag in ("{*}Zero", "{*}Pole")
    )
    roots = PolesZeros(zeros, poles, xml.number(listed, "NormalizationFactor") or 1.0)
    is_in_hz = "HERTZ" in xml.text(listed, "PzTransferFunctionType").upper()
    return ResponseStage(*gain, *units, roots, is_in_hz, xml.number(listed, "NormalizationFrequency"))


def _filter_response(text: bytes, later_stages: bytes, frequency_hz: FloatArray) -> ComplexArray:
    return filter_response(_obspy_response(restore_stages(text, later_stages)), frequency_hz)


@lru_cache(maxsize=64)
def _obspy_response(text: bytes) -> Any:
    """Return a Response element as an ObsPy object. ObsPy reads only whole documents."""
    document = io.BytesIO(_ONE_CHANNEL_DOCUMENT % text)
    return obspy_plugin("inventory", "STATIONXML", "readFormat")(document)[0][0][0].response
