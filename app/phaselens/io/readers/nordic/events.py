"""The events of a Nordic file, from their header lines."""

import math
import re
from dataclasses import replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin, is_same_origin
from phaselens.core.notes import Note, counted
from phaselens.core.times import from_parts
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.drafts import Draft, FiledMagnitude, Located
from phaselens.io.readers.lines import Line, encoding_of, lines_of, skip_on_error
from phaselens.io.readers.nordic import layout
from phaselens.io.readers.nordic.phases import read_phases

_SLIPPED = re.compile(r"  +[A-Za-z].{14,30}[0-9]\.[0-9]")
_PROGRAMS_COMMENT = re.compile(r"OLDACT:|SPEC |XNEAR|ARC ")
_DISTANCE_WEIGHTING = re.compile(r"XNEAR +([0-9]+\.?[0-9]*) +XFAR +([0-9]+\.?[0-9]*)")
_NO_MAGNITUDE = -9.9
_OVERFLOW = 999.9


def recognises(path: Path, head: bytes) -> bool:
    lines = [line for line in lines_of(head) if line.raw.strip()][:40]
    first = next((at for at, line in enumerate(lines[:3]) if layout.is_hypocentre(line)), None)
    if first is None:
        return any(line.raw.startswith((" STAT SP IPHASW", " STAT COM NTLO")) for line in lines)
    return lines[first].text(80) == "1" or any(line.text(80) in ("7", "I", "E") for line in lines)


def scan(path: Path) -> ReadResult:
    result, data = ReadResult(), path.read_bytes()
    events, stray = layout.split_events(lines_of(data))
    if not events:
        raise InputError(
            "it is a Nordic file, but its first line, with the date and time, is missing or out of its columns"
        )
    if stray:
        result.notes.append(Note("skipped", f"{counted(len(stray), 'line')} in no event, from line {stray[0].number}"))
    end, encoding = "\r\n" if b"\r\n" in data else "\n", encoding_of(data)
    for lines in events:
        with skip_on_error(lines[0], result.notes):
            text = "".join(line.raw + end for line in lines).encode(encoding)
            result.events.append(replace(read_event(lines, result.notes).source(path, rank=1), nordic_text=text))
    result.notes = list(dict.fromkeys(result.notes))
    return result


def header_time_ns(line: Line) -> int:
    year, month, day, hour, minute = (
        line.number_or_zero(a, b, "the time") for a, b in ((2, 5), (7, 8), (9, 10), (12, 13), (14, 15))
    )
    seconds = line.number_or_zero(17, 22 if line.text(80) == "H" else 20, "the seconds")
    return from_parts(year + 1900 * (year < 100), month, day, hour, minute, seconds)


def read_event(lines: list[Line], notes: list[Note]) -> Draft:
    draft, first = Draft(), lines[0]
    by_kind: dict[str, list[Line]] = {}
    for line in (line for line in lines if line.raw.strip()):
        # A phase line that has slipped to the right has a digit in column 80.
        has_slipped = "7" in by_kind and line.text(80).isdecimal() and _SLIPPED.match(line.raw)
        by_kind.setdefault("4" if has_slipped else layout.kind_of(line, first), []).append(line)
    header_ns = header_time_ns(first)
    if first.text(23) not in layout.EVENT_TYPES:
        notes.append(Note("skipped", f"the event type {first.text(23)!r}, which is not understood"))
    draft.kind, draft.certainty = layout.EVENT_TYPES.get(first.text(23), (None, None))
    for kind, read in _READERS.items():
        for line in by_kind.get(kind, []):
            with skip_on_error(line, notes):
                read(line, draft, first)
    if draft.located and not first.text(24, 38):
        notes.append(Note("assumed", "the first line has no epicentre, so another agency's is used"))
    if first.text(44).upper() == "F" and not first.text(24, 38):
        draft.held_depth_km = first.number_or_none(39, 43, decimals=1)
    notes += _unused(first, by_kind)
    is_from_obspy = any("OP:OBSP" in line.raw for line in by_kind.get("I", []))
    dialect = layout.dialect_of(lines) or layout.NORDIC1
    draft.readings = read_phases(
        by_kind.get("4", []), dialect, header_ns, notes, is_from_obspy=is_from_obspy, is_distant=first.text(22) == "D"
    )
    has_snr = any("SNR" in line.raw for line in by_kind.get("7", []))
    for reading in draft.readings if has_snr else ():  # before SEISAN 8, these columns held that
        reading.pick, reading.takeoff_deg = replace(reading.pick, snr=reading.takeoff_deg), None
    if any(reading.pick.relative for reading in draft.readings):
        notes.append(Note("assumed", "a station with weight code 9 has a wrong clock, so only its S-P time counts"))
    return draft


