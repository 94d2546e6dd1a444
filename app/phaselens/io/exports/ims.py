"""The writer of bulletins in the short form of IMS1.0."""

import itertools
from collections.abc import Sequence

from phaselens.core.events import Event, Magnitude, Origin
from phaselens.core.times import NS_PER_S, ns_to_datetime
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent, event_numbers
from phaselens.io.exports.fixed_columns import (
    error_field,
    float_field,
    int_field,
    lines_to_bytes,
    put,
    to_ascii,
    within_180,
)
from phaselens.io.exports.phase_lines import PhaseLine, phase_lines_of
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.uncertainties import NINETY_PER_CENT, LocationErrors, errors_at
from phaselens.io.readers.events.ims import EVENT_TYPES
from phaselens_engine.earth import KM_PER_DEG

_ORIGIN_HEADING = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist"
    " Qual   Author      OrigID"
)
_MAGNITUDE_HEADING = "Magnitude  Err Nsta Author      OrigID"
_PHASE_HEADING = (
    "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual"
    " Magnitude    ArrID"
)
_MAGNITUDE_TYPES = {"AML": "ML", "Amb": "mb", "AMs_20": "Ms_20"}
"""On an onset's line, only the type of magnitude says what an amplitude is for."""
_HALF_A_DAY_NS = 43_000 * NS_PER_S


