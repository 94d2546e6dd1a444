"""An event as a phase file has it: one origin, and a row for each pick with what the locator made of it."""

import math
from collections.abc import Callable
from typing import Any

from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick, is_amplitude_name, is_same_station
from phaselens.io.exports.results import agency_of, station_magnitudes_of
from phaselens.io.exports.subject import Subject
from phaselens.io.exports.uncertainties import Confidence, with_errors_at
from phaselens.io.quakeml.picks import channel_of
from phaselens.io.readers.drafts import KM_PER_DEG, FiledMagnitude, Located, Reading, Size
from phaselens_engine.earth import separation


def _km(metres: float | None) -> float | None:
    return None if metres is None else metres / 1000


def _error(errors: Any) -> float | None:
    return None if errors is None or errors.uncertainty is None else float(errors.uncertainty)


def located_from(origin: Origin, element: Any) -> Located:
    if element is None:
        return Located(origin)
    found = Located(origin, agency_of(element), depth_is_fixed=element.depth_type == "operator assigned")
    found.time_is_fixed, found.epicentre_is_fixed = bool(element.time_fixed), bool(element.epicenter_fixed)
    found.depth_is_from_depth_phases = element.depth_type == "constrained by depth phases"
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


def located_of(subject: Subject, confidence: Confidence | None = None) -> Located | None:
    """Return the preferred origin, with its errors as they are stated, or else at the given confidence levels."""
    element = subject.origin_element
    located = located_from(subject.origin, element) if subject.origin else None
    return with_errors_at(confidence, located, element) if located and element and confidence else located


def readings_of(subject: Subject, shares_line: Callable[[Pick, str], bool] = lambda pick, kind: False) -> list[Reading]:
    """Return a row for each pick, in order of time.

    An amplitude for a magnitude gets a row of its own, such as IAML, unless its pick is such a row already, or
    `shares_line` says of its pick and its kind that it stays on that pick's row.
    """
    origin, elements = subject.origin_element, {str(pick.resource_id): pick for pick in subject.event.picks}
    arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals} if origin else {}
    rows = {pick.id: _reading(subject, pick, arrivals.get(pick.id), elements.get(pick.id)) for pick in subject.picks}
    by_amplitude: dict[str, Reading] = {}
    for amplitude in subject.event.amplitudes:
        row, size = rows.get(str(amplitude.pick_id)), _size_of(amplitude, subject)
        if size and _needs_own_row(size, row, shares_line):
            pick = _pick_for(amplitude, f"I{size.kind}", row.pick if row else None, subject)
            row = rows.setdefault(pick.id, _reading(subject, pick, None, None)) if pick else None
        if row and size:
            row.sizes = [*(other for other in row.sizes if not other.kind == size.kind == "END"), size]
        if row:
            by_amplitude[str(amplitude.resource_id)] = row
    in_order = sorted(rows.values(), key=lambda row: row.pick.time_ns)
    _add_station_magnitudes(subject, in_order, by_amplitude)
    return in_order


def _size_of(amplitude: Any, subject: Subject) -> Size | None:
    """Return None for an amplitude that is rejected, or that is for ML and of unknown meaning."""
    key, kind = str(amplitude.resource_id), amplitude.type or ""
    if amplitude.evaluation_status == "rejected" or amplitude.generic_amplitude is None:
        return None
    if key in subject.amplitudes_m:
        return Size(subject.amplitudes_m[key], "AML", "m", amplitude.period)
    kind = kind[1:] if kind.startswith(("IA", "IV")) else kind
    return None if "AML" in kind else Size(amplitude.generic_amplitude, kind, amplitude.unit, amplitude.period)


def _needs_own_row(size: Size, row: Reading | None, shares_line: Callable[[Pick, str], bool]) -> bool:
    if not (is_amplitude_name(f"I{size.kind}") and size.unit in ("m", "m/s")):
        return False
    if row is None:
        return True
    is_own_row = "AML" in row.pick.phase if size.kind == "AML" else row.pick.is_amplitude and row.pick.phase != "AMP"
    others = [other for other in row.sizes if other.unit in ("m", "m/s")]
    has_room = all(math.isclose(other.value, size.value, rel_tol=0.01) for other in others)  # two files may give one
    return not (is_own_row or (has_room and shares_line(row.pick, size.kind)))


def _add_station_magnitudes(subject: Subject, rows: list[Reading], by_amplitude: dict[str, Reading]) -> None:
    """Put each on the row of its amplitude, or, if it names none, on the first free row of its station."""
    elements = station_magnitudes_of(subject.event)
    for element in sorted(elements, key=lambda element: not element.amplitude_id):
        row = by_amplitude.get(str(element.amplitude_id))
        if not element.amplitude_id and element.waveform_id:
            channel = subject.as_written(channel_of(element.waveform_id))
            free = (r for r in rows if is_same_station(r.pick.channel, channel) and not r.station_magnitude)
            row = min(free, key=lambda r: (not r.pick.enabled, not r.sizes), default=None)
        if row and not row.station_magnitude:
            row.station_magnitude = FiledMagnitude(float(element.mag), element.station_magnitude_type or "")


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


def _pick_for(amplitude: Any, name: str, onset: Pick | None, subject: Subject) -> Pick | None:
    window = amplitude.time_window
    time_ns = window.reference.ns if window and window.reference else onset.time_ns if onset else None
    stream = amplitude.waveform_id
    channel = subject.as_written(channel_of(stream)) if stream else onset.channel if onset else None
    if time_ns is None or channel is None or (onset and not onset.enabled):
        return None
    return Pick(f"{amplitude.resource_id}/reading", channel, name, time_ns, amplitude.evaluation_mode == "automatic")
