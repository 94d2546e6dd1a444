"""The writers of phase files for NonLinLoc, hypoDD, HYPO71 and Hypoinverse."""

from collections.abc import Sequence
from functools import cache

from phaselens.core.channels import ChannelId
from phaselens.core.events import Origin, Pick
from phaselens.core.events.origins import is_held_depth_remark
from phaselens.core.notes import count_noun
from phaselens.core.phases import standard_phase_name
from phaselens.core.times import NS_PER_S, ns_to_datetime
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent, event_numbers
from phaselens.io.exports.fixed_columns import (
    degrees_and_minutes,
    float_field,
    int_field,
    lines_to_bytes,
    put,
    to_ascii,
    within_180,
)
from phaselens.io.exports.phase_lines import PhaseLine, phase_lines_of
from phaselens.io.exports.remarks import Remarks, without_blank
from phaselens.io.exports.station_codes import HYPODD_CODES
from phaselens.io.exports.uncertainties import STANDARD_ERRORS, errors_at, standard_error, stated_errors
from phaselens.io.readers import pick_codes
from phaselens.io.readers.events.event_types import EXPLOSION_TYPES
from phaselens.io.readers.events.hypo71 import ARCHIVE_WAVES, CARD_WAVES, WaveColumns
from phaselens.io.readers.events.hypodd import ALWAYS_KEPT_COMMENT, origin_time_in_file_ns

_DEFAULT_UNCERTAINTY_S = 0.1
_DEFAULT_DEPTH_KM = 10.0
_HYPODD_BARRED = "/;*'"
"""Fortran's free format ends a line at a slash or a semicolon, and repeats a value at a star."""
CARD_WIDTH = 80
"""HYPO71 tabs back and forth over a whole card, and on a shorter line gfortran runs on into the next."""
_MINUTE_NS, _HOUR_NS = 60 * NS_PER_S, 3600 * NS_PER_S


def nonlinloc_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a NonLinLoc phase file. ObsPy's writer would hold one event, and drop the weights."""
    lines, without_uncertainty = [], 0
    for exported in events:
        levels = {one.pick_id: one.time_confidence for one in exported.as_quakeml.provenance.pick_details}
        for pick in remarks.picks_that_fit(exported.distinct_picks):
            if sides_s := [side_s for side_s in (pick.lower_uncertainty_s, pick.upper_uncertainty_s) if side_s]:
                mean_s = sum(sides_s) / len(sides_s)
                error_s = standard_error(mean_s, levels.get(pick.id)) or mean_s
            else:
                error_s, without_uncertainty = _DEFAULT_UNCERTAINTY_S, without_uncertainty + 1
            moment, onset = ns_to_datetime(round(pick.time_ns, -5)), (pick.onset or "?")[0].replace("q", "?")
            motion = {"positive": "u", "negative": "d"}.get(pick.polarity or "", "?")
            lines.append(
                f"{pick.channel.station:6} ?    {without_blank(pick.channel).channel or '?':4} {onset} "
                f"{standard_phase_name(pick.phase):6} {motion} "
                f"{moment:%Y%m%d %H%M} {moment.second + moment.microsecond / 1e6:7.4f} GAU {error_s:9.2e} "
                f"-1.00e+00 -1.00e+00 -1.00e+00 {pick.weight:9.2e}"
            )
        if lines and lines[-1]:
            lines.append("")
    if without_uncertainty:
        picks = count_noun(without_uncertainty, "pick")
        remarks.sentences.append(
            f"NonLinLoc needs an uncertainty, so {picks} with none got {_DEFAULT_UNCERTAINTY_S} s."
        )
    return lines_to_bytes(lines)


def _first_arrivals(
    exported: ExportEvent, remarks: Remarks, width: int, barred: str = ""
) -> dict[tuple[str, str], Pick]:
    """Return each station's first P and S, if its code has at most `width` characters and none of `barred`."""
    firsts = exported.first_arrivals
    remarks.explain_if_missing(exported.distinct_picks, "only each station's first P and S go in")
    fitting_ids = {pick.id for pick in remarks.picks_that_fit(firsts.values(), width, barred=barred)}
    return {key: pick for key, pick in firsts.items() if pick.id in fitting_ids}


