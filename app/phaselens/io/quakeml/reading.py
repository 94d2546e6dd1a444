"""The reading of an Event from a QuakeML event element. A result that is incomplete stays in the event's text alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from phaselens.core.errors import InputError
from phaselens.core.events import (
    Amplitude,
    Arrival,
    Event,
    ImportedMetadata,
    Magnitude,
    Mechanism,
    Origin,
    OriginQuality,
    Pick,
    Provenance,
    StationMagnitude,
)
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.origins import DOUBLE_DIFFERENCE
from phaselens.core.events.out_of_date import COMMENT_SUFFIX, PREFIX
from phaselens.core.events.spectra import parse_corner_hz
from phaselens.core.notes import Note
from phaselens.io.quakeml.elements import (
    BED,
    EVALUATION_MODES,
    EVALUATION_STATUSES,
    MODEL_SUFFIX,
    NO_CHANNEL,
    OUR_LOCATION_METHODS,
    PLANE_ANGLES,
    SCORE_SUFFIX,
    TENSOR_COMPONENTS,
    Fields,
    comments_of,
    event_text,
    is_double_difference,
)
from phaselens.io.quakeml.normalising import normalised
from phaselens.io.quakeml.origin_choice import choose_centroid, choose_hypocentre
from phaselens.io.quakeml.pick_elements import governing_arrivals, read_arrival, read_picks
from phaselens.io.xml import Element
from phaselens_engine import EngineError
from phaselens_engine.amplitudes import moment_tensor
from phaselens_engine.source import Ellipse

REGION_TYPES = ("region name", "flinn-engdahl region", "earthquake name", "")
_LONGEST_SOURCE_S = 1000
_METADATA_TAGS = {"creationInfo", "comment", "methodID", "evaluationStatus", "evaluationMode", "earthModelID"}
_NO_ERRORS = OriginErrors()
_NO_METADATA = ImportedMetadata(), "", 0


def event_from_element(element: Element, notes: list[Note] | None = None) -> Event:
    """Return the Event of an element from any program. The element is repaired in place, and is not kept.

    Amplitudes have no `kind` and no `value` until `with_ground_amplitudes` has found out what they are amplitudes of.
    """
    element = normalised(element)
    return read_normalised(element, event_text(element), notes)


def read_summary(element: Element, notes: list[Note]) -> Event:
    """Return only the origins, with no arrivals, the magnitudes, the region and the type of a normalised element."""
    fields, origins = Fields(element), tuple(_origins(element, {}, notes))
    magnitudes = tuple(_magnitudes(element, {}))
    return Event(
        element.get("publicID"),
        origins=origins,
        magnitudes=magnitudes,
        region=_region(element) if "description" in fields else "",
        type=fields.text("type"),
        provenance=Provenance(
            origin_id=_hypocentre_id(element, fields, origins, notes),
            magnitude_id=_preferred_or_first(magnitudes, fields.text("preferredMagnitudeID")),
        ),
    )


def read_normalised(element: Element, text: bytes = b"", notes: list[Note] | None = None) -> Event:
    """Return the Event of an element that is `normalised` already, with `text` as its `provenance.quakeml`."""
    fields, notes = Fields(element), [] if notes is None else notes
    arrivals = {
        origin.get("publicID"): tuple(map(read_arrival, origin.iterchildren(BED + "arrival")))
        for origin in element.iterchildren(BED + "origin")
    }
    picks, details = read_picks(element, governing_arrivals(arrivals, fields.text("preferredOriginID")), notes)
    origins = tuple(_origins(element, arrivals, notes))
    origin_id = _hypocentre_id(element, fields, origins, notes)
    station_magnitudes = tuple(_station_magnitudes(element)) if "stationMagnitude" in fields else ()
    magnitudes = tuple(_magnitudes(element, {one.id: one for one in station_magnitudes}))
    mechanisms = tuple(_mechanisms(element, origins, origin_id)) if "focalMechanism" in fields else ()
    event = Event(
        element.get("publicID"),
        picks,
        origins,
        magnitudes,
        tuple(_amplitudes(element, {pick.id: pick for pick in picks})) if "amplitude" in fields else (),
        mechanisms,
        station_magnitudes=station_magnitudes,
        region=_region(element) if "description" in fields else "",
        type=fields.text("type"),
        type_certainty=fields.choice("typeCertainty", ("known", "suspected")),
        comments=tuple(text for _, text in comments_of(element)) if "comment" in fields else (),
        provenance=Provenance(
            quakeml=text,
            picks=picks,
            pick_details=details,
            origin_id=origin_id,
            magnitude_id=_preferred_or_first(magnitudes, fields.text("preferredMagnitudeID")),
            mechanism_id=_preferred_or_first(mechanisms, fields.text("preferredFocalMechanismID")),
        ),
    )
    return replace(event, provenance=replace(event.provenance, quakeml_event=event)) if text else event


def event_from_edited_element(event: Event, element: Element) -> Event:
    """Return the event read from an edited element, keeping what `event` has from sources other than QuakeML."""
    read = read_normalised(element, event_text(element))
    names = ("quakeml", "quakeml_event", "picks", "pick_details", "origin_id", "magnitude_id", "mechanism_id")
    provenance = replace(event.provenance, **{name: getattr(read.provenance, name) for name in names})
    return replace(
        read, region=event.region or read.region, notes=event.notes, provenance=provenance, folder=event.folder
    )


def _hypocentre_id(event: Element, fields: Fields, origins: Sequence[Origin], notes: list[Note]) -> str:
    """Return the id of the origin to predict from; empty if there is none."""
    mechanisms = map(Fields, event.iterchildren(BED + "focalMechanism")) if "focalMechanism" in fields else ()
    trigger_ids = {mechanism.text("triggeringOriginID") for mechanism in mechanisms if "momentTensor" in mechanism}
    hypocentre = choose_hypocentre(origins, fields.text("preferredOriginID"), trigger_ids, notes)
    return hypocentre.id if hypocentre else ""


def _region(event: Element) -> str:
    """Return the name that an event element gives its region; empty if it gives none."""
    descriptions = map(Fields, event.iterchildren(BED + "description"))
    names = {fields.text("type").lower(): fields.text("text") for fields in descriptions}
    return next((names[kind] for kind in REGION_TYPES if names.get(kind)), "")


def ellipse_from(errors: OriginErrors) -> Ellipse | None:
    """Return the ellipse or else the circle that a file states, at the file's own confidence level."""
    others = errors.time_s or 0.0, errors.depth_km or None, errors.depth_above_km, errors.depth_below_km
    if errors.major_km and errors.minor_km and errors.azimuth_deg is not None:
        return Ellipse(errors.major_km, errors.minor_km, errors.azimuth_deg, *others)
    return Ellipse(errors.horizontal_km, errors.horizontal_km, 0.0, *others) if errors.horizontal_km else None


