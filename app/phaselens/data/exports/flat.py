"""An event as a phase file has it: one origin, and a row for each pick with what the locator made of it."""

import math
from typing import Any

from phaselens.data.exports.subject import Subject
from phaselens.data.findings import ObsPyEvent
from phaselens.data.quakeml.documents import preferred
from phaselens.data.quakeml.mechanisms import filed_mechanism, filed_source
from phaselens.data.quakeml.picks import channel_of
from phaselens.data.readers.drafts import KM_PER_DEG, FiledMagnitude, Located, Reading, Size
from phaselens.records.origins import Origin
from phaselens.records.picks import ID_PREFIX, Pick
from phaselens_engine.earth import separation


def origin_element_of(subject: Subject) -> Any:
    return next((origin for origin in subject.event.origins if str(origin.resource_id) == subject.origin_id), None)


def _km(metres: float | None) -> float | None:
    return None if metres is None else metres / 1000


def _error(errors: Any) -> float | None:
    return None if errors is None or errors.uncertainty is None else float(errors.uncertainty)


def _agency(element: Any) -> str:
    return str((element.creation_info and element.creation_info.agency_id) or "")


def located_from(origin: Origin, element: Any) -> Located:
    if element is None:
        return Located(origin)
    found = Located(origin, _agency(element), depth_is_fixed=element.depth_type == "operator assigned")
    found.time_is_fixed, found.epicentre_is_fixed = bool(element.time_fixed), bool(element.epicenter_fixed)
    if quality := element.quality:
        found.rms_s, found.gap_deg = quality.standard_error, quality.azimuthal_gap
        found.stations, found.phases = quality.used_station_count, quality.used_phase_count
    found.time_error_s, found.depth_error_km = _error(element.time_errors), _km(_error(element.depth_errors))
    north_deg, east_deg = _error(element.latitude_errors), _error(element.longitude_errors)
    if north_deg and east_deg:
        found.north_error_km = north_deg * KM_PER_DEG
        found.east_error_km = east_deg * KM_PER_DEG * math.cos(math.radians(origin.latitude))
    if spread := element.origin_uncertainty:
        major_km, minor_km = _km(spread.max_horizontal_uncertainty), _km(spread.min_horizontal_uncertainty)
        found.horizontal_error_km = _km(spread.horizontal_uncertainty) or major_km
        if major_km and minor_km:
            found.ellipse = (major_km, minor_km, spread.azimuth_max_horizontal_uncertainty or 0.0)
    if found.north_error_km and found.east_error_km and not found.horizontal_error_km:
        found.horizontal_error_km = max(found.north_error_km, found.east_error_km)
    return found


def located_of(subject: Subject) -> Located | None:
    return located_from(subject.origin, origin_element_of(subject)) if subject.origin else None


def _is_ours(element: Any) -> bool:
    """Whether a magnitude or a mechanism was worked out here."""
    method = str(element.method_id)
    return "phaselens/calibration" in method or method.startswith(ID_PREFIX)


def _superseded_mechanisms(event: ObsPyEvent) -> list[Any]:
    """Of ours, all but the preferred one, or else the last, of each method."""
    ours = [element for element in event.focal_mechanisms if _is_ours(element)]
    by_rank = sorted(ours, key=lambda element: str(element.resource_id) == str(event.preferred_focal_mechanism_id))
    current = {str(element.method_id): element for element in by_rank}
    return [element for element in ours if current[str(element.method_id)] is not element]


def _superseded_magnitudes(event: ObsPyEvent, first: Any) -> list[Any]:
    """Those that we worked out for earlier origins, or with a tensor that has been fitted again."""
    measured = [e for e in event.magnitudes if "phaselens/calibration" in str(e.method_id)]
    is_ours_first = any(e is first for e in measured)
    origin_id = str(first.origin_id if is_ours_first else event.preferred_origin_id)
    current = {e.magnitude_type: e for e in measured if str(e.origin_id) == origin_id}
    current |= {first.magnitude_type: first} if is_ours_first else {}
    refitted = {str(e.moment_tensor.moment_magnitude_id) for e in _superseded_mechanisms(event) if e.moment_tensor}
    return [
        *(e for e in measured if current.get(e.magnitude_type) is not e),
        *(e for e in event.magnitudes if str(e.resource_id) in refitted),
    ]


