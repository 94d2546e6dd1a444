"""Phase files for NonLinLoc, hypoDD, HYPO71 and Hypoinverse."""

from collections.abc import Iterable, Sequence

from phaselens.core.channels import ChannelId
from phaselens.core.events.picks import Pick
from phaselens.core.notes import counted
from phaselens.core.phases import standard_name
from phaselens.core.times import NS, as_datetime
from phaselens.io.exports import flat, results
from phaselens.io.exports.fields import as_file, degrees_and_minutes, east_of, figure, in_ascii, put, whole
from phaselens.io.exports.remarks import Remarks, compact
from phaselens.io.exports.subject import Subject, event_numbers
from phaselens.io.exports.uncertainties import STANDARD_ERRORS, standard_error
from phaselens.io.readers import codes
from phaselens.io.readers.drafts import Reading
from phaselens.io.readers.hypo71 import ARCHIVE_WAVES, CARD_WAVES, WaveColumns
from phaselens.io.readers.hypodd import ALWAYS_KEPT

_USUAL_UNCERTAINTY_S = 0.1
_USUAL_DEPTH_KM = 10.0
CARD_WIDTH = 80
"""HYPO71 tabs back and forth over a whole card, and on a shorter line gfortran runs on into the next."""
_MINUTE_NS, _HOUR_NS = 60 * NS, 3600 * NS


def nonlinloc_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """ObsPy's writer holds one event, and drops the weights."""
    lines, given = [], 0
    for subject in subjects:
        stated = {str(element.resource_id): element.time_errors for element in subject.event.picks}
        for pick in remarks.that_fit(subject.arrivals):
            sides = [side for side in (pick.earlier_s, pick.later_s) if side]
            given += not sides
            error_s = sum(sides) / len(sides) if sides else _USUAL_UNCERTAINTY_S
            error_s = (standard_error(error_s, stated.get(pick.id)) if sides else None) or error_s
            moment, onset = as_datetime(round(pick.time_ns, -5)), (pick.onset or "?")[0].replace("q", "?")
            motion = {"positive": "u", "negative": "d"}.get(pick.polarity or "", "?")
            lines.append(
                f"{pick.channel.station:6} ?    {compact(pick.channel).channel or '?':4} {onset} "
                f"{standard_name(pick.phase):6} {motion} "
                f"{moment:%Y%m%d %H%M} {moment.second + moment.microsecond / 1e6:7.4f} GAU "
                f"{error_s:9.2e} "
                f"-1.00e+00 -1.00e+00 -1.00e+00 {pick.weight:9.2e}"
            )
        lines += [""] if lines and lines[-1] else []
    if given:
        remarks.sentences.append(
            f"NonLinLoc needs an uncertainty, so {counted(given, 'pick')} with none got {_USUAL_UNCERTAINTY_S} s."
        )
    return as_file(lines)


def _firsts(subject: Subject, remarks: Remarks, station: int, barred: str = "") -> dict[tuple[str, str], Pick]:
    firsts = subject.first_arrivals
    remarks.reasons |= {pick.id: "only each station's first P and S go in" for pick in subject.arrivals}
    fitting = remarks.that_fit(firsts.values(), station, barred=barred)
    return {key: pick for key, pick in firsts.items() if pick in fitting}


def hypodd_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """Return the phase file of ph2dt. It states no confidence level, so an error whose level is unknown is kept."""
    lines, without_depth = [], 0
    for number, subject in zip(event_numbers(subjects), subjects, strict=True):
        located, standard = flat.located_of(subject), flat.located_of(subject, STANDARD_ERRORS)
        if located is None or standard is None:
            remarks.reasons |= {pick.id: "their event has no origin" for pick in subject.picks}
            continue
        origin, origin_ns = located.origin, round(located.origin.time_ns, -5)
        across_km = standard.horizontal_error_km or located.horizontal_error_km
        errors = (across_km, standard.depth_error_km or located.depth_error_km, located.rms_s)
        moment, without_depth = as_datetime(origin_ns), without_depth + (origin.depth_km is None)
        depth_km = _USUAL_DEPTH_KM if origin.depth_km is None else origin.depth_km
        lines.append(
            f"# {moment:%Y %m %d %H %M} {moment.second + moment.microsecond / 1e6:7.4f} {origin.latitude:.6f} "
            f"{east_of(origin.longitude):.6f} {depth_km:.3f} {subject.magnitude or 0:.2f} "
            f"{' '.join(f'{error or 0:.3f}' for error in errors)} {number}"
        )
        # Fortran's free format ends a line at a slash or a semicolon, and repeats a value at a star.
        for (_, wave), pick in _firsts(subject, remarks, station=7, barred="/;*'").items():
            weight = -pick.weight if pick.comment == ALWAYS_KEPT else pick.weight
            lines.append(f"{pick.channel.station:7} {(pick.time_ns - origin_ns) / NS:9.4f} {weight:.3f} {wave}")
    if without_depth:
        remarks.sentences.append(
            f"hypoDD needs a depth, so {counted(without_depth, 'origin')} with none got {_USUAL_DEPTH_KM:g} km."
        )
    return as_file(lines)


