"""The reader of Nordic files, and of their events' header lines."""

import math
import re
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.events.origins import is_same_origin
from phaselens.core.notes import Note, count_noun
from phaselens.core.times import calendar_to_ns
from phaselens.io.read_result import SEISAN_CONFIDENCE, ReadResult
from phaselens.io.readers.events.drafts import EventDraft, agency_of
from phaselens.io.readers.events.event_types import apply_type_comment
from phaselens.io.readers.events.nordic import layout
from phaselens.io.readers.events.nordic.phases import read_phases
from phaselens.io.readers.events.results import imported_magnitude, imported_origin, with_errors, with_fixed
from phaselens.io.readers.lines import TextLine, decode_lines, encoding_of, skip_on_error

_SHIFTED_PHASE_LINE = re.compile(r"  +[A-Za-z].{14,30}[0-9]\.[0-9]")
_PROGRAM_COMMENT = re.compile(r"OLDACT:|SPEC |XNEAR|ARC ")
_DISTANCE_WEIGHTING = re.compile(r"XNEAR +([0-9]+\.?[0-9]*) +XFAR +([0-9]+\.?[0-9]*)")
_NO_MAGNITUDE = -9.9
_OVERFLOW = 999.9


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is in the Nordic format."""
    lines = [line for line in decode_lines(head) if line.raw.strip()][:40]
    first = next((index for index, line in enumerate(lines[:3]) if layout.is_hypocentre(line)), None)
    if first is None:
        return any(line.raw.startswith((" STAT SP IPHASW", " STAT COM NTLO")) for line in lines)
    return lines[first].text(80) == "1" or any(line.text(80) in ("7", "I", "E") for line in lines)


def scan(path: Path) -> ReadResult:
    """Read the file's events. Each keeps the text of its lines, which an export patches."""
    result, data = ReadResult(), path.read_bytes()
    events, stray = layout.split_events(decode_lines(data))
    if not events:
        raise InputError(
            "it is a Nordic file, but its first line, with the date and time, is missing or out of its columns"
        )
    if stray:
        count = count_noun(len(stray), "line")
        result.notes.append(Note("skipped", f"{count} in no event, from line {stray[0].number}"))
    line_end, encoding = "\r\n" if b"\r\n" in data else "\n", encoding_of(data)
    for lines in events:
        with skip_on_error(lines[0], result.notes):
            text = "".join(line.raw + line_end for line in lines).encode(encoding)
            result.events.append(replace(read_event(lines, result.notes).source(path, rank=1), nordic_text=text))
    result.notes = list(dict.fromkeys(result.notes))
    return result


def header_time_ns(line: TextLine) -> int:
    """Return the origin time on a line of type 1 or H."""
    year, month, day, hour, minute = line.numbers(((2, 5), (7, 8), (9, 10), (12, 13), (14, 15)), "the time")
    seconds = line.number_or_zero(17, 22 if line.text(80) == "H" else 20, "the seconds")
    return calendar_to_ns(year + 1900 if year < 100 else year, month, day, hour, minute, seconds)


def read_event(lines: list[TextLine], notes: list[Note]) -> EventDraft:
    """Return the event in these lines, of which the first is of type 1."""
    draft, first = EventDraft(), lines[0]
    by_type: dict[str, list[TextLine]] = {}
    for line in (line for line in lines if line.raw.strip()):
        # A phase line that has slipped to the right has a digit in column 80.
        is_shifted = "7" in by_type and line.text(80).isdecimal() and _SHIFTED_PHASE_LINE.match(line.raw)
        by_type.setdefault("4" if is_shifted else layout.line_type(line, first), []).append(line)
    header_ns = header_time_ns(first)
    if first.text(23) not in layout.EVENT_TYPES:
        notes.append(Note("skipped", f"the event type {first.text(23)!r}, which is not understood"))
    draft.type, draft.type_certainty = layout.EVENT_TYPES.get(first.text(23), ("", ""))
    for line_type, read in _HEADER_READERS.items():
        for line in by_type.get(line_type, []):
            with skip_on_error(line, notes):
                read(line, draft)
    apply_type_comment(draft, layout.type_as_coded)
    if draft.origins and not first.text(24, 38):
        notes.append(Note("assumed", "the first line has no epicentre, so another agency's is used"))
    if first.text(44).upper() == "F" and not first.text(24, 38):
        draft.held_depth_km = first.number_or_none(39, 43, decimals=1)
    # These steer SEISAN's location of the event, and do not steer ours.
    if first.text(21) not in ("", "0"):
        notes.append(Note("unused", "the model of the STATION file that the event's first line chooses"))
    if "5" in by_type:
        notes.append(Note("unused", "the errors in lines of type 5"))
    is_from_obspy = any("OP:OBSP" in line.raw for line in by_type.get("I", []))
    dialect = layout.dialect_of(lines) or layout.NORDIC1
    draft.readings = read_phases(
        by_type.get("4", []), dialect, header_ns, notes, is_from_obspy=is_from_obspy, is_distant=first.text(22) == "D"
    )
    has_snr = any("SNR" in line.raw for line in by_type.get("7", []))
    for reading in draft.readings if has_snr else ():  # before SEISAN 8, the take-off columns held the SNR
        reading.pick, reading.takeoff_deg = replace(reading.pick, snr=reading.takeoff_deg), None
    if any(reading.pick.relative for reading in draft.readings):
        notes.append(Note("assumed", "a station with weight code 9 has a wrong clock, so only its S-P time counts"))
    return draft