def magnitudes_of(
    event: ObsPyEvent, *, superseded: bool = True, ours_by: str = "", others_by: str = ""
) -> list[FiledMagnitude]:
    """The preferred one first, and then ours. One that names no agency is `ours_by` or `others_by`."""
    elements = [element for element in event.magnitudes if element.mag is not None]
    first = preferred(elements, event.preferred_magnitude_id)
    left_out = set() if superseded else set(map(id, _superseded_magnitudes(event, first)))
    kept = [e for e in elements if e is first or id(e) not in left_out]
    return [
        FiledMagnitude(float(e.mag), e.magnitude_type or "", _agency(e) or (ours_by if _is_ours(e) else others_by))
        for e in sorted(kept, key=lambda e: (e is not first, not _is_ours(e)))
    ]


def mechanisms_of(event: ObsPyEvent, *, superseded: bool = True) -> list[tuple[float, ...]]:
    """The preferred one first."""
    left_out = set() if superseded else set(map(id, _superseded_mechanisms(event)))
    others = (str(m.resource_id) for m in event.focal_mechanisms if id(m) not in left_out)
    ids = [str(event.preferred_focal_mechanism_id), *others]
    return list(dict.fromkeys(filter(None, (filed_mechanism(event, key) for key in ids))))


def centroid_with(event: ObsPyEvent, values: tuple[float, ...]) -> Origin | None:
    sources = (filed_source(event, None, str(element.resource_id)) for element in event.focal_mechanisms)
    return next((source.centroid for source in sources if source and source.mechanism == values), None)


def comments_of(event: ObsPyEvent) -> list[str]:
    """That a review is under way is no news."""
    texts = (" ".join((comment.text or "").split()) for comment in event.comments)
    return [text for text in texts if text not in ("", "Review: in progress.")]


def readings_of(subject: Subject) -> list[Reading]:
    """In order of time. An amplitude for a magnitude gets a row of its own, such as IAML, unless it has one."""
    origin, elements = origin_element_of(subject), {str(pick.resource_id): pick for pick in subject.event.picks}
    arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals} if origin else {}
    rows = {pick.id: _reading(subject, pick, arrivals.get(pick.id), elements.get(pick.id)) for pick in subject.picks}
    for amplitude in subject.event.amplitudes:
        key, row, kind = str(amplitude.resource_id), rows.get(str(amplitude.pick_id)), amplitude.type or ""
        if amplitude.evaluation_status == "rejected" or amplitude.generic_amplitude is None:
            continue
        if key in subject.amplitudes_m:
            if not (row and "AML" in row.pick.phase) and (pick := _pick_for(amplitude, row.pick if row else None)):
                row = rows[pick.id] = _reading(subject, pick, None, None)
            if row and row.pick.is_amplitude:
                row.sizes.append(Size(subject.amplitudes_m[key], "AML", "m", amplitude.period))
        elif row and "AML" not in kind:
            row.sizes = [size for size in row.sizes if not size.kind == kind == "END"]
            row.sizes.append(Size(amplitude.generic_amplitude, kind, amplitude.unit, amplitude.period))
        elif kind.startswith(("IA", "IV")) and "AML" not in kind and (pick := _pick_for(amplitude, None, kind)):
            rows[pick.id] = _reading(subject, pick, None, None)
            rows[pick.id].sizes.append(Size(amplitude.generic_amplitude, kind[1:], amplitude.unit, amplitude.period))
    return sorted(rows.values(), key=lambda row: row.pick.time_ns)


def _reading(subject: Subject, pick: Pick, arrival: Any, element: Any) -> Reading:
    reading, origin, place = Reading(pick), subject.origin, subject.places.get(pick.channel)
    if origin and place:
        way = separation((origin.latitude, origin.longitude), (place.latitude, place.longitude))
        reading.distance_km, reading.azimuth_deg = way.distance_km, way.azimuth_deg
    elif arrival is not None:
        reading.distance_km, reading.azimuth_deg = arrival.distance and arrival.distance * KM_PER_DEG, arrival.azimuth
    if arrival is not None:
        reading.residual_s, reading.used_weight, reading.takeoff_deg = (
            arrival.time_residual,
            arrival.time_weight,
            arrival.takeoff_angle,
        )
    if element is not None:
        reading.back_azimuth_deg = element.backazimuth
        reading.speed_km_s = KM_PER_DEG / element.horizontal_slowness if element.horizontal_slowness else None
    return reading


def _pick_for(amplitude: Any, onset: Pick | None, name: str = "IAML") -> Pick | None:
    window = amplitude.time_window
    time_ns = window.reference.ns if window and window.reference else onset.time_ns if onset else None
    channel = channel_of(amplitude.waveform_id) if amplitude.waveform_id else onset.channel if onset else None
    if time_ns is None or channel is None or (onset and not onset.enabled):
        return None
    return Pick(f"{amplitude.resource_id}/reading", channel, name, time_ns, amplitude.evaluation_mode == "automatic")