def hypodd_arrivals(exported: ExportEvent, remarks: Remarks) -> dict[tuple[str, str], Pick]:
    """Return each station's first P and S, by NET.STA and wave, if hypoDD can read its code."""
    return _first_arrivals(exported, remarks, HYPODD_CODES.width, _HYPODD_BARRED)


@cache
def fits_hypodd(code: str) -> bool:
    """Tell whether hypoDD can read a station code."""
    pick = Pick("", ChannelId("", code, "", ""), "P", 0)
    return bool(Remarks().picks_that_fit([pick], HYPODD_CODES.width, barred=_HYPODD_BARRED))


def hypodd_depth_km(origin: Origin) -> float:
    """Return an origin's depth, or the default that hypoDD gets for an origin with none."""
    return _DEFAULT_DEPTH_KM if origin.depth_km is None else origin.depth_km


def hypodd_origin_fields(exported: ExportEvent, origin: Origin) -> str:
    """Return the hypocentre, magnitude, errors and RMS. An error whose level is unknown is kept, as none is stated."""
    stated, standard = stated_errors(origin), errors_at(STANDARD_ERRORS, origin)
    horizontal_km = standard.horizontal_km or stated.horizontal_km
    errors = (horizontal_km, standard.depth_km or stated.depth_km, results.quality_of(origin).rms_s)
    decimals = 4 if origin.is_relative else 3
    return (
        f"{origin.latitude:.6f} {within_180(origin.longitude):.6f} {hypodd_depth_km(origin):.{decimals}f} "
        f"{exported.magnitude or 0:.2f} {' '.join(f'{error or 0:.{decimals}f}' for error in errors)}"
    )


def hypodd_origin_remarks(events: Sequence[ExportEvent]) -> list[str]:
    """Return sentences on the depths that hypoDD's files make up, and on origin times that a relocation has changed."""
    origins, sentences = [exported.origin for exported in events if exported.origin], []
    if count := sum(origin.depth_km is None for origin in origins):
        sentences.append(
            f"hypoDD needs a depth, so {count_noun(count, 'origin')} with none got {_DEFAULT_DEPTH_KM:g} km."
        )
    if any(origin.is_relative for origin in origins):
        sentences.append("The times count from the relocated origins, so hypoDD cannot use an earlier dt.cc with them.")
    return sentences


def hypodd_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return the phase file of ph2dt."""
    lines = []
    for number, exported in zip(event_numbers(events), events, strict=True):
        if (origin := exported.origin) is None:
            remarks.explain_if_missing(exported.picks, "their event has no origin")
            continue
        moment = ns_to_datetime(origin_ns := origin_time_in_file_ns(origin.time_ns))
        time = f"{moment:%Y %m %d %H %M} {moment.second + moment.microsecond / 1e6:7.4f}"
        lines.append(f"# {time} {hypodd_origin_fields(exported, origin)} {number}")
        for (_, wave), pick in hypodd_arrivals(exported, remarks).items():
            weight = -pick.weight if pick.comment == ALWAYS_KEPT_COMMENT else pick.weight
            lines.append(f"{pick.channel.station:7} {(pick.time_ns - origin_ns) / NS_PER_S:9.4f} {weight:.3f} {wave}")
    remarks.sentences += hypodd_origin_remarks(events)
    return lines_to_bytes(lines)


def _with_wave(line: str, wave: str, at: WaveColumns, pick: Pick, seconds: str, weight_code: int) -> str:
    line = put(line, (at.remark, at.remark + 1), {"impulsive": "I", "emergent": "E"}.get(pick.onset or "", " ") + wave)
    line = put(line, at.motion, {"positive": "U", "negative": "D"}.get(pick.polarity or "", ""))
    return put(put(line, at.weight, str(weight_code)), (at.seconds, at.seconds + 4), seconds)


def hypo71_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return HYPO71's phase cards, one for each station. A station that has only an S gets a P of no weight."""
    lines = []
    for exported in events:
        firsts = _first_arrivals(exported, remarks, width=4)
        codas_s = {line.pick.id: line.coda_s for line in phase_lines_of(exported) if line.coda_s is not None}
        # HYPO71 drops a card whose hour differs from the first's, so the minutes run on past 59.
        hour_ns = min((round(pick.time_ns, -7) for pick in firsts.values()), default=0) // _HOUR_NS * _HOUR_NS
        for station_id in dict.fromkeys(station_id for station_id, _ in firsts):
            picks = {wave: firsts[station_id, wave] for wave in "PS" if (station_id, wave) in firsts}
            if card := _phase_card(picks, hour_ns):
                coda_s = next((codas_s[pick.id] for pick in picks.values() if pick.id in codas_s), None)
                card = put(card, (63, 65), {"Q": "Q", "N": "NTS"}.get(_type_remark(exported), ""))
                lines.append(put(card, (71, 75), float_field(coda_s, 5, 1)))
            else:
                remarks.explain_if_missing(picks.values(), "too long after the event's first")
        if firsts:
            lines.append(_instruction_card(exported))
    return lines_to_bytes([line.ljust(CARD_WIDTH) for line in lines])


