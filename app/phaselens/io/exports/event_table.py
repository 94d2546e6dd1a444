"""The writer of the table of events: a CSV file with a row for each event."""

import csv
import io
from collections.abc import Iterable

from phaselens.core.events import Event, Magnitude, Origin
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.relocations import origin_before_relocation, shift_km
from phaselens.core.times import format_iso
from phaselens.io.exports import results
from phaselens.io.quakeml.result_elements import as_imported
from phaselens.io.readers.tables.text_table import escape_formula
from phaselens.io.xml import xml_safe

_HEADINGS = (
    "id,time,latitude,longitude,depth_km,magnitude,magnitude_type,event_type,status,region,picks,rms_s,gap_deg,"
    "horizontal_error_km,depth_error_km,min_depth_km,max_depth_km,time_error_s,minor_error_km,error_azimuth_deg,"
    "confidence_percent,horizontal_confidence_percent,depth_type,used_picks,used_stations,magnitude_error,"
    "magnitude_stations,event_type_certainty,agency,magnitude_agency,notes,origin_id,magnitude_id,method,shift_km,family"
)
_DECIMALS = {"latitude": 6, "longitude": 6, "depth_km": 4, "shift_km": 4, "gap_deg": 1, "error_azimuth_deg": 1}
_RELATIVE_DECIMALS = {"latitude": 7, "longitude": 7, "rms_s": 5, "time_error_s": 5} | dict.fromkeys(
    ("horizontal_error_km", "minor_error_km", "depth_error_km", "min_depth_km", "max_depth_km"), 4
)
"""The decimals of a relocated origin, whose errors may be of metres and of less than a millisecond."""
_Cells = dict[str, str | float | None]


def event_table_bytes(events: Iterable[Event], agency: str = "") -> bytes:
    """Return the table. `agency` is named for the origins and magnitudes that were computed in Phaselens."""
    text, headings = io.StringIO(), _HEADINGS.split(",")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    for event in events:
        cells, is_detection = _event_cells(event), event.provenance.score is not None
        if origin := event.origin:
            is_computed = is_detection or bool(origin.quality and not origin.imported)
            cells |= _origin_cells(origin if origin.imported else as_imported(origin), agency if is_computed else "")
            before = origin_before_relocation(event)
            cells |= {
                "method": results.quality_of(origin).method,
                "shift_km": shift_km(before, origin) if before else None,
            }
        if magnitude := event.magnitude:
            cells |= _magnitude_cells(magnitude, agency if is_detection or not magnitude.imported else "")
        decimals = _DECIMALS | _RELATIVE_DECIMALS if origin and origin.is_relative else _DECIMALS
        writer.writerow(_cell_text(cells.get(name), decimals.get(name, 3)) for name in headings)
    return text.getvalue().encode(errors="replace")


def _cell_text(value: str | float | None, decimals: int) -> str:
    """Return text on one line and never as a formula, and a number with no exponent and no trailing zeros."""
    if isinstance(value, float):
        return f"{value:z.{decimals}f}".rstrip("0").removesuffix(".")
    if isinstance(value, str):
        return escape_formula(xml_safe(" ".join(value.split())).strip())
    return "" if value is None else str(value)


def _event_cells(event: Event) -> _Cells:
    return {
        "id": event.id,
        "time": format_iso(event.time_ns),
        "event_type": NOT_EXISTING if event.is_rejected else event.type,
        "event_type_certainty": "" if event.is_rejected else event.type_certainty,
        "status": event.status,
        "region": event.region,
        "picks": event.pick_count,
        "notes": results.review_notes_of(event),
        "family": event.folder.family,
    }


def _origin_cells(origin: Origin, agency: str) -> _Cells:
    quality, errors = results.quality_of(origin), origin.errors or OriginErrors()
    min_depth_km, max_depth_km = origin.depth_interval_km or (None, None)
    has_ellipse = bool(errors.major_km and errors.minor_km)
    return {
        "latitude": origin.latitude,
        "longitude": origin.longitude,
        "depth_km": origin.depth_km,
        "rms_s": quality.rms_s,
        "gap_deg": quality.gap_deg,
        "horizontal_error_km": errors.major_km if has_ellipse else errors.horizontal_km,
        "minor_error_km": errors.minor_km if has_ellipse else None,
        "error_azimuth_deg": errors.azimuth_deg if has_ellipse else None,
        "horizontal_confidence_percent": errors.horizontal_confidence,
        "depth_error_km": errors.depth_km,
        "min_depth_km": min_depth_km,
        "max_depth_km": max_depth_km,
        "time_error_s": errors.time_s,
        "confidence_percent": errors.depth_confidence or errors.time_confidence,
        "depth_type": origin.depth_type,
        "used_picks": quality.used_phase_count,
        "used_stations": quality.used_station_count,
        "agency": results.metadata_of(origin).agency or agency,
        "origin_id": origin.id,
    }


def _magnitude_cells(magnitude: Magnitude, agency: str) -> _Cells:
    return {
        "magnitude": magnitude.value,
        "magnitude_type": magnitude.type,
        "magnitude_error": magnitude.uncertainty,
        "magnitude_stations": magnitude.station_count or None,
        "magnitude_agency": results.metadata_of(magnitude).agency or agency,
        "magnitude_id": magnitude.id,
    }
