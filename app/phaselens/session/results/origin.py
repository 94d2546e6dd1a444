"""The preferred origin as labelled values, each with its error and its change from the origin before."""

import math
from dataclasses import replace

from phaselens.core.events import Event, Origin, OriginQuality
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.origins import FORMAL_ERRORS_REMARK, is_held_depth_remark
from phaselens.core.notes import count_noun, format_lengths, format_metres
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.operations.location.summary import depth_and_interval_texts, left_out_text, rms_text
from phaselens.processing.context import EventContext
from phaselens.session.results.labelled import (
    UNKNOWN,
    LabelledValue,
    input_file_text,
    sentences,
    with_minus_signs,
)
from phaselens.session.results.origin_texts import (
    LEAST_SHIFT_KM,
    coordinate_decimals,
    depth_error_text,
    epicentre_error_text,
    epicentre_path,
    epicentre_texts,
    gap_text,
    has_fixed_depth,
    origin_source,
    origin_warning,
    shift_text,
    used_pick_count,
)
from phaselens_engine.source import CONFIDENCE_LEVEL

NO_ORIGIN = "There is no origin yet. L locates from three stations, or from P and S at one with three components."
_LARGER_THAN_ERH = "It allows for the velocity model's error. HYPO71's ERH is one standard error, from the RMS alone."
_NO_CHANGE = "no change"
_TIME, _EPICENTRE, _DEPTH = "Time (UTC)", "Epicentre", "Depth"
_MAX_AGENCY_LETTERS = 8
_OUTSIDE_NETWORK_GAP_DEG = 180


def origin_values(context: EventContext) -> list[LabelledValue]:
    """Return whose the preferred origin is, its time, epicentre and depth, and how well it fits the picks."""
    origin = context.event.origin
    if origin is None:
        return _values_without_origin(context)
    before, stale = previous_origin(context.event), context.results_out_of_date.get(origin.id)
    values = [_time(origin, before), _epicentre(origin, before), _depth(origin, before), *_fit(origin, before)]
    values = [replace(value, panel="residuals", is_flagged=value.is_flagged or bool(stale)) for value in values]
    return [_source(context, origin, before), *values]


def previous_origin(event: Event) -> Origin | None:
    """Return the origin that the preferred one replaced; None if the preferred one is from the input file."""
    origin = event.origin
    if origin is None or origin.imported:
        return None
    latest_first = event.origins[: event.origins.index(origin)][::-1]
    if latest_first and origin.quality and (shift_km := origin.quality.shift_km):
        # The analyst may have preferred any of them, and only the shift says from which this one was located.
        def mismatch_km(other: Origin) -> float:
            down_km = 0.0 if other.depth_km is None else (origin.depth_km or 0.0) - other.depth_km
            return round(abs(epicentre_path(other, origin).distance_km - shift_km[0]) + abs(down_km - shift_km[1]), 2)

        return min(latest_first, key=mismatch_km)
    return next((one for one in latest_first if not (one.imported or one.rejection_reason)), event.imported_origin)


def _values_without_origin(context: EventContext) -> list[LabelledValue]:
    source = LabelledValue("Origin", "None yet", tooltip=(NO_ORIGIN,))
    place = [LabelledValue(_EPICENTRE, UNKNOWN), LabelledValue(_DEPTH, UNKNOWN)]
    if epicentre := context.event.provenance.epicentre:
        source = LabelledValue("Origin", "Input file", tooltip=("The input gives an epicentre, but no origin time.",))
        place = [_epicentre(epicentre, None), _depth(epicentre, None)]
    elif context.trial:
        meaning = "The predictions start from a trial distance and depth, which are not saved. L locates the event."
        source = LabelledValue("Origin", "Trial only", tooltip=(meaning,), panel="residuals")
    return [source, LabelledValue(_TIME, UNKNOWN), *place]


