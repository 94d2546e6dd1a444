"""An event as a phase file gives it, in plain values. It becomes an ObsPy event only when it is opened."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from obspy.core import event as quakeml

from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import ID_PREFIX, Pick, digest
from phaselens.core.times import iso
from phaselens.io.quakeml.datums import below_sea_level
from phaselens.io.quakeml.documents import origin_element, stable_id
from phaselens.io.quakeml.picks import pick_element, stream_id
from phaselens.io.read_result import EventSource, ObsPyEvent
from phaselens.io.xml import xml_safe
from phaselens_engine.earth import KM_PER_DEG

ONE_SIGMA = 68.27
"""The confidence level of a standard error, in per cent."""
ONE_SIGMA_ELLIPSE = 39.35
"""The confidence level of an ellipse whose half-axes are standard errors."""


@dataclass(frozen=True, slots=True)
class Size:
    """An amplitude or a duration, in SI units if `unit` names any."""

    value: float
    kind: str
    unit: str | None = None
    period_s: float | None = None
    is_rejected: bool = False
    filed_kind: str = ""
    """The kind as the file names it, where `kind` follows from other fields. The amplitude's id rests on this."""


@dataclass(slots=True)
class Reading:
    """A pick, and what the file's locator made of it."""

    pick: Pick
    line: int = 0
    residual_s: float | None = None
    used_weight: float | None = None
    distance_km: float | None = None
    azimuth_deg: float | None = None
    takeoff_deg: float | None = None
    back_azimuth_deg: float | None = None
    speed_km_s: float | None = None
    sizes: list[Size] = field(default_factory=list)
    station_magnitude: "FiledMagnitude | None" = None


@dataclass(frozen=True, slots=True)
class FiledMagnitude:
    value: float
    kind: str = ""
    agency: str = ""


@dataclass(slots=True)
class Located:
    origin: Origin
    agency: str = ""
    rms_s: float | None = None
    gap_deg: float | None = None
    stations: float | None = None
    phases: float | None = None
    time_error_s: float | None = None
    north_error_km: float | None = None
    east_error_km: float | None = None
    depth_error_km: float | None = None
    horizontal_error_km: float | None = None
    ellipse: tuple[float, float, float] | None = None
    """The major and minor half-axes in km, and the azimuth of the major."""
    depth_is_fixed: bool = False
    status: str | None = None
    kind: str | None = None
    time_is_fixed: bool = False
    epicentre_is_fixed: bool = False
    horizontal_confidence: float | None = None
    """The confidence level of `ellipse` and `horizontal_error_km`, in per cent."""
    error_confidence: float | None = None
    """The confidence level of the errors in time, north, east and depth, in per cent."""
    depth_is_from_depth_phases: bool = False


@dataclass(slots=True)
class Draft:
    located: list[Located] = field(default_factory=list)
    """The preferred one first."""
    readings: list[Reading] = field(default_factory=list)
    magnitudes: list[FiledMagnitude] = field(default_factory=list)
    mechanisms: list[tuple[float, ...]] = field(default_factory=list)
    """Strike, dip and rake; or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m."""
    comments: list[str] = field(default_factory=list)
    kind: str | None = None
    certainty: str | None = None
    id: str = ""
    name: str = ""
    datum_km: float = 0.0
    """The height above sea level from which the first origin's depth and `held_depth_km` count."""
    held_depth_km: float | None = None
    taper_km: tuple[float, ...] = ()

    def with_pick_ids(self) -> list[Reading]:
        """The ids follow from what the picks say, and are those that stored reviews know them by."""
        seen, readings = Counter[tuple[str, str, str]](), []
        for reading in self.readings:
            pick = reading.pick
            facts = (str(pick.channel), pick.phase, iso(pick.time_ns))
            readings.append(replace(reading, pick=replace(pick, id=f"smi:local/{digest(*facts, seen[facts])}")))
            seen[facts] += 1
        return readings

    def source(self, path: Path, rank: int = 3) -> EventSource:
        origins = [located.origin for located in self.located]
        onsets = [(r.pick.channel.station, r.pick.phase, r.pick.time_ns) for r in self.readings]
        times_ns = [time_ns for _, _, time_ns in onsets]
        source = EventSource(
            path,
            origins[0] if origins else None,
            self.magnitudes[0].value if self.magnitudes else None,
            self.name,
            partial(_document, self),
            picks_ns=(min(times_ns), max(times_ns)) if times_ns and not origins else None,
            id=self.id,
            other_origins=tuple(origins[1:]),
            onsets=onsets.copy,
            rank=rank,
            held_depth_km=self.held_depth_km,
            taper_km=self.taper_km,
        )
        return below_sea_level(source, self.datum_km)


