"""A review's items as elements of a QuakeML event."""

import re
from collections.abc import Callable, Mapping
from dataclasses import astuple
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as quakeml

from phaselens.core.events.items import STATUSES, Items, ReviewStatus
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, MAGNITUDE_TYPES, Amplitude, Magnitude
from phaselens.core.events.mechanisms import Mechanism
from phaselens.core.events.origins import SCATTER_ALONE, Arrival, Origin, OriginQuality
from phaselens.core.events.picks import ID_PREFIX, Pick
from phaselens.core.phases import direct_wave
from phaselens.io.quakeml.documents import ELEMENT_LISTS, PREFERRED, editable, origin_element, shallow_copy
from phaselens.io.quakeml.mechanisms import add_waveform_fit
from phaselens.io.quakeml.picks import stream_id, with_picks
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.xml import valid_id, xml_safe
from phaselens.store.out_of_date import COMMENT_SUFFIX, PREFIX, OutOfDate
from phaselens.store.preferences import Preferred
from phaselens_engine.source import CONFIDENCE, other_plane

VERDICT_ID = f"{ID_PREFIX}/verdict"
_LOCATOR_ID = f"{ID_PREFIX}/locator"
_MODEL_SUFFIX = "/model"


def event_of(base: ObsPyEvent, items: Items, preferred: Preferred, stale: Mapping[str, OutOfDate]) -> ObsPyEvent:
    """Everything in `base`, and the items, with a comment on each result that is out of date."""
    event = editable(base)
    others: Items = {key: item for key, item in items.items() if type(item) in _WRITERS}
    remove_elements(event, others)
    with_picks(event, {key: item for key, item in items.items() if isinstance(item, Pick)})
    for name, key in zip(PREFERRED, astuple(preferred), strict=True):
        if key:
            setattr(event, name, key)
    for item in sorted(others.values(), key=lambda item: (isinstance(item, Magnitude), getattr(item, "created_ns", 0))):
        _WRITERS[type(item)](event, item)
    mark_out_of_date(event, stale)
    return event


def mark_out_of_date(event: ObsPyEvent, stale: Mapping[str, OutOfDate]) -> None:
    """In an editable event, these and no others."""
    for elements in (event.origins, event.magnitudes, event.focal_mechanisms):
        for at, element in enumerate(elements):
            key = str(element.resource_id)
            comments = [c for c in element.comments if not str(c.resource_id).endswith(COMMENT_SUFFIX)]
            if key in stale:
                comments.append(
                    quakeml.Comment(text=xml_safe(f"{PREFIX}{stale[key].reason}."), resource_id=key + COMMENT_SUFFIX)
                )
            elif len(comments) == len(element.comments):
                continue
            elements[at] = shallow_copy(element)
            elements[at].comments = comments


def model_named_in(origin: Any) -> tuple[str, str]:
    """Of an origin that we located: its model's name, and the model itself unless it is built in."""
    if str(origin.method_id) != _LOCATOR_ID:
        return "", ""
    texts = (comment.text or "" for comment in origin.comments if str(comment.resource_id).endswith(_MODEL_SUFFIX))
    name, _, text = next(texts, "").rpartition(" ")
    return name or str(origin.earth_model_id).rpartition("/")[2], text


def verdict_from(comment: str) -> ReviewStatus | None:
    found = re.fullmatch(rf"Review: ({'|'.join(STATUSES)})\.\s*(.*)", comment.strip(), re.DOTALL)
    return ReviewStatus(found[1], found[2]) if found else None


def remove_elements(event: ObsPyEvent, items: Items) -> None:
    """Take out what `event_of` wrote for these items. An element's id starts with that of its item."""
    ids = tuple(VERDICT_ID if isinstance(item, ReviewStatus) else key for key, item in items.items())
    for name in (*ELEMENT_LISTS, "comments"):
        setattr(event, name, [e for e in getattr(event, name) if not str(e.resource_id).startswith(ids)])


def _made(item: Any) -> Any:
    author = xml_safe(item.author)[:128] or None
    return quakeml.CreationInfo(author=author, creation_time=UTCDateTime(ns=item.created_ns))


