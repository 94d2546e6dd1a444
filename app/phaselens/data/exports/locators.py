"""Phase files for NonLinLoc, hypoDD, HYPO71 and Hypoinverse."""

from collections.abc import Sequence

from phaselens.data.exports import flat
from phaselens.data.exports.fields import as_file, degrees_and_minutes, east_of, figure, put, whole
from phaselens.data.exports.remarks import Remarks
from phaselens.data.exports.subject import Subject
from phaselens.data.readers import codes
from phaselens.data.readers.drafts import Reading
from phaselens.data.readers.hypo71 import ARCHIVE_WAVES, CARD_WAVES, WaveColumns
from phaselens.data.readers.hypodd import ALWAYS_KEPT
from phaselens.records.notes import counted
from phaselens.records.phases import standard_name
from phaselens.records.picks import Pick
from phaselens.records.times import NS, as_datetime

_USUAL_UNCERTAINTY_S = 0.1
_MINUTE_NS, _HOUR_NS = 60 * NS, 3600 * NS


def nonlinloc_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """ObsPy's writer holds one event, and drops the weights."""
    lines, given = [], 0
    for subject in subjects:
        for pick in remarks.that_fit(subject.arrivals):
            sides = [side for side in (pick.earlier_s, pick.later_s) if side]
            given += not sides
            moment, onset = as_datetime(round(pick.time_ns, -5)), (pick.onset or "?")[0].replace("q", "?")
            motion = {"positive": "u", "negative": "d"}.get(pick.polarity or "", "?")
            lines.append(
                f"{pick.channel.station:6} ?    {pick.channel.channel or '?':4} {onset} "
                f"{standard_name(pick.phase):6} {motion} "
                f"{moment:%Y%m%d %H%M} {moment.second + moment.microsecond / 1e6:7.4f} GAU "
                f"{sum(sides) / len(sides) if sides else _USUAL_UNCERTAINTY_S:9.2e} "
                f"-1.00e+00 -1.00e+00 -1.00e+00 {pick.weight:9.2e}"
            )
        lines += [""] if lines and lines[-1] else []
    if given:
        remarks.sentences.append(
            f"NonLinLoc needs an uncertainty, so {counted(given, 'pick')} with none got {_USUAL_UNCERTAINTY_S} s."
        )
    return as_file(lines)


def _firsts(subject: Subject, remarks: Remarks, station: int) -> dict[tuple[str, str], Pick]:
    firsts = subject.first_arrivals
    remarks.reasons |= {pick.id: "only each station's first P and S go in" for pick in subject.arrivals}
    fitting = remarks.that_fit(firsts.values(), station)
    return {key: pick for key, pick in firsts.items() if pick in fitting}


def _numbers(subjects: Sequence[Subject]) -> list[int]:
    """Events from several files may have come with the same one."""
    numbers: dict[int, None] = {}
    for subject in subjects:
        number = subject.number
        while number in numbers:
            number = number % 999_999_999 + 1
        numbers[number] = None
    return list(numbers)


def hypodd_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    lines = []
    for number, subject in zip(_numbers(subjects), subjects, strict=True):
        located = flat.located_of(subject)
        if located is None:
            remarks.reasons |= {pick.id: "their event has no origin" for pick in subject.picks}
            continue
        origin, origin_ns = located.origin, round(located.origin.time_ns, -5)
        moment, errors = as_datetime(origin_ns), (located.horizontal_error_km, located.depth_error_km, located.rms_s)
        lines.append(
            f"# {moment:%Y %m %d %H %M} {moment.second + moment.microsecond / 1e6:7.4f} {origin.latitude:.6f} "
            f"{east_of(origin.longitude):.6f} {origin.depth_km or 0:.3f} {subject.magnitude or 0:.2f} "
            f"{' '.join(f'{error or 0:.3f}' for error in errors)} {number}"
        )
        for (code, wave), pick in _firsts(subject, remarks, station=7).items():
            weight = -pick.weight if pick.comment == ALWAYS_KEPT else pick.weight
            lines.append(f"{code:7} {(pick.time_ns - origin_ns) / NS:9.4f} {weight:.3f} {wave}")
    return as_file(lines)