def _preferred_or_first(results: Sequence[Magnitude | Mechanism], preferred_id: str) -> str:
    ids = [result.id for result in results]
    return preferred_id if preferred_id in ids else next(iter(ids), "")


def _metadata(element: Element, fields: Fields) -> tuple[ImportedMetadata, str, int]:
    """Return the agency, method, status and comments of any kind of result, its author, and its time of creation."""
    if _METADATA_TAGS.isdisjoint(fields):
        return _NO_METADATA
    created, comments = fields.part("creationInfo"), comments_of(element) if "comment" in fields else []
    mark = next((text for key, text in comments if key.endswith(COMMENT_SUFFIX)), "")
    imported = ImportedMetadata(
        agency=created.text("agencyID"),
        method_id=fields.text("methodID"),
        status=fields.choice("evaluationStatus", EVALUATION_STATUSES),
        comments=tuple(t for key, t in comments if not key.endswith((COMMENT_SUFFIX, MODEL_SUFFIX, SCORE_SUFFIX))),
        out_of_date=mark.removeprefix(PREFIX).rstrip("."),
        evaluation_mode=fields.choice("evaluationMode", EVALUATION_MODES),
        earth_model_id=fields.text("earthModelID"),
    )
    return imported, created.text("author"), created.time_ns("creationTime") or 0


