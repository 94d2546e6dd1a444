"""The readers of the summary line and the terminator, which begin and end an event for Hypoinverse and HYPO71."""

import math

import numpy as np

from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.core.times import calendar_to_ns, seconds_to_ns
from phaselens.io.readers.events.drafts import EventDraft
from phaselens.io.readers.events.hypodd import EVENT_ID_PREFIX
from phaselens.io.readers.events.results import (
    ONE_SIGMA_ELLIPSE_PERCENT,
    ONE_SIGMA_PERCENT,
    imported_magnitude,
    imported_origin,
    with_errors,
    with_fixed,
)
from phaselens.io.readers.lines import TextLine
from phaselens_engine.arrays import FloatArray

EVENT_TYPES = {"Q": "quarry blast", "B": "quarry blast", "R": "explosion", "N": "nuclear explosion"}
"""QuakeML's event type by the analyst's remark. The other remarks, such as F for felt, give no type."""

_MAGNITUDE_TYPES = {"L": "ML", "W": "Mw", "D": "Md", "B": "mb", "S": "Ms", "X": "Mx", "Z": "Mz"}
_LARGEST_ERROR_KM = 99.0
"""The value that Hypoinverse writes for an error that it could not bound."""
_NO_TRIAL_DEPTH = Note("unused", "a card that fixes the depth at the program's trial depth, which it does not give")


def read_minute_ns(line: TextLine, year: float, first: int) -> int:
    """Return the time that a year and the month, day, hour and minute from column `first` give."""
    spans = [(column, column + 1) for column in range(first, first + 8, 2)]
    return calendar_to_ns(year, *line.numbers(spans, "the date and time"))


def read_summary(line: TextLine, draft: EventDraft) -> None:
    """Add a Y2000 summary line to the event. A longitude is west unless it says E."""
    minute_ns = read_minute_ns(line, line.number_or_zero(1, 4, "the year"), 5)
    time_ns = minute_ns + seconds_to_ns(line.number_or_zero(13, 16, "the seconds", 2))
    latitude = line.number_or_zero(17, 18, "the latitude") + line.number_or_zero(20, 23, "the latitude", 2) / 60
    longitude = line.number_or_zero(24, 26, "the longitude") + line.number_or_zero(28, 31, "the longitude", 2) / 60
    if number := line.number_or_none(137, 146):
        draft.id = f"{EVENT_ID_PREFIX}{number:.0f}"
    draft.type = EVENT_TYPES.get(line.text(81), "")
    preferred, external = (_MAGNITUDE_TYPES.get(line.text(column), "") for column in (147, 123))
    for first, scale in ((148, preferred), (37, "Mx"), (71, "Md"), (124, external)):
        value = line.number_or_none(first, first + 2, 2)
        if value and all(value != other.value for other in draft.magnitudes):
            draft.magnitudes.append(imported_magnitude(value, scale))
    if not (latitude or longitude):
        return
    north, east = -1 if line.text(19) == "S" else 1, 1 if line.text(27) == "E" else -1
    origin = Origin(time_ns, north * latitude, east * longitude, line.optional_number(32, 36, "the depth", 2))
    origin = imported_origin(
        origin,
        rms_s=line.number_or_none(49, 52, 2),
        gap_deg=line.number_or_none(43, 45),
        used_picks=line.number_or_none(40, 42),
    )
    origin = with_errors(
        origin,
        depth_km=_error_km(line, 90),
        confidence=ONE_SIGMA_PERCENT,
        horizontal_km=_error_km(line, 86),
        ellipse=_ellipse(line),
        horizontal_confidence=ONE_SIGMA_ELLIPSE_PERCENT,
    )
    draft.origins.append(_with_fix_flag(origin, line.text(82)))
    # From version 1.40 on, M marks a depth below the model's top, whose height above sea level follows.
    draft.datum_km = (line.number_or_none(171, 174) or 0.0) / 1000 if line.text(169) == "M" else 0.0


def read_terminator(line: TextLine, draft: EventDraft, notes: list[Note]) -> None:
    """Add the id and the fixed coordinates on the line that ends an event in an archive."""
    if number := line.number_or_none(63, 72):
        draft.id = f"{EVENT_ID_PREFIX}{number:.0f}"
    trial_km, flag = line.number_or_none(30, 34, 2), line.text(35)
    # In a model that allows sources above sea level, a negative trial depth is only that.
    is_above_sea_level = bool(draft.origins) and (draft.origins[0].depth_km or 0) < 0
    if not flag and trial_km and trial_km < 0 and not is_above_sea_level:
        trial_km, flag = -trial_km, "-"
    if flag not in ("-", "X", "O"):
        return
    draft.origins = [_with_fix_flag(origin, flag) for origin in draft.origins]
    if trial_km is not None and not (draft.origins and draft.origins[0].depth_km == trial_km):
        draft.held_depth_km = trial_km
    elif not draft.origins:
        notes.append(_NO_TRIAL_DEPTH)


def read_instruction(line: TextLine, draft: EventDraft, notes: list[Note]) -> None:
    """Add the fixed depth on the card that ends an event's phase cards, in HYPO71's columns or in Hypoinverse's."""
    if line.text(25, 35):
        read_terminator(TextLine(line.number, line.raw[:35]), draft, notes)
        return
    trial_km = line.number_or_none(20, 24, 2)
    if trial_km is not None and (line.text(19) == "1" or trial_km < 0):
        draft.held_depth_km = abs(trial_km)
    elif line.text(19) == "1":
        notes.append(_NO_TRIAL_DEPTH)


def _with_fix_flag(origin: Origin, flag: str) -> Origin:
    """Return the origin with what a flag fixes: a minus the depth, X the hypocentre, and O the time as well."""
    return with_fixed(origin, depth=flag in ("-", "X", "O"), epicentre=flag in ("X", "O"), time=flag == "O")


def _error_km(line: TextLine, first: int) -> float | None:
    error_km = line.number_or_none(first, first + 3, 2)
    return None if error_km is None or error_km >= _LARGEST_ERROR_KM else error_km


def _ellipse(line: TextLine) -> tuple[float, float, float] | None:
    """Return the half-axes and the azimuth of the error ellipsoid's projection on the horizontal plane."""
    largest, middle = (
        _direction(line.number_or_none(column, column + 2), line.number_or_none(column + 3, column + 4))
        for column in (53, 62)
    )
    sizes_km = [_error_km(line, first) for first in (58, 67, 77)]
    if not (sizes_km[0] and sizes_km[1]) or sizes_km[2] is None:
        return None
    north_and_east = (np.array([largest, middle, np.cross(largest, middle)]) * np.array(sizes_km)[:, None])[:, :2]
    variances, directions = np.linalg.eigh(north_and_east.T @ north_and_east)
    minor_km, major_km = (round(math.sqrt(max(variance, 0)), 3) for variance in variances)
    azimuth_deg = round(math.degrees(math.atan2(directions[1, 1], directions[0, 1])), 1) % 180
    return (major_km, minor_km, azimuth_deg) if minor_km else None


def _direction(azimuth_deg: float | None, dip_deg: float | None) -> FloatArray:
    """Return a unit vector's north, east and downward parts."""
    azimuth, dip = math.radians(azimuth_deg or 0), math.radians(dip_deg or 0)
    return np.array([math.cos(dip) * math.cos(azimuth), math.cos(dip) * math.sin(azimuth), math.sin(dip)])