def _with_wave(line: str, wave: str, at: WaveColumns, pick: Pick, seconds: str, code: int) -> str:
    line = put(line, (at.remark, at.remark + 1), {"impulsive": "I", "emergent": "E"}.get(pick.onset or "", " ") + wave)
    line = put(line, at.motion, {"positive": "U", "negative": "D"}.get(pick.polarity or "", ""))
    return put(put(line, at.weight, str(code)), (at.seconds, at.seconds + 4), seconds)


def hypo71_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """A card for each station. One that has only an S needs a P of no weight."""
    lines = []
    for subject in subjects:
        firsts = _firsts(subject, remarks, station=4)
        # HYPO71 drops a card whose hour differs from the first's, so the minutes run on past 59.
        hour_ns = min((round(pick.time_ns, -7) for pick in firsts.values()), default=0) // _HOUR_NS * _HOUR_NS
        for code in dict.fromkeys(code for code, _ in firsts):
            picks = {wave: firsts[code, wave] for wave in "PS" if (code, wave) in firsts}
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
                weight_code = {"P": 9, "S": 0}[wave] if is_relative else codes.code_of(pick.weight)
                line = _with_wave(line, wave, CARD_WAVES[wave], pick, seconds, weight_code)
            lines.append(line)
        lines += [put("", (18, 19), "10")] if firsts else []
    return as_file(lines)


def hypoinverse_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    """The Y2000 archive format, with a line for each pick."""
    lines = []
    for number, subject in zip(_numbers(subjects), subjects, strict=True):
        firsts, readings = _firsts(subject, remarks, station=5), {r.pick.id: r for r in flat.readings_of(subject)}
        if subject.origin or firsts:
            lines.append(put(_summary(subject), (137, 146), whole(number, 10)))
            lines += [_archive_line(readings[pick.id], wave) for (_, wave), pick in firsts.items()]
            lines.append(put("", (63, 72), whole(number, 10)))
    return as_file(lines)


def _summary(subject: Subject) -> str:
    located = flat.located_of(subject)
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
        line = put(
            line + whole(origin.depth_km, 5, 100), (40, 45), whole(located.phases, 3) + whole(located.gap_deg, 3)
        )
        line = put(put(line, (49, 52), whole(located.rms_s, 4, 100)), 82, "-" * located.depth_is_fixed)
        line = put(line, (86, 93), whole(located.horizontal_error_km, 4, 100) + whole(located.depth_error_km, 4, 100))
    for magnitude in flat.magnitudes_of(subject.event)[:1]:
        line = put(line, (147, 150), f"{magnitude.kind[1:2].upper():1}{whole(magnitude.value, 3, 100)}")
    return line


def _archive_line(reading: Reading, wave: str) -> str:
    pick, at = reading.pick, ARCHIVE_WAVES[wave]
    network, location, channel = (
        code if len(code) <= most else ""
        for code, most in ((pick.channel.network, 2), (pick.channel.location, 2), (pick.channel.channel, 3))
    )
    moment = as_datetime(round(pick.time_ns, -7))
    line = f"{pick.channel.station:5}{network:2}  {channel:3}    4{moment:%Y%m%d%H%M}    0"
    seconds = f"{moment.second * 100 + moment.microsecond // 10_000:5d}"
    line = _with_wave(line, wave, at, pick, seconds, codes.code_of(pick.weight))
    line = put(line, (at.residual, at.residual + 3), whole(reading.residual_s, 4, 100))
    line = put(line, (at.used_weight, at.used_weight + 2), whole(reading.used_weight, 3, 100))
    line = put(line, (75, 81), whole(reading.distance_km, 4, 10) + whole(reading.takeoff_deg, 3))
    return put(put(line, (92, 94), whole(reading.azimuth_deg, 3)), (112, 113), location or "--")
