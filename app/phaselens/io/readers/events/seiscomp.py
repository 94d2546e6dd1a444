"""The reader of SeisComP's XML, through ObsPy's conversion, with what that drops put back."""

import io
import re
import warnings
from dataclasses import astuple
from pathlib import Path
from typing import Any

from lxml import etree

from phaselens.core.channels import ChannelId
from phaselens.core.errors import InputError
from phaselens.core.events import Pick
from phaselens.core.notes import Note, count_noun
from phaselens.core.times import format_iso, parse_iso
from phaselens.io import xml
from phaselens.io.quakeml.normalising import standard_event_type, unknown_type_note
from phaselens.io.read_result import ReadResult
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events import bulletins
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens.io.readers.stations import inventories

_CONVERTED_PREFIX = "smi:org.gfz.de/geofon/"


def scan(path: Path) -> ReadResult:
    """Return the events, the picks that are in no event, and the stations of a SeisComP file."""
    root, result = xml.parse(path.read_bytes()), ReadResult()
    if (parameters := root.find("{*}EventParameters")) is not None:
        _carry_sixtieth_seconds(parameters)
        _zero_unused_weights(parameters)
        _mark_fixed_depths(parameters)
        _give_origins_an_event(parameters)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Event type")
            catalogue = _converted(root)
        if len(catalogue) < len(parameters.findall("{*}event")):
            _replace_unknown_types(parameters, result.notes)
            catalogue = _converted(root)
        _add_unreferenced_amplitudes(parameters, catalogue)
        result.extend(bulletins.scan_obspy_events(path, catalogue))
        converted = {(pick.waveform_id.station_code, pick.time.ns) for event in catalogue for pick in event.picks}
        for element in parameters.iterfind("{*}pick"):
            try:
                pick = _pick(element)
                result.picks += [] if (pick.channel.station, pick.time_ns) in converted else [pick]
            except InputError as error:
                result.notes.append(Note("skipped", f"the pick on line {element.sourceline}: {error}"))
        if result.picks and result.events:
            result.notes.append(
                Note(
                    "assumed",
                    f"no origin has {count_noun(len(result.picks), 'pick')}, so their times decide the event",
                )
            )
    if root.find("{*}Inventory") is not None:
        result.extend(inventories.scan("SCML", path))
    return result


def _converted(root: xml.Element) -> Any:
    return obspy_plugin("event", "SCML", "readFormat")(io.BytesIO(xml.as_bytes(root)))


def _replace_unknown_types(parameters: xml.Element, notes: list[Note]) -> None:
    """Replace the event types that QuakeML lacks, as the conversion drops an event whose type it cannot translate."""
    for kind in parameters.findall("{*}event/{*}type"):
        if standard_event_type(str(kind.text)) is not None:
            continue
        notes.append(unknown_type_note(str(kind.text)))
        _add_child(_add_child(kind.getparent(), "comment"), "text").text = f"Event type: {kind.text}"
        kind.text = "other event"


def _add_child(parent: xml.Element, name: str) -> xml.Element:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name).text)


def _carry_sixtieth_seconds(parameters: xml.Element) -> None:
    """Carry a second of 60 into the next minute, as ObsPy cannot read it."""
    for value in parameters.iterfind(".//{*}time/{*}value"):
        if re.search("T[0-9:]{6}60", value.text or ""):
            value.text = format_iso(parse_iso(value.text))


def _zero_unused_weights(parameters: xml.Element) -> None:
    """Give weight 0 to an arrival whose time was not used, for which the conversion would state no weight."""
    for arrival in parameters.iterfind("{*}origin/{*}arrival"):
        if xml.text(arrival, "timeUsed") in ("false", "0"):
            arrival.find("{*}timeUsed").text, weight = "true", arrival.find("{*}weight")
            (_add_child(arrival, "weight") if weight is None else weight).text = "0"