def _with_wave(line: str, wave: str, at: WaveColumns, pick: Pick, seconds: str, code: int) -> str:
    line = put(line, (at.remark, at.remark + 1), {"impulsive": "I", "emergent": "E"}.get(pick.onset or "", " ") + wave)
    line = put(line, at.motion, {"positive": "U", "negative": "D"}.get(pick.polarity or "", ""))
    return put(put(line, at.weight, str(code)), (at.seconds, at.seconds + 4), seconds)


def hypo71_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """A card for each station. One that has only an S needs a P of no weight."""
    lines = []
    for subject in subjects:
        firsts, readings = _firsts(subject, remarks, station=4), {r.pick.id: r for r in flat.readings_of(subject)}
        # HYPO71 drops a card whose hour differs from the first's, so the minutes run on past 59.
        hour_ns = min((round(pick.time_ns, -7) for pick in firsts.values()), default=0) // _HOUR_NS * _HOUR_NS
        for station_id in dict.fromkeys(station_id for station_id, _ in firsts):
            picks = {wave: firsts[station_id, wave] for wave in "PS" if (station_id, wave) in firsts}
            code = next(iter(picks.values())).channel.station
            minute_ns = min(round(pick.time_ns, -7) for pick in picks.values()) // _MINUTE_NS * _MINUTE_NS
            minute = (minute_ns - hour_ns) // _MINUTE_NS
            if minute > 99:
                remarks.reasons |= {pick.id: "too long after the event's first" for pick in picks.values()}
                continue
            line = f"{code:4} P 4 {as_datetime(hour_ns):%y%m%d%H}{minute:02d} 0.00"
            for wave, pick in picks.items():
                after_s = (round(pick.time_ns, -7) - minute_ns) / NS
                # From 100 s on, the hundredths fit only with the point that the format implies.
                seconds = whole(after_s, 5, 100) if 100 <= after_s < 1000 else figure(after_s, 5, 2)
                # HYPO71 needs the S of a card with a 9 to have weight.
                is_relative = all(other.relative and not other.weight for other in picks.values()) and len(picks) == 2
                weight_code = codes.code_of(pick.relative_weight if is_relative else pick.weight)
                weight_code = 9 if is_relative and wave == "P" else weight_code
                line = _with_wave(line, wave, CARD_WAVES[wave], pick, seconds, weight_code)
            lines.append(put(line, (71, 75), figure(_coda_s(readings[pick.id] for pick in picks.values()), 5, 1)))
        lines += [_instruction_card(subject)] if firsts else []
    return as_file([line.ljust(CARD_WIDTH) for line in lines])


def _coda_s(readings: Iterable[Reading]) -> float | None:
    return next((size.value for reading in readings for size in reading.sizes if size.kind == "END"), None)


def _instruction_card(subject: Subject) -> str:
    """Return the card that ends an event. Its 1 asks for S to be used, and a second 1 fixes the depth."""
    depth_km = subject.fixed_depth_km
    return put("", (18, 24), "10" if depth_km is None else f"11{figure(max(depth_km, 0), 5, 2)}")


