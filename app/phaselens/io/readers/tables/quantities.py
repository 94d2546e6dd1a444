"""The angles, lengths, delays, weights and polarities in a table, in the units that its headings and cells give."""

import math
import re

from phaselens.core.errors import InputError
from phaselens.io.readers import pick_codes
from phaselens.io.readers.tables.text_table import DataRow

_KM_PER_UNIT = {"km": 1.0, "ft": 0.0003048, "feet": 0.0003048} | dict.fromkeys(
    ("m", "m.", "meter", "metre", "meters", "metres", "masl", "mbsl"), 1e-3
)
_UPWARD, _DOWNWARD = {"asl", "masl", "a.s.l.", "above", "up"}, {"bsl", "mbsl", "b.s.l.", "below", "down"}
_IGNORED_WORDS = {"sea", "level", "positive", "in", "msl", "+"}
_SIGNS = {
    "latitude": {"n": 1, "north": 1, "s": -1, "south": -1},
    "longitude": {"e": 1, "east": 1, "w": -1, "west": -1},
}
_DEGREE_WORDS = {"deg", "degrees", "degree", "dd", "decimal", "wgs84", "positive", "dms", "dm", "+"}
_SEXAGESIMAL = re.compile(
    r"(?P<prefix>[NSEW]?) *(?P<sign>[+-]?)(?P<degrees>[0-9]+(?:[.,][0-9]+)?)"
    r"(?:[°:D ] *(?P<minutes>[0-9]+(?:\.[0-9]*)?)['′’:M ]* *(?:(?P<seconds>[0-9]+(?:\.[0-9]*)?)[\"″'′]*)?)?"
    r"°? *(?P<suffix>[NSEW]?)"
)
_DEEPEST_KM, _HIGHEST_KM = 800, 9
_NULL_LENGTHS = (-9999, -12345, -99999, 99999)
"""What programs write for a depth or an elevation that they do not know."""
_SECONDS_PER_UNIT = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}


def degrees(row: DataRow, field: str) -> float:
    """Return the latitude or the longitude. Its minutes, seconds and hemisphere may have columns of their own."""
    signs = _SIGNS[field]
    hemisphere = next((word for word in row.table.header.qualifiers(field) if word not in _DEGREE_WORDS), "")
    parts = _SEXAGESIMAL.fullmatch(row.text(field).replace("\u2212", "-").upper())
    if parts and (parts["prefix"] or parts["minutes"] or parts["suffix"]):
        whole = float(parts["degrees"].replace(",", "."))
        unsigned_deg = _from_sexagesimal(field, whole, float(parts["minutes"] or 0), float(parts["seconds"] or 0))
        is_negative = parts["sign"] == "-"
        hemisphere = (parts["prefix"] or parts["suffix"]).lower() or hemisphere
    else:
        whole = row.number(field)
        has_minutes = f"{field} minutes" in row.table.header.columns and not whole % 1
        minutes = (row.number if has_minutes else row.optional_number)(f"{field} minutes")
        unsigned_deg = _from_sexagesimal(field, abs(whole), minutes or 0, row.optional_number(f"{field} seconds") or 0)
        is_negative = math.copysign(1, whole) < 0
    word = row.text(f"{field} hemisphere").lower() or hemisphere
    if word and word.strip("+") not in signs:
        raise InputError(f"the {field} must be in degrees, {' or '.join(list(signs)[1::2])}, not {word[:20]!r}")
    sign = signs.get(word.strip("+"), 1)
    if is_negative and sign < 0:
        raise InputError(f"the {field} is negative and also said to be {word.upper()}, which can be read in two ways")
    return -unsigned_deg if is_negative else sign * unsigned_deg


def _from_sexagesimal(field: str, whole: float, minutes: float, seconds: float) -> float:
    if not (0 <= minutes <= 60 and 0 <= seconds <= 60) or ((minutes or seconds) and whole % 1):
        raise InputError(f"the {field} must be whole degrees, with minutes and seconds from 0 to 60")
    return whole + minutes / 60 + seconds / 3600


