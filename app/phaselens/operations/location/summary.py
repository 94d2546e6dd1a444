"""Text descriptions of a location, for the window, the command line and the bulletin."""

from collections.abc import Sequence

from phaselens.core.events import Origin, Pick
from phaselens.core.events.origins import FORMAL_ERRORS_REMARK, OriginQuality
from phaselens.core.notes import count_noun, degree_decimals, format_lengths, format_metres, join_names
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens_engine import EarthModel
from phaselens_engine.source import CONFIDENCE_LEVEL, distance_from_s_minus_p_km

BEARING_REMARK = "Seen from"
"""How the remark begins that gives the distance and direction of a source which was located by back-azimuths."""


def describe(origin: Origin) -> list[str]:
    """Return sentences that describe an origin made in Phaselens, the most important first."""
    quality, depth_km = origin.quality, origin.depth_km or 0.0
    ellipse = quality.ellipse if quality else None
    decimals = degree_decimals(ellipse.minor_km if ellipse else None)
    digits = 3 if decimals > 3 else 2
    time = format_time_of_day(origin.time_ns, digits)
    epicentre = f"{time}, {origin.latitude:.{decimals}f}°, {origin.longitude:.{decimals}f}°"
    if quality and origin.is_relative:
        return [f"{epicentre}, {depth_text(origin)}, by double difference.", *_relocation_sentences(origin, quality)]
    if quality is None or ellipse is None:
        return [f"{epicentre}, {format_lengths(depth_km)} deep, as typed."]
    sentences = [f"{epicentre}, {depth_text(origin)}.", f"RMS {rms_text(origin)} s, gap {quality.gap_deg:.0f}°."]
    sentences.append(_shift_text(quality))
    has_ellipse = "epicentre" not in quality.fixed
    if has_ellipse:
        axes = format_lengths(ellipse.major_km, ellipse.minor_km)
        sentences.append(f"90% ellipse {axes} towards {ellipse.azimuth_deg:.0f}°.")
    if quality.fixed:
        sentences.append(f"Fixed: the {' and the '.join(quality.fixed)}.")
    used = sum(arrival.weight > 0 for arrival in quality.arrivals)
    stations = count_noun(quality.used_station_count or 0, "station")
    offered = max(used + len(quality.left_out), len(quality.arrivals))
    sentences.append(f"{used} of {offered} picks, at {stations}, in {quality.model}.")
    is_formal = has_ellipse and quality.density is None
    sentences += [left_out_text(origin), *quality.remarks, FORMAL_ERRORS_REMARK if is_formal else ""]
    return list(filter(None, sentences))


def _shift_text(quality: OriginQuality) -> str:
    if not quality.shift_km:
        return ""
    across_km, down_km = quality.shift_km
    direction = "down" if down_km > 0 else "up"
    vertically = f", and {format_lengths(abs(down_km))} {direction}" if round(down_km, 4) else ""
    return f"Moved {format_lengths(across_km)}{vertically}."


def _relocation_sentences(origin: Origin, quality: OriginQuality) -> list[str]:
    errors = ""
    if ellipse := quality.ellipse:
        depth = "" if ellipse.depth_km is None else f", depth ± {format_metres(ellipse.depth_km)}"
        axes = f"{format_metres(ellipse.major_km, ellipse.minor_km)} towards {ellipse.azimuth_deg:.0f}°"
        errors = f"90% errors relative to its cluster: ellipse {axes}{depth}."
    fit = (
        "" if quality.rms_s is None else f"Relative RMS {rms_text(origin)} s",
        "" if quality.gap_deg is None else f"gap {quality.gap_deg:.0f}°",
        count_noun(quality.used_station_count, "station") if quality.used_station_count else "",
        f"in {quality.model}",
    )
    sentences = errors, _shift_text(quality), ", ".join(filter(None, fit)) + ".", left_out_text(origin)
    return list(filter(None, (*sentences, *quality.remarks)))


def depth_text(origin: Origin) -> str:
    """Return the depth of an origin that was located in Phaselens, with its interval and whether it was solved for."""
    quality, (depth, interval) = origin.quality, depth_and_interval_texts(origin)
    if origin.is_relative:  # its interval is no bound on the depth itself
        return f"{depth} deep"
    is_solved = not (quality and quality.ellipse) or quality.ellipse.depth_km is not None
    how = "" if is_solved else "fixed" if quality and quality.depth_is_assigned else "held"
    details = "; ".join(filter(None, (how, interval and f"90%: {interval}")))
    return f"{depth} deep ({details})" if details else f"{depth} deep"


def depth_and_interval_texts(origin: Origin) -> tuple[str, str]:
    """Format an origin's depth and its 90% interval, in a unit that keeps the ends apart. Either may be empty."""
    is_at_90 = origin.errors is None or origin.errors.depth_confidence == 100 * CONFIDENCE_LEVEL
    if origin.depth_km is None or origin.depth_interval_km is None or not is_at_90:
        return "" if origin.depth_km is None else format_lengths(origin.depth_km), ""
    top_km, bottom_km = origin.depth_interval_km
    width_km = bottom_km - top_km
    if max(abs(top_km), abs(bottom_km)) < 1:
        unit, scale, decimals = "m", 1000, int(width_km < 0.005)
    else:
        unit, scale, decimals = "km", 1, 1 + sum(width_km < limit_km for limit_km in (1, 0.1, 0.005))
    depth, top, bottom = (f"{scale * km:z,.{decimals}f}" for km in (origin.depth_km, top_km, bottom_km))
    return f"{depth} {unit}", f"{top} to {bottom} {unit}"


def rms_text(origin: Origin) -> str:
    """Format an origin's RMS residual in seconds, with a third decimal if it is small; nothing if it is unknown."""
    rms_s = origin.quality.rms_s if origin.quality else None
    return "" if rms_s is None else f"{rms_s:.{3 if rms_s < 0.1 and not origin.imported else 2}f}"


def rejection_text(origin: Origin) -> str:
    """Return the sentence that says why an origin is listed without becoming the preferred one."""
    shift_km = origin.quality and origin.quality.shift_km
    away = f", {format_lengths(shift_km[0], km_decimals=0)} from the origin," if shift_km else ""
    return f"The solution{away} is listed but not adopted: {origin.rejection_reason}."


def left_out_text(origin: Origin) -> str:
    """Return the sentence that names the picks which a location left out, by reason; nothing if it used all."""
    by_reason: dict[str, list[str]] = {}
    for _, name, reason in origin.quality.left_out if origin.quality else ():
        by_reason.setdefault(reason, []).append(name)
    lists = [f"{join_names(names)} ({reason})" for reason, names in by_reason.items()]
    return f"Left out: {'; '.join(lists)}." if lists else ""


def s_minus_p_text(model: EarthModel, picks: Sequence[Pick]) -> str:
    """Return the distance that one station's S−P time gives, or nothing unless it has both waves."""
    p_ns, s_ns = ([p.time_ns for p in picks if p.enabled and direct_wave(p.phase) == wave] for wave in "PS")
    s_minus_p_s = (min(s_ns) - min(p_ns)) / NS_PER_S if p_ns and s_ns else 0
    km = distance_from_s_minus_p_km(model, s_minus_p_s) if s_minus_p_s > 0 else None
    if km is None:
        return ""
    distance = format_lengths(km, km_decimals=int(km < 10)) if km < 1000 else f"{km / model.km_per_deg:.0f}°"
    return f"S−P {s_minus_p_s:.2f} s: {distance} if shallow"