def _source(context: EventContext, origin: Origin, before: Origin | None) -> LabelledValue:
    event, (warning, reasons) = context.event, origin_warning(context, origin)
    quality, count = origin.quality or OriginQuality(), len(event.origins)
    label = f"Origin {event.origins.index(origin) + 1} of {count}" if count > 1 else "Origin"
    by, model = f" by {origin.author}" if origin.author else "", f" in the model {quality.model}" * bool(quality.model)
    text = origin_source(event, origin)
    agency = origin.imported.agency if origin.imported and text == "Input file" else ""
    meaning = {
        "Input file": f"{'Automatic origin' if origin.automatic else 'Origin'} {input_file_text(origin)}.",
        "Relocated": f"Relocated by double difference{by}{model}. Its errors are relative to its cluster.",
        "Automatic": f"Located by the detector{model}.",
        "Located": f"Located from the picks{by}{model}.",
        "Typed": f"Typed{by}.",
    }[text]
    if origin.imported and origin.is_relative:
        meaning += " It was relocated by double difference, and its errors are relative to its cluster."
    note, change = "automatic" if text == "Input file" and origin.automatic else "", ""
    if before:
        number = event.origins.index(before) + 1
        note, change = f"change from origin {number}:", f"The bottom line compares it with origin {number}."
    remarks = (text for text in quality.remarks if text != quality.warning and not is_held_depth_remark(text))
    tooltip = sentences(reasons, meaning, change, *remarks)
    agency = agency if len(agency) <= _MAX_AGENCY_LETTERS else ""
    return LabelledValue(label, text, warning or agency, note, tooltip, bool(warning), "origins")


def _level(origin: Origin, stated_percent: float | None) -> str:
    """Return the confidence level of one of an origin's errors; empty if its file does not state one."""
    percent = stated_percent if origin.imported else 100 * CONFIDENCE_LEVEL
    return f"{percent:.0f}%" if percent else ""


def _label(name: str, origin: Origin, level: str, kind: str) -> str:
    """Return the label of a coordinate that is shown with an error of some kind, such as "range"."""
    return f"{name}, relative {kind}" if origin.is_relative else f"{name}, {level} {kind}" if level else name


def _error_meaning(what: str, level: str, region: str = "error") -> str:
    if level:
        return f"The true {what} is within the {region} with a probability of {level}."
    return "The error is from the input file, which does not state its confidence level."


def _time(origin: Origin, before: Origin | None) -> LabelledValue:
    quality, errors = origin.quality or OriginQuality(), origin.errors or OriginErrors()
    digits, error_s = (
        3 if coordinate_decimals(origin) > 3 else 2,
        errors.time_s or (quality.ellipse and quality.ellipse.time_s),
    )
    error, meaning, note = "", "", ""
    if "time" in quality.fixed:
        error = "fixed"
    elif error_s:
        error = f"± {error_s:.{1 if error_s >= 1 else 2 if error_s >= 0.02 else 3}f} s"
        meaning = _error_meaning("time", _level(origin, errors.time_confidence))
    if before:
        shift_s = round((origin.time_ns - before.time_ns) / NS_PER_S, digits)
        note = with_minus_signs(f"{shift_s:+,.{digits}f} s") if shift_s else _NO_CHANGE
    tooltip = sentences("The origin time, at which the rupture began.", meaning)
    return LabelledValue(_TIME, format_time_of_day(origin.time_ns, digits), error, note, tooltip)


def _epicentre(origin: Origin, before: Origin | None) -> LabelledValue:
    quality, label, error = origin.quality or OriginQuality(), _EPICENTRE, epicentre_error_text(origin)
    tooltip = ["The latitude and the longitude."]
    if (ellipse := quality.ellipse) and "epicentre" not in quality.fixed:
        level = _level(origin, (origin.errors or OriginErrors()).horizontal_confidence)
        lengths = format_metres if origin.is_relative else format_lengths
        label = _label(label, origin, level, "error")
        axes = f"{lengths(ellipse.major_km, ellipse.minor_km)}, with the long one towards {ellipse.azimuth_deg:.0f}°"
        tooltip.append(f"The error is the long half-axis of the error ellipse. Its half-axes are {axes}.")
        tooltip.append(
            _error_meaning("position in the cluster" if origin.is_relative else "epicentre", level, "ellipse")
        )
        if not (origin.imported or origin.is_relative):
            tooltip += [_LARGER_THAN_ERH, FORMAL_ERRORS_REMARK if quality.density is None else ""]
    note = (shift_text(before, origin) or _NO_CHANGE) if before else ""
    is_poor = bool(quality.warning or origin.rejection_reason)
    return LabelledValue(label, " ".join(epicentre_texts(origin)), error, note, sentences(*tooltip), is_poor)


