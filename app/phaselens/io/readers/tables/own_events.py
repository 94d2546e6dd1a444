"""The reader of one row of the table of events that Phaselens writes, which has ids, errors and a review's status."""

from dataclasses import replace
from functools import partial

from phaselens.core.events import Event, ImportedMetadata, Magnitude, Origin, OriginQuality, Provenance
from phaselens.core.events.classification import CERTAINTIES
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.items import STATUSES
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.quakeml.reading import ellipse_from
from phaselens.io.read_result import EventSource, ReadResult
from phaselens.io.readers.events.results import with_confidence, with_quakeml_coordinates
from phaselens.io.readers.tables import dates, events
from phaselens.io.readers.tables.text_table import NULL_WORDS, DataRow
from phaselens.io.xml import valid_id, xml_safe

_RANK = 9
"""Any other file says more of an event than its row does."""


def read_event(row: DataRow, result: ReadResult) -> None:
    """Add the row's event to the result. One with no epicentre has only the time under which it was listed."""
    time_ns = dates.time_ns(row, "origin time", date="date")
    is_unlocated = all(row.text(field).lower() in NULL_WORDS for field in ("latitude", "longitude"))
    hypocentre = None if is_unlocated else events.read_origin(row, time_ns)
    origin = hypocentre and _origin(row, hypocentre)
    magnitudes = _magnitudes(row, origin, time_ns)
    status = _one_of(row, "event status", STATUSES) or "new"
    event_type, notes = events.read_event_type(row), xml_safe(row.text("notes"))
    event = Event(
        _id(row, "event id") or stable_id("event", hypocentre or time_ns, ""),
        origins=(origin,) if origin else (),
        magnitudes=magnitudes,
        region=xml_safe(row.text("region")),
        type=event_type,
        type_certainty=_one_of(row, "type certainty", CERTAINTIES) if event_type else "",
        comments=(f"Review: {status}. {notes}",) if notes else (),
        provenance=Provenance(
            origin_id=origin.id if origin else "", magnitude_id=magnitudes[0].id if magnitudes else ""
        ),
    )
    source = EventSource(
        row.table.path,
        hypocentre,
        magnitudes[0].value if magnitudes else None,
        event.region,
        partial(replace, event),
        pick_span_ns=None if origin else (time_ns, time_ns),
        id=event.id,
        label=events.event_label(row),
        is_our_export=True,
        rank=_RANK,
        status=status,
        pick_count=_count(row, "picks") or 0,
    )
    result.events.append(source)


def _id(row: DataRow, field: str) -> str:
    return valid_id(text) if (text := row.text(field)) else ""


def _one_of(row: DataRow, field: str, choices: tuple[str, ...]) -> str:
    word = row.text(field).lower().replace("_", " ")
    if word not in choices:
        row.note_not_understood(field)
    return word if word in choices else ""


def _size(row: DataRow, field: str) -> float | None:
    """Return a number that cannot be negative, or None if the cell has none."""
    value = row.lenient_number(field)
    return None if value is None or value < 0 else value


def _count(row: DataRow, field: str) -> int | None:
    return None if (value := _size(row, field)) is None else round(value)


def _origin(row: DataRow, hypocentre: Origin) -> Origin:
    errors = _errors(row, hypocentre.depth_km)
    quality = OriginQuality(
        rms_s=_size(row, "RMS"),
        gap_deg=_size(row, "gap"),
        used_station_count=_count(row, "used stations"),
        used_phase_count=_count(row, "used picks"),
        ellipse=ellipse_from(errors),
    )
    is_solved = row.text("fixed depth").lower() == "from location"
    origin = replace(
        hypocentre,
        imported=ImportedMetadata(xml_safe(row.text("agency"))),
        quality=quality,
        errors=errors,
        type="hypocenter",
        depth_type="from location" if is_solved else events.read_depth_type(row),
    )
    origin = with_confidence(origin, _size(row, "confidence"), _size(row, "horizontal confidence"))
    return with_quakeml_coordinates(origin, _id(row, "origin id") or stable_id("origin", hypocentre))


def _errors(row: DataRow, depth_km: float | None) -> OriginErrors:
    errors = OriginErrors(time_s=_size(row, "time error"), depth_km=_size(row, "depth error"))
    major_km, minor_km = _size(row, "horizontal error"), _size(row, "minor error")
    if minor_km is None:
        errors = replace(errors, horizontal_km=major_km)
    else:
        errors = replace(errors, major_km=major_km, minor_km=minor_km, azimuth_deg=row.lenient_number("error azimuth"))
    top_km, bottom_km = row.lenient_number("least depth"), row.lenient_number("greatest depth")
    if depth_km is None or top_km is None or bottom_km is None:
        return errors
    above_km, below_km = round(depth_km - top_km, 4), round(bottom_km - depth_km, 4)
    if min(above_km, below_km) < -0.001:  # The depth has been edited, and its interval has not.
        return errors
    return replace(errors, depth_above_km=max(above_km, 0.0), depth_below_km=max(below_km, 0.0))


def _magnitudes(row: DataRow, origin: Origin | None, time_ns: int) -> tuple[Magnitude, ...]:
    """Return the row's magnitude, and those of any columns that the user has added."""
    magnitudes = [
        replace(
            magnitude,
            id=stable_id("magnitude", time_ns, number),
            type=xml_safe(magnitude.type),
            origin_id=origin.id if origin else "",
        )
        for number, magnitude in enumerate(events.read_magnitudes(row))
    ]
    if magnitudes and row.text("magnitude"):
        magnitudes[0] = replace(
            magnitudes[0],
            id=_id(row, "magnitude id") or magnitudes[0].id,
            uncertainty=_size(row, "magnitude error"),
            stated_station_count=_count(row, "magnitude stations"),
            imported=ImportedMetadata(xml_safe(row.text("magnitude agency"))),
        )
    return tuple(magnitudes)