def _verdict(event: ObsPyEvent, verdict: ReviewStatus) -> None:
    text = f"Review: {verdict.status}. {verdict.notes}".strip()
    event.comments.append(quakeml.Comment(text=xml_safe(text), resource_id=VERDICT_ID))


def _solution(event: ObsPyEvent, solution: Origin) -> None:
    element = origin_element(solution.hypocentre, solution.id)
    element.evaluation_mode, element.creation_info = "manual", _made(solution)
    if solution.quality:
        add_quality(element, solution.quality, {str(pick.resource_id) for pick in event.picks})
    if solution.rejection_reason:
        element.evaluation_status = None if str(event.preferred_origin_id) == solution.id else "rejected"
        element.comments.append(quakeml.Comment(text=f"Doubted: {solution.rejection_reason}.", force_resource_id=False))
    event.origins.append(element)


def add_quality(origin: Any, quality: OriginQuality, pick_ids: set[str]) -> None:
    """A pick that has since been deleted gets no arrival."""
    ellipse, level, used = quality.ellipse, 100 * CONFIDENCE, [use for use in quality.arrivals if use.weight]
    assert ellipse is not None
    origin.method_id, origin.earth_model_id = _LOCATOR_ID, valid_id(f"phaselens/model/{quality.model}")
    origin.depth_type = "operator assigned" if ellipse.depth_km is None else "from location"
    origin.time_errors = quakeml.QuantityError(ellipse.time_s, confidence_level=level)
    if ellipse.depth_km is not None:
        origin.depth_errors = quakeml.QuantityError(1000 * ellipse.depth_km, confidence_level=level)
    origin.quality = quakeml.OriginQuality(
        associated_phase_count=len(quality.arrivals),
        used_phase_count=len(used),
        used_station_count=quality.stations,
        standard_error=quality.rms_s,
        azimuthal_gap=quality.gap_deg,
        minimum_distance=min(use.distance_deg or 0.0 for use in used),
        maximum_distance=max(use.distance_deg or 0.0 for use in used),
    )
    origin.origin_uncertainty = quakeml.OriginUncertainty(
        min_horizontal_uncertainty=1000 * ellipse.minor_km,
        max_horizontal_uncertainty=1000 * ellipse.major_km,
        azimuth_max_horizontal_uncertainty=ellipse.azimuth_deg,
        preferred_description="uncertainty ellipse",
        confidence_level=level,
    )
    remarks = dict.fromkeys(filter(None, (quality.warning, *quality.remarks)))
    origin.comments = [quakeml.Comment(text=remark, force_resource_id=False) for remark in remarks]
    origin.time_fixed, origin.epicenter_fixed = (
        ("time" in quality.fixed or None),
        ("epicentre" in quality.fixed or None),
    )
    if origin.epicenter_fixed:
        origin.origin_uncertainty = None
        origin.depth_type = (
            "constrained by depth phases" if any("is from" in r for r in quality.remarks) else origin.depth_type
        )
    else:
        origin.comments.append(quakeml.Comment(text=SCATTER_ALONE, force_resource_id=False))
    if quality.model_text:
        text = f"{xml_safe(quality.model)} {quality.model_text}"
        origin.comments.append(quakeml.Comment(text=text, resource_id=f"{origin.resource_id}{_MODEL_SUFFIX}"))
    origin.arrivals = [
        _arrival(f"{origin.resource_id}/arrival/{number}", use)
        for number, use in enumerate(quality.arrivals)
        if use.pick_id in pick_ids
    ]


def _arrival(key: str, use: Arrival) -> Any:
    return quakeml.Arrival(
        resource_id=key,
        pick_id=use.pick_id,
        phase=use.phase,
        time_residual=use.residual_s,
        time_weight=use.weight,
        distance=use.distance_deg,
        azimuth=use.azimuth_deg,
        takeoff_angle=use.takeoff_deg,
    )


