"""The XML of focal mechanisms and moment tensors, written from their fields."""

from collections.abc import Iterable
from dataclasses import replace

from phaselens.core.events import ImportedMetadata, Mechanism, WaveformFit
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.magnitudes import WAVEFORM_FIT
from phaselens.core.events.picks import ID_PREFIX
from phaselens.io.quakeml.elements import (
    PLANE_ANGLES,
    TENSOR_COMPONENTS,
    UNKNOWN_ORIGIN_ID,
    creation_info,
    leaf,
    node,
    quantity,
    reference,
)
from phaselens.io.quakeml.result_elements import depth_m, magnitude_xml, metadata_xml, time_and_epicentre_xml
from phaselens_engine.amplitudes import moment_tensor, scalar_moment
from phaselens_engine.source import auxiliary_plane, best_double_couple

_WAVEFORM_FIT_ID = f"{ID_PREFIX}/{WAVEFORM_FIT}"


def mechanism_xml(mechanism: Mechanism, origin_id: str) -> str:
    """Return the XML of a mechanism for the preferred origin. A fit to waveforms brings its centroid and its Mw."""
    if mechanism.fit:
        return _waveform_fit_xml(mechanism, mechanism.fit, origin_id)
    imported, values = mechanism.imported or ImportedMetadata(evaluation_mode="manual"), mechanism.values
    if len(values) == len(TENSOR_COMPONENTS):
        parts = [_tensor_xml(mechanism, origin_id or UNKNOWN_ORIGIN_ID, mechanism.moment_nm, mechanism.magnitude_id)]
    elif mechanism.imported:
        parts = [_planes_xml(values)]
    else:
        planes = [
            (strike % 360, dip, rake - 360 * round(rake / 360))
            for strike, dip, rake in (values, auxiliary_plane(values))
        ]
        parts = [_planes_xml(*planes)]
        if mechanism.polarity_count:
            imported = replace(imported, method_id=f"{ID_PREFIX}/first-motions")
            parts += [
                reference("triggeringOriginID", origin_id),
                leaf("stationPolarityCount", mechanism.polarity_count),
            ]
            parts += [leaf("misfit", mechanism.misfit_count / mechanism.polarity_count)]
    return node("focalMechanism", *parts, metadata_xml(mechanism, imported), public_id=mechanism.id)


def _planes_xml(*planes: Iterable[float]) -> str:
    parts = (node(f"nodalPlane{number}", *map(quantity, PLANE_ANGLES, plane)) for number, plane in enumerate(planes, 1))
    return node("nodalPlanes", *parts)


def _tensor_xml(
    mechanism: Mechanism, origin_id: str, moment_nm: float | None, magnitude_id: str, *inversion_xml: str
) -> str:
    return node(
        "momentTensor",
        reference("derivedOriginID", origin_id),
        reference("momentMagnitudeID", magnitude_id),
        quantity("scalarMoment", moment_nm),
        node("tensor", *map(quantity, TENSOR_COMPONENTS, mechanism.values)),
        *inversion_xml,
        public_id=f"{mechanism.id}/tensor",
    )


def _waveform_fit_xml(mechanism: Mechanism, fit: WaveformFit, origin_id: str) -> str:
    centroid_id, station_count = f"{mechanism.id}/centroid", len({station for station, _ in fit.used})
    moment_nm, magnitude_id, magnitude = None, "", ""
    remarks = [f"Doubted: {warning}." for warning in fit.warnings]
    remarks += [f"Left out: {station} {wave}, as {reason}." for station, wave, reason in fit.left_out]
    if fit.is_regional:
        remarks.append(f"Grade {fit.grade}, in the model {fit.model}, to within {fit.mechanism_error_deg:g} degrees.")
        remarks.append("The centroid time is tied to the origin's, unless the stations share a significant lag.")
    if mw := mechanism.fitted_magnitude:
        moment_nm, magnitude_id = scalar_moment(mechanism.values), mw.id
        magnitude = magnitude_xml(replace(mw, imported=ImportedMetadata(method_id=_WAVEFORM_FIT_ID)))
    else:
        remarks.append("Fitted to shapes alone, with no responses: the tensor is scaled to 1.")
    plane, double_couple = best_double_couple(moment_tensor(mechanism.values))
    counts = leaf("stationCount", station_count) + leaf("componentCount", len(fit.used))
    periods = leaf("shortestPeriod", 1 / fit.band_hz[1]) + leaf("longestPeriod", 1 / fit.band_hz[0])
    inversion = (
        node("dataUsed", leaf("waveType", "combined" if fit.is_regional else "body waves"), counts, periods),
        leaf("varianceReduction", round(100 * fit.variance_reduction, 1)),
        leaf("doubleCouple", double_couple),
        node("sourceTimeFunction", leaf("type", "triangle"), leaf("duration", fit.duration_s)),
        leaf("methodID", _WAVEFORM_FIT_ID),
        leaf("category", fit.method),
        leaf("inversionType", "zero trace"),
    )
    element = node(
        "focalMechanism",
        reference("triggeringOriginID", origin_id),
        leaf("azimuthalGap", fit.gap_deg),
        _planes_xml(plane, auxiliary_plane(plane)),
        _tensor_xml(mechanism, centroid_id, moment_nm, magnitude_id, *inversion),
        metadata_xml(
            mechanism, ImportedMetadata(method_id=_WAVEFORM_FIT_ID, evaluation_mode="manual", comments=tuple(remarks))
        ),
        public_id=mechanism.id,
    )
    return _centroid_xml(mechanism, fit, centroid_id) + magnitude + element


def _centroid_xml(mechanism: Mechanism, fit: WaveformFit, centroid_id: str) -> str:
    above_m, below_m = (1000 * abs(depth_km - (fit.centroid.depth_km or 0)) for depth_km in fit.depth_range_km)
    depth = leaf("value", depth_m(fit.centroid)), leaf("lowerUncertainty", above_m), leaf("upperUncertainty", below_m)
    return node(
        "origin",
        time_and_epicentre_xml(fit.centroid, OriginErrors()),
        node("depth", *depth),
        leaf("depthType", "from moment tensor inversion"),
        leaf("epicenterFixed", "true"),
        leaf("type", "centroid"),
        creation_info(mechanism.author, mechanism.created_ns or None),
        public_id=centroid_id,
    )
