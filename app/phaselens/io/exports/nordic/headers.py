"""The header lines of a Nordic event: hypocentre, errors, magnitudes, mechanisms, comments and the ID line."""

import math
import textwrap
import time

from phaselens.core.events import Magnitude, Origin
from phaselens.core.times import NS_PER_DAY, NS_PER_S, ns_to_datetime
from phaselens.io.exports.fixed_columns import error_field, float_field, int_field, put, to_ascii, within_180
from phaselens.io.exports.results import has_fixed_depth, metadata_of, quality_of
from phaselens.io.exports.uncertainties import LocationErrors
from phaselens.io.readers.events.nordic import layout

_LEAST_MOMENT_NM = 100
"""A smaller tensor has been scaled to about 1, and gives only the shape of the source."""
_LETTERS_BY_PREFIX = {
    "mblg": "G",
    "mlg": "G",
    "mw": "W",
    "ml": "L",
    "md": "C",
    "mc": "C",
    "msbb": "S",
    "ms": "s",
    "mbbb": "B",
    "mb": "b",
    "mn": "N",
}


def line_of_type(line_type: str, text: str = "") -> str:
    """Return a line with a text from column 2, and the letter or digit of its type in column 80."""
    return put(f" {text}"[:79], 80, line_type)


def with_time(line: str, time_ns: int) -> str:
    """Return a line of type 1 or H with another time. Type 1 has tenths of a second, cut to agree with line H."""
    moment, is_precise = ns_to_datetime(round(time_ns, -6)), line[79:] == "H"
    seconds = f"{moment.second:2d}.{moment.microsecond // 1000:03d}"
    line = put(line, (2, 10), f"{moment.year:4d} {moment.month:2d}{moment.day:2d}")
    return put(line, (12, 22 if is_precise else 20), f"{moment:%H%M} {seconds}")


