"""The blocks of a bulletin: each event's title, origin, comments, magnitudes and phases."""

import itertools
import math
from collections.abc import Sequence

from phaselens.core.events import Magnitude
from phaselens.core.times import NS_PER_S, ns_to_datetime
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent, event_numbers
from phaselens.io.exports.fixed_columns import (
    float_field,
    int_field,
    lines_to_bytes,
    put,
    to_ascii,
)
from phaselens.io.exports.ims.origin_line import ORIGIN_HEADING, origin_line
from phaselens.io.exports.phase_lines import PhaseLine, phase_lines_of
from phaselens.io.exports.remarks import Remarks
from phaselens.io.readers.events.event_types import ims_code, type_comments, type_of_ims_code
from phaselens_engine.earth import KM_PER_DEG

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
        lines += [f"Event {number:8d} {to_ascii(exported.event.region)[:65]}".rstrip(), "", ORIGIN_HEADING]
        typed = exported.as_quakeml.type, exported.as_quakeml.type_certainty
        lines += [origin_line(exported, phases, ims_code(*typed), number), " (#PRIME)"]
        flags = [prefix + text for prefix, text in results.flags_of(exported)]
        comments = (*flags, *exported.out_of_date_warnings, *results.comments_of(exported.as_quakeml))
        lines += [f" ({text})" for text in type_comments(*typed, type_of_ims_code(ims_code(*typed)))]
        lines += [f" ({to_ascii(text)})" for text in comments]
        if magnitudes := results.magnitudes_of(exported.as_quakeml, superseded=False, ours_by=exported.author):
            lines += ["", _MAGNITUDE_HEADING, *(_magnitude_line(one, exported, number) for one in magnitudes)]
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
    kept = [line for line in lines if line.pick.id in ids]
    # Many files state no weights. The arrivals that have residuals are then the defining ones, if they are as many.
    if exported.origin and all(line.used_weight is None for line in kept):
        fitted = [line for line in kept if line.residual_s is not None and line.pick.is_usable]
        for line in fitted if results.quality_of(exported.origin).used_phase_count in (None, len(fitted)) else ():
            line.used_weight = 1.0
    # The ISC takes a station's consecutive lines as one reading, even if its sensors stand apart.
    nearest_km: dict[str, float] = {}
    for line in kept:
        code, km = line.pick.channel.station, math.inf if line.distance_km is None else line.distance_km
        nearest_km[code] = min(nearest_km.get(code, km), km)
    ranks = {code: rank for rank, code in enumerate(sorted(nearest_km, key=nearest_km.__getitem__))}
    return sorted(kept, key=lambda line: ranks[line.pick.channel.station])


def _magnitude_line(magnitude: Magnitude, exported: ExportEvent, number: int) -> str:
    error = magnitude.uncertainty
    value = f"{float_field(magnitude.value, 4, 1)} {float_field(error, 3, 2 if error and error < 0.05 else 1)}"
    author = results.metadata_of(magnitude).agency or magnitude.author
    origin_id = magnitude.origin_id or exported.event.provenance.origin_id
    for origin in (one for one in exported.as_quakeml.origins if one.id == origin_id):
        author = author or results.metadata_of(origin).agency or origin.author
    count = int_field(magnitude.station_count or None, 4)
    return f"{to_ascii(magnitude.type):5.5} {value} {count} {to_ascii(author):9.9} {number:8d}"


def _phase_line(phase: PhaseLine) -> str:
    pick, moment = phase.pick, ns_to_datetime(round(phase.pick.time_ns, -6))
    distance_deg = None if phase.distance_km is None else phase.distance_km / KM_PER_DEG
    line = (
        f"{pick.channel.station:5} {float_field(distance_deg, 6, 2)} {float_field(phase.azimuth_deg, 5, 1)} "
        f"{pick.phase:8} {moment:%H:%M:%S}.{moment.microsecond // 1000:03d} {float_field(phase.residual_s, 5, 1)} "
        f"{float_field(phase.back_azimuth_deg, 5, 1)}"
    )
    line = put(line, (60, 65), float_field(KM_PER_DEG / phase.speed_km_s if phase.speed_km_s else None, 6, 1))
    line = put(line, (74, 82), f"{'T' if phase.is_defining else '_'}__ {float_field(pick.snr, 5, 1)}")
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