def _km(metres: float | None) -> float | None:
    return None if metres is None else metres / 1000


def _origins(event: Element, arrivals: Mapping[str, tuple[Arrival, ...]], notes: list[Note]) -> Iterator[Origin]:
    for element in event.iterchildren(BED + "origin"):
        origin_id, fields = element.get("publicID"), Fields(element)
        time, north, east, down = map(fields.part, ("time", "latitude", "longitude", "depth"))
        time_ns, latitude, longitude = time.time_ns("value"), north.number("value"), east.number("value")
        if time_ns is None or latitude is None or longitude is None:
            continue
        imported, author, created_ns = _metadata(element, fields)
        errors = _errors(time, north, east, down, fields.part("originUncertainty"))
        depth_type, ellipse = fields.text("depthType").lower(), ellipse_from(errors)
        if ellipse and depth_type == "operator assigned" and fields.text("methodID") in OUR_LOCATION_METHODS:
            ellipse = replace(ellipse, depth_km=None)  # a held depth has an error, but was not solved for
        try:
            yield Origin(
                *(time_ns, latitude, longitude, _km(down.number("value"))),
                id=origin_id,
                author=author,
                created_ns=created_ns,
                quality=_quality(element, fields, ellipse, arrivals.get(origin_id, ())),
                imported=imported,
                type=fields.text("type").lower(),
                depth_type=depth_type,
                automatic=imported.evaluation_mode == "automatic",
                errors=errors,
            )
        except InputError as error:
            notes.append(Note("skipped", f"an origin, because its {error}"))


def _errors(time: Fields, north: Fields, east: Fields, down: Fields, horizontal: Fields) -> OriginErrors:
    if not horizontal and len(time) == len(north) == len(east) == 1 and down.keys() <= {"value"}:
        return _NO_ERRORS
    return OriginErrors(
        time_s=time.number("uncertainty"),
        time_confidence=time.number("confidenceLevel"),
        latitude_deg=north.number("uncertainty"),
        latitude_confidence=north.number("confidenceLevel"),
        longitude_deg=east.number("uncertainty"),
        longitude_confidence=east.number("confidenceLevel"),
        depth_km=_km(down.number("uncertainty")),
        depth_confidence=down.number("confidenceLevel"),
        horizontal_km=_km(horizontal.number("horizontalUncertainty")),
        major_km=_km(horizontal.number("maxHorizontalUncertainty")),
        minor_km=_km(horizontal.number("minHorizontalUncertainty")),
        azimuth_deg=horizontal.number("azimuthMaxHorizontalUncertainty"),
        horizontal_confidence=horizontal.number("confidenceLevel"),
        depth_above_km=_km(down.number("lowerUncertainty")),
        depth_below_km=_km(down.number("upperUncertainty")),
    )


def _quality(origin: Element, fields: Fields, ellipse: Ellipse | None, arrivals: tuple[Arrival, ...]) -> OriginQuality:
    stated, model, model_text = fields.part("quality"), "", ""
    if fields.text("methodID") in OUR_LOCATION_METHODS:
        packed = next((text for key, text in comments_of(origin) if key.endswith(MODEL_SUFFIX)), "")
        model, _, model_text = packed.rpartition(" ")
        model = model or fields.text("earthModelID").rpartition("/")[2]
    return OriginQuality(
        model=model,
        rms_s=stated.number("standardError"),
        gap_deg=stated.number("azimuthalGap"),
        used_station_count=stated.count("usedStationCount"),
        ellipse=ellipse,
        arrivals=arrivals,
        model_text=model_text,
        fixed=tuple(name for name, tag in (("epicentre", "epicenterFixed"), ("time", "timeFixed")) if fields.flag(tag)),
        used_phase_count=stated.count("usedPhaseCount"),
        method=DOUBLE_DIFFERENCE if is_double_difference(fields.text("methodID")) else "",
    )