def _document(draft: Draft) -> ObsPyEvent:
    readings = draft.with_pick_ids()
    seed = draft.located[0].origin if draft.located else [reading.pick.id for reading in readings[:1]]
    event = quakeml.Event(
        resource_id=draft.id or stable_id("event", seed, ""),
        event_type=draft.kind,
        event_type_certainty=draft.certainty,
    )
    event.comments = [quakeml.Comment(text=xml_safe(text), force_resource_id=False) for text in draft.comments]
    if draft.name:
        event.event_descriptions = [quakeml.EventDescription(text=xml_safe(draft.name), type="region name")]
    event.picks = [_pick(reading) for reading in readings]
    event.amplitudes = [_amplitude(r.pick, size) for r in readings for size in r.sizes]
    event.origins = [_origin(located, number) for number, located in enumerate(draft.located)]
    if event.origins:
        event.preferred_origin_id = event.origins[0].resource_id
        event.origins[0].arrivals = [_arrival(r) for r in readings if r.pick.phase and not r.pick.is_amplitude]
    by_agency = {
        one.agency: origin.resource_id for one, origin in zip(draft.located[::-1], event.origins[::-1], strict=True)
    }
    event.magnitudes = [
        quakeml.Magnitude(
            resource_id=stable_id("magnitude", seed, number, magnitude),
            mag=magnitude.value,
            magnitude_type=magnitude.kind or None,
            origin_id=by_agency.get(magnitude.agency),
            creation_info=_by(magnitude.agency),
        )
        for number, magnitude in enumerate(draft.magnitudes)
    ]
    event.preferred_magnitude_id = event.magnitudes[0].resource_id if event.magnitudes else None
    event.station_magnitudes = [
        _station_magnitude(r, r.station_magnitude, event.preferred_origin_id) for r in readings if r.station_magnitude
    ]
    event.focal_mechanisms = [_mechanism(values, event, n) for n, values in enumerate(draft.mechanisms)]
    return event


def _by(agency: str) -> Any:
    return quakeml.CreationInfo(agency_id=xml_safe(agency)) if agency else None


def _pick(reading: Reading) -> Any:
    # The analyst's weight is stated wherever the locator's could be taken for it.
    element = pick_element(reading.pick, with_weight=reading.used_weight not in (None, reading.pick.weight))
    element.backazimuth = reading.back_azimuth_deg
    element.horizontal_slowness = KM_PER_DEG / reading.speed_km_s if reading.speed_km_s else None
    return element


def _amplitude_id(pick: Pick, size: Size) -> str:
    return stable_id("amplitude", pick.id, size.filed_kind or size.kind)


def _station_magnitude(reading: Reading, magnitude: FiledMagnitude, origin_id: Any) -> Any:
    return quakeml.StationMagnitude(
        resource_id=stable_id("station-magnitude", reading.pick.id),
        origin_id=origin_id or f"{ID_PREFIX}/origin/unknown",
        mag=magnitude.value,
        station_magnitude_type=xml_safe(magnitude.kind) or None,
        amplitude_id=_amplitude_id(reading.pick, reading.sizes[0]) if reading.sizes else None,
        waveform_id=stream_id(reading.pick.channel),
    )