def _phase_card(picks: dict[str, Pick], hour_ns: int) -> str:
    """Return one station's card from its picks by wave; nothing if they are 100 minutes or more after the hour."""
    minute_ns = min(round(pick.time_ns, -7) for pick in picks.values()) // _MINUTE_NS * _MINUTE_NS
    if (minute := (minute_ns - hour_ns) // _MINUTE_NS) > 99:
        return ""
    card = f"{next(iter(picks.values())).channel.station:4} P 4 {ns_to_datetime(hour_ns):%y%m%d%H}{minute:02d} 0.00"
    is_relative = len(picks) == 2 and all(pick.relative and not pick.weight for pick in picks.values())
    for wave, pick in picks.items():
        after_s = (round(pick.time_ns, -7) - minute_ns) / NS_PER_S
        # From 100 s on, the hundredths fit only with the point that the format implies.
        seconds = int_field(after_s, 5, 100) if 100 <= after_s < 1000 else float_field(after_s, 5, 2)
        # HYPO71 needs the S of a card with a 9 to have weight.
        weight_code = pick_codes.weight_code_for(pick.relative_weight if is_relative else pick.weight)
        card = _with_wave(
            card, wave, CARD_WAVES[wave], pick, seconds, 9 if is_relative and wave == "P" else weight_code
        )
    return card


def _depth_to_hold_km(exported: ExportEvent) -> float | None:
    """Return the depth that the analyst or the input has fixed, and not one that our locator had to hold."""
    origin, on_card_km = exported.event.origin, exported.event.provenance.held_depth_km
    if on_card_km is not None and (origin is None or origin.imported):
        return on_card_km
    is_unresolved = any(is_held_depth_remark(text) for _, text in results.flags_of(exported))
    is_fixed = exported.origin is not None and results.has_fixed_depth(exported.origin)
    return origin.depth_km if origin and is_fixed and not is_unresolved else None


def _instruction_card(exported: ExportEvent) -> str:
    """Return the card that ends an event. Its 1 asks for S to be used, and a second 1 fixes the depth."""
    depth_km = _depth_to_hold_km(exported)
    return put("", (18, 24), "10" if depth_km is None else f"11{float_field(max(depth_km, 0), 5, 2)}")


def hypoinverse_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a Hypoinverse archive in the Y2000 format, with a line for each pick."""
    lines = []
    for number, exported in zip(event_numbers(events), events, strict=True):
        firsts = _first_arrivals(exported, remarks, width=5)
        phases = {line.pick.id: line for line in phase_lines_of(exported)}
        if exported.origin or firsts:
            lines.append(put(_summary_line(exported), (137, 146), int_field(number, 10)))
            lines += [_archive_line(phases[pick.id], wave) for (_, wave), pick in firsts.items()]
            lines.append(_terminator_line(exported, number))
    return lines_to_bytes(lines)


def _terminator_line(exported: ExportEvent, number: int) -> str:
    """Return the line that ends an event. Only here can the depth be fixed, and a depth of 0 would stand for none."""
    line, depth_km = put("", (63, 72), int_field(number, 10)), _depth_to_hold_km(exported)
    if depth_km is None:
        return line
    hundredths = round(100 * (depth_km + _model_top_km(exported)))
    return put(line, (30, 35), f"{int_field(hundredths or 1, 5)}-")


def _model_top_km(exported: ExportEvent) -> float:
    """Return the height from which the event's own Hypoinverse archive counted its depth, or 0 for sea level."""
    provenance = exported.event.provenance
    return 0.0 if provenance.nordic else provenance.datum_km


def _type_remark(exported: ExportEvent) -> str:
    """Return the analyst's remark for an explosion: Q for one in a quarry or mine, N for a nuclear one, or else R."""
    letters = {"quarry blast": "Q", "mining explosion": "Q", "nuclear explosion": "N"}
    return letters.get(exported.as_quakeml.type, "R" if exported.as_quakeml.type in EXPLOSION_TYPES else "")


def _summary_line(exported: ExportEvent) -> str:
    origin = exported.origin
    moment = ns_to_datetime(round((origin or exported.picks[0]).time_ns, -7))
    line = f"{moment:%Y%m%d%H%M}{moment.second * 100 + moment.microsecond // 10_000:4d}"
    if origin:
        errors, quality = errors_at(STANDARD_ERRORS, origin), results.quality_of(origin)
        longitude, top_km = within_180(origin.longitude), _model_top_km(exported)
        hemispheres = "S" if origin.latitude < 0 else " ", "E" if longitude > 0 else " "
        for angle, width, letter in zip((origin.latitude, longitude), (2, 3), hemispheres, strict=True):
            degrees, minutes = degrees_and_minutes(angle, 2)
            line += f"{degrees:0{width}d}{letter}{int_field(minutes, 4, 100)}"
        line += int_field(None if origin.depth_km is None else origin.depth_km + top_km, 5, 100)
        line = put(line, (40, 45), int_field(quality.used_phase_count, 3) + int_field(quality.gap_deg, 3))
        line = put(line, (169, 174), f"M {int_field(top_km, 4, 1000)}") if top_km else line
        line = put(line, (49, 52), int_field(quality.rms_s, 4, 100))
        line = put(line, 82, "-" if results.has_fixed_depth(origin) else "")
        # A blank would be read as no error at all, so one that is too large is given as Hypoinverse's own limit.
        errors_km = [km and min(km, 99.0) for km in (errors.horizontal_km, errors.depth_km)]
        line = put(line, (86, 93), "".join(int_field(km, 4, 100) for km in errors_km))
    if remark := _type_remark(exported):
        line = put(line, 81, remark)
    if magnitude := exported.as_quakeml.magnitude:
        letter = to_ascii(magnitude.type)[1:2].upper().replace("C", "D")  # both are from the duration of the coda
        line = put(line, (147, 150), f"{letter:1}{int_field(magnitude.value, 3, 100)}")
    return line


def archive_codes(channel: ChannelId) -> tuple[str, str, str, str]:
    """Return the network, station, location and channel by which Hypoinverse matches a pick to its station line."""

    def fitting(code: str, width: int) -> str:
        return code if len(code) <= width else ""

    return fitting(channel.network, 2), channel.station, fitting(channel.location, 2), fitting(channel.channel, 3)


def _archive_line(phase: PhaseLine, wave: str) -> str:
    pick, at = phase.pick, ARCHIVE_WAVES[wave]
    network, _, location, channel = archive_codes(pick.channel)
    moment = ns_to_datetime(round(pick.time_ns, -7))
    line = f"{pick.channel.station:5}{network:2}  {channel:3}    4{moment:%Y%m%d%H%M}    0"
    seconds = f"{moment.second * 100 + moment.microsecond // 10_000:5d}"
    line = _with_wave(line, wave, at, pick, seconds, pick_codes.weight_code_for(pick.weight))
    line = put(line, (at.residual, at.residual + 3), int_field(phase.residual_s, 4, 100))
    line = put(line, (at.used_weight, at.used_weight + 2), int_field(phase.used_weight, 3, 100))
    line = put(line, (75, 81), int_field(phase.distance_km, 4, 10) + int_field(phase.takeoff_deg, 3))
    line = put(line, (88, 91), int_field(phase.coda_s, 4))
    return put(put(line, (92, 94), int_field(phase.azimuth_deg, 3)), (112, 113), location or "--")
