"""The line of an origin in IMS1.0, with its errors and the coverage of its stations."""

import itertools
import math

from phaselens.core.events import Origin, OriginQuality
from phaselens.core.times import ns_to_datetime
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.fixed_columns import (
    error_field,
    float_field,
    int_field,
    put,
    to_ascii,
    within_180,
)
from phaselens.io.exports.phase_lines import PhaseLine
from phaselens.io.exports.uncertainties import NINETY_PER_CENT, LocationErrors, errors_at
from phaselens_engine.earth import KM_PER_DEG

ORIGIN_HEADING = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist"
    " Qual   Author      OrigID"
)


def _ellipse_fields(errors: LocationErrors) -> str:
    radius_km = errors.horizontal_km
    is_circle = radius_km and not (errors.north_km and errors.east_km)
    ellipse = errors.ellipse or ((radius_km, radius_km, 0.0) if is_circle else None)
    return f"{error_field(ellipse[0], 5)} {error_field(ellipse[1], 5)} {int_field(ellipse[2], 3)}" if ellipse else ""


def _depth_fields(origin: Origin, errors: LocationErrors) -> str:
    is_fixed = results.has_fixed_depth(origin)
    flag = "f" if is_fixed else "d" if origin.depth_type == "constrained by depth phases" else " "
    depth = float_field(origin.depth_km, 5, 3 if origin.is_relative else 1)
    return f"{depth}{flag} {error_field(None if is_fixed else errors.depth_km, 4)}"


def _author_of(exported: ExportEvent) -> str:
    """Return the agency of the preferred origin, or else who made it."""
    if (origin := exported.origin) is None:
        return ""
    return results.metadata_of(origin).agency or origin.author or (exported.author if exported.has_own_origin else "")


def _coverage_fields(quality: OriginQuality, defining: list[PhaseLine]) -> str:
    """Return Ndef, Nsta, the gap and the two distances. What the origin does not state follows from its phases."""
    distances_deg = [line.distance_km / KM_PER_DEG for line in defining if line.distance_km is not None]
    azimuths_deg = sorted(line.azimuth_deg % 360 for line in defining if line.azimuth_deg is not None)
    gap_deg = quality.gap_deg
    if gap_deg is None and defining and len(azimuths_deg) == len(defining):
        gap_deg = max(after - before for before, after in itertools.pairwise([*azimuths_deg, azimuths_deg[0] + 360]))
    fields = (
        int_field(quality.used_phase_count or len(defining) or None, 4),
        int_field(quality.used_station_count or len({line.pick.channel.station_id for line in defining}) or None, 4),
        int_field(gap_deg, 3),
        *(float_field(extreme(distances_deg, default=None), 6, 2) for extreme in (min, max)),
    )
    return " ".join(fields)


def origin_line(exported: ExportEvent, phases: list[PhaseLine], type_code: str, number: int) -> str:
    """Return the line of the preferred origin; or, for an event with none, one with the time of its first pick."""
    origin = exported.origin
    moment = ns_to_datetime(round((origin or exported.picks[0]).time_ns, -7))
    line = f"{moment:%Y/%m/%d %H:%M:%S}.{moment.microsecond // 10_000:02d}"
    if origin:
        errors, quality = errors_at(NINETY_PER_CENT, origin), results.quality_of(origin)
        metadata = results.metadata_of(origin)
        has_fixed_time, has_fixed_epicentre = "time" in quality.fixed, "epicentre" in quality.fixed
        defining = [line for line in phases if line.is_defining]
        residuals_s = [line.residual_s for line in defining if line.residual_s is not None]
        rms_s = quality.rms_s
        if rms_s is None and residuals_s:
            rms_s = math.hypot(*residuals_s) / math.sqrt(len(residuals_s))
        more = 2 if origin.is_relative else 0  # A relocation gets as many decimals as fit the columns.
        epicentre = float_field(origin.latitude, 8, 4 + more), float_field(within_180(origin.longitude), 9, 4 + more)
        fields = {
            (23, 23): "f" if has_fixed_time else "",
            (25, 29): float_field(None if has_fixed_time else errors.time_s, 5, 2 + more),
            (31, 35): float_field(rms_s, 5, 2 + more),
            (37, 54): " ".join(epicentre),
            (55, 55): "f" if has_fixed_epicentre else "",
            (56, 70): "" if has_fixed_epicentre else _ellipse_fields(errors),
            (72, 82): _depth_fields(origin, errors),
            (84, 110): _coverage_fields(quality, defining),
            (112, 112): metadata.evaluation_mode[:1],
            (114, 114): "i" if residuals_s and not has_fixed_epicentre else "",  # The method is an inversion.
            (119, 127): to_ascii(_author_of(exported)),
        }
        for columns, text in fields.items():
            line = put(line, columns, text)
    return put(put(line, (116, 117), type_code), (129, 136), int_field(number, 8))
