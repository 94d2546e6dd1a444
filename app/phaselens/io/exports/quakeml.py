"""QuakeML that follows the schema, whatever the input lacked or overdid."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import obspy
from lxml import etree
from obspy import Catalog

from phaselens.core.events.event import Event
from phaselens.core.events.out_of_date import OutOfDate
from phaselens.io import xml
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.subject import Subject
from phaselens.io.quakeml.documents import EXPORT_ID
from phaselens.io.quakeml.schema import document_bytes, remove_incomplete_elements, remove_invalid_values
from phaselens.io.quakeml.through_obspy import catalogue_bytes
from phaselens.io.quakeml.writing import event_element

_REQUIRED = {
    "origin": ("time", "latitude", "longitude"),
    "arrival": ("pickID", "phase"),
    "pick": ("time", "waveformID"),
    "magnitude": ("mag",),
    "stationMagnitude": ("mag",),
    "amplitude": ("genericAmplitude",),
    "momentTensor": ("derivedOriginID",),
    "tensor": ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp"),
    "nodalPlane1": ("strike", "dip", "rake"),
    "nodalPlane2": ("strike", "dip", "rake"),
    "principalAxes": ("tAxis", "pAxis"),
    **dict.fromkeys(("tAxis", "pAxis", "nAxis"), ("azimuth", "plunge", "length")),
    "timeWindow": ("begin", "end", "reference"),
    "sourceTimeFunction": ("type", "duration"),
    "dataUsed": ("waveType",),
    "stationMagnitudeContribution": ("stationMagnitudeID",),
    "confidenceEllipsoid": (
        "semiMajorAxisLength",
        "semiMinorAxisLength",
        "semiIntermediateAxisLength",
        "majorAxisPlunge",
        "majorAxisAzimuth",
        "majorAxisRotation",
    ),
    **dict.fromkeys(("comment", "description"), ("text",)),
}
_LONGEST = {
    "agencyID": 64,
    "author": 128,
    "version": 64,
    "region": 128,
    "type": 32,
    "magnitudeHint": 32,
    "groundTruthLevel": 32,
}
_OF_A_QUANTITY = {"uncertainty", "lowerUncertainty", "upperUncertainty", "confidenceLevel"}
_BED = "{http://quakeml.org/xmlns/bed/1.2}"


def events_as_quakeml(events: Iterable[tuple[Event, Mapping[str, OutOfDate], str]], sentences: list[str]) -> bytes:
    """Return a QuakeML file of events, each given with its results that are out of date and the agency to name.

    `sentences` gets one for whatever of the input the schema does not allow.
    """
    return document_bytes(_valid_element(*arguments, sentences) for arguments in events)


def _valid_element(event: Event, stale: Mapping[str, OutOfDate], agency: str, sentences: list[str]) -> xml.Element:
    element = remove_invalid_values(event_element(event, stale, agency), sentences)
    return remove_incomplete_elements(element) if event.provenance.quakeml else element


def quakeml_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    data = catalogue_bytes(Catalog([subject.event for subject in subjects], resource_id=EXPORT_ID))
    root = xml.parse(data, long_texts=True)
    if _schema().validate(root):
        return data
    for element in reversed(list(root.iter(f"{_BED}*"))):
        _mend(element, remarks)
    known = set(root.xpath("//@publicID"))
    for element in [
        e for e in root.iter(f"{_BED}*") if etree.QName(e).localname.startswith("preferred") and e.tag.endswith("ID")
    ]:
        if element.text not in known:
            element.getparent().remove(element)
    if not _schema().validate(root):
        remarks.sentences.append(f"The file does not follow QuakeML's schema at line {_schema().error_log[0].line}.")
    return xml.as_bytes(root)


@cache
def _schema() -> Any:
    return etree.RelaxNG(etree.parse(Path(obspy.__file__).parent / "io/quakeml/data/QuakeML-1.2.rng"))


def _mend(element: xml.Element, remarks: Remarks) -> None:
    """Its children have been mended. It goes if it lacks what it must have."""
    name, parent = etree.QName(element).localname, element.getparent()
    children = {etree.QName(child).localname for child in element.iterchildren(f"{_BED}*")}
    is_empty = name in ("value", "phase", "text", "pickID", "derivedOriginID") and (element.text or "").strip() in (
        "",
        "None",
        "nan",
    )
    is_empty |= not (len(element) or element.attrib or (element.text or "").strip())
    lacks = (
        set(_REQUIRED.get(name, ("value",) if children & _OF_A_QUANTITY and name != "originUncertainty" else ()))
        - children
    )
    if is_empty or lacks:
        if name == "origin" and "time" in children:
            comment = etree.Element(f"{_BED}comment")
            etree.SubElement(
                comment, f"{_BED}text"
            ).text = f"Origin time, with no epicentre: {xml.text(element, 'time/value')}"
            element.addnext(comment)
        parent.remove(element)
    elif name in _LONGEST and element.text and len(element.text) > _LONGEST[name]:
        element.text = element.text[: _LONGEST[name]]
        remarks.sentences.append(f"QuakeML cuts {name} to {_LONGEST[name]} characters.")
    elif name == "waveformID":
        for code in ("networkCode", "stationCode", *element.attrib):
            element.set(code, element.get(code, "")[:8])