def _station_magnitudes(event: Element) -> Iterator[StationMagnitude]:
    for element in event.iterchildren(BED + "stationMagnitude"):
        fields = Fields(element)
        if (value := fields.value("mag")) is not None:
            yield StationMagnitude(
                fields.channel(),
                value,
                fields.text("amplitudeID"),
                id=element.get("publicID"),
                type=fields.text("type"),
                origin_id=fields.text("originID"),
                method_id=fields.text("methodID"),
            )


def _magnitudes(event: Element, station_magnitudes: Mapping[str, StationMagnitude]) -> Iterator[Magnitude]:
    for element in event.iterchildren(BED + "magnitude"):
        fields = Fields(element)
        stated = fields.part("mag")
        if (value := stated.number("value")) is not None:
            imported, author, created_ns = _metadata(element, fields)
            corner_hz, corner_error_hz = parse_corner_hz(imported.comments)
            contributing = (reference.text for reference in element.iter(BED + "stationMagnitudeID"))
            yield Magnitude(
                element.get("publicID"),
                value,
                stated.number("uncertainty"),
                calibration="",
                origin_id=fields.text("originID"),
                station_magnitudes=tuple(station_magnitudes[key] for key in contributing if key in station_magnitudes),
                author=author,
                created_ns=created_ns,
                type=fields.text("type"),
                imported=imported,
                stated_station_count=fields.count("stationCount"),
                corner_hz=corner_hz,
                corner_error_hz=corner_error_hz,
            )


def _amplitudes(event: Element, picks: Mapping[str, Pick]) -> Iterator[Amplitude]:
    for element in event.iterchildren(BED + "amplitude"):
        fields = Fields(element)
        if (stated_value := fields.value("genericAmplitude")) is not None:
            imported, author, created_ns = _metadata(element, fields)
            channel, pick = fields.channel(), picks.get(fields.text("pickID"))
            yield Amplitude(
                element.get("publicID"),
                pick.channel if pick and channel == NO_CHANNEL else channel,
                fields.part("timeWindow").time_ns("reference") or 0,
                value=0.0,
                period_s=fields.value("period"),
                automatic=imported.evaluation_mode == "automatic",
                rejected=imported.is_rejected,
                author=author,
                created_ns=created_ns,
                kind="",
                imported=imported,
                pick_id=fields.text("pickID"),
                type=fields.text("type"),
                stated_value=stated_value,
                unit=fields.text("unit"),
            )


def _mechanisms(event: Element, origins: Sequence[Origin], hypocentre_id: str) -> Iterator[Mechanism]:
    for element in event.iterchildren(BED + "focalMechanism"):
        fields = Fields(element)
        tensor = fields.part("momentTensor")
        if values := _tensor_or_plane(tensor.part("tensor"), fields.part("nodalPlanes")):
            imported, author, created_ns = _metadata(element, fields)
            centroid = choose_centroid(origins, hypocentre_id, tensor.text("derivedOriginID"))
            duration_s = tensor.part("sourceTimeFunction").number("duration")
            yield Mechanism(
                element.get("publicID"),
                values,
                author,
                created_ns,
                imported=imported,
                moment_nm=tensor.value("scalarMoment"),
                centroid=centroid.hypocentre if centroid and "momentTensor" in fields else None,
                duration_s=duration_s if duration_s and 0 < duration_s < _LONGEST_SOURCE_S else None,
                magnitude_id=tensor.text("momentMagnitudeID"),
            )


def _tensor_or_plane(tensor: Fields, planes: Fields) -> tuple[float, ...] | None:
    """Return the moment tensor if it is complete, or else the first nodal plane if that is."""
    plane = planes.part("nodalPlane1") or planes.part("nodalPlane2")
    for fields, names in ((tensor, TENSOR_COMPONENTS), (plane, PLANE_ANGLES)):
        values = tuple(math.nan if (value := fields.value(name)) is None else value for name in names)
        with suppress(EngineError):
            moment_tensor(values)
            return values
    return None