def _depth(origin: Origin, before: Origin | None) -> LabelledValue:
    if origin.depth_km is None:
        return LabelledValue(_DEPTH, UNKNOWN, tooltip=("The input file gives no depth.",))
    error, level = depth_error_text(origin), _level(origin, (origin.errors or OriginErrors()).depth_confidence)
    unresolved = [*filter(is_held_depth_remark, origin.quality.remarks if origin.quality else ())]
    label, note = "Fixed depth" if has_fixed_depth(origin) else _DEPTH, ""
    if error:
        label = _label(label, origin, level, "error" if error.startswith("±") else "range")
    if before and before.depth_km is not None:
        down_km = origin.depth_km - before.depth_km
        note = f"{format_lengths(abs(down_km))} {'deeper' if down_km > 0 else 'shallower'}"
        note = _NO_CHANGE if abs(down_km) < LEAST_SHIFT_KM else note
    if unresolved:
        note = "not resolved" if note in ("", _NO_CHANGE) else f"{note}, not resolved"
    meaning = error and _error_meaning("depth in the cluster" if origin.is_relative else "depth", level)
    tooltip = sentences("The depth below sea level.", *unresolved, meaning)
    text = with_minus_signs(depth_and_interval_texts(origin)[0])
    return LabelledValue(label, text, error, note, tooltip, is_flagged=bool(unresolved))


def _rms_meaning(origin: Origin) -> tuple[str, ...]:
    if origin.is_relative:
        return (
            "The root mean square of the relative residuals: each pick's residual minus the mean of the neighbouring "
            "events' at that station.",
            "The errors that neighbours share cancel, so it cannot be compared with an ordinary RMS.",
        )
    meaning = "The root mean square of the residuals (observed minus predicted times) of the picks that were used."
    used = [(one.weight, one.residual_s) for one in origin.arrivals if one.weight > 0 and one.residual_s is not None]
    if origin.imported or not used:
        return (meaning,)
    # A weight is inversely proportional to the pick's error, so it is squared with the residual.
    weighted_s = math.hypot(*(weight * seconds for weight, seconds in used)) / math.hypot(*(one[0] for one in used))
    return meaning, f"It is unweighted. Weighted, it is {weighted_s:.2f} s; HYPO71 prints a weighted RMS."


def _fit(origin: Origin, before: Origin | None) -> list[LabelledValue]:
    """Return those of the RMS residual, the azimuthal gap and the number of picks that are known."""
    quality, values = origin.quality or OriginQuality(), []

    def was(now: str, earlier: str, unit: str = "") -> str:
        return "" if not earlier else _NO_CHANGE if earlier == now else f"was {earlier}{unit}"

    if rms := rms_text(origin):
        label = "Relative RMS" if origin.is_relative else "RMS"
        note = was(rms, rms_text(before), " s") if before and before.is_relative == origin.is_relative else ""
        values.append(LabelledValue(label, f"{rms} s", "", note, _rms_meaning(origin), drop_order=1))
    if gap := gap_text(origin):
        meaning = "The largest angle between two neighbouring stations, as seen from the epicentre."
        is_outside = (quality.gap_deg or 0) > _OUTSIDE_NETWORK_GAP_DEG
        tooltip = meaning, f"Above {_OUTSIDE_NETWORK_GAP_DEG}°, the source is outside the network."
        note = was(gap, gap_text(before) if before else "")
        values.append(LabelledValue("Azimuthal gap", gap, "", note, tooltip, is_outside, drop_order=2))
    if used := used_pick_count(origin):
        offered = max(used + len(quality.left_out), len(quality.arrivals))
        stations = f", at {count_noun(quality.used_station_count, 'station')}" if quality.used_station_count else ""
        details = sentences(f"The origin rests on {count_noun(used, 'pick')}{stations}.", left_out_text(origin))
        note = was(str(used), str(used_pick_count(before) or "") if before else "")
        values.append(LabelledValue("Picks used", str(used), f"of {offered}", note, details, drop_order=3))
    return values
