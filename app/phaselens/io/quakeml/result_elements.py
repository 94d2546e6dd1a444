"""The XML of origins, amplitudes and magnitudes, written from their fields."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from phaselens.core.events import (
    Amplitude,
    Arrival,
    ImportedMetadata,
    Magnitude,
    Mechanism,
    Origin,
    OriginQuality,
    Pick,
    StationMagnitude,
)
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, MAGNITUDE_TYPES
from phaselens.core.events.origins import FORMAL_ERRORS_REMARK
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.events.spectra import format_source
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S, format_iso
from phaselens.io.quakeml.elements import (
    LOCATOR_ID,
    MODEL_SUFFIX,
    NO_CHANNEL,
    OUR_LOCATION_METHODS,
    RELOCATOR_ID,
    UNKNOWN_ORIGIN_ID,
    comment,
    creation_info,
    leaf,
    node,
    quantity,
    reference,
    waveform_id,
)
from phaselens.io.quakeml.normalising import stable_id
from phaselens_engine.source import CONFIDENCE_LEVEL

_NO_ERRORS, _NO_QUALITY = OriginErrors(), OriginQuality()


def _metres(km: float | None) -> float | None:
    return None if km is None else round(1000 * km, 9)


def metadata_xml(result: Origin | Magnitude | Amplitude | Mechanism, imported: ImportedMetadata) -> str:
    """Return the XML that says how, when and by whom a result of any kind was made, with its comments."""
    return (
        reference("methodID", imported.method_id)
        + leaf("evaluationMode", imported.evaluation_mode)
        + leaf("evaluationStatus", imported.status)
        + "".join(map(comment, imported.comments))
        + creation_info(result.author, result.created_ns or None, imported.agency)
    )


def as_imported(origin: Origin, status: str = "") -> Origin:
    """Return an origin made in Phaselens with the metadata and errors that it would have if read from QuakeML."""
    mode, quality = "automatic" if origin.automatic else "manual", origin.quality
    imported = ImportedMetadata(status=status, evaluation_mode=mode)
    if quality and (ellipse := quality.ellipse):
        level, comments = 100 * CONFIDENCE_LEVEL, list(dict.fromkeys(filter(None, (quality.warning, *quality.remarks))))
        errors = OriginErrors(ellipse.time_s, level, depth_km=_depth_error_km(origin), depth_confidence=level)
        errors = replace(errors, depth_above_km=ellipse.depth_above_km, depth_below_km=ellipse.depth_below_km)
        depth_type = "operator assigned" if ellipse.depth_km is None else "from location"
        if "epicentre" not in quality.fixed:
            comments += [] if quality.density or origin.is_relative else [FORMAL_ERRORS_REMARK]
            errors = replace(errors, major_km=ellipse.major_km, minor_km=ellipse.minor_km)
            errors = replace(errors, azimuth_deg=ellipse.azimuth_deg, horizontal_confidence=level)
        elif any("is from" in remark for remark in quality.remarks):
            depth_type = "constrained by depth phases"
        model_id = f"phaselens/model/{quality.model}"
        imported = replace(imported, method_id=LOCATOR_ID, earth_model_id=model_id, comments=tuple(comments))
        quality = replace(quality, used_phase_count=sum(bool(arrival.weight) for arrival in quality.arrivals))
        origin = replace(origin, quality=quality, errors=errors, depth_type=depth_type)
    if quality and origin.is_relative:
        comments = list(dict.fromkeys(filter(None, (quality.warning, *quality.remarks))))
        model_id = f"phaselens/model/{quality.model}"
        imported = replace(imported, method_id=RELOCATOR_ID, earth_model_id=model_id, comments=tuple(comments))
    if origin.rejection_reason:
        comments = [*imported.comments, f"Doubted: {origin.rejection_reason}."]
        imported = replace(imported, comments=tuple(comments))
    return replace(origin, imported=imported)


def _depth_error_km(origin: Origin) -> float | None:
    """Return the half-width of the interval that is centred on the depth, also for a depth that the locator held."""
    quality = origin.quality or _NO_QUALITY
    ellipse, density = quality.ellipse, quality.density
    if ellipse and ellipse.depth_km is None and origin.depth_interval_km and density and len(density.slices) > 1:
        return round(density.depth_errors_km(origin.depth_km or 0.0)[0], 3)
    return ellipse.depth_km if ellipse else None


def origin_xml(origin: Origin, arrivals: Iterable[Arrival]) -> str:
    """Return the XML of an imported origin, with these arrivals in place of its own."""
    imported, errors, quality = (
        origin.imported or ImportedMetadata(),
        origin.errors or _NO_ERRORS,
        origin.quality or _NO_QUALITY,
    )
    if origin.automatic and not imported.evaluation_mode:
        imported = replace(imported, evaluation_mode="automatic")
    packed_model = f"{quality.model} {quality.model_text}" if quality.model_text else ""
    depth_error_m, above_m, below_m = map(_metres, (errors.depth_km, errors.depth_above_km, errors.depth_below_km))
    return node(
        "origin",
        time_and_epicentre_xml(origin, errors),
        quantity("depth", depth_m(origin), depth_error_m, errors.depth_confidence, lower=above_m, upper=below_m),
        leaf("depthType", origin.depth_type),
        leaf("timeFixed", "true" if "time" in quality.fixed else ""),
        leaf("epicenterFixed", "true" if "epicentre" in quality.fixed else ""),
        reference("earthModelID", imported.earth_model_id),
        _quality_xml(quality, is_ours=imported.method_id in OUR_LOCATION_METHODS),
        leaf("type", origin.type or "hypocenter"),
        metadata_xml(origin, imported),
        comment(packed_model, origin.id + MODEL_SUFFIX),
        _horizontal_errors_xml(errors),
        *[_arrival_xml(arrival, _arrival_id(origin, arrival, number)) for number, arrival in enumerate(arrivals)],
        public_id=origin.id,
    )


def depth_m(origin: Origin) -> float | None:
    """Return an origin's depth as QuakeML states it."""
    return None if origin.depth_km is None else round(origin.depth_km * 1000, 3)