def _read_hypocentre_line(line: TextLine, draft: EventDraft) -> None:
    for column in layout.MAGNITUDE_COLUMNS:
        value, letter = line.number_or_none(column, column + 3, decimals=1), line.text(column + 4)
        if value is not None and (value or letter) and value != _NO_MAGNITUDE:
            scale = layout.MAGNITUDE_TYPES.get(letter, f"M{letter}" if letter.isalpha() else "")
            draft.magnitudes.append(imported_magnitude(value, scale, line.text(column + 5, column + 7)))
    latitude = line.optional_number(24, 30, "the latitude", 3)
    longitude = line.optional_number(31, 38, "the longitude", 3)
    if latitude is not None and longitude is not None:
        origin = imported_origin(
            Origin(header_time_ns(line), latitude, longitude, line.optional_number(39, 43, "the depth", 1)),
            agency=line.text(46, 48),
            rms_s=line.number_or_none(52, 55),
            stations=line.number_or_none(49, 51),
        )
        is_all_fixed = line.text(45) == "*"  # HYP does not locate such an event
        depth, epicentre, time = (is_all_fixed or line.text(column).upper() == "F" for column in (44, 45, 11))
        draft.origins.append(with_fixed(origin, depth=depth, epicentre=epicentre, time=time))


def _read_high_accuracy_line(line: TextLine, draft: EventDraft) -> None:
    """Refine the origin that a line of type H agrees with. One left over from an earlier location refines none."""
    if not (line.text(24, 32) and line.text(34, 43)):
        return
    latitude, longitude = line.number_or_zero(24, 32, "the latitude"), line.number_or_zero(34, 43, "the longitude")
    precise = Origin(header_time_ns(line), latitude, longitude, line.optional_number(45, 52, "the depth"))
    for index, origin in enumerate(draft.origins):
        if is_same_origin(origin, precise) and (quality := origin.quality):
            draft.origins[index] = replace(
                origin,
                time_ns=precise.time_ns,
                latitude=latitude,
                longitude=longitude,
                depth_km=precise.depth_km,
                quality=replace(quality, rms_s=line.number_or_none(54, 59) or quality.rms_s),
            )
            return
    raise InputError("this line of more digits agrees with no origin")


def _read_error_line(line: TextLine, draft: EventDraft) -> None:
    """Give the gap and the errors to the first origin of the line's agency, unless that has a gap already."""
    agency = line.text(12, 14)
    index = next((index for index, origin in enumerate(draft.origins) if agency in ("", agency_of(origin))), None)
    if index is None or not (quality := draft.origins[index].quality) or quality.gap_deg is not None:
        return
    north_km, east_km = _error(line, 25, 30), _error(line, 33, 38)
    draft.origins[index] = with_errors(
        replace(draft.origins[index], quality=replace(quality, gap_deg=line.number_or_none(6, 8))),
        time_s=_error(line, 15, 20),
        north_km=north_km,
        east_km=east_km,
        depth_km=_error(line, 39, 43),
        confidence=SEISAN_CONFIDENCE,
        ellipse=_ellipse(north_km or 0.0, east_km or 0.0, line.number_or_none(44, 55) or 0.0),
        horizontal_confidence=SEISAN_CONFIDENCE,
    )


def _ellipse(north_km: float, east_km: float, covariance_km2: float) -> tuple[float, float, float] | None:
    """Return the half-axes and the azimuth of the ellipse that these errors give, if they give one."""
    if abs(covariance_km2) >= north_km * east_km:
        return None
    mean, spread = (north_km**2 + east_km**2) / 2, math.hypot((north_km**2 - east_km**2) / 2, covariance_km2)
    azimuth_deg = math.degrees(math.atan2(2 * covariance_km2, north_km**2 - east_km**2) / 2) % 180
    return math.sqrt(mean + spread), math.sqrt(mean - spread), azimuth_deg


def _error(line: TextLine, first: int, last: int) -> float | None:
    """Return the error in these columns, or None if it is blank or was too large for them."""
    value = line.number_or_none(first, last)
    return None if value is None or value >= _OVERFLOW else value


def _read_comment_line(line: TextLine, draft: EventDraft) -> None:
    text = line.raw[:80].rstrip()[:-1].strip()
    if weighting := _DISTANCE_WEIGHTING.match(text):
        near_km, far_km = map(float, weighting.groups())
        draft.taper_km = (near_km, far_km) if near_km < far_km else ()
    if text and not _PROGRAM_COMMENT.match(text):
        draft.comments.append(text)


def _read_fault_plane_line(line: TextLine, draft: EventDraft) -> None:
    strike, dip = line.number_or_zero(1, 10, "the strike"), line.number_or_zero(11, 20, "the dip")
    draft.mechanisms.append((strike, dip, line.number_or_zero(21, 30, "the rake")))


def _read_tensor_line(line: TextLine, draft: EventDraft) -> None:
    """Read the second of a pair of lines of type M. A Cartesian tensor has x north, y east and z down."""
    if line.text(2, 3) == "MT":
        scale = 10 ** line.number_or_zero(50, 51, "the exponent")
        rr, tt, pp, rt, rp, tp = (scale * line.number_or_zero(c, c + 5, "the tensor") for c in range(4, 45, 7))
        draft.mechanisms.append((rr, tt, pp, rt, -rp, -tp) if line.text(49) == "C" else (rr, tt, pp, rt, rp, tp))


_HEADER_READERS = {
    "1": _read_hypocentre_line,
    "H": _read_high_accuracy_line,
    "E": _read_error_line,
    "3": _read_comment_line,
    "F": _read_fault_plane_line,
    "M": _read_tensor_line,
}