def nearest_tenth_ns(time_ns: int) -> int:
    """Return a time rounded for a line of type 1, but not into the next day, since the picks count from its date."""
    return min(round(time_ns, -8), (time_ns // NS_PER_DAY + 1) * NS_PER_DAY - NS_PER_S // 10)


def _hypocentre_fields(origin: Origin) -> str:
    epicentre = float_field(origin.latitude, 7, 3) + float_field(within_180(origin.longitude), 8, 3)
    return epicentre + float_field(origin.depth_km, 5, 1)


def with_origin(line: str, origin: Origin) -> str:
    """Return an event's first line with another origin. F marks a fixed coordinate; SEISAN's flags S and * are kept."""
    line, quality = put(with_time(line, origin.time_ns), (24, 43), _hypocentre_fields(origin)), quality_of(origin)
    fixed = {11: "time" in quality.fixed, 44: has_fixed_depth(origin), 45: "epicentre" in quality.fixed}
    for column, is_fixed in fixed.items():
        flag = line[column - 1 : column]
        if flag != "*" and (is_fixed or flag.upper() == "F"):
            line = put(line, column, "F" if is_fixed else "")
    rms = float_field(quality.rms_s, 4, 2 if (quality.rms_s or 0) < 0.995 else 1)
    return put(line, (49, 55), int_field(quality.used_station_count, 3) + rms)


def high_accuracy_line(origin: Origin) -> str:
    """Return the line of type H, which repeats the origin with more digits."""
    fields = (
        float_field(origin.latitude, 9, 5),
        float_field(within_180(origin.longitude), 10, 5),
        float_field(origin.depth_km, 8, 3),
        float_field(quality_of(origin).rms_s, 6, 3),
    )
    return put(with_time(line_of_type("H"), origin.time_ns), (24, 59), " ".join(fields))


def error_line(errors: LocationErrors, gap_deg: float | None, old: str = "") -> str | None:
    """Return the line of type E, or None if there is nothing to say. The covariances with depth are not known."""
    north_km, east_km = errors.north_km or errors.horizontal_km, errors.east_km or errors.horizontal_km
    covariance = 0.0
    if errors.ellipse:
        major_km, minor_km, azimuth_deg = errors.ellipse
        cosine, sine = math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
        north_km = math.hypot(major_km * cosine, minor_km * sine)
        east_km = math.hypot(major_km * sine, minor_km * cosine)
        covariance = (major_km**2 - minor_km**2) * sine * cosine
    if gap_deg is None and north_km is None and errors.depth_km is None:
        return None
    line = put(old or line_of_type("E"), (2, 8), f"GAP={int_field(gap_deg, 3)}")
    line = put(line, (15, 20), float_field(errors.time_s, 6, 4 if errors.time_s and errors.time_s < 0.01 else 2))
    north, east, down = (None if km is None else min(km, 999.9) for km in (north_km, east_km, errors.depth_km))
    line = put(line, (25, 43), f"{error_field(north, 6)}  {error_field(east, 6)}{error_field(down, 5)}")
    return put(line, (44, 79), "".join(f"{value:z12.3E}" for value in (covariance, 0, 0)))


def magnitude_letter(kind: str) -> str:
    """Return SEISAN's letter for a magnitude type, or nothing if it has none."""
    exact = next((letter for letter, name in layout.MAGNITUDE_TYPES.items() if name == kind and letter != "w"), "")
    plain = "".join(filter(str.isalnum, kind.lower()))
    return exact or next((letter for prefix, letter in _LETTERS_BY_PREFIX.items() if plain.startswith(prefix)), "")


def magnitude_field(magnitude: Magnitude) -> str:
    """Return the eight columns that hold a magnitude, its type and its agency."""
    agency = to_ascii(metadata_of(magnitude).agency)
    return f"{float_field(magnitude.value, 4, 1)}{magnitude_letter(magnitude.type):1}{agency:3.3}"


def with_magnitudes(first: str, fields: list[str]) -> list[str]:
    """Return the first line with up to three magnitudes, and lines that repeat its time and agency for any more."""
    lines = [put(first, (56, 80), "".join(fields[:3]).ljust(24) + "1")]
    more = put(put(put(first, (24, 45), ""), (49, 55), ""), 80, "1")
    return lines + [put(more, (56, 79), "".join(fields[at : at + 3])) for at in range(3, len(fields), 3)]


def mechanism_lines(values: tuple[float, ...], first: str, centroid: Origin | None) -> list[str]:
    """Return the line of type F for a fault plane, or the two of type M for a tensor. `first` is the event's first."""
    if len(values) == 3:
        strike, dip, rake = values
        return [put(f"{strike % 360:10.1f}{dip:10.1f}{within_180(rake):10.1f}", (71, 80), "PHASELE  F")]
    if centroid:
        first = put(with_time(first, centroid.time_ns), (24, 44), _hypocentre_fields(centroid) + " ")
    exponent = min(max(math.floor(math.log10(max(map(abs, values)))), 0), 99)
    moment_nm = math.sqrt(sum(value**2 for value in (*values, *values[3:])) / 2)
    tensor = "MT" + " ".join(float_field(value / 10**exponent, 6, 3) for value in values)
    magnitude, moment = "", ""
    if moment_nm > _LEAST_MOMENT_NM:
        magnitude, moment = f"{float_field((math.log10(moment_nm) - 9.1) / 1.5, 4, 1)}W", f" {moment_nm:10.3E}"
    return [
        put(put(first, (49, 80), "M".rjust(32)), (56, 60), magnitude),
        put(line_of_type("M", tensor), (49, 62), f"S{exponent:2d}{moment}"),
    ]


def comment_lines(text: str, prefix: str = "") -> list[str]:
    """Return the text as lines of type 3, each of which begins with the prefix."""
    parts = textwrap.wrap(to_ascii(text), 78 - len(prefix), break_on_hyphens=False)
    return [line_of_type("3", prefix + part) for part in parts]


def id_line(old: str, author: str, time_ns: int) -> str:
    """Return the line of type I, new or updated, which says that the author has changed the event just now."""
    blank = line_of_type("I", "ACTION:".ljust(26) + "OP:     STATUS:")
    line = old or put(blank, (58, 74), f"ID:{ns_to_datetime(time_ns):%Y%m%d%H%M%S}")
    line = put(line, (9, 26), f"{'UP ' if old else 'NEW'} {ns_to_datetime(time.time_ns()):%y-%m-%d %H:%M}")
    return put(line, (31, 34), to_ascii(author))