def longitude_deg(origin: Origin) -> float:
    """Return an origin's longitude as QuakeML states it, from -180 to 180."""
    return origin.longitude - 360 * (origin.longitude > 180) + 360 * (origin.longitude < -180)


def time_and_epicentre_xml(origin: Origin, errors: OriginErrors) -> str:
    """Return the XML of an origin's time, latitude and longitude, with their errors."""
    return (
        quantity("time", format_iso(origin.time_ns), errors.time_s, errors.time_confidence)
        + quantity("latitude", origin.latitude, errors.latitude_deg, errors.latitude_confidence)
        + quantity("longitude", longitude_deg(origin), errors.longitude_deg, errors.longitude_confidence)
    )


def _quality_xml(quality: OriginQuality, *, is_ours: bool) -> str:
    distances_deg = [arrival.distance_deg or 0.0 for arrival in quality.arrivals if arrival.weight] if is_ours else []
    return node(
        "quality",
        leaf("associatedPhaseCount", len(quality.arrivals) if is_ours else None),
        leaf("usedPhaseCount", quality.used_phase_count and int(quality.used_phase_count)),
        leaf("usedStationCount", quality.used_station_count and int(quality.used_station_count)),
        leaf("standardError", quality.rms_s),
        leaf("azimuthalGap", quality.gap_deg),
        leaf("minimumDistance", min(distances_deg, default=None)),
        leaf("maximumDistance", max(distances_deg, default=None)),
    )


def _horizontal_errors_xml(errors: OriginErrors) -> str:
    if errors.major_km is None and not errors.horizontal_km:
        return ""
    return node(
        "originUncertainty",
        leaf("preferredDescription", "horizontal uncertainty" if errors.major_km is None else "uncertainty ellipse"),
        leaf("horizontalUncertainty", _metres(errors.horizontal_km)),
        leaf("minHorizontalUncertainty", _metres(errors.minor_km)),
        leaf("maxHorizontalUncertainty", _metres(errors.major_km)),
        leaf("azimuthMaxHorizontalUncertainty", errors.azimuth_deg),
        leaf("confidenceLevel", errors.horizontal_confidence),
    )


def _arrival_id(origin: Origin, arrival: Arrival, number: int) -> str:
    is_from_a_phase_file = origin.id.startswith(f"{ID_PREFIX}/origin/")
    return stable_id("arrival", arrival.pick_id) if is_from_a_phase_file else f"{origin.id}/arrival/{number}"


def _arrival_xml(arrival: Arrival, arrival_id: str) -> str:
    return node(
        "arrival",
        reference("pickID", arrival.pick_id),
        leaf("phase", arrival.phase) or "<phase/>",
        leaf("azimuth", arrival.azimuth_deg),
        leaf("distance", arrival.distance_deg),
        quantity("takeoffAngle", arrival.takeoff_deg),
        leaf("timeResidual", arrival.residual_s),
        leaf("timeWeight", arrival.weight if arrival.has_weight else None),
        public_id=arrival_id,
    )