def _amplitude(event: ObsPyEvent, amplitude: Amplitude) -> None:
    if not amplitude.value:
        return
    (name, unit, _), is_coda = AMPLITUDE_TYPES[amplitude.kind], amplitude.kind == "Mc"
    element = quakeml.Amplitude(
        resource_id=amplitude.id,
        generic_amplitude=amplitude.value,
        unit=unit,
        type="AML" if amplitude.kind == "ML" else name,
        category="duration" if is_coda else "point",
        magnitude_hint=amplitude.kind if amplitude.kind in MAGNITUDE_TYPES else None,
        pick_id=_start_of_coda(event, amplitude) if is_coda else None,
        period=amplitude.period_s,
        time_window=quakeml.TimeWindow(
            begin=amplitude.value * is_coda, end=0, reference=UTCDateTime(ns=amplitude.time_ns)
        ),
        waveform_id=stream_id(amplitude.channel),
        evaluation_mode="automatic" if amplitude.automatic else "manual",
        evaluation_status="rejected" if amplitude.rejected else None,
        creation_info=_made(amplitude),
    )
    event.amplitudes.append(element)


def _start_of_coda(event: ObsPyEvent, coda: Amplitude) -> str | None:
    start = UTCDateTime(ns=coda.time_ns) - coda.value
    own = (p for p in event.picks if p.waveform_id and p.waveform_id.station_code == coda.channel.station and p.time)
    return next(
        (str(p.resource_id) for p in own if direct_wave(p.phase_hint or "") == "P" and abs(p.time - start) < 2), None
    )


def _magnitude(event: ObsPyEvent, magnitude: Magnitude) -> None:
    common = {"origin_id": magnitude.origin_id, "method_id": valid_id(f"phaselens/calibration/{magnitude.calibration}")}
    known = {str(amplitude.resource_id) for amplitude in event.amplitudes}
    stations = [
        quakeml.StationMagnitude(
            resource_id=f"{magnitude.id}/station/{number}",
            mag=station.value,
            station_magnitude_type=magnitude.kind,
            amplitude_id=station.amplitude_id if station.amplitude_id in known else None,
            waveform_id=stream_id(station.channel),
            **common,
        )
        for number, station in enumerate(magnitude.stations)
    ]
    element = quakeml.Magnitude(
        resource_id=magnitude.id,
        mag=magnitude.value,
        mag_errors=quakeml.QuantityError(magnitude.uncertainty if len(stations) > 1 else None),
        magnitude_type=magnitude.kind,
        station_count=magnitude.station_count,
        creation_info=_made(magnitude),
        **common,
    )
    element.station_magnitude_contributions = [
        quakeml.StationMagnitudeContribution(s.resource_id, round(s.mag - magnitude.value, 3), 1.0) for s in stations
    ]
    event.station_magnitudes += stations
    event.magnitudes.append(element)


def _mechanism(event: ObsPyEvent, mechanism: Mechanism) -> None:
    element = quakeml.FocalMechanism(resource_id=mechanism.id, evaluation_mode="manual", creation_info=_made(mechanism))
    if len(mechanism.values) == 3:
        planes = (mechanism.values, other_plane(mechanism.values))
        first, second = (
            quakeml.NodalPlane(strike=strike % 360, dip=dip, rake=rake - 360 * round(rake / 360))
            for strike, dip, rake in planes
        )
        element.nodal_planes = quakeml.NodalPlanes(nodal_plane_1=first, nodal_plane_2=second)
        if mechanism.polarities:
            element.triggering_origin_id, element.method_id = event.preferred_origin_id, f"{ID_PREFIX}/first-motions"
            element.station_polarity_count, element.misfit = (
                mechanism.polarities,
                mechanism.misfits / mechanism.polarities,
            )
    else:
        tensor = dict(zip(("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp"), mechanism.values, strict=True))
        origin_id = event.preferred_origin_id or f"{ID_PREFIX}/origin/unknown"
        element.moment_tensor = quakeml.MomentTensor(
            resource_id=f"{mechanism.id}/tensor", derived_origin_id=origin_id, tensor=quakeml.Tensor(**tensor)
        )
        if mechanism.fit:
            add_waveform_fit(event, element, mechanism.values, mechanism.fit)
    event.focal_mechanisms.append(element)


_WRITERS: dict[type, Callable[[ObsPyEvent, Any], None]] = {
    ReviewStatus: _verdict,
    Origin: _solution,
    Mechanism: _mechanism,
    Amplitude: _amplitude,
    Magnitude: _magnitude,
}