def _mark_fixed_depths(parameters: xml.Element) -> None:
    """Give a type to a depth that SeisComP's locators held, which they often mark only by an uncertainty of 0."""
    for origin in parameters.iterfind("{*}origin"):
        if origin.find("{*}depthType") is None and re.fullmatch(r"0\.?0*", xml.text(origin, "depth/uncertainty")):
            _add_child(origin, "depthType").text = "operator assigned"


def _give_origins_an_event(parameters: xml.Element) -> None:
    """Add an event for each origin of a locator's output, in which the conversion would find nothing."""
    for origin in parameters.findall("{*}origin") if parameters.find("{*}event") is None else ():
        event = _add_child(parameters, "event")
        event.set("publicID", f"{origin.get('publicID')}/event")
        _add_child(event, "preferredOriginID").text = _add_child(event, "originReference").text = origin.get("publicID")


def _add_unreferenced_amplitudes(parameters: xml.Element, catalogue: Any) -> None:
    """Add the amplitudes of each event's picks. The conversion keeps only those that a station magnitude names."""
    by_pick: dict[str, list[xml.Element]] = {}
    for element in parameters.iterfind("{*}amplitude"):
        by_pick.setdefault(_local_part(xml.text(element, "pickID")), []).append(element)
    for event in catalogue if by_pick else ():
        known = {_local_part(str(amplitude.resource_id)) for amplitude in event.amplitudes}
        for pick in event.picks:
            for element in by_pick.get(_local_part(str(pick.resource_id)), ()):
                if _local_part(element.get("publicID", "")) not in known and xml.number(element, "amplitude/value"):
                    event.amplitudes.append(_amplitude(element, pick))


def _local_part(public_id: str) -> str:
    """Return an id without the prefix that the conversion adds and the characters that it replaces."""
    return re.sub(r"[\W_]", "", public_id.removeprefix(_CONVERTED_PREFIX))


def _amplitude(element: xml.Element, pick: Any) -> Any:
    from obspy.core import event as quakeml
    from obspy.core.event.header import AmplitudeUnit

    unit, mode = xml.text(element, "unit"), xml.text(element, "evaluationMode")
    return quakeml.Amplitude(
        resource_id=xml.valid_id(_CONVERTED_PREFIX + _local_part(element.get("publicID") or str(element.sourceline))),
        generic_amplitude=xml.number(element, "amplitude/value"),
        type=xml.text(element, "type") or None,
        unit=unit if unit in AmplitudeUnit else "other" if unit else None,
        period=xml.number(element, "period/value"),
        pick_id=pick.resource_id,
        waveform_id=quakeml.WaveformStreamID(*astuple(channel)) if (channel := _channel(element)) else pick.waveform_id,
        evaluation_mode=mode if mode in ("manual", "automatic") else None,
    )


def _channel(element: xml.Element) -> ChannelId | None:
    stream = element.find("{*}waveformID")
    codes = ("network", "station", "location", "channel")
    return None if stream is None else ChannelId.of(*(stream.get(f"{code}Code") for code in codes))


def _pick(element: xml.Element) -> Pick:
    if (channel := _channel(element)) is None:
        raise InputError("it names no station")
    either_s = xml.number(element, "time/uncertainty")
    return Pick(
        xml.valid_id(element.get("publicID") or str(element.sourceline)),
        channel,
        xml.text(element, "phaseHint"),
        parse_iso(xml.text(element, "time/value")),
        automatic=xml.text(element, "evaluationMode") == "automatic",
        status="rejected" if xml.text(element, "evaluationStatus") == "rejected" else None,
        polarity=pick_codes.parse_polarity(xml.text(element, "polarity")),
        onset=pick_codes.parse_onset(xml.text(element, "onset")),
        lower_uncertainty_s=xml.number(element, "time/lowerUncertainty") or either_s,
        upper_uncertainty_s=xml.number(element, "time/upperUncertainty") or either_s,
        author=xml.text(element, "creationInfo/author"),
    )