def ims_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a bulletin of the events that have an origin or picks."""
    lines, arrival_ids = ["DATA_TYPE BULLETIN IMS1.0:short", "Phaselens bulletin"], itertools.count(1)
    events = [exported for exported in events if exported.origin or exported.picks]
    for number, exported in zip(event_numbers(events, digits=8), events, strict=True):
        phases = _phases_to_write(exported, remarks)
        lines += [f"Event {number:8d} {to_ascii(exported.event.region)[:65]}".rstrip(), "", _ORIGIN_HEADING]
        lines += [_origin_line(exported, phases, number), " (#PRIME)"]
        flags = [prefix + text for prefix, text in results.flags_of(exported)]
        comments = (*flags, *exported.out_of_date_warnings, *results.comments_of(exported.as_quakeml))
        lines += [f" ({to_ascii(text)})" for text in comments]
        if magnitudes := results.magnitudes_of(exported.as_quakeml, superseded=False, ours_by=exported.author):
            lines += ["", _MAGNITUDE_HEADING, *(_magnitude_line(magnitude, number) for magnitude in magnitudes)]
        if phases:
            lines += ["", _PHASE_HEADING]
            lines += [put(_phase_line(phase), (115, 122), int_field(next(arrival_ids), 8)) for phase in phases]
        lines.append("")
    return lines_to_bytes([*lines, "STOP"])


def _phases_to_write(exported: ExportEvent, remarks: Remarks) -> list[PhaseLine]:
    """Return the enabled picks in order of distance. A line has no date, so each must be near the origin time."""
    lines = phase_lines_of(exported, shares_line=lambda pick, kind: kind in _MAGNITUDE_TYPES)
    picks = [line.pick for line in lines if line.pick.enabled]
    time_ns = (exported.origin or exported.picks[0]).time_ns
    too_far = [pick for pick in picks if abs(pick.time_ns - time_ns) > _HALF_A_DAY_NS]
    remarks.explain_if_missing(too_far, "half a day from the origin")
    ids = {pick.id for pick in remarks.picks_that_fit(picks, station=5, phase=8)} - {pick.id for pick in too_far}
    kept = (line for line in lines if line.pick.id in ids)
    return sorted(kept, key=lambda line: (line.distance_km is None, line.distance_km or 0))


def _magnitude_line(magnitude: Magnitude, number: int) -> str:
    value = f"{float_field(magnitude.value, 4, 1)} {float_field(magnitude.uncertainty, 3, 1)}"
    count, agency = int_field(magnitude.stated_station_count, 4), to_ascii(results.metadata_of(magnitude).agency)
    return f"{to_ascii(magnitude.type):5.5} {value} {count} {agency:9.9} {number:8d}"


def _ellipse_fields(errors: LocationErrors) -> str:
    radius_km = errors.horizontal_km
    is_circle = radius_km and not (errors.north_km and errors.east_km)
    ellipse = errors.ellipse or ((radius_km, radius_km, 0.0) if is_circle else None)
    return f"{error_field(ellipse[0], 5)} {error_field(ellipse[1], 5)} {int_field(ellipse[2], 3)}" if ellipse else ""


def _depth_fields(origin: Origin, errors: LocationErrors) -> str:
    is_fixed = results.has_fixed_depth(origin)
    flag = "f" if is_fixed else "d" if origin.depth_type == "constrained by depth phases" else " "
    return f"{float_field(origin.depth_km, 5, 1)}{flag} {error_field(None if is_fixed else errors.depth_km, 4)}"


def _origin_line(exported: ExportEvent, phases: list[PhaseLine], number: int) -> str:
    origin = exported.origin
    moment = ns_to_datetime(round((origin or exported.picks[0]).time_ns, -7))
    line = f"{moment:%Y/%m/%d %H:%M:%S}.{moment.microsecond // 10_000:02d}"
    if origin:
        errors, quality = errors_at(NINETY_PER_CENT, origin), results.quality_of(origin)
        metadata = results.metadata_of(origin)
        has_fixed_time, has_fixed_epicentre = "time" in quality.fixed, "epicentre" in quality.fixed
        used_deg = [p.distance_km / KM_PER_DEG for p in phases if p.used_weight and p.distance_km is not None]
        analyst = exported.author if exported.has_own_origin else ""
        fields = {
            (23, 23): "f" if has_fixed_time else "",
            (25, 29): float_field(None if has_fixed_time else errors.time_s, 5, 2),
            (31, 35): float_field(quality.rms_s, 5, 2),
            (37, 54): f"{float_field(origin.latitude, 8, 4)} {float_field(within_180(origin.longitude), 9, 4)}",
            (55, 55): "f" if has_fixed_epicentre else "",
            (56, 70): "" if has_fixed_epicentre else _ellipse_fields(errors),
            (72, 82): _depth_fields(origin, errors),
            (84, 92): f"{int_field(quality.used_phase_count, 4)} {int_field(quality.used_station_count, 4)}",
            (94, 96): int_field(quality.gap_deg, 3),
            (98, 103): float_field(min(used_deg, default=None), 6, 2),
            (105, 110): float_field(max(used_deg, default=None), 6, 2),
            (112, 112): metadata.evaluation_mode[:1],
            (119, 127): to_ascii(metadata.agency or origin.author or analyst),
        }
        for columns, text in fields.items():
            line = put(line, columns, text)
    return put(put(line, (116, 117), _event_type_code(exported.as_quakeml)), (129, 136), int_field(number, 8))


def _event_type_code(event: Event) -> str:
    if event.type == "landslide":
        return "ls"
    letter = next((letter for letter, name in EVENT_TYPES.items() if name == event.type), "")
    return ("s" if event.type_certainty == "suspected" else "k") + letter if letter else "uk"


def _phase_line(phase: PhaseLine) -> str:
    pick, moment = phase.pick, ns_to_datetime(round(phase.pick.time_ns, -6))
    distance_deg = None if phase.distance_km is None else phase.distance_km / KM_PER_DEG
    is_defining = pick.is_usable and (phase.used_weight or 0) > 0
    line = (
        f"{pick.channel.station:5} {float_field(distance_deg, 6, 2)} {float_field(phase.azimuth_deg, 5, 1)} "
        f"{pick.phase:8} {moment:%H:%M:%S}.{moment.microsecond // 1000:03d} {float_field(phase.residual_s, 5, 1)} "
        f"{float_field(phase.back_azimuth_deg, 5, 1)}"
    )
    line = put(line, (60, 65), float_field(KM_PER_DEG / phase.speed_km_s if phase.speed_km_s else None, 6, 1))
    line = put(line, (74, 82), f"{'T' if is_defining else '_'}__ {float_field(pick.snr, 5, 1)}")
    amplitudes = (one for one in phase.amplitudes if one.unit == "m" or (one.unit == "m/s" and one.type[:1] == "V"))
    if amplitude := next(amplitudes, None):
        nanometres = float_field(1e9 * amplitude.value, 9, 1 if amplitude.value > 1e-7 else 3)
        line = put(line, (84, 98), f"{nanometres} {float_field(amplitude.period_s, 5, 2)}")
        line = put(line, (104, 108), "" if pick.is_amplitude else _MAGNITUDE_TYPES.get(amplitude.type, ""))
    motion = {"positive": "c", "negative": "d"}.get(pick.polarity or "", "_")
    line = put(line, (100, 102), f"{'a' if pick.automatic else 'm'}{motion}{(pick.onset or '_')[0]}")
    if magnitude := phase.station_magnitude:
        line = put(line, (104, 113), f"{to_ascii(magnitude.type):5.5} {float_field(magnitude.value, 4, 1)}")
    return line