def hypoinverse_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """The Y2000 archive format, with a line for each pick."""
    lines = []
    for number, subject in zip(event_numbers(subjects), subjects, strict=True):
        firsts, readings = _firsts(subject, remarks, station=5), {r.pick.id: r for r in flat.readings_of(subject)}
        if subject.origin or firsts:
            lines.append(put(_summary(subject), (137, 146), whole(number, 10)))
            lines += [_archive_line(readings[pick.id], wave) for (_, wave), pick in firsts.items()]
            lines.append(_terminator(subject, number))
    return as_file(lines)


def _terminator(subject: Subject, number: int) -> str:
    """Return the line that ends an event. Only here can the depth be fixed, and a depth of 0 would stand for none."""
    line, depth_km = put("", (63, 72), whole(number, 10)), subject.fixed_depth_km
    if depth_km is None:
        return line
    hundredths = round(100 * (depth_km + _model_top_km(subject)))
    return put(line, (30, 35), f"{whole(hundredths or 1, 5)}-")


def _model_top_km(subject: Subject) -> float:
    """Return the height from which the event's own Hypoinverse archive counted its depth, or 0 for sea level."""
    return next(
        (source.datum_km for source in subject.entry.sources if source.datum_km and not source.nordic_text), 0.0
    )


def _summary(subject: Subject) -> str:
    located = flat.located_of(subject, STANDARD_ERRORS)
    moment = as_datetime(round(located.origin.time_ns if located else subject.picks[0].time_ns, -7))
    line = f"{moment:%Y%m%d%H%M}{moment.second * 100 + moment.microsecond // 10_000:4d}"
    if located:
        origin, longitude = located.origin, east_of(located.origin.longitude)
        for angle, width, letter in (
            (origin.latitude, 2, " S"[origin.latitude < 0]),
            (longitude, 3, " E"[longitude > 0]),
        ):
            degrees, minutes = degrees_and_minutes(angle, 2)
            line += f"{degrees:0{width}d}{letter}{whole(minutes, 4, 100)}"
        top_km = _model_top_km(subject)
        line += whole(None if origin.depth_km is None else origin.depth_km + top_km, 5, 100)
        line = put(line, (40, 45), whole(located.phases, 3) + whole(located.gap_deg, 3))
        line = put(line, (169, 174), f"M {whole(top_km, 4, 1000)}") if top_km else line
        line = put(put(line, (49, 52), whole(located.rms_s, 4, 100)), 82, "-" * located.depth_is_fixed)
        # A blank would be read as no error at all, so one that is too large is given as Hypoinverse's own limit.
        errors_km = [km and min(km, 99.0) for km in (located.horizontal_error_km, located.depth_error_km)]
        line = put(line, (86, 93), "".join(whole(km, 4, 100) for km in errors_km))
    for magnitude in results.magnitudes_of(subject.event)[:1]:
        letter = in_ascii(magnitude.kind)[1:2].upper().replace("C", "D")  # both are from the duration of the coda
        line = put(line, (147, 150), f"{letter:1}{whole(magnitude.value, 3, 100)}")
    return line


def archive_codes(channel: ChannelId) -> tuple[str, str, str, str]:
    """Return the network, station, location and channel by which Hypoinverse matches a pick to its station line."""

    def fitting(code: str, width: int) -> str:
        return code if len(code) <= width else ""

    return fitting(channel.network, 2), channel.station, fitting(channel.location, 2), fitting(channel.channel, 3)


def _archive_line(reading: Reading, wave: str) -> str:
    pick, at = reading.pick, ARCHIVE_WAVES[wave]
    network, _, location, channel = archive_codes(pick.channel)
    moment = as_datetime(round(pick.time_ns, -7))
    line = f"{pick.channel.station:5}{network:2}  {channel:3}    4{moment:%Y%m%d%H%M}    0"
    seconds = f"{moment.second * 100 + moment.microsecond // 10_000:5d}"
    line = _with_wave(line, wave, at, pick, seconds, codes.code_of(pick.weight))
    line = put(line, (at.residual, at.residual + 3), whole(reading.residual_s, 4, 100))
    line = put(line, (at.used_weight, at.used_weight + 2), whole(reading.used_weight, 3, 100))
    line = put(line, (75, 81), whole(reading.distance_km, 4, 10) + whole(reading.takeoff_deg, 3))
    line = put(line, (88, 91), whole(_coda_s([reading]), 4))
    return put(put(line, (92, 94), whole(reading.azimuth_deg, 3)), (112, 113), location or "--")