def amplitude_xml(amplitude: Amplitude, picks: Iterable[Pick]) -> str:
    """Return the XML of an amplitude, or nothing if there is no reading. `picks` give a coda its start."""
    if imported := amplitude.imported:
        value = amplitude.value if amplitude.stated_value is None else amplitude.stated_value
        name, unit, pick_id = amplitude.type, amplitude.unit, amplitude.pick_id
        hint = {"AML": "ML", "END": "Mc"}.get(name, "")
    elif value := amplitude.value:
        imported = ImportedMetadata(evaluation_mode="automatic" if amplitude.automatic else "manual")
        name, unit, _ = AMPLITUDE_TYPES[amplitude.kind]
        name = "AML" if amplitude.kind == "ML" else name
        hint = amplitude.kind if amplitude.kind in MAGNITUDE_TYPES else ""
        pick_id = _start_of_coda(amplitude, picks) if amplitude.kind == "Mc" else ""
    else:
        return ""
    is_duration, window = unit == "s", ""
    if amplitude.time_ns:
        window = leaf("reference", format_iso(amplitude.time_ns)) + leaf("begin", value if is_duration else 0.0)
        window += leaf("end", 0.0)
    category = "duration" if is_duration else "point"
    if reading := amplitude.spectrum:
        before_ns, after_ns = (
            amplitude.time_ns - reading.window.taper_ns[0],
            reading.window.taper_ns[3] - amplitude.time_ns,
        )
        window = leaf("reference", format_iso(amplitude.time_ns)) + leaf("begin", before_ns / NS_PER_S)
        window += leaf("end", after_ns / NS_PER_S)
        category, imported = "integral", replace(imported, comments=(str(reading),))
    return node(
        "amplitude",
        quantity("genericAmplitude", value),
        leaf("type", name[:32]),
        leaf("category", category),
        leaf("unit", unit),
        quantity("period", amplitude.period_s),
        node("timeWindow", window),
        reference("pickID", pick_id),
        "" if amplitude.channel == NO_CHANNEL else waveform_id(amplitude.channel),
        leaf("magnitudeHint", hint),
        metadata_xml(amplitude, replace(imported, status="rejected") if amplitude.rejected else imported),
        public_id=amplitude.id,
    )


def _start_of_coda(coda: Amplitude, picks: Iterable[Pick]) -> str:
    start_ns = coda.time_ns - coda.value * NS_PER_S
    onsets = (pick for pick in picks if pick.channel.station == coda.channel.station and direct_wave(pick.phase) == "P")
    return next((pick.id for pick in onsets if abs(pick.time_ns - start_ns) < 2 * NS_PER_S), "")


def station_magnitude_xml(magnitude: StationMagnitude) -> str:
    """Return the XML of a station magnitude that has an id."""
    return node(
        "stationMagnitude",
        reference("originID", magnitude.origin_id or UNKNOWN_ORIGIN_ID),
        quantity("mag", magnitude.value),
        leaf("type", magnitude.type[:32]),
        reference("amplitudeID", magnitude.amplitude_id),
        reference("methodID", magnitude.method_id),
        "" if magnitude.channel == NO_CHANNEL else waveform_id(magnitude.channel),
        public_id=magnitude.id,
    )


def magnitude_xml(magnitude: Magnitude, amplitude_ids: Collection[str] = ()) -> str:
    """Return the XML of a magnitude. One of ours brings its station magnitudes, which may name `amplitude_ids`."""
    imported, stations = magnitude.imported, magnitude.station_magnitudes
    error, station_count = magnitude.uncertainty, magnitude.stated_station_count
    if imported is None:
        imported = ImportedMetadata(method_id=f"phaselens/calibration/{magnitude.calibration}")
        if magnitude.type == "Mw":
            text = format_source(magnitude.value, error or 0.0, magnitude.corner_hz, magnitude.corner_error_hz)
            imported = replace(imported, comments=(text,))
        error, station_count = error if len(stations) > 1 else None, magnitude.station_count
        stations = tuple(
            replace(
                station,
                amplitude_id=station.amplitude_id if station.amplitude_id in amplitude_ids else "",
                id=f"{magnitude.id}/station/{number}",
                type=magnitude.type,
                origin_id=magnitude.origin_id,
                method_id=imported.method_id,
            )
            for number, station in enumerate(stations)
        )
    return node(
        "magnitude",
        quantity("mag", magnitude.value, error),
        leaf("type", magnitude.type[:32]),
        reference("originID", magnitude.origin_id),
        leaf("stationCount", station_count),
        *[_contribution_xml(station, magnitude) for station in stations if station.id],
        metadata_xml(magnitude, imported),
        public_id=magnitude.id,
    ) + ("" if magnitude.imported else "".join(map(station_magnitude_xml, stations)))


def _contribution_xml(station: StationMagnitude, magnitude: Magnitude) -> str:
    parts = leaf("weight", 1.0), leaf("residual", round(station.value - magnitude.value, 3))
    return node("stationMagnitudeContribution", reference("stationMagnitudeID", station.id), *parts)