def length_km(row: DataRow, field: str, default_unit: str, *, is_upward: bool = False) -> float | None:
    """Return a length in km. A unit in the cell counts before one in the heading or in a column of units."""
    value, in_cell = row.quantity(field)
    if value in _NULL_LENGTHS or (value == -999 and not is_upward):
        row.table.note_assumption(f"{'an' if is_upward else 'a'} {field} of {value:g} is read as missing")
        return None
    if value is None:
        return None
    words = set(row.table.header.qualifiers(field)) | {row.text(f"{field} unit").lower()} - {""}
    words = (words - _KM_PER_UNIT.keys() if in_cell & _KM_PER_UNIT.keys() else words) | in_cell
    if unknown := words - _KM_PER_UNIT.keys() - _UPWARD - _DOWNWARD - _IGNORED_WORDS:
        raise InputError(f"{field} must be in m, km or ft, not {min(unknown)[:20]!r}")
    unit = next((word for word in sorted(words) if word in _KM_PER_UNIT), "")
    if not unit:
        unit = default_unit
        # QuakeMigrate's Z is in the unit of its grid, which it does not name.
        is_on_a_grid = row.table.header.spelling(field) == "z"
        if is_on_a_grid and not row.table.memo(f"{field} in km", lambda: _could_be_km(row.table.numbers(field))):
            unit = "m"
        if not row.table.header.is_fdsn_text:  # the FDSN's formats fix their units
            row.table.note_assumption(f"{field}s have no unit, and are taken to be in {unit}")
    km = value / 1000 if _KM_PER_UNIT[unit] == 1e-3 else value * _KM_PER_UNIT[unit]
    return -km if words & (_DOWNWARD if is_upward else _UPWARD) else km


def _could_be_km(depths: list[float]) -> bool:
    """Tell whether most of the depths are possible in km. One wild value is a mistake, and not another unit."""
    return 2 * sum(not -_HIGHEST_KM <= depth <= _DEEPEST_KM for depth in depths) < len(depths)


def seconds(row: DataRow, field: str) -> float | None:
    """Return a delay or an uncertainty in s. A cell that holds no such thing is noted and left out."""
    in_heading = set(row.table.header.qualifiers(field))
    if unknown := in_heading - _SECONDS_PER_UNIT.keys():
        raise InputError(f"{row.table.header.spelling(field)} must be in s or ms, not {min(unknown)[:20]!r}")
    try:
        value, in_cell = row.quantity(field)
    except InputError:
        value, in_cell = None, set()
    if value is None or not in_cell <= _SECONDS_PER_UNIT.keys():
        row.note_not_understood(field)
        return None
    return value / 1000 if _SECONDS_PER_UNIT[min(in_cell or in_heading, default="s")] < 1 else value


def uncertainty_s(row: DataRow, field: str) -> float | None:
    """Return an uncertainty in s, or None for a negative one, which is how programs write that there is none."""
    value = seconds(row, field)
    return None if value is None or value < 0 else value


def weight(row: DataRow) -> tuple[float, bool]:
    """Return a pick's weight, and whether it has weight code 9, which says that the station's clock is wrong."""
    if row.text("used").lower() in ("0", "0.0", "false", "no", "n", "f"):
        return 0.0, False
    value = row.optional_number("weight")
    if value is None:
        return 1.0, False
    if row.table.memo("weights are codes", lambda: _weights_are_codes(row)):
        if value % 1 or not 0 <= value <= 9:
            raise InputError(f"a weight code must be from 0 to 9, not {value:g}")
        return pick_codes.weight_from_code(int(value)), value == 9
    if not 0 <= value <= 1:
        row.table.note_assumption("weights above 1 count as 1, and negative ones as 0")
    return min(max(value, 0.0), 1.0), False


def _weights_are_codes(row: DataRow) -> bool:
    """Tell whether the column of weights holds HYPO71's codes, in which 0 is the best, and not factors."""
    if (spelling := row.table.header.spelling("weight")) == "timeweight":
        return False
    values = row.table.numbers("weight")
    if any(value % 1 for value in values):
        return False
    are_codes = spelling == "weightcode" or max(values) > 1 or 2 * sum(values) < len(values)
    row.table.note_assumption(
        "weights are codes, from 0 for full to 4 for none" if are_codes else "a weight of 1 is full, and 0 none"
    )
    return are_codes


def polarity(row: DataRow) -> str | None:
    """Return a pick's polarity, from a word, a letter, a sign, or a picking program's score between -1 and 1."""
    text = row.text("polarity")
    if stated := pick_codes.parse_polarity(text):
        return stated
    if re.fullmatch(r"[+-]?0?\.[0-9]+|0", text):
        row.table.note_assumption("a polarity's score counts from a size of 0.5")
        return None if abs(float(text)) < 0.5 else "positive" if float(text) > 0 else "negative"
    row.note_not_understood("polarity")
    return None
