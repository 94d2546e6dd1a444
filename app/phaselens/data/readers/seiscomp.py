"""SeisComP's XML, through ObsPy's conversion, with what that drops put back."""

import io
import re
import warnings
from pathlib import Path

from lxml import etree
from obspy import Catalog
from obspy.core.event.header import EventType

from phaselens.data import xml
from phaselens.data.findings import Findings
from phaselens.data.readers import bulletins, codes, inventories
from phaselens.data.readers.quakeml import carry_sixtieth_seconds
from phaselens.data.readers.streams import plugin
from phaselens.records.channels import ChannelId
from phaselens.records.errors import InputError
from phaselens.records.notes import Note, counted
from phaselens.records.picks import Pick
from phaselens.records.times import parse_iso


def scan(path: Path) -> Findings:
    """One file may hold events, stations or both."""
    root, found = xml.parse(path.read_bytes()), Findings()
    if (parameters := root.find("{*}EventParameters")) is not None:
        carry_sixtieth_seconds(parameters)
        _zero_unused_weights(parameters)
        _mark_fixed_depths(parameters)
        _give_origins_an_event(parameters)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Event type")
            catalogue = _converted(root)
        if len(catalogue) < len(parameters.findall("{*}event")):
            _mend_types(parameters, found.notes)
            catalogue = _converted(root)
        found.extend(bulletins.findings_of(path, catalogue))
        converted = {(pick.waveform_id.station_code, pick.time.ns) for event in catalogue for pick in event.picks}
        for element in parameters.iterfind("{*}pick"):
            try:
                pick = _pick(element)
                found.picks += [] if (pick.channel.station, pick.time_ns) in converted else [pick]
            except InputError as error:
                found.notes.append(Note("skipped", f"the pick on line {element.sourceline}: {error}"))
        if found.picks and found.events:
            found.notes.append(
                Note("assumed", f"no origin has {counted(len(found.picks), 'pick')}, which go by their times")
            )
    if root.find("{*}Inventory") is not None:
        found.extend(inventories.scan("SCML", path))
    return found


def _converted(root: xml.Element) -> Catalog:
    return plugin("event", "SCML", "readFormat")(io.BytesIO(xml.as_bytes(root)))


def _mend_types(parameters: xml.Element, notes: list[Note]) -> None:
    """The conversion translates most of SeisComP's event types, and drops an event that has another."""
    for kind in (
        kind for kind in parameters.iterfind("{*}event/{*}type") if str(kind.text).replace("_", " ") not in EventType
    ):
        notes.append(
            Note(
                "changed",
                f"QuakeML has no event type {str(kind.text)[:40]!r}: it becomes 'other event', with a comment",
            )
        )
        _child(_child(kind.getparent(), "comment"), "text").text = f"Event type: {kind.text}"
        kind.text = "other event"


def _child(parent: xml.Element, name: str) -> xml.Element:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name).text)


def _zero_unused_weights(parameters: xml.Element) -> None:
    """An arrival may have weight for its back azimuth or slowness alone, and the conversion then gives it none."""
    for arrival in parameters.iterfind("{*}origin/{*}arrival"):
        if xml.text(arrival, "timeUsed") in ("false", "0"):
            arrival.find("{*}timeUsed").text, weight = "true", arrival.find("{*}weight")
            (_child(arrival, "weight") if weight is None else weight).text = "0"


def _mark_fixed_depths(parameters: xml.Element) -> None:
    """SeisComP's locators mark a depth that they held by an uncertainty of 0, and often give it no type."""
    for origin in parameters.iterfind("{*}origin"):
        if origin.find("{*}depthType") is None and re.fullmatch(r"0\.?0*", xml.text(origin, "depth/uncertainty")):
            _child(origin, "depthType").text = "operator assigned"


def _give_origins_an_event(parameters: xml.Element) -> None:
    """A locator's output has origins and no event, and the conversion would find nothing."""
    for origin in parameters.findall("{*}origin") if parameters.find("{*}event") is None else ():
        event = _child(parameters, "event")
        event.set("publicID", f"{origin.get('publicID')}/event")
        _child(event, "preferredOriginID").text = _child(event, "originReference").text = origin.get("publicID")


def _pick(element: xml.Element) -> Pick:
    stream = element.find("{*}waveformID")
    if stream is None:
        raise InputError("it names no station")
    channel = ChannelId.of(*(stream.get(f"{code}Code") for code in ("network", "station", "location", "channel")))
    either_s = xml.number(element, "time/uncertainty")
    return Pick(
        xml.valid_id(element.get("publicID") or str(element.sourceline)),
        channel,
        xml.text(element, "phaseHint"),
        parse_iso(xml.text(element, "time/value")),
        automatic=xml.text(element, "evaluationMode") == "automatic",
        status="rejected" if xml.text(element, "evaluationStatus") == "rejected" else None,
        polarity=codes.polarity_of(xml.text(element, "polarity")),
        onset=codes.onset_of(xml.text(element, "onset")),
        earlier_s=xml.number(element, "time/lowerUncertainty") or either_s,
        later_s=xml.number(element, "time/upperUncertainty") or either_s,
        author=xml.text(element, "creationInfo/author"),
    )
