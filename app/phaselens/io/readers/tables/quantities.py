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
_DEGREES = {"deg", "degrees", "degree", "dd", "decimal", "wgs84", "positive", "dms", "dm", "+"}
_SEXAGESIMAL = re.compile(
    r"([NSEW]?) *([+-]?)([0-9]+(?:[.,][0-9]+)?)"
    r"(?:[°:D ] *([0-9]+(?:\.[0-9]*)?)['′’:M ]* *(?:([0-9]+(?:\.[0-9]*)?)[\"″'′]*)?)?°? *([NSEW]?)"
)
_DEEPEST_KM, _HIGHEST_KM = 800, 9
_NULL_LENGTHS = (-9999, -12345, -99999, 99999)
"""What programs write for a depth or an elevation that they do not know."""
_SECONDS_PER_UNIT = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}


def degrees(row: DataRow, name: str) -> float:
    """Return the latitude or the longitude. Its minutes, seconds and hemisphere may have columns of their own."""
    signs = _SIGNS[name]
    words = [word for word in row.table.header.qualifiers(name) if word not in _DEGREES]
    parts = _SEXAGESIMAL.fullmatch(row.text(name).replace("\u2212", "-").upper())
    if parts and (parts[1] or parts[4] or parts[6]):
        magnitude_deg = _from_sexagesimal(
            name, float(parts[3].replace(",", ".")), float(parts[4] or 0), float(parts[5] or 0)
        )
        is_negative, words = parts[2] == "-", [*filter(None, (parts[1].lower(), parts[6].lower()))] or words
    else:
        whole = row.number(name)
        has_minutes = f"{name} minutes" in row.table.header.columns and not whole % 1
        minutes = (row.number if has_minutes else row.optional_number)(f"{name} minutes")
        magnitude_deg = _from_sexagesimal(name, abs(whole), minutes or 0, row.optional_number(f"{name} seconds") or 0)
        is_negative = math.copysign(1, whole) < 0
    word = row.text(f"{name} side").lower() or next(iter(words), "")
    if word and word.strip("+") not in signs:
        raise InputError(f"the {name} must be in degrees, {' or '.join(list(signs)[1::2])}, not {word[:20]!r}")
    sign = signs.get(word.strip("+"), 1)
    if is_negative and sign < 0:
        raise InputError(f"the {name} is negative and also said to be {word.upper()}, which can be read in two ways")
    return -magnitude_deg if is_negative else sign * magnitude_deg


def _from_sexagesimal(name: str, whole: float, minutes: float, seconds: float) -> float:
    if not (0 <= minutes <= 60 and 0 <= seconds <= 60) or ((minutes or seconds) and whole % 1):
        raise InputError(f"the {name} must be whole degrees, with minutes and seconds from 0 to 60")
    return whole + minutes / 60 + seconds / 3600


def length_km(row: DataRow, name: str, default_unit: str, *, is_upward: bool = False) -> float | None:
    """Return a length in km. A unit in the cell counts before one in the heading or in a column of units."""
    value, in_cell = row.quantity(name)
    if value in _NULL_LENGTHS or (value == -999 and not is_upward):
        row.table.note_assumption(f"{'an' if is_upward else 'a'} {name} of {value:g} stands for none")
        return None
    if value is None:
        return None
    words = set(row.table.header.qualifiers(name)) | {row.text(f"{name} unit").lower()} - {""}
    words = (words - _KM_PER_UNIT.keys() if in_cell & _KM_PER_UNIT.keys() else words) | in_cell
    if unknown := words - _KM_PER_UNIT.keys() - _UPWARD - _DOWNWARD - _IGNORED_WORDS:
        raise InputError(f"{name} must be in m, km or ft, not {min(unknown)[:20]!r}")
    unit = next((word for word in sorted(words) if word in _KM_PER_UNIT), "")
    if not unit:
        unit = default_unit
        # QuakeMigrate's Z is in the unit of its grid, which it does not name.
        is_on_a_grid = row.table.header.spelling(name) == "z"
        if is_on_a_grid and not row.table.memo(f"{name} in km", lambda: _could_be_km(row.table.numbers(name))):
            unit = "m"
        if row.table.header.separator != "|":  # the FDSN's formats fix their units
            row.table.note_assumption(f"{name}s have no unit, and are taken to be in {unit}")
    km = value / 1000 if _KM_PER_UNIT[unit] == 1e-3 else value * _KM_PER_UNIT[unit]
    return -km if words & (_DOWNWARD if is_upward else _UPWARD) else km


def _could_be_km(depths: list[float]) -> bool:
    """Tell whether most of the depths are possible in km. One wild value is a mistake, and not another unit."""
    return 2 * sum(not -_HIGHEST_KM <= depth <= _DEEPEST_KM for depth in depths) < len(depths)


def seconds(row: DataRow, name: str) -> float | None:
    """Return a delay or an uncertainty in s. A cell that holds no such thing is noted and left out."""
    in_heading = set(row.table.header.qualifiers(name))
    if unknown := in_heading - _SECONDS_PER_UNIT.keys():
        raise InputError(f"{row.table.header.spelling(name)} must be in s or ms, not {min(unknown)[:20]!r}")
    try:
        value, in_cell = row.quantity(name)
    except InputError:
        value, in_cell = None, set()
    if value is None or not in_cell <= _SECONDS_PER_UNIT.keys():
        row.note_not_understood(name)
        return None
    return value / 1000 if _SECONDS_PER_UNIT[min(in_cell or in_heading, default="s")] < 1 else value


def uncertainty_s(row: DataRow, name: str) -> float | None:
    """Return an uncertainty in s, or None for a negative one, which is how programs write that there is none."""
    value = seconds(row, name)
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
    if polarity_in_words := pick_codes.parse_polarity(text):
        return polarity_in_words
    if re.fullmatch(r"[+-]?0?\.[0-9]+|0", text):
        row.table.note_assumption("a polarity's score counts from a size of 0.5")
        return None if abs(float(text)) < 0.5 else "positive" if float(text) > 0 else "negative"
    row.note_not_understood("polarity")
    return None