def _unused(first: Line, by_kind: dict[str, list[Line]]) -> list[Note]:
    """What would steer SEISAN's location, and does not steer ours."""
    has = {
        "the model of the STATION file that the event's first line chooses": first.text(21) not in ("", "0"),
        "the errors in lines of type 5": "5" in by_kind,
    }
    return [Note("unused", text) for text, is_there in has.items() if is_there]


def _hypocentre(line: Line, draft: Draft, first: Line) -> None:
    for at in layout.MAGNITUDE_COLUMNS:
        value, letter = line.number_or_none(at, at + 3, decimals=1), line.text(at + 4)
        if value is not None and (value or letter) and value != _NO_MAGNITUDE:
            kind = layout.MAGNITUDE_TYPES.get(letter, f"M{letter}" if letter.isalpha() else "")
            draft.magnitudes.append(FiledMagnitude(value, kind, line.text(at + 5, at + 7)))
    latitude, longitude = (
        line.optional_number(24, 30, "the latitude", 3),
        line.optional_number(31, 38, "the longitude", 3),
    )
    if latitude is not None and longitude is not None:
        origin = Origin(header_time_ns(line), latitude, longitude, line.optional_number(39, 43, "the depth", 1))
        rms_s, stations = line.number_or_none(52, 55), line.number_or_none(49, 51)
        is_kept = line.text(45) == "*"  # HYP does not locate such an event
        draft.located.append(
            Located(
                origin,
                line.text(46, 48),
                rms_s,
                stations=stations,
                depth_is_fixed=is_kept or line.text(44).upper() == "F",
                time_is_fixed=is_kept or line.text(11).upper() == "F",
                epicentre_is_fixed=is_kept or line.text(45).upper() == "F",
            )
        )


def _more_digits(line: Line, draft: Draft, first: Line) -> None:
    """It refines whichever origin it agrees with. One left over from an earlier location refines none."""
    if line.text(24, 32) and line.text(34, 43):
        place = line.number_or_zero(24, 32, "the latitude"), line.number_or_zero(34, 43, "the longitude")
        origin = Origin(header_time_ns(line), *place, line.optional_number(45, 52, "the depth"))
        located = next((one for one in draft.located if is_same_origin(one.origin, origin)), None)
        if located is None:
            raise InputError("this line of more digits agrees with no origin")
        located.origin, located.rms_s = origin, line.number_or_none(54, 59) or located.rms_s


def _errors(line: Line, draft: Draft, first: Line) -> None:
    agency = line.text(12, 14)
    located = next((one for one in draft.located if agency in ("", one.agency)), None)
    if located and located.gap_deg is None:
        located.gap_deg, located.time_error_s = line.number_or_none(6, 8), _error(line, 15, 20)
        north, east = located.north_error_km, located.east_error_km = _error(line, 25, 30), _error(line, 33, 38)
        located.depth_error_km, mixed = _error(line, 39, 43), line.number_or_none(44, 55) or 0.0
        located.horizontal_confidence = located.error_confidence = layout.CONFIDENCE
        if north and east and abs(mixed) < north * east:
            mean, half = (north**2 + east**2) / 2, math.hypot((north**2 - east**2) / 2, mixed)
            azimuth_deg = math.degrees(math.atan2(2 * mixed, north**2 - east**2) / 2) % 180
            located.ellipse = (math.sqrt(mean + half), math.sqrt(mean - half), azimuth_deg)


def _error(line: Line, first: int, last: int) -> float | None:
    """Return None for an error that was too large for its columns."""
    value = line.number_or_none(first, last)
    return None if value is None or value >= _OVERFLOW else value


def _comment(line: Line, draft: Draft, first: Line) -> None:
    text = line.raw[:80].rstrip()[:-1].strip()
    if weighting := _DISTANCE_WEIGHTING.match(text):
        near_km, far_km = map(float, weighting.groups())
        draft.taper_km = (near_km, far_km) if near_km < far_km else ()
    draft.comments += [text] if text and not _PROGRAMS_COMMENT.match(text) else []


def _fault_plane(line: Line, draft: Draft, first: Line) -> None:
    draft.mechanisms.append(
        (
            line.number_or_zero(1, 10, "the strike"),
            line.number_or_zero(11, 20, "the dip"),
            line.number_or_zero(21, 30, "the rake"),
        )
    )


def _tensor(line: Line, draft: Draft, first: Line) -> None:
    """The second of a pair of lines. A Cartesian tensor has x north, y east and z down."""
    if line.text(2, 3) == "MT":
        scale = 10 ** line.number_or_zero(50, 51, "the exponent")
        a, b, c, d, e, f = (scale * line.number_or_zero(at, at + 5, "the tensor") for at in range(4, 45, 7))
        draft.mechanisms.append((a, b, c, d, -e, -f) if line.text(49) == "C" else (a, b, c, d, e, f))


_READERS = {"1": _hypocentre, "H": _more_digits, "E": _errors, "3": _comment, "F": _fault_plane, "M": _tensor}