def _amplitude(pick: Pick, size: Size) -> Any:
    return quakeml.Amplitude(
        resource_id=_amplitude_id(pick, size),
        generic_amplitude=size.value,
        type=xml_safe(size.kind),
        unit=size.unit,
        period=size.period_s,
        category="duration" if size.unit == "s" else "point",
        magnitude_hint={"AML": "ML", "END": "Mc"}.get(size.kind),
        evaluation_status="rejected" if size.is_rejected else None,
        pick_id=pick.id,
        waveform_id=stream_id(pick.channel),
    )


def _arrival(reading: Reading) -> Any:
    return quakeml.Arrival(
        resource_id=stable_id("arrival", reading.pick.id),
        pick_id=reading.pick.id,
        phase=xml_safe(reading.pick.phase),
        time_residual=reading.residual_s,
        time_weight=reading.used_weight,
        distance=None if reading.distance_km is None else reading.distance_km / KM_PER_DEG,
        azimuth=reading.azimuth_deg,
        takeoff_angle=reading.takeoff_deg,
    )


def _origin(located: Located, number: int) -> Any:
    def scaled(value: float | None, factor: float) -> float | None:
        return None if value is None else value * factor

    def error(value: float | None, factor: float = 1) -> Any:
        level = None if value is None else located.error_confidence
        return quakeml.QuantityError(scaled(value, factor), confidence_level=level)

    origin = origin_element(located.origin, stable_id("origin", located.origin, *[number][:number]))
    origin.creation_info, origin.evaluation_status = _by(located.agency), located.status
    origin.origin_type = located.kind or "hypocenter"
    origin.time_fixed, origin.epicenter_fixed = located.time_is_fixed or None, located.epicentre_is_fixed or None
    if located.depth_is_fixed or located.depth_is_from_depth_phases:
        origin.depth_type = "operator assigned" if located.depth_is_fixed else "constrained by depth phases"
    origin.quality = quakeml.OriginQuality(
        standard_error=located.rms_s,
        azimuthal_gap=located.gap_deg,
        used_station_count=located.stations and int(located.stations),
        used_phase_count=located.phases and int(located.phases),
    )
    east_km_per_deg = KM_PER_DEG * max(math.cos(math.radians(located.origin.latitude)), 1e-3)
    origin.time_errors = error(located.time_error_s)
    origin.latitude_errors = error(located.north_error_km, 1 / KM_PER_DEG)
    origin.longitude_errors = error(located.east_error_km, 1 / east_km_per_deg)
    origin.depth_errors = error(located.depth_error_km, 1000)
    if located.ellipse or located.horizontal_error_km:
        major_km, minor_km, azimuth_deg = located.ellipse or (None, None, None)
        origin.origin_uncertainty = quakeml.OriginUncertainty(
            horizontal_uncertainty=scaled(located.horizontal_error_km, 1000),
            max_horizontal_uncertainty=scaled(major_km, 1000),
            min_horizontal_uncertainty=scaled(minor_km, 1000),
            azimuth_max_horizontal_uncertainty=azimuth_deg,
            confidence_level=located.horizontal_confidence,
            preferred_description="uncertainty ellipse" if located.ellipse else "horizontal uncertainty",
        )
    return origin


def _mechanism(values: tuple[float, ...], event: ObsPyEvent, number: int) -> Any:
    element = quakeml.FocalMechanism(resource_id=stable_id("mechanism", str(event.resource_id), number))
    if len(values) == 3:
        strike, dip, rake = values
        element.nodal_planes = quakeml.NodalPlanes(nodal_plane_1=quakeml.NodalPlane(strike=strike, dip=dip, rake=rake))
    else:
        element.moment_tensor = quakeml.MomentTensor(
            resource_id=f"{element.resource_id}/tensor",
            derived_origin_id=event.preferred_origin_id or f"{ID_PREFIX}/origin/unknown",
            tensor=quakeml.Tensor(**dict(zip(("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp"), values, strict=True))),
        )
    return element
