"""Mechanisms in QuakeML: the one that came with an event, and what a fit to waveforms adds."""

import math
from typing import Any

from obspy.core import event as quakeml

from phaselens.core.events.mechanisms import PointSource, WaveformFit, moment_of
from phaselens.core.events.picks import ID_PREFIX
from phaselens.io.quakeml.documents import origin_element, preferred
from phaselens.io.quakeml.hypocentre import centroid_of
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.xml import xml_safe
from phaselens_engine import EngineError
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, scalar_moment
from phaselens_engine.source import best_double_couple, other_plane

_LONGEST_S = 1000


def filed_mechanism(event: ObsPyEvent, wanted_id: str = "") -> tuple[float, ...] | None:
    found = _complete(event, wanted_id)
    return found[1] if found else None


def filed_source(event: ObsPyEvent, magnitude: float | None, wanted_id: str = "") -> PointSource | None:
    found = _complete(event, wanted_id)
    if found is None:
        return None
    tensor, values = found[0].moment_tensor, found[1]
    if tensor is None:
        return PointSource(values)
    duration_s = tensor.source_time_function.duration if tensor.source_time_function else None
    return PointSource(
        values,
        moment_of(values, magnitude, tensor.scalar_moment),
        centroid_of(event, str(tensor.derived_origin_id)),
        float(duration_s) if duration_s and 0 < duration_s < _LONGEST_S else None,
    )


def _complete(event: ObsPyEvent, wanted_id: str) -> tuple[Any, tuple[float, ...]] | None:
    """The preferred one that is complete: its moment tensor, or else its first nodal plane."""
    first = preferred(event.focal_mechanisms, wanted_id or event.preferred_focal_mechanism_id)
    for element in sorted(event.focal_mechanisms, key=lambda element: element is not first):
        tensor = element.moment_tensor.tensor if element.moment_tensor else None
        planes = element.nodal_planes
        for source, names in (
            (tensor, ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")),
            (planes.nodal_plane_1 or planes.nodal_plane_2 if planes else None, ("strike", "dip", "rake")),
        ):
            values = tuple(math.nan if (v := getattr(source, name, None)) is None else float(v) for name in names)
            try:
                moment_tensor(values)
            except EngineError:
                continue
            return element, values
    return None


def add_waveform_fit(event: ObsPyEvent, element: Any, values: tuple[float, ...], fit: WaveformFit) -> None:
    """To a focal mechanism that has the tensor already. The centroid and Mw join the event, with ids like its own."""
    tensor, key, stations = element.moment_tensor, str(element.resource_id), len({station for station, _ in fit.used})
    centroid = origin_element(fit.centroid, f"{key}/centroid")
    centroid.origin_type, centroid.depth_type, centroid.epicenter_fixed = (
        "centroid",
        "from moment tensor inversion",
        True,
    )
    above_m, below_m = (1000 * abs(depth_km - (fit.centroid.depth_km or 0)) for depth_km in fit.depth_range_km)
    centroid.depth_errors = quakeml.QuantityError(lower_uncertainty=above_m, upper_uncertainty=below_m)
    centroid.creation_info = element.creation_info
    event.origins.append(centroid)
    plane, tensor.double_couple = best_double_couple(moment_tensor(values))
    element.nodal_planes = quakeml.NodalPlanes(*(quakeml.NodalPlane(*angles) for angles in (plane, other_plane(plane))))
    element.triggering_origin_id, element.azimuthal_gap = event.preferred_origin_id, fit.gap_deg
    element.method_id = tensor.method_id = f"{ID_PREFIX}/waveform-fit"
    remarks = [f"Doubted: {doubt}." for doubt in fit.warnings]
    remarks += [f"Left out: {station} {wave}, as {reason}." for station, wave, reason in fit.left_out]
    remarks += ["Fitted to shapes alone, with no responses: the tensor is scaled to 1."] * (not fit.has_moment)
    element.comments = [quakeml.Comment(text=xml_safe(text), force_resource_id=False) for text in remarks]
    tensor.derived_origin_id, tensor.variance_reduction = centroid.resource_id, round(100 * fit.variance_reduction, 1)
    tensor.category, tensor.inversion_type = "teleseismic", "zero trace"
    tensor.source_time_function = quakeml.SourceTimeFunction(type="triangle", duration=fit.duration_s)
    tensor.data_used = [quakeml.DataUsed("body waves", stations, len(fit.used), 1 / fit.band_hz[1], 1 / fit.band_hz[0])]
    if fit.has_moment:
        tensor.scalar_moment = scalar_moment(values)
        magnitude = quakeml.Magnitude(
            resource_id=f"{key}/magnitude",
            mag=round(moment_magnitude(tensor.scalar_moment), 2),
            magnitude_type="Mw",
            origin_id=centroid.resource_id,
            method_id=element.method_id,
            station_count=stations,
            creation_info=element.creation_info,
        )
        tensor.moment_magnitude_id = magnitude.resource_id
        event.magnitudes.append(magnitude)
